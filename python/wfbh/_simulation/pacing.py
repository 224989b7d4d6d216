"""Cutting a study into short tasks."""

import time
from collections.abc import Iterator
from typing import TypeAlias

from wfbh._simulation.ledger import Ledger
from wfbh._simulation.study import MonteCarloStudy, Scored, Task

Timed: TypeAlias = tuple[Scored, float]


def timed(study: MonteCarloStudy, cell: int, start: int, stop: int) -> Timed:
    began = time.perf_counter()
    return study.run(Task(cell, start, stop)), time.perf_counter() - began


class Pacer:
    """Cuts what is left of each cell into tasks of about a given duration, which end on a
    multiple of `unit` where they can. No sum depends on the cuts."""

    def __init__(self, ledger: Ledger, seconds: float, unit: int) -> None:
        self._ledger, self._seconds, self._unit = ledger, seconds, unit
        self._sizes = [4] * len(ledger.cells)

    def __iter__(self) -> Iterator[Task]:
        ledger = self._ledger
        for cell in range(len(self._sizes)):
            start = ledger.cells[cell].replicates
            while start < ledger.most and not ledger.is_finished(cell):
                stop = start + self._sizes[cell]
                stop = min(stop + -stop % self._unit, ledger.next_stop(start))
                yield Task(cell, start, stop)
                start = stop

    def observe(self, task: Task, seconds: float) -> None:
        size = task.stop - task.start
        fitting = int(size * self._seconds / max(seconds, 1e-6))
        self._sizes[task.cell] = max(1, min(fitting, max(32 * size, self._sizes[task.cell])))
