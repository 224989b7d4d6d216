"""Opening a file that may be a workbook, and recording where its content came from."""

from collections.abc import Mapping
from pathlib import PurePath
from typing import Any

from wfbh._base.errors import printable, quoted
from wfbh._base.types import FilePath
from wfbh._read.source import Source


def table_source(path: FilePath, sheet: str | None, sheet_flag: str | None) -> Source:
    source = Source(path, sheet=sheet, sheet_flag=sheet_flag)
    if sheet is not None and not source.is_workbook:
        raise source.error(f"it is no workbook, so it has no sheet {quoted(sheet)}.")
    return source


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
