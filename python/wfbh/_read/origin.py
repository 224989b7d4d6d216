"""Opening a file that may be a workbook, and recording on a pandas object where it came from."""

from pathlib import PurePath
from typing import Any

from wfbh._base.errors import quoted
from wfbh._base.types import FilePath
from wfbh._read.source import Source


def table_source(path: FilePath, sheet: str | None, sheet_flag: str | None) -> Source:
    source = Source(path, sheet=sheet, sheet_flag=sheet_flag)
    if sheet is not None and not source.is_workbook:
        raise source.error(f"it is no workbook, so it has no sheet {quoted(sheet)}.")
    return source


def origin(source: Source) -> dict[str, Any]:
    return {"source": PurePath(source.name).name, "warnings": tuple(source.notes)}
