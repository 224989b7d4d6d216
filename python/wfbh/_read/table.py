"""A table of text cells: finding its header, and its columns by name."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice

from wfbh._base.errors import InputError, examples, quoted
from wfbh._base.text import FORMULA_START
from wfbh._read.delimited import delimited_rows
from wfbh._read.source import Source
from wfbh._read.workbook import read_sheet

HEADER_SEARCH_ROWS = 100
MISSING = frozenset(
    {"", "na", "nan", "n/a", "#n/a", "<na>", "null", "none"}
    | {"-nan", "n.a.", "#na", "#nv", "\\n", "na_character_", "na_real_", "na_integer_"}
)
_PEEK_ROWS = 200
_GUARD = re.compile("'[-+=@]")


def words(name: str) -> list[str]:
    """The lower-case words of a column name, however it is punctuated."""
    return re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", name).casefold())


def key(name: str) -> str:
    return "".join(words(name))


def filled(row: list[str]) -> int:
    return len(row) - row.count("")


@dataclass
class Table:
    source: Source
    header: list[str] | None
    rows: list[list[str]]
    """All of one length."""
    lines: list[int]

    @property
    def width(self) -> int:
        return len(self.rows[0])

    def column(self, index: int) -> list[str]:
        return [row[index] for row in self.rows]

    def label(self, index: int) -> str:
        return (self.header and self.header[index]) or f"column {index + 1}"

    def labels(self, indices: Collection[int] | None = None) -> str:
        return examples(map(self.label, range(self.width) if indices is None else indices), 30)

    def named(self, keys: Collection[str]) -> int | None:
        """The column with the earliest of these names."""
        found = [key(name) for name in self.header or ()]
        return next((found.index(wanted) for wanted in keys if wanted in found), None)

    def find(self, choice: str | int, option: str) -> int:
        """The column that a user chose, by name or by number from 1."""
        name = str(choice).strip()
        for spelling in (str, key):
            matches = [i for i, x in enumerate(self.header or ()) if spelling(x) == spelling(name)]
            if len(matches) == 1:
                return matches[0]
        if name.isdecimal() and len(name) < 9 and 1 <= int(name) <= self.width:
            return int(name) - 1
        raise self.source.error(
            f"{option} {quoted(name)} names no single column of {self.labels()}. "
            "Give a name, or a number from 1."
        )

    def is_row_numbers(self, index: int) -> bool:
        """Whether this is the unnamed column of row numbers that R and pandas write."""
        unnamed = self.header is not None and key(self.header[index]) in ("", "x", "unnamed0")
        first = 0 if self.rows[0][index] == "0" else 1
        return unnamed and all(row[index] == str(n) for n, row in enumerate(self.rows, first))


def peek(source: Source, *, narrow: bool = False) -> list[list[str]]:
    """For a sniffer: the first rows that a `Grid` would hold, or none if the file is no table."""
    if (memo := ("peek", narrow and source.is_workbook)) not in source.parsed:
        rows = source.parsed[memo] = []
        with suppress(InputError):
            found: Iterable[tuple[int, list[str]]] = (
                read_sheet(source, source.sheet, narrow).rows
                if source.is_workbook
                else delimited_rows(source, head=True)
            )
            rows.extend(cells for _, cells in islice(_cleaned(source, found), _PEEK_ROWS))
    head: list[list[str]] = source.parsed[memo]
    return head


def _cleaned(
    source: Source, rows: Iterable[tuple[int, list[str]]]
) -> Iterator[tuple[int, list[str]]]:
    guarded = not source.is_workbook and _GUARD.search(source.text)
    for line, fields in rows:
        cells = list(map(str.strip, fields))
        if any(cells) and (cells[0][:1] != "#" or not _is_comment(cells)):
            yield line, [_unguarded(cell) for cell in cells] if guarded else cells


def _rows_of(source: Source, name: str | None, narrow: bool) -> Iterable[tuple[int, list[str]]]:
    if source.container not in ("workbook", "zip"):
        if name is not None:
            raise source.error(f"it is no workbook, so it has no sheet {quoted(name)}.")
        return delimited_rows(source)
    sheet = read_sheet(source, name, narrow)
    if len(sheet.candidates) > 1:
        remedy = (
            f"Pick another with {source.sheet_flag} (sheet= in Python)."
            if source.sheet_flag
            else "To read another, move it to the front."
        )
        source.warn(f"of the sheets {examples(sheet.candidates, 20)}, the first is read. {remedy}")
    return sheet.rows


class Grid:
    """The non-empty rows of a file, or of its first `head` rows, before the header is known.

    `narrow` says that one column is enough, so that a sheet with just one is not passed over.
    """

    def __init__(
        self,
        source: Source,
        sheet: str | None = None,
        head: int | None = None,
        *,
        narrow: bool = False,
    ) -> None:
        self.source = source
        self.rows: list[list[str]] = []
        self.lines: list[int] = []
        found = _rows_of(source, source.sheet if sheet is None else sheet, narrow)
        for line, cells in _cleaned(source, islice(found, head)):
            self.rows.append(cells)
            self.lines.append(line)
        if not self.rows:
            raise source.error("the table is empty.")

    def first(self, wanted: Callable[[list[str]], bool]) -> int | None:
        return next(
            (i for i, row in enumerate(self.rows[:HEADER_SEARCH_ROWS]) if wanted(row)), None
        )

    def first_wide(self) -> int:
        """The first row below any titles."""
        return self.first(lambda row: filled(row) > 1) or 0

    def is_in_one_row(self, cell: str) -> bool:
        """Tells a column's name from a group that is called the same, since that recurs."""
        return sum(cell in row for row in self.rows) == 1

    def table(self, start: int, *, has_header: bool) -> Table:
        header = self.rows[start] if has_header else None
        # Files that were joined end to end repeat their header.
        kept = [i for i in range(start, len(self.rows)) if self.rows[i] != header]
        if not kept:
            raise self.source.error("the table has a header but no rows; it may be cut off.")
        rows, lines = [self.rows[i] for i in kept], [self.lines[i] for i in kept]
        self._require_whole_last_row(rows, header, lines[-1])
        width = max(map(_used_width, rows))
        if header is not None:
            header = self._fit_header(header, rows, lines, width)
            width = max(width, _used_width(header))
            header = _resized(header, width)
        return Table(self.source, header, [_resized(row, width) for row in rows], lines)

    def _fit_header(
        self, header: list[str], rows: list[list[str]], lines: list[int], width: int
    ) -> list[str]:
        if width <= len(header):
            return header
        lengths = Counter(len(row) > len(header) for row in rows)
        if width == len(header) + 1 and lengths[True] > lengths[False]:
            return ["", *header]  # R leaves the column of row names out of the header.
        line, row = next(
            (n, row) for n, row in zip(lines, rows, strict=True) if any(row[len(header) :])
        )
        raise self.source.error(
            f"the row has {_used_width(row)} fields, but the header has {len(header)}. "
            "Quote any value that holds the separator.",
            line,
        )

    def _require_whole_last_row(
        self, rows: list[list[str]], header: list[str] | None, line: int
    ) -> None:
        if self.source.is_workbook or self.source.text.endswith("\n"):
            return
        others = rows[:-1] or [header or []]
        if len(rows[-1]) < min(map(len, others)):
            raise self.source.error("the last row is incomplete, so the file is cut off.", line)


def _is_comment(cells: list[str]) -> bool:
    return cells[0].startswith("#q2:") or filled(cells) == 1


def _unguarded(cell: str) -> str:
    return cell[1:] if cell[:1] == "'" and FORMULA_START.match(cell) else cell


def _used_width(row: list[str]) -> int:
    width = len(row)
    while not row[width - 1]:
        width -= 1
    return width


def _resized(row: list[str], width: int) -> list[str]:
    return row if len(row) == width else row[:width] + [""] * (width - len(row))
