"""Checking `simulate`'s options, and making the study that they describe."""

import numbers
from collections.abc import Iterable, Iterator
from typing import Any

from wfbh._analysis.scope import by_id
from wfbh._base.errors import InputError, counted, one_of, quoted, real_number, whole_number
from wfbh._base.notes import warn
from wfbh._base.spelling import option
from wfbh._graph.dag import Dag
from wfbh._graph.package import Hierarchy, Package
from wfbh._simulation.factors import Factors
from wfbh._simulation.functions import Batched, required_after
from wfbh._simulation.graphs import GRAPHS
from wfbh._simulation.grid import Cell, grid
from wfbh._simulation.methods import SimulatedMethod, labelled_methods
from wfbh._simulation.model import BuiltInModel, built_in_model
from wfbh._simulation.own_model import OwnModel
from wfbh._simulation.scores import Scoring
from wfbh._simulation.study import MonteCarloStudy

_OF_THE_MODEL = ("nonnull", "signal", "rho", "mu", "step", "noise", "items", "truth", "df", "sides")


def study_of(package: Package, options: dict[str, Any], defaults: Any) -> MonteCarloStudy:
    dag = _graph(package, options["dag"])
    cells = grid(**{name: options[name] for name in Cell._fields})
    _require_compatible(options, defaults)
    model: BuiltInModel | OwnModel
    if (draw := options["draw"]) is None:
        model = built_in_model(package.engine, dag, options)
    elif callable(draw):
        model = OwnModel(dag, draw)
    else:
        raise InputError(f"draw must be a function (rng, n) -> (p, nonnull); got {quoted(draw)}.")
    methods = labelled_methods(options["methods"], model.dag)
    if len(model.dag) < len(dag):
        _warn_of_fewer_columns(methods, len(dag) - len(model.dag))
    lam, threads = options["lam"], options["threads"]
    if threads is None and options["executor"] is not None:
        threads = 1
    return MonteCarloStudy(
        package=package,
        model=model,
        cells=[model.as_run(cell) for cell in cells],
        methods=methods,
        scoring=_scoring(options, list(methods)),
        lam=None if lam is None else real_number("lam", lam, 0, 1, ends=False),
        seed=whole_number("seed", options["seed"], 0),
        threads=None if threads is None else whole_number("threads", threads, 1, 1024),
    )


def _graph(package: Package, dag: Hierarchy | str) -> Dag:
    if isinstance(dag, str):
        name = one_of("dag", dag, GRAPHS, also="or a Dag")
        return package.dag_type.from_edges(GRAPHS[name]())
    return package.as_dag(dag)


def _require_compatible(options: dict[str, Any], defaults: dict[str, Any]) -> None:
    """An option that would have no effect is refused."""
    for names, reason in _overruled(options):
        for name in names:
            value = options[name]
            if isinstance(value, list | tuple) and len(value) == 1:
                value = value[0]
            if not isinstance(value, str | numbers.Real | None) or value != defaults[name]:
                raise InputError(f"{option(name)} does not apply {reason}.")


def _overruled(options: dict[str, Any]) -> Iterator[tuple[tuple[str, ...], str]]:
    noise, truth = options["noise"], options["truth"]
    if options["draw"] is not None:
        yield _OF_THE_MODEL, "with a draw function, which replaces the model"
    if isinstance(noise, Factors):
        yield ("rho",), "with factors, whose loadings set the correlations"
    elif isinstance(noise, str) and noise == "sums":
        yield ("signal",), f"with {option('noise', 'sums')}, where only the leaves have a mean"
    if by_id(options["mu"]) is not None:
        yield ("signal",), "where each node has its own mu"
    if not isinstance(truth, str) and isinstance(truth, Iterable):
        yield ("nonnull",), "where the truth is given"
    if options["keep"] is not None:
        yield ("baseline",), f"with {option('keep', 'replicates')}, whose rows can be paired"


def _scoring(options: dict[str, Any], labels: list[str]) -> Scoring:
    baseline, keep = options["baseline"], options["keep"]
    if baseline is not None:
        baseline = labels.index(one_of("baseline", baseline, labels, "the methods of this study"))
    if keep is not None:
        one_of("keep", keep, ("replicates",))
    return Scoring(real_number("gamma", options["gamma"], 0, 1), baseline, keep is not None)


def _warn_of_fewer_columns(methods: dict[str, SimulatedMethod], dropped: int) -> None:
    for label, method in methods.items():
        if isinstance(method, Batched) and "dag" not in required_after(method.function, 1):
            warn(
                f"The p-values that {quoted(label)} gets leave out {counted(dropped, 'node')} "
                "without an item. Give its function a parameter dag to get the tested graph.",
                [],
            )
