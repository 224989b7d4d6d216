"""The `wfbh` command."""

import gc
import os
import signal
import sys
import warnings
from pathlib import Path
from typing import Any

from wfbh._base.errors import InputError, InputWarning, ProminentWarning, printable

_ALLOCATIONS_PER_COLLECTION = 1_000_000


def _show_warning(message: Warning | str, category: type[Warning], *_: Any, **__: Any) -> None:
    text = f"Warning: {printable(message)}"
    if issubclass(category, ProminentWarning):
        text = f"{'!' * 79}\n{text}\n{'!' * 79}"
    print(text, file=sys.stderr)


def main(args: list[str] | None = None) -> None:
    if args is not None:
        _run(args)
        return
    # The process is ours. Imports and readers make many objects and hardly a cycle, so looking for
    # cycles as often as usual, and again at the exit, would take much of a short run.
    gc.set_threshold(_ALLOCATIONS_PER_COLLECTION)
    # The work is in Rust's threads. Those of BLAS would only spin as NumPy loads, and hold a core.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        _run(sys.argv[1:])
    finally:
        gc.freeze()


def _run(args: list[str]) -> None:
    from wfbh_rs._cli.commands import run_command
    from wfbh_rs._cli.output import checked_stdout

    if sys.stderr is None:  # It is closed, and `print` would fall back on standard output.
        sys.stderr = Path(os.devnull).open("w")  # noqa: SIM115
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    # As Ctrl-C, so that drafts of output files are removed.
    previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with checked_stdout(), warnings.catch_warnings():
            warnings.simplefilter("default", InputWarning)
            # openpyxl warns of the styles and extensions that it drops, which are not read.
            warnings.filterwarnings("ignore", module="openpyxl")
            warnings.showwarning = _show_warning
            sys.exit(run_command(args))
    except (InputError, MemoryError) as error:
        problem = error if isinstance(error, InputError) else "out of memory. Use a smaller input."
        print(f"Error: {printable(problem)}", file=sys.stderr)
        sys.exit(2)
    finally:
        signal.signal(signal.SIGTERM, previous)
