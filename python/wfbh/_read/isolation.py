"""Running a C library on a damaged file, and surviving its crash or its endless loop."""

import faulthandler
import os
import pickle
import signal
import sys
import warnings
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import NoReturn, TypeVar

_MOST_BYTES = 2 << 30
_Value = TypeVar("_Value")


class CrashError(Exception):
    """The work crashed, or used up its time."""


def isolated(work: Callable[[], _Value], cpu_seconds: float) -> _Value:
    """Its value or its exception, from a forked process; from this one where there is no fork."""
    if sys.platform == "win32":
        return work()
    reading, writing = os.pipe()
    try:
        with warnings.catch_warnings():
            # Of other threads: the child uses none of their locks.
            warnings.simplefilter("ignore")
            child = os.fork()
    except OSError:
        child = -1
    if child == 0:
        os.close(reading)
        _answer(work, cpu_seconds, writing)
    os.close(writing)
    if child < 0:
        os.close(reading)
        return work()
    try:
        with os.fdopen(reading, "rb") as pipe:
            value, error = pickle.load(pipe)
    except (EOFError, pickle.UnpicklingError):
        raise CrashError from None
    finally:
        with suppress(ProcessLookupError, ChildProcessError):
            os.kill(child, signal.SIGKILL)
            os.waitpid(child, 0)
    if error is not None:
        raise error
    result: _Value = value
    return result


def _answer(work: Callable[[], object], cpu_seconds: float, descriptor: int) -> NoReturn:
    try:
        import resource

        faulthandler.disable()
        os.dup2(os.open(os.devnull, os.O_WRONLY), 2)
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        # Linux alone says how much is in use, and enforces the cap.
        with suppress(OSError, ValueError):
            used = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
            soft, hard = resource.getrlimit(resource.RLIMIT_AS)
            if soft == resource.RLIM_INFINITY or soft > used + _MOST_BYTES:
                resource.setrlimit(resource.RLIMIT_AS, (used + _MOST_BYTES, hard))
        signal.signal(signal.SIGPROF, signal.SIG_DFL)
        signal.setitimer(signal.ITIMER_PROF, cpu_seconds)
        answer: tuple[object, Exception | None]
        try:
            answer = work(), None
        except Exception as error:
            answer = None, error
        with os.fdopen(descriptor, "wb") as pipe:
            pickle.dump(answer, pipe, pickle.HIGHEST_PROTOCOL)
    finally:
        os._exit(0)
