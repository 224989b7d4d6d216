"""A simulation's graph, grid and methods: all that a worker needs to score replicates."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from wfbh._analysis.alignment import Data
from wfbh._analysis.analysis import Analysis
from wfbh._analysis.scope import Scope
from wfbh._base.errors import InputError
from wfbh._base.options import Combination
from wfbh._base.types import Floats, Mask, read_only
from wfbh._engine.numpy.simulation import replicate_batches, score
from wfbh._engine.protocol import Procedure, Sets
from wfbh._engine.simulation import SUM_COUNT, ModelPlan, PreparedModel, Stage
from wfbh._graph.dag import Dag, indexed
from wfbh._graph.package import Package
from wfbh._pvalues.smoothing import smooth
from wfbh._simulation.methods import Configured, Method

Sums: TypeAlias = NDArray[np.object_]
"""A row per method of the whole numbers that `PreparedModel.score` gives."""


class Cell(NamedTuple):
    signal: str
    nonnull: float
    rho: float
    smoothing: Combination | None


class Task(NamedTuple):
    cell: int
    start: int
    stop: int


@dataclass
class MonteCarloStudy:
    package: Package
    dag: Dag
    cells: list[Cell]
    methods: list[Method]
    q: float
    lam: float | None
    mu: float
    step: float
    noise: str
    seed: int
    threads: int | None
    _latest: tuple[int, "_PreparedCell"] | None = field(default=None, repr=False)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_latest": None}

    def run(self, task: Task) -> Sums:
        latest = self._latest
        if latest is None or latest[0] != task.cell:
            latest = self._latest = (task.cell, _PreparedCell(self, self.cells[task.cell]))
        return latest[1].score(task.start, task.stop)

    def model(self, cell: Cell) -> PreparedModel[Sets, Procedure]:
        depth = self.dag.depth
        steps = {"global": 0 * depth, "decremental": depth - 1, "incremental": depth.max() - depth}
        own, shared = 1 - cell.rho, cell.rho
        stream = np.random.PCG64(self.seed).state["state"]
        plan = ModelPlan(
            nonnull_leaves=round(cell.nonnull * indexed(self.dag).leaf_count),
            means=self.mu + self.step * steps[cell.signal],
            noise=(own, shared) if self.noise == "paper" else (math.sqrt(own), math.sqrt(shared)),
            stream=(stream["state"], stream["inc"]),
        )
        return indexed(self.dag).on(self.package.engine).model(plan)

    def analysis(self, method: Configured, cell: Cell) -> Analysis:
        shared = {"q": self.q, "smoothing": cell.smoothing}
        if self.lam is not None or "dependence" not in method.arguments:
            default = 0.5 if cell.rho == 0 else method.arguments.get("q", self.q)
            shared["lam"] = default if self.lam is None else self.lam
        kind = method.entry.kind
        settings = kind.resolve(method.entry.arguments(shared), has_items=False)
        data = Data(Scope(self.dag, self.dag), np.empty((0, 0)), None, [])
        return kind(self.package.engine, data, settings)


class _PreparedCell:
    """Methods that the engine can run whole, and those that need Python on each replicate."""

    def __init__(self, study: MonteCarloStudy, cell: Cell) -> None:
        self._study, self._cell, self._model = study, cell, study.model(cell)
        by_combiner: dict[Any, dict[int, Analysis]] = {}
        self._in_python: dict[int, Callable[[Floats], Mask]] = {}
        for row, method in enumerate(study.methods):
            if not isinstance(method, Configured):
                self._in_python[row] = partial(self._call, method)
            elif (analysis := study.analysis(method, cell)).has_callable:
                self._in_python[row] = partial(_rejected, analysis)
            else:
                by_combiner.setdefault(analysis.combiner, {})[row] = analysis
        self._engine_rows = [row for stage in by_combiner.values() for row in stage]
        self._stages = [_stage(list(stage.values())) for stage in by_combiner.values()]

    def score(self, start: int, stop: int) -> Sums:
        study = self._study
        sums = np.zeros((len(study.methods), SUM_COUNT), dtype=object)
        if self._stages:
            scores = self._model.score(self._stages, start, stop, study.threads)
            sums[self._engine_rows] = np.array(scores, dtype=object)
        if not self._in_python:
            return sums
        for batch in replicate_batches(start, stop, len(study.dag)):
            p, nonnull = self._model.draw(*batch)
            for row, decide in self._in_python.items():
                sums[row] += score(decide(read_only(p)), nonnull)
        return sums

    def _call(self, method: Callable[[Floats, Dag], Any], p: Floats) -> Mask:
        dag = self._study.dag
        if self._cell.smoothing is not None:
            p = smooth(self._study.package, p, dag, self._cell.smoothing)
        answers = (method(row.copy(), dag) for row in p)
        masks = [np.asarray(getattr(answer, "rejected", answer)) for answer in answers]
        if any(mask.dtype != bool or mask.shape != (len(dag),) for mask in masks):
            raise InputError("A method (p, dag) must return a result, or a boolean mask of nodes.")
        return np.array(masks)


def _stage(analyses: list[Analysis]) -> Stage[Sets, Procedure]:
    first = analyses[0]
    smoothing = None if first.combiner is None else (first.sets, first.combiner)
    return Stage(smoothing, [analysis.procedure for analysis in analyses])


def _rejected(analysis: Analysis, p: Floats) -> Mask:
    return analysis.run(p).rejected
