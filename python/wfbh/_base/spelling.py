"""How a message names an option: as Python, the running command or the R package takes it."""

import json
import os
import shlex
from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar

_flags: ContextVar[Mapping[str, str] | None] = ContextVar("flags", default=None)
_NO_VALUE = object()
_IN_R = ("clades", "enrich", "pathways", "run")


@contextmanager
def spelt_as(flags: Mapping[str, str] | None) -> Iterator[None]:
    """A command's flag for each option that it has."""
    token = _flags.set(flags)
    try:
        yield
    finally:
        _flags.reset(token)


def renamed(**names: str) -> AbstractContextManager[None]:
    """For a call whose option has another name in the command: `renamed(sheet="graph_sheet")`."""
    flags = _flags.get()
    if flags is None:
        return spelt_as(None)
    return spelt_as({**flags, **{old: flags[new] for old, new in names.items() if new in flags}})


def has_option(name: str) -> bool:
    """Whether advice that names it can be followed here."""
    flags = _flags.get()
    return flags is None or name in flags


def option(name: str, value: object = _NO_VALUE) -> str:
    flags = _flags.get()
    if flags is None or name not in flags:
        shown = f'"{value}"' if isinstance(value, str) else "" if value is _NO_VALUE else value
        return f"{name}={shown}" if flags is None else f"{name}={shown} (in Python)"
    if _is_called_by_r():
        return _in_r(flags[name].lstrip("-").replace("-", "_"), value)
    if value is _NO_VALUE or value is True:
        return flags[name]
    word = "no" if value is False else "none" if value is None else str(value)
    return f"{flags[name]} {shlex.quote(word)}"


def named(name: str) -> str:
    """For the subject of a sentence: the running command's flag, or else the bare name."""
    return option(name) if name in (_flags.get() or ()) else name


def command(name: str) -> str:
    if _flags.get() is None:
        return f"wfbh.{name}"
    if _is_called_by_r() and name in _IN_R:
        return f"wfbh::{name}()"
    return f"`wfbh {name}`"


def _is_called_by_r() -> bool:
    return os.environ.get("WFBH_CALLER") == "R"


def _in_r(argument: str, value: object) -> str:
    if value is _NO_VALUE:
        return f"`{argument}`"
    if isinstance(value, bool):
        return f"{argument} = {str(value).upper()}"
    word = value if isinstance(value, int | float) else "none" if value is None else str(value)
    return f"{argument} = {json.dumps(word, ensure_ascii=False)}"
