"""A table, held by column, and its columns by name."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, islice
from typing import Any, Self

import numpy as np

from wfbh._base.errors import InputError, examples, quoted
from wfbh._base.text import FORMULA_START
from wfbh._base.types import Floats
from wfbh._genes.annotations import Coded
from wfbh._graph.spellings import as_texts
from wfbh._read.delimited import delimited_rows, separator_of
from wfbh._read.fields import Coder, Fields, recoded
from wfbh._read.numbers import MISSING as MISSING
from wfbh._read.numbers import numbers_in
from wfbh._read.source import Source
from wfbh._read.workbook import read_sheet

HEADER_SEARCH_ROWS = 100
LONGEST_NAME = 1000
"""Only so much of a cell is searched for a column's name, which bounds the time."""
_PEEK_ROWS = 200


def words(name: str) -> list[str]:
    """The lower-case words of a column name, however it is punctuated."""
    return re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", name[:LONGEST_NAME]).casefold())


def key(name: str) -> str:
    return "".join(words(name))


def filled(row: list[str]) -> int:
    return len(row) - row.count("")


def texts(cells: Any) -> list[str]:
    """Of a collection or a column of any kind of value."""
    values = cells.tolist() if hasattr(cells, "tolist") else cells
    return as_texts("" if x is None or (isinstance(x, float) and x != x) else x for x in values)


def unguarded(cell: str) -> str:
    return cell[1:] if cell[:1] == "'" and FORMULA_START.match(cell) else cell


@dataclass
class Table:
    source: Source
    header: list[str] | None
    columns: list[list[str] | Floats | None]
    """Text; or numbers, from a DataFrame; or None until it is decoded from `fields`."""
    lines: list[int]
    fields: Fields | None = None

    @classmethod
    def of_rows(
        cls, source: Source, header: list[str] | None, rows: list[list[str]], lines: list[int]
    ) -> Self:
        return cls(source, header, list(map(list, zip(*rows, strict=True))), lines)

    @property
    def width(self) -> int:
        return len(self.columns)

    @cached_property
    def rows(self) -> list[list[str]]:
        return list(map(list, zip(*map(self.column, range(self.width)), strict=True)))

    def row(self, index: int) -> list[str]:
        return [self.column(column)[index] for column in range(self.width)]

    def column(self, index: int) -> list[str]:
        cells = self.columns[index]
        if cells is None:
            values, codes = self.coded([index])
            cells = self.columns[index] = list(map(values.__getitem__, codes.tolist()))
        return cells if isinstance(cells, list) else texts(cells)

    def coded(self, indices: Sequence[int]) -> Coded:
        """The cells of these columns, row by row."""
        if self.fields is None or all(self.columns[index] is not None for index in indices):
            return Coded.of(chain.from_iterable(zip(*map(self.column, indices), strict=True)))
        found = Coder().add(self.fields, indices).coded()
        joined = "".join(found.values)
        if joined.isprintable() and not any(mark in joined for mark in " \"'"):
            return found
        return recoded(found, lambda cell: unguarded(cell.strip('"').strip()))

    def numbers(self, index: int) -> Floats:
        """NaN for a missing value, and infinity for a cell that is no finite number."""
        cells = self.columns[index]
        if isinstance(cells, np.ndarray):
            return cells.copy()
        if cells is not None:
            return numbers_in(cells)
        if (plain := self.plain_numbers([index])) is not None:
            return plain
        values, codes = self.coded([index])
        return numbers_in(values)[codes]

    def plain_numbers(self, indices: Sequence[int]) -> Floats | None:
        """Row by row, if the fast path finds only NA and numbers with a decimal point."""
        return None if self.fields is None else Coder().add(self.fields, indices).floats()

    def take(self, rows: Sequence[int]) -> "Table":
        columns = [_picked(x, rows) if isinstance(x, list) else x for x in self.columns]
        columns = [x[rows] if isinstance(x, np.ndarray) else x for x in columns]
        fields = None if self.fields is None else self.fields.of_rows(np.array(rows, np.intp))
        return Table(self.source, self.header, columns, _picked(self.lines, rows), fields)

    def select(self, names: Mapping[int, str]) -> "Table":
        """Some of the columns, under these names."""
        held = self.columns
        columns = [self.column(i) if held[i] is None else held[i] for i in names]
        return Table(self.source, list(names.values()), columns, self.lines)

    def apart(self, label: str) -> "Table":
        """As one of several in its file, with warnings of its own."""
        source = copy(self.source)
        source.name, source.notes = f"{source.name}, contrast {quoted(label)}", [*source.notes]
        return replace(self, source=source)

    def label(self, index: int) -> str:
        return (self.header and self.header[index]) or f"column {index + 1}"

    def labels(self, indices: Collection[int] | None = None) -> str:
        return examples(map(self.label, range(self.width) if indices is None else indices), 30)

    def named(self, keys: Collection[str]) -> int | None:
        """The column with the earliest of these names."""
        found = [key(name) for name in self.header or ()]
        return next((found.index(wanted) for wanted in keys if wanted in found), None)

    def find(self, choice: str | int, given_as: str) -> int:
        """The column that a user chose, by name or by number from 1."""
        name = str(choice).strip()
        for spelling in (str, key):
            matches = [i for i, x in enumerate(self.header or ()) if spelling(x) == spelling(name)]
            if len(matches) == 1:
                return matches[0]
        if name.isdecimal() and len(name) < 9 and 1 <= int(name) <= self.width:
            return int(name) - 1
        raise self.source.error(
            f"{given_as} {quoted(name)} names no single column of {self.labels()}. "
            "Give a name, or a number from 1."
        )

    def is_row_numbers(self, index: int) -> bool:
        """Whether this is the unnamed column of row numbers that R and pandas write."""
        unnamed = self.header is not None and key(self.header[index]) in ("", "x", "unnamed0")
        if not unnamed:
            return False
        cells = self.column(index)
        return all(cell == str(n) for n, cell in enumerate(cells, 0 if cells[0] == "0" else 1))


def table_of_columns(source: Source, columns: Iterable[tuple[str, Any]]) -> Table:
    """From named columns in memory. Numbers stay numbers."""
    named = list(columns)
    held: list[Any] = [np.array(x, float) if _is_floats(x) else texts(x) for _, x in named]
    if len(sizes := set(map(len, held))) != 1 or 0 in sizes:
        raise source.error("the table is empty, or its columns differ in length.")
    return Table(source, [name for name, _ in named], held, list(range(1, len(held[0]) + 1)))


def _is_floats(cells: Any) -> bool:
    return isinstance(dtype := getattr(cells, "dtype", None), np.dtype) and dtype.kind == "f"


def _picked(cells: list[Any], rows: Sequence[int]) -> list[Any]:
    return list(map(cells.__getitem__, rows))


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
    guarded = not source.is_workbook and "'" in source.text
    for line, fields in rows:
        cells = list(map(str.strip, fields))
        if any(cells) and (cells[0][:1] != "#" or not _is_comment(cells)):
            yield line, [unguarded(cell) for cell in cells] if guarded else cells


def _rows_of(source: Source, narrow: bool) -> Iterable[tuple[int, list[str]]]:
    if source.container not in ("workbook", "zip"):
        return delimited_rows(source)
    sheet = read_sheet(source, source.sheet, narrow)
    if len(sheet.candidates) > 1:
        names = examples(sheet.candidates, 20)
        source.warn(f"of the sheets {names}, the first is read. {source.sheet_remedy}")
    return sheet.rows


class Grid:
    """The non-empty rows of a file, or of its first `head` rows, before the header is known.

    Only `top` is parsed at first, so that a long and regular table can take the fast path.
    `narrow` says that one column is enough, so that a sheet with just one is not passed over.
    """

    def __init__(self, source: Source, head: int | None = None, *, narrow: bool = False) -> None:
        self.source = source
        self._unread = _cleaned(source, islice(_rows_of(source, narrow), head))
        self.top: list[list[str]] = []
        self._lines: list[int] = []
        self._read(_PEEK_ROWS)
        self._is_long = head is None and not source.is_workbook and len(self.top) == _PEEK_ROWS
        if not self.top:
            raise source.error("the table is empty.")

    def _read(self, most: int | None = None) -> None:
        self._is_long = False
        for line, cells in islice(self._unread, most):
            self.top.append(cells)
            self._lines.append(line)

    @property
    def rows(self) -> list[list[str]]:
        self._read()
        return self.top

    @property
    def lines(self) -> list[int]:
        self._read()
        return self._lines

    def first(self, wanted: Callable[[list[str]], bool]) -> int | None:
        return next((i for i, row in enumerate(self.top[:HEADER_SEARCH_ROWS]) if wanted(row)), None)

    def first_wide(self) -> int:
        """The first row below any titles."""
        return self.first(lambda row: filled(row) > 1) or 0

    def is_in_one_row(self, cell: str) -> bool:
        """Tells a column's name from a group that is called the same, since that recurs."""
        return sum(cell in row for row in self.rows) == 1

    def table(self, start: int, *, has_header: bool) -> Table:
        header = self.top[start] if has_header else None
        if self._is_long:
            text, line = self.source.text, self._lines[start + has_header]
            body = text.split("\n", line - 1)[-1]
            if table := regular_table(self.source, header, body, separator_of(text), line):
                return table
        # Files that were joined end to end repeat their header.
        kept = [i for i in range(start, len(self.rows)) if self.top[i] != header]
        if not kept:
            raise self.source.error("the table has a header but no rows; it may be cut off.")
        rows, lines = _picked(self.rows, kept), _picked(self.lines, kept)
        self._require_whole_last_row(rows, header, lines[-1])
        width = max(map(_used_width, rows))
        if header is not None:
            header = self._fit_header(header, rows, lines, width)
            width = max(width, _used_width(header))
            header = _resized(header, width)
        return Table.of_rows(self.source, header, [_resized(row, width) for row in rows], lines)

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


def regular_table(
    source: Source, header: list[str] | None, text: str, separator: str, line: int
) -> Table | None:
    """The fast path, for the rows from `line` on. None if any of them needs a closer look."""
    if (fields := Fields.regular(text, separator)) is None:
        return None
    lines = list(range(line, line + len(fields.widths)))
    table = Table(source, header, [None] * int(fields.widths[0]), lines, fields)
    # A blank row, a comment and a repeated header all show in the first cell.
    firsts = table.column(0)
    if "" in firsts or "\n#" in "\n".join(["", *firsts]) or (header and header[0] in firsts):
        return None
    named = _used_width(header) if header else 0
    while table.width > named and not any(table.column(table.width - 1)):
        table.columns.pop()
    if header is None:
        return table
    if table.width > len(header) + 1 or table.width < named:
        return None
    table.header = ["", *header] if table.width > len(header) else header[: table.width]
    return table


def _is_comment(cells: list[str]) -> bool:
    return cells[0].startswith("#q2:") or filled(cells) == 1


def _used_width(row: list[str]) -> int:
    width = len(row)
    while not row[width - 1]:
        width -= 1
    return width


def _resized(row: list[str], width: int) -> list[str]:
    return row if len(row) == width else row[:width] + [""] * (width - len(row))
