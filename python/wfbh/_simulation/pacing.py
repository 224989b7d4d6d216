"""Cutting a study into short tasks."""

import time
from collections.abc import Iterator
from typing import TypeAlias

from wfbh._simulation.study import MonteCarloStudy, Sums, Task

Timed: TypeAlias = tuple[Sums, float]


def timed(study: MonteCarloStudy, cell: int, start: int, stop: int) -> Timed:
    began = time.perf_counter()
    return study.run(Task(cell, start, stop)), time.perf_counter() - began


class Pacer:
    """Cuts each cell into tasks of about a given duration. No sum depends on the cuts."""

    def __init__(self, cells: int, replicates: int, seconds: float) -> None:
        self._replicates, self._seconds = replicates, seconds
        self._sizes = [4] * cells

    def __iter__(self) -> Iterator[Task]:
        for cell in range(len(self._sizes)):
            start = 0
            while start < self._replicates:
                stop = min(start + self._sizes[cell], self._replicates)
                yield Task(cell, start, stop)
                start = stop

    def observe(self, task: Task, seconds: float) -> None:
        size = task.stop - task.start
        fitting = int(size * self._seconds / max(seconds, 1e-6))
        self._sizes[task.cell] = max(1, min(fitting, max(32 * size, self._sizes[task.cell])))
