"""Running a study's replicates in short tasks: here, on an executor, or on a Dask cluster."""

import time
import uuid
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from typing import Any, TypeAlias

from wfbh._base.errors import InputError
from wfbh._simulation.study import Study, Sums, Task

Timed: TypeAlias = tuple[Sums, float]
Finished: TypeAlias = Iterator[tuple[Task, Sums]]

_LOCAL_TASK_SECONDS = 0.1
"""Ctrl-C is seen between tasks."""
_REMOTE_TASK_SECONDS = 0.5
_STUDIES_PER_WORKER = 4

_received: dict[str, Study] = {}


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


def run_tasks(study: Study, replicates: int, executor: Any) -> Finished:
    if executor is None:
        return _run_here(study, Pacer(len(study.cells), replicates, _LOCAL_TASK_SECONDS))
    pacer = Pacer(len(study.cells), replicates, _REMOTE_TASK_SECONDS)
    if hasattr(executor, "get_executor"):
        return _run_on_dask(study, pacer, executor)
    if isinstance(executor, Executor):
        return _run_on_executor(study, pacer, executor)
    raise InputError(
        "executor must be a Dask Client or a concurrent.futures executor; "
        f"got {type(executor).__name__}."
    )


def _timed(study: Study, task: Task) -> Timed:
    start = time.perf_counter()
    return study.run(task), time.perf_counter() - start


def _run_here(study: Study, pacer: Pacer) -> Finished:
    for task in pacer:
        sums, seconds = _timed(study, task)
        pacer.observe(task, seconds)
        yield task, sums


def _run_on_dask(study: Study, pacer: Pacer, client: Any) -> Finished:
    # A task's result, unlike scattered data, is made again if the workers that hold it die.
    handle = client.submit(_Parcel(study).open, key=f"study-{uuid.uuid4().hex}")
    executor = client.get_executor(pure=False)
    yield from _keep_busy(
        pacer,
        lambda task, _: executor.submit(_timed, handle, task),
        lambda: sum(client.nthreads().values()),
    )


class _Parcel:
    """Hides a study from Dask, which would otherwise take the dataclass apart."""

    def __init__(self, study: Study) -> None:
        self._study = study

    def open(self) -> Study:
        return self._study


def _run_on_executor(study: Study, pacer: Pacer, executor: Executor) -> Finished:
    token = uuid.uuid4().hex

    def submit(task: Task, with_study: bool) -> Future[Timed | None]:
        return executor.submit(_timed_if_known, token, study if with_study else None, task)

    try:
        yield from _keep_busy(pacer, submit, lambda: getattr(executor, "_max_workers", 32))
    finally:
        _received.pop(token, None)


def _timed_if_known(token: str, study: Study | None, task: Task) -> Timed | None:
    """Run on a worker. None asks for the task again, with the study attached."""
    if study is not None:
        _received.setdefault(token, study)
        for stale in list(_received)[:-_STUDIES_PER_WORKER]:
            _received.pop(stale, None)
    study = _received.get(token, study)
    return None if study is None else _timed(study, task)


def _keep_busy(
    pacer: Pacer, submit: Callable[[Task, bool], Future[Any]], workers: Callable[[], int]
) -> Finished:
    """Keep two tasks per worker in flight, so that memory does not grow with the replicates."""
    tasks = iter(pacer)
    pending: dict[Future[Any], Task] = {}
    window, counted_at = 0, -float("inf")
    try:
        while True:
            if time.monotonic() > counted_at + 1:
                window, counted_at = 2 * max(1, workers()), time.monotonic()
            while len(pending) < window and (task := next(tasks, None)):
                pending[submit(task, False)] = task
            if not pending:
                return
            for future in wait(pending, timeout=0.2, return_when=FIRST_COMPLETED).done:
                task = pending.pop(future)
                if (timed := future.result()) is None:
                    pending[submit(task, True)] = task
                else:
                    pacer.observe(task, timed[1])
                    yield task, timed[0]
    finally:
        for future in pending:
            future.cancel()
