"""The one place that starts a child process: to survive a C library's crash or endless loop.

The child is a new interpreter. A forked one would inherit the locks of other threads.
"""

import faulthandler
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import Any, TypeVar

_START = [sys.executable, "-P", "-c", f"from {__name__} import _serve; _serve()"]
_READY = b"ready to read\n"
_OUT_OF_TIME = 1 if sys.platform == "win32" else -signal.SIGPROF
_FAULTS = ("SIGSEGV", "SIGBUS", "SIGABRT", "SIGFPE", "SIGILL", "SIGTRAP")
_WINDOWS_ABORT, _WINDOWS_FAULTS = 3, 0xC0000000
_Value = TypeVar("_Value")
_is_child = False
_deadline = 0.0


class CrashError(Exception):
    """The work crashed."""


class StoppedError(Exception):
    """The work was stopped, which says nothing of its input. The text says how."""


def isolated(
    work: Callable[..., _Value],
    *arguments: object,
    seconds: float = 0,
    memory: int = 2 << 30,
    needed_next: Iterable[str] = (),
) -> _Value:
    """The value or the exception of `work(*arguments)`, all of which must pickle.

    It may take `memory` bytes, and `seconds` of processor time; without those, the clock starts
    when it calls `allow`. The modules that are `needed_next` are imported meanwhile. Where no
    child can be started, as in a frozen program, the work is done in this process.
    """
    if (child := _started()) is None:
        return work(*arguments)
    try:
        if not any(line.endswith(_READY) for line in child.stdout):
            return work(*arguments)
        try:
            # Pickled twice, so that the child takes it all before it starts on its own imports.
            pickle.dump(pickle.dumps((work, arguments, seconds, memory)), child.stdin)
            child.stdin.flush()
            for module in needed_next:
                import_module(module)
            value, error = pickle.load(child.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            raise _failure(child.wait()) from None
    finally:
        with suppress(OSError), child:
            child.kill()
    if error is not None:
        raise error
    result: _Value = value
    return result


def allow(seconds: float) -> None:
    """For the work to call, once it knows its size: it may take this much longer."""
    global _deadline
    if not _is_child or not seconds:
        return
    if sys.platform == "win32":  # It has no timer of processor time, so the clock gets more.
        _deadline = max(_deadline, now := time.monotonic()) + 20 * seconds
        faulthandler.dump_traceback_later(_deadline - now + 1, exit=True)
    else:
        signal.signal(signal.SIGPROF, signal.SIG_DFL)
        signal.setitimer(signal.ITIMER_PROF, signal.getitimer(signal.ITIMER_PROF)[0] + seconds)


def _started() -> Any:
    if not sys.executable or getattr(sys, "frozen", False):
        return None
    settings = {"PYTHONPATH": os.pathsep.join(map(str, sys.path)), "OPENBLAS_NUM_THREADS": "1"}
    try:
        return subprocess.Popen(
            _START,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | settings,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
    except OSError:
        return None


def _failure(status: int) -> Exception:
    if status == _OUT_OF_TIME:
        return StoppedError("ran out of time")
    if status == _WINDOWS_ABORT or status >= _WINDOWS_FAULTS:
        return CrashError()
    if any(-status == getattr(signal, name, None) for name in _FAULTS):
        return CrashError()
    return StoppedError("was killed, perhaps for lack of memory")


def _serve() -> None:
    global _is_child
    _is_child = True
    # The pipes move aside, so that nothing that a library prints gets into the answer.
    requests, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    for descriptor in (0, 1):
        os.dup2(os.open(os.devnull, os.O_RDWR), descriptor)
    answers.write(_READY)
    answers.flush()
    answer: tuple[object, Exception | None]
    try:
        work, arguments, seconds, memory = pickle.loads(pickle.load(requests))
        # The pipe closes when the parent ends, however it ends.
        threading.Thread(target=lambda: os._exit(len(requests.read())), daemon=True).start()
        _confine(memory)
        allow(seconds)
        answer = work(*arguments), None
    except Exception as error:
        answer = None, error
    pickle.dump(answer, answers, pickle.HIGHEST_PROTOCOL)
    answers.flush()
    os._exit(0)


def _confine(memory: int) -> None:
    if sys.platform == "win32":
        return
    import ctypes
    import resource

    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    # Linux alone enforces a cap, and can end with the parent a loop that never lets a thread run.
    with suppress(OSError, ValueError, AttributeError):
        ctypes.CDLL(None).prctl(1, signal.SIGKILL)  # PR_SET_PDEATHSIG
        used = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
        soft, hard = resource.getrlimit(resource.RLIMIT_AS)
        if soft == resource.RLIM_INFINITY or soft > used + memory:
            resource.setrlimit(resource.RLIMIT_AS, (used + memory, hard))
