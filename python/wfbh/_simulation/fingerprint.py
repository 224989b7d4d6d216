"""The settings that a study's table depends on, as plain values that a checkpoint can hold."""

import hashlib
import numbers
import re
from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np

from wfbh._analysis.scope import by_id
from wfbh._engine.simulation import FactorNoise, GivenTruth
from wfbh._graph.dag import Dag, indexed
from wfbh._simulation.functions import Batched
from wfbh._simulation.grid import Cell
from wfbh._simulation.methods import Configured, SimulatedMethod
from wfbh._simulation.model import BuiltInModel
from wfbh._simulation.own_model import OwnModel, block_rows
from wfbh._simulation.study import MonteCarloStudy, PreparedCell

BEHAVIOUR = "first replicates"


def fingerprint(study: MonteCarloStudy, precision: float | None) -> dict[str, Any]:
    """The engine, the threads and the workers are left out, since they change nothing."""
    model, axes = study.model, zip(Cell._fields, zip(*study.cells, strict=True), strict=True)
    return {
        "graph": _graph(study.dag),
        "draw": isinstance(model, OwnModel),
        **(_model(model) if isinstance(model, BuiltInModel) else {}),
        **{name: list(dict.fromkeys(values)) for name, values in axes},
        # A label may show where a function lies in memory.
        "methods": [
            [re.sub(" at 0x[0-9a-fA-F]+", "", label), _method(method)]
            for label, method in study.methods.items()
        ],
        "lam": study.lam,
        "seed": study.seed,
        "gamma": study.scoring.gamma,
        "baseline": study.scoring.baseline,
        "keep": study.scoring.keeps_replicates,
        "precision": precision,
    }


def behaviour(study: MonteCarloStudy) -> str | None:
    """What the first replicates give, where a user's function or object takes part.

    Neither its name nor its code shows whether a function still does the same.
    """
    is_own = isinstance(study.model, OwnModel)
    if not is_own and all(map(_is_plain, study.methods.values())):
        return None
    rows, parts = block_rows(study.dag), []
    for cell in study.cells:
        prepared = PreparedCell(study, cell)
        parts.append(prepared.count(0, rows).ravel())
    if is_own:
        # Coarsely, since another machine may round otherwise.
        parts += [np.floor(p * 1000).ravel() for p, _ in prepared.draws(0, rows)]
    return _digest(*parts)


def _digest(*arrays: Any) -> str:
    digest = hashlib.sha256()
    for array in arrays:
        digest.update(np.ascontiguousarray(array, dtype="<f8").tobytes())
    return digest.hexdigest()[:16]


def _graph(dag: Dag) -> str:
    layout = indexed(dag).layout
    return _digest(
        [len(dag)], np.sort(layout.parents.astype(np.int64) * len(dag) + layout.children)
    )


def _model(model: BuiltInModel) -> dict[str, Any]:
    noise, truth = model.noise, model.truth
    return {
        "items": _graph(model.population.whole) if model.population.items else None,
        "noise": _digest(noise.loadings) if isinstance(noise, FactorNoise) else noise,
        "truth": _digest(truth.nonnull) if isinstance(truth, GivenTruth) else truth,
        "mu by node": None if model.effects is None else _digest(model.effects),
        "step": model.step,
        "df": model.df,
        "sides": model.sides,
    }


def _is_plain(method: SimulatedMethod) -> bool:
    if not isinstance(method, Configured):
        return False
    return all(isinstance(x, str | numbers.Real | None) for x in method.arguments.values())


def _method(method: SimulatedMethod) -> Any:
    if isinstance(method, Configured):
        return [method.name, _value(method.arguments)]
    function = method.function if isinstance(method, Batched) else method
    return ["function", _value(function.keywords if isinstance(function, partial) else {})]


def _value(value: Any) -> Any:
    """An object of any other kind is known by its behaviour alone."""
    if isinstance(value, str | None):
        return value
    if isinstance(value, numbers.Real):
        return repr(float(value))
    if (
        isinstance(value, Mapping)
        and all(isinstance(key, str) for key in value)
        and len(value) < 20
    ):
        return {key: _value(entry) for key, entry in value.items()}
    if pairs := by_id(value):
        value = sorted(zip(map(str, pairs[0]), pairs[1], strict=True), key=lambda pair: pair[0])
    if isinstance(value, np.ndarray):
        return _value(value.tolist())
    if isinstance(value, list | tuple):
        return hashlib.sha256(repr([_value(entry) for entry in value]).encode()).hexdigest()[:16]
    return "object"
