"""A progress bar on standard error, for work that turns out to be long."""

import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Sized
from contextlib import ExitStack, contextmanager
from typing import Any, TypeVar

_QUIET_SECONDS = 0.5
_one_bar = threading.Lock()
"""Held while a bar shows, since a terminal can animate only one."""
_Step = TypeVar("_Step")


@contextmanager
def progress_bar(
    label: str, total: int | None, show: bool | None
) -> Iterator[Callable[[int], None]]:
    """Yields a function that adds finished work. With None, shows on a terminal after a moment."""
    visible = sys.stderr is not None and sys.stderr.isatty() if show is None else show
    show_from = time.monotonic() + (0 if show else _QUIET_SECONDS)
    bar: Any = None
    done = 0

    def advance(count: int) -> None:
        nonlocal bar, done
        done += count
        if bar is None and visible and time.monotonic() >= show_from and _one_bar.acquire(False):
            stack.callback(_one_bar.release)
            from rich.console import Console
            from rich.progress import Progress

            bar = stack.enter_context(Progress(console=Console(stderr=True), transient=not show))
            bar.add_task(label, total=total)
        if bar is not None:
            bar.update(bar.task_ids[0], completed=done)

    with ExitStack() as stack:
        yield advance


def followed(label: str, steps: Iterable[_Step]) -> Iterator[_Step]:
    """The steps of a loop, with a bar if they take long. Without a length, it only shows life."""
    with progress_bar(label, len(steps) if isinstance(steps, Sized) else None, None) as advance:
        for step in steps:
            yield step
            advance(1)
