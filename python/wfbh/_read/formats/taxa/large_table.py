"""Some columns of text and a matrix of numbers, from a table of any size.

The first rows give the layout. The rest is read a block at a time, and kept sparse.
"""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from wfbh._base.errors import quoted
from wfbh._base.types import Floats
from wfbh._read.delimited import separator_of
from wfbh._read.formats.taxa.matrix import NONZERO_COUNTS, require_shape
from wfbh._read.numbers import decimal_mark, numbers_in
from wfbh._read.source import Source, blocks
from wfbh._read.table import Grid, Table, regular_table

HEAD_CHARACTERS = 1 << 20
BLOCK_CHARACTERS = 1 << 18
SMALL_CHARACTERS = 1 << 22
_HEAD_LINES = 12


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
    text_names: list[str]


def read_columns(
    source: Source,
    find_table: Callable[[Grid], Table],
    choose: Callable[[Table], Choice],
    decimal: str | None = None,
) -> Columns:
    end = 0 if source.is_workbook else _end_of_head(source.short_lines())
    is_small = source.is_workbook or len(source.text) <= max(end, SMALL_CHARACTERS)
    head = find_table(Grid(source if is_small else _head(source, end)))
    reader = _Reader(head, choose(head), decimal)
    first = reader.columns(head)
    if is_small:
        return first

    from scipy.sparse import csr_array, vstack

    text, lines, pieces = [list(x) for x in first.text], [*first.lines], [csr_array(first.values)]
    for block in map(reader.columns, _rest(source, head, end, find_table)):
        for column, cells in zip(text, block.text, strict=True):
            column += cells
        lines += block.lines
        pieces.append(csr_array(block.values))
        NONZERO_COUNTS.check(sum(piece.nnz for piece in pieces), source.name)
    return Columns(text, lines, first.names, vstack(pieces, format="csr"), first.text_names)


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
        self._choice, self._decimal = choice, decimal
        self._names = [head.label(index) for index in choice.numbers]
        self._text_names = [head.label(index) for index in choice.text]

    def columns(self, table: Table) -> Columns:
        text = [table.column(index) for index in self._choice.text]
        values = self._numbers(table) if self._names else np.empty(0)
        rows = values.reshape(len(table.lines), -1)
        return Columns(text, table.lines, self._names, rows, self._text_names)

    def _numbers(self, table: Table) -> Floats:
        plain = table.plain_numbers(self._choice.numbers) if self._decimal == "." else None
        if plain is not None and np.isfinite(plain).all():
            return plain
        cells, codes = table.coded(self._choice.numbers)
        mark = decimal_mark(cells, table.source, self._decimal)
        if any("." in cell or "," in cell for cell in cells):
            self._decimal = mark
        numbers = numbers_in(cells, mark)
        if len(bad := np.flatnonzero(~np.isfinite(numbers))):
            cell = cells[bad[0]]
            row, column = divmod(int((codes == bad[0]).argmax()), len(self._names))
            problem = f"{quoted(cell)} is not a number" if cell else "the cell is empty"
            name = quoted(self._names[column])
            raise table.source.error(f"in column {name}, {problem}.", table.lines[row])
        return numbers[codes]


def _rest(
    source: Source, head: Table, start: int, find_table: Callable[[Grid], Table]
) -> Iterator[Table]:
    opening = source.text[:start].split("\n")[: head.lines[0]]
    separator, line = separator_of(source.text), source.text.count("\n", 0, start) + 1
    for block in blocks(source.text, BLOCK_CHARACTERS, start):
        table = regular_table(source, head.header, block, separator, line)
        if table is None or table.width != head.width:
            # Blank lines keep the numbering, and the first row keeps the table whole.
            gap = "\n" * (line - len(opening))
            table = find_table(Grid(part_of(source, "\n".join(opening) + gap + block)))
            if table.header != head.header or table.width != head.width:
                raise source.error("from here on, the rows do not fit the header.", line)
            table = table.take(range(1, len(table.lines)))
        if table.lines:
            yield table
        line += block.count("\n")
