"""The rows of an XLSX workbook, as text."""

import io
import re
import zipfile
from collections.abc import Iterator
from typing import Any, NamedTuple

from wfbh._base import limits
from wfbh._base.errors import InputError, examples, quoted
from wfbh._read.sheet_markup import Rows, fill_merged, require_computed
from wfbh._read.source import Source

_PADDED = re.compile(r"(00+)(?:\.[0#]*)?")
_FULL_CALCULATION = re.compile(rb"fullCalcOnLoad=.(?:1|true)")
_ESCAPED_BLANK = re.compile(r"_x000[9AD]_")


class Worksheet(NamedTuple):
    rows: Rows
    candidates: list[str]
    """The sheets that could have been meant, of which this is the first."""


def read_sheet(source: Source, name: str | None, narrow: bool) -> Worksheet:
    """The named sheet, or the first visible one with two columns (if `narrow`, with any)."""
    if (memo := ("sheet", name, narrow)) not in source.parsed:
        source.parsed[memo] = _load(source, name, narrow)
    sheet: Worksheet = source.parsed[memo]
    return sheet


def _load(source: Source, name: str | None, narrow: bool) -> Worksheet:
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
            limits.FILE_BYTES.check(sum(part.file_size for part in archive.infolist()), source.name)
            book = openpyxl.load_workbook(io.BytesIO(source.data), read_only=True, data_only=True)
            candidates = _candidates(source, book, name, narrow)
            sheet: Any = book[candidates[0]]
            rows, markup = list(_rows(sheet, source)), archive.read(sheet._worksheet_path)
            require_computed(source, rows, markup, _asks_for_calculation(archive))
            fill_merged(source, rows, markup)
            return Worksheet(rows, candidates)
    except (InputError, MemoryError, Warning):
        raise
    except Exception as error:  # openpyxl lets the errors of its zip and XML parsers through.
        problem = f"it is cut off, damaged, or a zip archive but no XLSX workbook ({error})."
        raise source.error(problem) from None


def _asks_for_calculation(archive: zipfile.ZipFile) -> bool:
    """openpyxl would say so of any workbook that does not deny it."""
    parts = (name for name in archive.namelist() if name.endswith("workbook.xml"))
    return any(_FULL_CALCULATION.search(archive.read(name)) for name in parts)


def _candidates(source: Source, book: Any, name: str | None, narrow: bool) -> list[str]:
    titles: list[str] = [sheet.title for sheet in book.worksheets]
    if name is not None:
        return [_named(source, titles, str(name))]
    visible = [title for title in titles if book[title].sheet_state == "visible"]
    for width in (1,) if narrow else (2, 1):
        if tables := [title for title in visible if _has_table(book[title], source, width)]:
            return tables
    return (visible or titles)[:1]


def _named(source: Source, titles: list[str], name: str) -> str:
    alike = [title for title in titles if title.strip().casefold() == name.strip().casefold()]
    if name in titles or len(alike) == 1:
        return name if name in titles else alike[0]
    raise source.error(f"there is no sheet {quoted(name)}; it has {examples(titles, 20)}.")


def _has_table(sheet: Any, source: Source, width: int) -> bool:
    return any(sum(map(bool, cells)) >= width for _, cells in _rows(sheet, source))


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
    # A format such as 000 or 000.0# shows the leading zeros of a code.
    if type(value) in (int, float) and (padded := _PADDED.fullmatch(cell.number_format or "")):
        whole, point, fraction = str(value).partition(".")
        return whole.zfill(len(padded[1])) + point + fraction
    if isinstance(value, str) and "_x" in value:
        return _ESCAPED_BLANK.sub(" ", value)
    return "" if value is None else str(value)
