"""A Dask cluster, on which only workers that have shown the same wfbh get a task.

All that is sent is made of the standard library's functions, so the scheduler needs no wfbh,
and a worker without it answers with an error instead of shutting down.
"""

import operator
import pickle
import pkgutil
import sys
import time
import uuid
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any, NamedTuple

import cloudpickle
from distributed import KilledWorker

from wfbh._base.errors import InputError, shorten
from wfbh._simulation import identity
from wfbh._simulation.pacing import Timed, timed
from wfbh._simulation.study import MonteCarloStudy, Task

_POLL_SECONDS = 0.01
_CENSUS_SECONDS = 1.0
_ANSWER_SECONDS = 60.0
"""A scheduler that is silent for this long is taken to be gone."""
_PATIENCE_SECONDS = 5.0
"""For workers to answer the check, before the wait is shown."""
_MOST_LOSSES = 3
_SAME_EVERYWHERE = "Install the same wfbh on every machine, and restart the workers."
_WORKERS_DIE = "Dask workers keep dying in this study, perhaps for want of memory. See their logs."


class _Sent(NamedTuple):
    future: Any
    workers: frozenset[str]
    """Those that may run it."""


class DaskWorkers:
    def __init__(self, study: MonteCarloStudy, client: Any) -> None:
        self._client = client
        self._address = getattr(client.scheduler, "address", "its address")
        self._version_name = f"{study.package.name}:__version__"
        self._pickled = cloudpickle.dumps(partial(timed, study))
        self._study: _Sent | None = None
        self._pending: dict[Task, _Sent] = {}
        self._stranded: list[Task] = []
        self._checks: dict[str, list[Any]] = {}
        self._present: dict[str, int] = {}
        self._threads: dict[str, int] = {}
        """Of the workers that passed the check."""
        self._counted_at = -float("inf")
        self._idle_since: float | None = time.monotonic()
        """None once the wait has been shown."""
        self._losses = 0
        self._fetch_seconds = 2.0

    def size(self) -> int:
        with self._explained():
            self._admit()
            if time.monotonic() > self._counted_at + _CENSUS_SECONDS:
                self._census()
            self._show_any_wait()
        return sum(self._threads.values())

    def submit(self, task: Task) -> None:
        with self._explained():
            if self._study is None:
                # A task's result, unlike scattered data, is made again if its holders die.
                self._study = self._send("study", pickle.loads, self._pickled)
            self._pending[task] = self._send("replicates", operator.call, self._study.future, *task)

    def collect(self) -> Iterator[tuple[Task, Timed | None]]:
        time.sleep(_POLL_SECONDS)
        while self._stranded:
            yield self._stranded.pop(), None
        for task, sent in list(self._pending.items()):
            if sent.future.done():
                with self._explained():
                    result = self._result(self._pending.pop(task).future)
                yield task, result

    def close(self) -> None:
        self._release()
        self._checks.clear()

    def _release(self) -> None:
        """The cluster forgets a task once nobody refers to it."""
        for sent in filter(None, (*self._pending.values(), self._study)):
            sent.future.release()
        self._study, self._pending = None, {}

    def _result(self, future: Any) -> Timed | None:
        try:
            result: Timed = future.result(timeout=self._fetch_seconds)
        except TimeoutError:
            if future.status == "error":
                raise
            # Its worker has died with the only copy, or else the network is slow.
            self._fetch_seconds = min(2 * self._fetch_seconds, _ANSWER_SECONDS)
            return None
        finally:
            future.release()
        self._losses = 0
        return result

    def _send(self, name: str, *call: Any, to: str | None = None) -> _Sent:
        workers = frozenset(self._threads if to is None else [to])
        key = f"{name}-{uuid.uuid4().hex}"
        return _Sent(self._client.submit(*call, key=key, workers=sorted(workers)), workers)

    def _census(self) -> None:
        """Check the workers that have joined, and take back the tasks of those that have left."""
        if self._client.status != "running":
            raise ConnectionError
        self._present = self._client.nthreads(callback_timeout=_ANSWER_SECONDS)
        self._counted_at = time.monotonic()
        self._threads = {at: count for at, count in self._present.items() if at in self._threads}
        names = (self._version_name, f"{identity.__name__}:SOURCE_DIGEST")
        unchecked = self._present.keys() - self._threads.keys()
        self._checks = {at: asked for at, asked in self._checks.items() if at in unchecked}
        for at in unchecked - self._checks.keys():
            ask = partial(self._send, "check", pkgutil.resolve_name, to=at)
            self._checks[at] = [ask(name).future for name in names]
        if self._study is not None and any(
            sent.workers.isdisjoint(self._threads)
            for sent in (self._study, *self._pending.values())
        ):
            self._stranded += self._pending
            self._release()
            self._losses += 1
            if self._losses > _MOST_LOSSES:
                raise InputError(_WORKERS_DIE)

    def _admit(self) -> None:
        for worker, answers in list(self._checks.items()):
            if all(answer.done() for answer in answers):
                del self._checks[worker]
                with suppress(KilledWorker, TimeoutError):  # If still there, it is asked again.
                    self._require_same(worker, *answers)
                    self._threads[worker] = self._present[worker]

    def _require_same(self, worker: str, version: Any, digest: Any) -> None:
        ours = pkgutil.resolve_name(self._version_name)
        if failure := _failure(version):
            problem = f"cannot import wfbh ({shorten(failure, 120)})"
        elif (theirs := version.result(_ANSWER_SECONDS)) != ours:
            problem = f"has wfbh {theirs}, but this is wfbh {ours}, whose numbers may differ"
        elif _failure(digest) or digest.result(_ANSWER_SECONDS) != identity.SOURCE_DIGEST:
            problem = f"has other source code than this wfbh, though both are called {ours}"
        else:
            return
        raise InputError(f"The Dask worker {worker} {problem}. {_SAME_EVERYWHERE}")

    def _show_any_wait(self) -> None:
        if self._threads:
            self._idle_since = time.monotonic()
        elif self._idle_since is not None and (
            not self._present or time.monotonic() > self._idle_since + _PATIENCE_SECONDS
        ):
            self._idle_since = None
            print(f"Dask at {self._address}: waiting for workers; Ctrl-C stops.", file=sys.stderr)

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except KilledWorker:
            raise InputError(_WORKERS_DIE) from None
        except Exception as error:
            if self._is_connected() and not isinstance(error, CancelledError):
                raise  # The study's own.
            raise InputError(
                f"The Dask cluster at {self._address} went away, or cancelled the run. "
                "Start it again; the same seed gives the same table."
            ) from None

    def _is_connected(self) -> bool:
        with suppress(Exception):
            if self._client.status == "running":
                self._client.nthreads(callback_timeout=_CENSUS_SECONDS * 5)
                return True
        return False


def _failure(answer: Any) -> BaseException | None:
    error: BaseException | None = answer.exception(_ANSWER_SECONDS)
    if isinstance(error, KilledWorker | CancelledError):
        raise error
    return error
