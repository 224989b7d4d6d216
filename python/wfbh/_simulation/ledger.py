"""What a study has scored so far, and when each cell is finished."""

import math
from typing import NamedTuple

import numpy as np

from wfbh._engine.simulation import Tallies
from wfbh._simulation.scores import Sums, estimates
from wfbh._simulation.study import MonteCarloStudy, Scored, Task

_FEWEST_REPLICATES = 100


class Standing(NamedTuple):
    """A cell's first so many replicates."""

    replicates: int
    sums: Sums
    kept: tuple[Tallies, ...] = ()

    def tallies(self) -> Tallies:
        return np.concatenate(self.kept)


class Ledger:
    """Tasks may end in any order, but are entered in their own, so no result depends on timing."""

    def __init__(self, study: MonteCarloStudy, replicates: int, precision: float | None) -> None:
        self.most, self.precision = replicates, precision
        # A standing is replaced whole, so that Ctrl-C cannot leave one half changed.
        self.cells = [Standing(0, study.scoring.zeros(len(study.methods))) for _ in study.cells]
        self._waiting: dict[tuple[int, int], tuple[Task, Scored]] = {}

    def next_stop(self, start: int) -> int:
        """No task goes past this, since the precision is judged there."""
        return min(self._next_mark(start), self.most)

    def _next_mark(self, start: int) -> int:
        """Marks rise by a tenth, from where one replicate of only false discoveries could not
        spoil the precision. Before that, a standard error may be small for want of errors."""
        if self.precision is None:
            return self.most
        mark = max(_FEWEST_REPLICATES, math.ceil(1 / self.precision))
        while mark <= start:
            mark += mark // 10
        return mark

    def is_finished(self, cell: int) -> bool:
        done, sums, _ = self.cells[cell]
        if done >= self.most:
            return True
        if self.precision is None or self._next_mark(done - 1) != done:
            return False
        return all(estimates(row, done)["fdr_se"] <= self.precision for row in sums.tolist())

    def settled(self, cell: int) -> int:
        """How many of the most replicates are scored, or no longer needed."""
        return self.most if self.is_finished(cell) else self.cells[cell].replicates

    def enter(self, task: Task, scored: Scored) -> None:
        cell = task.cell
        self._waiting[cell, task.start] = (task, scored)
        while (cell, self.cells[cell].replicates) in self._waiting and not self.is_finished(cell):
            done, total, kept = self.cells[cell]
            task, (sums, counts) = self._waiting.pop((cell, done))
            if counts is not None:
                kept = (*kept, counts)
            self.cells[cell] = Standing(task.stop, total + sums, kept)
