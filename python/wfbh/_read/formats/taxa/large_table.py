"""Some columns of text and a matrix of numbers, from a table of any size.

The first rows go through the reader of all tables, which finds the layout. The rest go in blocks
through pandas' C parser; a block with anything irregular goes the slow way.
"""

import io
import re
from collections.abc import Callable, Iterator
from itertools import chain, groupby
from typing import Any, NamedTuple

import numpy as np

from wfbh._base.errors import quoted
from wfbh._base.types import Floats
from wfbh._read.formats.taxa.matrix import NONZERO_COUNTS, require_shape
from wfbh._read.numbers import decimal_mark, to_number
from wfbh._read.source import Source
from wfbh._read.table import Grid, Table

HEAD_CHARACTERS = 1 << 20
BLOCK_CHARACTERS = 1 << 22
_HEAD_LINES = 12
_LONG_NUMBER = 15  # Up to this many digits, older pandas' quick conversion is exact.
_PLAIN_CELL = re.compile(r'"([^"\'#][^"]*|)"|([^"\'#][^"]*|)')


class Choice(NamedTuple):
    text: list[int]
    numbers: list[int]


class Columns(NamedTuple):
    text: list[list[str]]
    """The cells of each chosen column of text."""
    lines: list[int]
    names: list[str]
    """Of the columns of numbers."""
    values: Any
    """An array, or for a large table a sparse array."""


class _Block(NamedTuple):
    text: list[list[str]]
    lines: list[int]
    values: Any


def read_columns(
    source: Source,
    find_table: Callable[[Grid], Table],
    choose: Callable[[Table], Choice],
    decimal: str | None = None,
) -> Columns:
    end = 0 if source.is_workbook else _end_of_head(source.short_lines())
    is_small = source.is_workbook or len(source.text) <= max(end, BLOCK_CHARACTERS)
    head = find_table(Grid(source if is_small else _head(source, end)))
    reader = _Reader(head, choose(head), decimal)
    names = [head.label(index) for index in reader.choice.numbers]
    first = reader.careful(head)
    if is_small:
        return Columns(first.text, first.lines, names, first.values)

    from scipy.sparse import csr_array, vstack

    text: list[list[str]] = [[] for _ in first.text]
    lines: list[int] = []
    pieces = []
    for block in chain([first], reader.blocks(source, end, find_table)):
        for column, cells in zip(text, block.text, strict=True):
            column += cells
        lines += block.lines
        pieces.append(csr_array(block.values))
        NONZERO_COUNTS.check(sum(piece.nnz for piece in pieces), source.name)
    return Columns(text, lines, names, vstack(pieces, format="csr"))


def _end_of_head(text: str) -> int:
    end = 0
    for _ in range(_HEAD_LINES):
        end = text.find("\n", end) + 1 or len(text)
    return text.find("\n", max(end - 1, HEAD_CHARACTERS)) + 1 or len(text)


def _head(source: Source, end: int) -> Source:
    """The first lines, if the table that they start is within the limits."""
    text = source.text[:end]
    columns = max(map(text.count, "\t,; ")) // max(1, text.count("\n"))
    require_shape(source, source.text.count("\n") - 1, columns)
    return part_of(source, text)


def part_of(source: Source, text: str) -> Source:
    part = Source(source.name, text.encode())
    part.notes = source.notes
    return part


class _Reader:
    def __init__(self, head: Table, choice: Choice, decimal: str | None) -> None:
        self.head, self.choice, self._decimal = head, choice, decimal
        self._has_long_numbers = False

    def careful(self, table: Table) -> _Block:
        columns = self.choice.numbers
        cells = list(chain.from_iterable([row[index] for index in columns] for row in table.rows))
        distinct = dict.fromkeys(cells)
        mark = decimal_mark(distinct, table.source, self._decimal)
        if any("." in cell or "," in cell for cell in distinct):
            self._decimal = mark
        self._has_long_numbers |= any(len(cell) > _LONG_NUMBER for cell in distinct)
        numbers = {cell: to_number(cell, mark) for cell in distinct}
        for cell, number in numbers.items():
            if number is None:
                row, column = divmod(cells.index(cell), len(columns))
                problem = f"{quoted(cell)} is not a number" if cell else "the cell is empty"
                name = quoted(table.label(columns[column]))
                raise table.source.error(f"in column {name}, {problem}.", table.lines[row])
        values = np.fromiter(map(numbers.get, cells), float).reshape(len(table.rows), len(columns))
        return _Block([table.column(index) for index in self.choice.text], table.lines, values)

    def blocks(
        self, source: Source, start: int, find_table: Callable[[Grid], Table]
    ) -> Iterator[_Block]:
        text, head = source.text, self.head
        opening = text[:start].split("\n")[: head.lines[0]]
        shape = _row_shape(opening[-1], head.rows[0], self.choice)
        line = text.count("\n", 0, start) + 1
        while start < len(text):
            end = text.find("\n", start + BLOCK_CHARACTERS) + 1 or len(text)
            rows = text[start:end].removesuffix("\n").split("\n")
            if shape and (block := self._quick(rows, line, shape)):
                yield block
            else:
                # Blank lines keep the numbering, and the first row keeps the table whole.
                gap = "\n" * (line - len(opening))
                table = find_table(
                    Grid(part_of(source, "\n".join(opening) + gap + text[start:end]))
                )
                if table.header != head.header or table.width != head.width:
                    raise source.error("from here on, the rows do not fit the header.", line)
                table.rows, table.lines = table.rows[1:], table.lines[1:]
                yield self.careful(table)
            start, line = end, line + len(rows)

    def _quick(self, rows: list[str], line: int, shape: "_RowShape") -> _Block | None:
        separator, fields, run = shape
        others, numbers = [], []
        for row in rows:
            if row.count(separator) != fields - 1:
                return None
            *before, rest = row.split(separator, run.start)
            middle, *after = rest.rsplit(separator, fields - run.stop)
            if None in (cells := [_plain(cell) for cell in before + after]):
                return None
            others.append(cells)
            numbers.append(middle)
        places = (index - len(run) * (index >= run.stop) for index in self.choice.text)
        text = [[cells[place] or "" for cells in others] for place in places]
        lines = list(range(line, line + len(rows)))
        if not self.choice.numbers:
            return _Block(text, lines, np.empty((len(rows), 0)))
        values = self._numbers("\n".join(numbers).replace(separator, "\n"))
        if values is None or len(values) != len(rows) * len(run):
            return None
        chosen = np.array(self.choice.numbers) - run.start
        return _Block(text, lines, values.reshape(len(rows), -1).take(chosen, axis=1))

    def _numbers(self, column: str) -> Floats | None:
        """One long column, since pandas pays for each column and a table may have 100,000."""
        import pandas as pd

        if any(mark in column for mark in ".," if mark != self._decimal):
            return None
        exact: Any = {"float_precision": "round_trip"}
        is_inexact = tuple(map(int, pd.__version__.split(".")[:2])) < (3, 1)
        try:
            parsed = pd.read_csv(
                io.BytesIO(column.encode()),
                sep="\t",
                header=None,
                dtype=np.float64,
                decimal=self._decimal or ".",
                na_filter=False,
                **(exact if self._has_long_numbers and is_inexact else {}),
            )
        except ValueError:
            return None
        values: Floats = parsed.to_numpy().ravel()
        return values if parsed.shape[1] == 1 and np.isfinite(values).all() else None


class _RowShape(NamedTuple):
    separator: str
    fields: int
    run: range
    """The columns that are parsed as numbers. The others are at the two ends."""


def _row_shape(line: str, cells: list[str], choice: Choice) -> _RowShape | None:
    def is_number(index: int) -> bool:
        readings = (to_number(cells[index], mark) for mark in ".,")
        return index not in choice.text and any(number is not None for number in readings)

    runs = [list(run) for numeric, run in groupby(range(len(cells)), is_number) if numeric]
    if not (run := max(runs, key=len, default=None)) or not set(run).issuperset(choice.numbers):
        return None
    for separator in "\t,; |":
        found = [_plain(cell) for cell in line.split(separator)]
        if found[: len(cells)] == cells and not any(found[len(cells) :]):
            return _RowShape(separator, len(found), range(run[0], run[-1] + 1))
    return None


def _plain(cell: str) -> str | None:
    """The text of a cell, unless it has inner quotes, a guard against formulas or a comment."""
    match = _PLAIN_CELL.fullmatch(cell.strip())
    return match and match[match.lastindex or 0].strip()
