"""The rows of an XLSX workbook, as text."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

from wfbh._base import limits
from wfbh._base.errors import InputError, examples, quoted
from wfbh._read.source import Source


def workbook_rows(source: Source, sheet: str | None) -> list[tuple[int, list[str]]]:
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
            limits.FILE_BYTES.check(sum(part.file_size for part in archive.infolist()), source.name)
        with warnings.catch_warnings():
            # openpyxl warns of the styles and extensions that it drops, which are not read here.
            warnings.filterwarnings("ignore", module="openpyxl")
            book = openpyxl.load_workbook(io.BytesIO(source.data), read_only=True, data_only=True)
            return list(_rows(_chosen_sheet(source, book, sheet), source))
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl lets the errors of its zip and XML parsers through.
        problem = f"it is cut off, damaged, or a zip archive but no XLSX workbook ({error})."
        raise source.error(problem) from None


def _chosen_sheet(source: Source, book: Any, name: str | None) -> Any:
    sheets = {sheet.title: sheet for sheet in book.worksheets}
    if name is not None:
        if name not in sheets:
            raise source.error(f"there is no sheet {quoted(name)}; it has {examples(sheets, 20)}.")
        return sheets[name]
    tables = [title for title, sheet in sheets.items() if _has_table(sheet, source)]
    if len(tables) > 1:
        source.warn(
            f"of the sheets {examples(tables, 20)}, the first is read. "
            "Pick another with --sheet (sheet= in Python)."
        )
    return sheets[tables[0] if tables else next(iter(sheets))]


def _has_table(sheet: Any, source: Source) -> bool:
    return sheet.sheet_state == "visible" and any(
        sum(map(bool, cells)) > 1 for _, cells in _rows(sheet, source)
    )


def _rows(sheet: Any, source: Source) -> Iterator[tuple[int, list[str]]]:
    # Some programs declare a wrong size, which would cut the table or pad it without end.
    sheet.reset_dimensions()
    cells = 0
    for number, row in enumerate(sheet.iter_rows(), 1):
        cells += len(row)
        limits.TABLE_ROWS.check(number, source.name)
        limits.TABLE_CELLS.check(cells, source.name)
        yield number, [_cell_text(cell) for cell in row]


def _cell_text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        value = int(value)
    if type(value) is int and re.fullmatch("00+", cell.number_format or ""):
        return str(value).zfill(len(cell.number_format))
    return "" if value is None else str(value)
