"""A simulation's model, grid and methods: all that a worker needs to score replicates."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from wfbh._analysis.alignment import Data
from wfbh._analysis.analysis import Analysis
from wfbh._analysis.scope import Scope
from wfbh._analysis.smoothing import parse_combiner, sets_for
from wfbh._base.types import Floats, Mask, read_only
from wfbh._engine.protocol import Combiner
from wfbh._engine.simulation import Stage, Tallies, replicate_batches, tallies
from wfbh._graph.dag import Dag
from wfbh._graph.package import Package
from wfbh._simulation.functions import deciding
from wfbh._simulation.grid import Cell
from wfbh._simulation.methods import Configured, SimulatedMethod
from wfbh._simulation.model import BuiltInModel
from wfbh._simulation.own_model import OwnModel
from wfbh._simulation.population import leaf_mask
from wfbh._simulation.scores import Scoring, Sums

Scored: TypeAlias = tuple[Sums, Tallies | None]
"""A task's sums and, if each replicate is kept, the first three of its tallies."""

_TALLIES_AT_ONCE = 2**16
_ONE_THREAD_VALUES = 60_000
"""The engine shares a larger matrix among all its threads."""


class Task(NamedTuple):
    cell: int
    start: int
    stop: int


@dataclass
class MonteCarloStudy:
    package: Package
    model: BuiltInModel | OwnModel
    cells: list[Cell]
    methods: dict[str, SimulatedMethod]
    scoring: Scoring
    lam: float | None
    seed: int
    threads: int | None
    _latest: tuple[int, "PreparedCell"] | None = field(default=None, repr=False)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_latest": None}

    @property
    def dag(self) -> Dag:
        return self.model.dag

    def run(self, task: Task) -> Scored:
        latest = self._latest
        if latest is None or latest[0] != task.cell:
            latest = self._latest = (task.cell, PreparedCell(self, self.cells[task.cell]))
        step = max(100, _TALLIES_AT_ONCE // len(self.methods) // 100 * 100)
        sums, kept = self.scoring.zeros(len(self.methods)), []
        for start in range(task.start, task.stop, step):
            counts = latest[1].count(start, min(start + step, task.stop))
            sums += self.scoring.sums(counts)
            if self.scoring.keeps_replicates:
                kept.append(counts[:, :, :3])
        return sums, np.concatenate(kept) if kept else None


class PreparedCell:
    """Methods that the engine can run whole, and those that need each replicate in Python."""

    def __init__(self, study: MonteCarloStudy, cell: Cell) -> None:
        self._study, self._cell, self._engine = study, cell, study.package.engine
        self._data = Data(Scope(study.dag, study.dag), np.empty((0, 0)), None, [])
        self._leaves = leaf_mask(study.dag)
        self._model = None
        if isinstance(study.model, BuiltInModel):
            self._model = study.model.prepare(self._engine, cell, study.seed)
        in_engine: dict[Combiner | None, dict[int, Analysis]] = {}
        self._in_python: dict[Combiner | None, dict[int, Callable[[Floats], Mask]]] = {}
        of_cell = None if cell.smoothing is None else parse_combiner(cell.smoothing)
        for row, (label, method) in enumerate(study.methods.items()):
            if not isinstance(method, Configured):
                decide = deciding(label, method, study.dag, cell.q)
                self._in_python.setdefault(of_cell, {})[row] = decide
            elif (analysis := self._analysis(method)).has_callable or self._model is None:
                decide = partial(self._rejected, analysis)
                self._in_python.setdefault(analysis.combiner, {})[row] = decide
            else:
                in_engine.setdefault(analysis.combiner, {})[row] = analysis
        self._engine_rows = [row for stage in in_engine.values() for row in stage]
        self._stages = [
            Stage(self._smoothing(combiner), [analysis.procedure for analysis in stage.values()])
            for combiner, stage in in_engine.items()
        ]

    def _analysis(self, method: Configured) -> Analysis:
        study, cell = self._study, self._cell
        shared: dict[str, Any] = {"q": cell.q, "smoothing": cell.smoothing}
        if study.lam is not None:
            shared["lam"] = study.lam
        elif "dependence" not in method.arguments:
            is_independent = study.model.is_independent(cell)
            shared["lam"] = 0.5 if is_independent else method.arguments.get("q", cell.q)
        entry = method.entry(cell.q)
        settings = entry.kind.resolve(entry.arguments(shared), has_items=False)
        return entry.kind(self._engine, self._data, settings)

    def _smoothing(self, combiner: Combiner | None) -> Any:
        return (
            None if combiner is None else (sets_for(self._data, self._engine, combiner), combiner)
        )

    def count(self, start: int, stop: int) -> Tallies:
        parts = []
        if self._model is not None and self._stages:
            parts.append(self._model.count(self._stages, start, stop, self._study.threads))
        if self._in_python:
            parts.append(np.concatenate([self._count(*batch) for batch in self.draws(start, stop)]))
        rows = self._engine_rows + [row for stage in self._in_python.values() for row in stage]
        counts = parts[0] if len(parts) == 1 else np.concatenate(parts, axis=1)
        return counts if rows == sorted(rows) else counts[:, np.argsort(rows)]

    def draws(self, start: int, stop: int) -> Iterator[tuple[Floats, Mask]]:
        study = self._study
        if isinstance(study.model, OwnModel):
            yield from study.model.batches(self._engine, study.seed, start, stop)
        elif self._model is not None:
            for batch in replicate_batches(start, stop, len(study.dag)):
                yield self._model.draw(*batch)

    def _count(self, raw: Floats, nonnull: Mask) -> Tallies:
        columns = []
        for combiner, stage in self._in_python.items():
            p = raw
            if combiner is not None:
                sets = sets_for(self._data, self._engine, combiner)
                p = np.concatenate([sets.combine(part, combiner) for part in self._parts(raw)])
            found = (decide(read_only(p)) for decide in stage.values())
            columns += [tallies(rejected, nonnull, self._leaves) for rejected in found]
        return np.stack(columns, axis=1)

    def _rejected(self, analysis: Analysis, p: Floats) -> Mask:
        return np.concatenate([analysis.decide(part).rejected for part in self._parts(p)])

    def _parts(self, p: Floats) -> list[Floats]:
        """Small enough to stay on this thread, where the number of threads is given."""
        step = len(p) if self._study.threads is None else max(1, _ONE_THREAD_VALUES // p.shape[1])
        return [p[first : first + step] for first in range(0, len(p), step)]
