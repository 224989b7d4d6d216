"""Reading large files on a second core. The readers hold the GIL, so that takes a process."""

import os
import pickle
import signal
import sys
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NoReturn, TypeVar

_T = TypeVar("_T")
_LEAST_BYTES = 2**20


@contextmanager
def read_beside(read: Callable[[], _T], files: Sequence[Path]) -> Iterator[Callable[[], _T]]:
    """Starts `read`, and yields a function that acts as calling it would: warnings, errors and all.

    Whatever goes wrong in the other process, the files are simply read again in this one.
    """
    if not _is_worth_it(files) or (started := _start(read)) is None:
        yield read
        return
    child, descriptor = started

    def outcome() -> _T:
        try:
            value, raised = pickle.load(pipe)
        except (EOFError, pickle.UnpicklingError):
            return read()
        for warning in raised:
            warnings.warn(warning, stacklevel=1)
        found: _T = value
        return found

    try:
        with os.fdopen(descriptor, "rb") as pipe:
            yield outcome
    finally:
        with suppress(ProcessLookupError, ChildProcessError):
            os.kill(child, signal.SIGKILL)
            os.waitpid(child, 0)


def _is_worth_it(files: Sequence[Path]) -> bool:
    # Elsewhere fork is absent or unsafe. A pipe could not be read a second time.
    if sys.platform != "linux" or len(os.sched_getaffinity(0)) < 2:
        return False
    return all(map(os.path.isfile, files)) and sum(map(os.path.getsize, files)) >= _LEAST_BYTES


def _start(read: Callable[[], object]) -> tuple[int, int] | None:
    """The child's process id, and the end of the pipe that its outcome arrives at."""
    receiving, sending = os.pipe()
    try:
        with warnings.catch_warnings():
            # Of threads: the only others are those of BLAS, which handles a fork.
            warnings.simplefilter("ignore", DeprecationWarning)
            child = os.fork()
        if not child:
            os.close(receiving)
            _send(read, sending)
    except OSError:
        os.close(receiving)
        return None
    finally:
        os.close(sending)
    return child, receiving


def _send(read: Callable[[], object], descriptor: int) -> NoReturn:
    try:
        with warnings.catch_warnings(record=True) as raised:
            value = read()
        with os.fdopen(descriptor, "wb") as pipe:
            pickle.dump((value, [each.message for each in raised]), pipe, pickle.HIGHEST_PROTOCOL)
    finally:
        os._exit(0)
