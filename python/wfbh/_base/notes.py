"""Warnings: each is kept as a typed note, and given once, as the public call returns."""

import sys
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import wraps
from types import FrameType
from typing import ParamSpec, Self, TypeVar

from wfbh._base.errors import InputWarning

_Arguments = ParamSpec("_Arguments")
_Returned = TypeVar("_Returned")


class Note(str):
    """A warning's text, which knows its class."""

    category: type[InputWarning]

    def __new__(cls, message: str, category: type[InputWarning] = InputWarning) -> Self:
        note = super().__new__(cls, message)
        note.category = category
        return note


# Unlike the filters of `warnings`, these belong to one thread.
_pending: ContextVar[list[Note] | None] = ContextVar("pending", default=None)
_muted: ContextVar[tuple[type[InputWarning], ...]] = ContextVar("muted", default=())


def warn(message: str, notes: list[str], category: type[InputWarning] = InputWarning) -> None:
    """Keep the message for the result and the report, and have the public call warn of it."""
    announce([Note(message, category)], notes)


def announce(made: Iterable[Note], notes: list[str]) -> None:
    """As `warn`, for notes that were made earlier, such as those of a remembered match."""
    for note in made:
        notes.append(note)
        if issubclass(note.category, _muted.get()):
            continue
        if (pending := _pending.get()) is None:
            _emit(note)
        else:
            pending.append(note)


def is_of(category: type[InputWarning], note: str) -> bool:
    """A note that was stored as plain text has lost its class."""
    return isinstance(note, Note) and issubclass(note.category, category)


@contextmanager
def muted(*categories: type[InputWarning]) -> Iterator[None]:
    """Notes of these classes are kept, but no warning is given."""
    token = _muted.set(_muted.get() + categories)
    try:
        yield
    finally:
        _muted.reset(token)


@contextmanager
def withheld() -> Iterator[list[Note]]:
    """The notes that would become warnings, for the caller to reword and announce."""
    held: list[Note] = []
    token = _pending.set(held)
    try:
        yield held
    finally:
        _pending.reset(token)


def public(function: Callable[_Arguments, _Returned]) -> Callable[_Arguments, _Returned]:
    """The boundary: the outermost public call gives the warnings, also if it fails."""

    @wraps(function)
    def warning_once(*args: _Arguments.args, **kwargs: _Arguments.kwargs) -> _Returned:
        if _pending.get() is not None:
            return function(*args, **kwargs)
        pending: list[Note] = []
        token = _pending.set(pending)
        try:
            return function(*args, **kwargs)
        finally:
            _pending.reset(token)
            for note in dict.fromkeys(pending):
                _emit(note)

    return warning_once


def _emit(note: Note) -> None:
    """Warn at the user's own line."""
    level = 1
    frame: FrameType | None = sys._getframe()
    while frame and frame.f_globals.get("__name__", "").startswith(("wfbh.", "wfbh_rs.")):
        level, frame = level + 1, frame.f_back
    warnings.warn(str(note), note.category, stacklevel=level)
