"""A plain table of counts or expression values."""

from __future__ import annotations

from collections import Counter
from itertools import chain

import numpy as np

from wfbh._base.errors import examples, quoted
from wfbh._base.lazy import DataFrame
from wfbh._base.types import Floats
from wfbh._graph.ids import as_text
from wfbh._read.columns import ID_NAMES
from wfbh._read.numbers import decimal_mark, to_number
from wfbh._read.registry import Format, Match
from wfbh._read.source import Source
from wfbh._read.table import Grid, Table, filled, key


def _read(source: Source, decimal: str | None = None, sheet: str | None = None) -> DataFrame:
    import pandas as pd

    grid = Grid(source, sheet)
    usual = Counter(map(filled, grid.rows[-1000:])).most_common(1)[0][0]
    table = grid.table(
        grid.first(lambda row: filled(row) >= max(2, usual - 1)) or 0, has_header=True
    )
    used = [index for index in range(table.width) if any(row[index] for row in table.rows)]
    text = [index for index in used if not _has_number(table, index)]
    id_index = _id_column(table, used, text)
    samples = [index for index in used if index != id_index and index not in text]
    samples = [index for index in samples if not table.is_row_numbers(index)]
    if not samples:
        raise table.source.error(f"no column holds numbers; its columns are {table.labels()}.")
    ids = list(map(as_text, table.column(id_index)))
    names = [as_text(table.label(index)) for index in samples]
    _require_distinct(table, ids, "row")
    _require_distinct(table, names, "column")
    return pd.DataFrame(_matrix(table, samples, decimal), pd.Index(ids, name="id"), names)


def _matrix(table: Table, columns: list[int], decimal: str | None) -> Floats:
    cells = list(chain.from_iterable([row[index] for index in columns] for row in table.rows))
    distinct = dict.fromkeys(cells)
    mark = decimal_mark(distinct, table.source, decimal)
    numbers = {cell: to_number(cell, mark) for cell in distinct}
    for cell, number in numbers.items():
        if number is None:
            row, column = divmod(cells.index(cell), len(columns))
            problem = f"{quoted(cell)} is not a number" if cell else "the cell is empty"
            name = quoted(table.label(columns[column]))
            raise table.source.error(f"in column {name}, {problem}.", table.lines[row])
    return np.fromiter(map(numbers.get, cells), float).reshape(-1, len(columns))


def _has_number(table: Table, index: int) -> bool:
    return any(to_number(row[index], mark) is not None for row in table.rows for mark in ".,")


def _id_column(table: Table, used: list[int], text: list[int]) -> int:
    named = table.named((*ID_NAMES, "sample", "sampleid"))
    unnamed = [index for index in used if table.header and not table.header[index]]
    if unnamed and not (named is not None and table.is_row_numbers(unnamed[0])):
        return unnamed[0]
    if named is not None and (named == used[0] or key(table.label(named)) not in ("taxon", "name")):
        return named
    # Text at the far end is a taxonomy if it repeats or holds lineages, else the ids.
    last = table.column(used[-1])
    is_id_last = text == used[-1:] and len(set(last)) == len(last) and ";" not in "".join(last)
    return used[-1] if is_id_last and key(table.label(used[-1])) != "taxonomy" else used[0]


def _require_distinct(table: Table, names: list[str], what: str) -> None:
    if "" in names:
        raise table.source.error("the id is empty.", table.lines[names.index("")])
    if repeated := [name for name, count in Counter(names).items() if count > 1]:
        raise table.source.error(f"more than one {what} is called {examples(repeated)}.")


COUNTS = Format("table", lambda _: Match.GENERIC, _read, ("decimal", "sheet"), ("text", "workbook"))
