"""Reading the small lists that options refer to: ids, and groups of ids."""

from typing import Any

from wfbh._errors import quoted
from wfbh._io.columns import ID_NAMES
from wfbh._io.numbers import to_number
from wfbh._io.table import Grid, Table, key
from wfbh._io.text import Source
from wfbh._types import FilePath


def _table(path: FilePath, width: int) -> Table:
    """Rows that start with an id, below a header if there is one."""
    grid = Grid(Source(path))
    header = grid.first(lambda row: key(row[0]) in (*ID_NAMES, "x", "genes", "rank"))
    start = grid.first_wide() if width > 1 else 0
    table = grid.table(start if header is None else header, has_header=header is not None)
    if table.width < width:
        raise table.source.error(f"expected at least {width} columns, the first with ids.")
    return table


def read_ids(path: FilePath) -> list[str]:
    """One id a row."""
    table = _table(path, 1)
    if table.width > 1 and table.header is None:
        raise table.source.error("expected one id a line, or a table whose first column is id.")
    return [cell for cell in table.column(0) if cell]


def read_groups(path: FilePath) -> dict[str, Any]:
    """Rows of an id and its group, then any subgroups, as nested mappings of lists."""
    table = _table(path, 2)
    nested: dict[str, Any] = {}
    for node, *outer, inner in table.rows:
        if inner or any(outer):
            level = nested
            for label in outer:
                level = level.setdefault(label, {})
            level.setdefault(inner, []).append(node)
    return nested


def read_numbers(path: FilePath) -> dict[str, float]:
    """Rows of an id and a number."""
    table = _table(path, 2)
    numbers: dict[str, float] = {}
    for row, line in zip(table.rows, table.lines, strict=True):
        if (number := to_number(row[1])) is None:
            raise table.source.error(f"{quoted(row[1])} is not a number.", line)
        if numbers.setdefault(row[0], number) != number:
            raise table.source.error(
                f"{quoted(row[0])} is listed twice, with different values.", line
            )
    return numbers
