"""Recording where a file's content came from."""

from collections.abc import Mapping
from pathlib import PurePath
from typing import Any

from wfbh._base.errors import printable
from wfbh._read.source import Source


def described(source: Source, options: Mapping[str, object] = {}) -> str:
    """The file and the options that it was read with. Without its folder, as reports are shared."""
    given = (
        f"{option}={','.join(map(str, value)) if isinstance(value, tuple) else value}"
        for option, value in {"sheet": source.sheet, **options, "items": None}.items()
        if value is not None
    )
    return printable(", ".join((PurePath(source.name).name, *given)))


def origin(source: Source, options: Mapping[str, object] = {}) -> dict[str, Any]:
    return {"source": described(source, options), "warnings": tuple(source.notes)}
