"""Running a study's replicates in short tasks: here, on an executor, or on a Dask cluster."""

import uuid
from collections.abc import Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from contextlib import closing
from typing import Any, Protocol, TypeAlias

from wfbh._base.errors import InputError
from wfbh._simulation.ledger import Ledger
from wfbh._simulation.own_model import OwnModel, block_rows
from wfbh._simulation.pacing import Pacer, Timed, timed
from wfbh._simulation.study import MonteCarloStudy, Scored, Task

Finished: TypeAlias = Iterator[tuple[Task, Scored]]

_LOCAL_TASK_SECONDS = 0.1
"""Ctrl-C is seen between tasks."""
_REMOTE_TASK_SECONDS = 0.5
_STUDIES_PER_WORKER = 4

_received: dict[str, MonteCarloStudy] = {}


class Workers(Protocol):
    def size(self) -> int:
        """How many tasks can run at once, now."""

    def submit(self, task: Task) -> None: ...

    def collect(self) -> Iterator[tuple[Task, Timed | None]]:
        """Wait briefly for tasks to end. One that comes back with None is to be submitted again."""

    def close(self) -> None:
        """Drop the tasks that have not ended."""


def run_tasks(study: MonteCarloStudy, ledger: Ledger, executor: Any) -> Finished:
    """Score what the ledger lacks. The caller enters each result before it asks for the next."""
    is_own = isinstance(study.model, OwnModel)
    unit = block_rows(study.dag) if is_own else 1
    if executor is None:
        pacer = Pacer(ledger, _LOCAL_TASK_SECONDS, unit)
        if is_own and study.threads not in (None, 1):
            return _run_on_threads(study, pacer)
        return _run_here(study, pacer)
    pacer = Pacer(ledger, _REMOTE_TASK_SECONDS, unit)
    if hasattr(executor, "get_executor"):
        from wfbh._simulation.cluster import DaskWorkers

        return _keep_busy(pacer, DaskWorkers(study, executor))
    if isinstance(executor, Executor):
        return _keep_busy(pacer, _ExecutorWorkers(study, executor))
    raise InputError(
        "executor must be a Dask Client or a concurrent.futures executor; "
        f"got {type(executor).__name__}."
    )


def _run_here(study: MonteCarloStudy, pacer: Pacer) -> Finished:
    for task in pacer:
        scored, seconds = timed(study, *task)
        pacer.observe(task, seconds)
        yield task, scored


def _run_on_threads(study: MonteCarloStudy, pacer: Pacer) -> Finished:
    """A user's draw is Python, which the engine's own threads cannot run."""
    with ThreadPoolExecutor(study.threads) as threads:
        yield from _keep_busy(pacer, _ExecutorWorkers(study, threads))


def _keep_busy(pacer: Pacer, workers: Workers) -> Finished:
    """Keep two tasks per worker in flight, so that memory does not grow with the replicates."""
    tasks = iter(pacer)
    returned: list[Task] = []
    in_flight, has_more = 0, True
    with closing(workers):
        while has_more or in_flight or returned:
            window = 2 * workers.size()
            while in_flight < window and (has_more or returned):
                task = returned.pop() if returned else next(tasks, None)
                if task is not None:
                    workers.submit(task)
                    in_flight += 1
                else:
                    has_more = False
            for task, result in workers.collect():
                in_flight -= 1
                if result is None:
                    returned.append(task)
                else:
                    pacer.observe(task, result[1])
                    yield task, result[0]


class _ExecutorWorkers:
    """Tasks go without the study, which is attached only for a worker that asks for it."""

    def __init__(self, study: MonteCarloStudy, executor: Executor) -> None:
        self._study, self._executor = study, executor
        self._token = uuid.uuid4().hex
        self._pending: dict[Future[Timed | None], Task] = {}
        self._asked: set[Task] = set()

    def size(self) -> int:
        return max(1, getattr(self._executor, "_max_workers", 32))

    def submit(self, task: Task) -> None:
        study = self._study if task in self._asked else None
        self._asked.discard(task)
        self._pending[self._executor.submit(_timed_if_known, self._token, study, task)] = task

    def collect(self) -> Iterator[tuple[Task, Timed | None]]:
        for future in wait(self._pending, timeout=0.2, return_when=FIRST_COMPLETED).done:
            task = self._pending.pop(future)
            if (result := future.result()) is None:
                self._asked.add(task)
            yield task, result

    def close(self) -> None:
        for future in self._pending:
            future.cancel()
        _received.pop(self._token, None)


def _timed_if_known(token: str, study: MonteCarloStudy | None, task: Task) -> Timed | None:
    """Run on a worker. None asks for the task again, with the study attached."""
    if study is not None:
        _received.setdefault(token, study)
        for stale in list(_received)[:-_STUDIES_PER_WORKER]:
            _received.pop(stale, None)
    study = _received.get(token, study)
    return None if study is None else timed(study, *task)
