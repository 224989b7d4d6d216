"""Reading the small lists that options refer to: ids, and their groups or numbers."""

from typing import Any

from wfbh._base.errors import examples, quoted
from wfbh._base.types import FilePath
from wfbh._graph.ids import as_text, spelt_alike
from wfbh._read.columns import ID_NAMES
from wfbh._read.numbers import to_number
from wfbh._read.source import Source
from wfbh._read.table import Grid, Table, key

_KEY_NAMES = (*ID_NAMES, "x", "genes", "rank")


def _table(path: FilePath, width: int) -> tuple[Table, int]:
    """The table, and its column of ids: the first, unless a header names another."""
    grid = Grid(Source(path))

    def is_header(row: list[str]) -> bool:
        return any(grid.is_in_one_row(cell) for cell in row if key(cell) in _KEY_NAMES)

    start = grid.first_wide() if width > 1 else 0
    header = grid.first(is_header)
    if header is not None and header > start and key(grid.rows[header][0]) not in _KEY_NAMES:
        header = None
    table = grid.table(start if header is None else header, has_header=header is not None)
    if table.width < width:
        raise table.source.error(f"expected at least {width} columns, one of them ids.")
    return table, table.named(_KEY_NAMES) or 0


def _value_columns(table: Table, ids: int, names: tuple[str, ...]) -> list[int]:
    others = [index for index in range(table.width) if index != ids]
    if table.header is None or len(others) == 1:
        return others
    if (named := table.named(names)) is None:
        raise table.source.error(f"it has {table.labels()}; head the one to use {names[0]}.")
    return [named, *(index for index in others if "subgroup" in key(table.label(index)))]


def read_ids(path: FilePath) -> list[str]:
    """One id a row."""
    table, ids = _table(path, 1)
    if table.width > 1 and table.header is None:
        raise table.source.error("expected one id a line, or a table with a column headed id.")
    return [cell for cell in table.column(ids) if cell]


def read_groups(path: FilePath) -> dict[str, Any]:
    """Rows of an id and its group, then any subgroups, as nested mappings of lists."""
    table, ids = _table(path, 2)
    names = ("group", "block", "locus")
    levels = [list(map(as_text, table.column(i))) for i in _value_columns(table, ids, names)]
    if pair := next((pair for labels in levels for pair in spelt_alike(labels).items()), None):
        table.source.warn(f"the groups {examples(pair)} are almost the same, but are kept apart.")
    nested: dict[str, Any] = {}
    for node, *outer, inner in zip(table.column(ids), *levels, strict=True):
        if inner or any(outer):
            level = nested
            for label in outer:
                level = level.setdefault(label, {})
            level.setdefault(inner, []).append(node)
    return nested


def read_numbers(path: FilePath) -> dict[str, float]:
    """Rows of an id and a number."""
    table, ids = _table(path, 2)
    column = _value_columns(table, ids, ("weight", "probability"))[0]
    numbers: dict[str, float] = {}
    for row, line in zip(table.rows, table.lines, strict=True):
        if (number := to_number(row[column])) is None:
            raise table.source.error(f"{quoted(row[column])} is not a number.", line)
        if numbers.setdefault(row[ids], number) != number:
            message = f"{quoted(row[ids])} is listed twice, with different values."
            raise table.source.error(message, line)
    return numbers
