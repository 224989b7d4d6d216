"""Reading a table of p-values."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from wfbh._analysis.alignment import log_scale_hint
from wfbh._base.errors import CutTableWarning, counted, examples, quoted, warn
from wfbh._base.lazy import Series
from wfbh._base.types import FilePath, Floats
from wfbh._graph.ids import canonical
from wfbh._read.columns import choose_id_column, choose_p_column, is_value, kind_of
from wfbh._read.numbers import to_number
from wfbh._read.source import Source
from wfbh._read.table import HEADER_SEARCH_ROWS, MISSING, Grid, Table, filled, key, words

_MANY_ROWS = 50


class PValueTable(dict[str, float]):
    """P-values by id, with the `attrs` of a Series but without the import of pandas."""

    attrs: dict[str, Any]


def read_pvalues(
    path: FilePath,
    *,
    id_column: str | int | None = None,
    p_column: str | int | None = None,
    sheet: str | None = None,
) -> Series:
    """Read p-values from a CSV, TSV, space-separated or XLSX table, as a Series by id.

    The ids stay text, and NA becomes NaN. The id column and the raw p-values are found by name and
    content; where that is ambiguous, give their names, or their numbers from 1. The Series is named
    after the column that was read.

    >>> p = wfbh.read_pvalues("examples/cell_cycle/pvalues.tsv")
    >>> len(p), float(p["GO:0000022"])
    (142, 0.17108914)
    """
    import pandas as pd

    table = read_pvalue_table(path, id_column, p_column, sheet)
    series = pd.Series(table, dtype=float, name=table.attrs["column"]).rename_axis("id")
    series.attrs.update(table.attrs)
    return series


def read_pvalue_table(
    path: FilePath, id_column: str | int | None, p_column: str | int | None, sheet: str | None
) -> PValueTable:
    source = Source(path)
    table = _below_titles(Grid(source, sheet), p_column)
    id_index = None if id_column is None else table.find(id_column, "--id-column")
    p_index = (
        choose_p_column(table, id_index) if p_column is None else table.find(p_column, "--p-column")
    )
    if id_index is None:
        id_index = choose_id_column(table, p_index)
    if kind_of(table.label(p_index)) == "adjusted":
        source.warn(f"{quoted(table.label(p_index))} looks adjusted, but is used as raw p-values.")
    values = _values(table, p_index)
    _warn_if_cut(table, values)
    result = _by_id(table, id_index, values.tolist())
    result.attrs = {"column": table.label(p_index), "warnings": tuple(source.notes)}
    return result


def _below_titles(grid: Grid, p_column: str | int | None) -> Table:
    """The header is the last row that names p-values, above the first row that has one."""
    header = None
    named: list[int] = []
    for index, row in enumerate(grid.rows[:HEADER_SEARCH_ROWS]):
        # One column further, too, for R's header that is a field short.
        if any(is_value(cell) for column in named for cell in row[column : column + 2]):
            break
        columns = [i for i, cell in enumerate(row) if kind_of(cell) or cell == p_column]
        is_data = any(is_value(cell) or (cell and cell.casefold() in MISSING) for cell in row)
        if columns and not is_data and filled(row) + 1 >= filled(grid.rows[-1]) / 2:
            header, named = index, columns
    if header is not None and _fits_below(grid, header):
        return grid.table(header, has_header=True)
    start = grid.first(lambda row: filled(row) > 1 and _has_value(row))
    if start is None:
        raise grid.source.error(
            "no row has both an id and a number, so it is no table of p-values."
        )
    has_header = start > 0 and _fits_below(grid, start - 1)
    if has_header and len(grid.rows[start - 1]) == len(grid.rows[start]):
        # An id with an empty cell beside it is a missing value, or a title: not a header.
        has_header = all(grid.rows[start - 1][1 : filled(grid.rows[start])])
        start -= not has_header
    return grid.table(start - has_header, has_header=has_header)


def _has_value(row: list[str]) -> bool:
    return any(map(is_value, row)) or any(cell and cell.casefold() in MISSING for cell in row[1:])


def _fits_below(grid: Grid, header: int) -> bool:
    below = grid.rows[header + 1 : header + 2]
    return not below or len(grid.rows[header]) + 1 >= filled(below[0])


def _values(table: Table, column: int) -> Floats:
    cells = table.column(column)
    numbers = [to_number(cell) for cell in cells]
    bounds = []
    for row in [row for row, number in enumerate(numbers) if number is None]:
        cell = cells[row]
        if cell.casefold() in MISSING:
            numbers[row] = math.nan
        elif is_value(cell):
            bounds.append(cell)
            is_lower = cell[0] in ">\u2265"
            numbers[row] = 1.0 if is_lower else to_number(cell.lstrip("<=\u2264 "))
    values = np.array([math.inf if number is None else number for number in numbers])
    if len(bad := np.flatnonzero((values < 0) | (values > 1))):
        row = int(bad[0])
        raise table.source.error(
            f"{quoted(cells[row])} in {quoted(table.label(column))} is not a p-value from 0 to 1"
            + (log_scale_hint(values) if np.isfinite(values[row]) else "."),
            table.lines[row],
        )
    if bounds:
        table.source.warn(
            f"{counted(len(bounds), 'bound')} read as p-values ('< x' as x, '> x' as 1): "
            f"{examples(bounds)}."
        )
    return values


def _by_id(table: Table, column: int, values: list[float]) -> PValueTable:
    result = PValueTable()
    ids = [canonical(cell) for cell in table.column(column)]
    for node, value, line in zip(ids, values, table.lines, strict=True):
        if not node:
            raise table.source.error(f"the id in {quoted(table.label(column))} is empty.", line)
        first = result.setdefault(node, value)
        if first != value and not (math.isnan(first) and math.isnan(value)):
            raise table.source.error(
                f"{quoted(node)} has p = {value!r} here, but {first!r} on line "
                f"{table.lines[ids.index(node)]}. Keep one row per id (for DAVID, one category), "
                "or name another --id-column.",
                line,
            )
    return result


def _warn_if_cut(table: Table, values: Floats) -> None:
    present = values[~np.isnan(values)]
    implied = _implied_tests(table, values)
    if implied > 1.2 * len(values):
        evidence = f"its adjusted p-values imply about {implied:,.0f} tests"
    elif len(present) >= _MANY_ROWS and present.max() <= 0.1:
        evidence = "no p-value is above 0.1"
    else:
        return
    warn(
        f"{table.source.name} looks CUT to its significant or top rows: it has {len(values):,} "
        f"rows, and {evidence}. FDR control needs every tested hypothesis. Export the full table, "
        'or count the missing nodes as p = 1 with --unlisted one (unlisted="one" in Python).',
        table.source.notes,
        CutTableWarning,
    )


def _implied_tests(table: Table, values: Floats) -> float:
    """The m behind a BH column (about m p / rank) or a Bonferroni column (m p), or 0."""
    if table.named(["weightedp"]) is not None:
        return 0.0  # Our own output, whose adjusted p-values are not BH's.
    estimates = []
    for index in range(table.width):
        if kind_of(name := table.label(index)) != "adjusted" or "by" in words(name):
            continue
        adjusted = np.array([to_number(cell) for cell in table.column(index)], dtype=float)
        usable = (values > 0) & (adjusted > 0) & (adjusted < 1)
        if usable.any() and not (adjusted > 1).any():
            is_familywise = any(word in key(name) for word in ("bonf", "holm", "sidak", "fwer"))
            ranks = 1 if is_familywise else np.sort(values).searchsorted(values[usable], "right")
            with np.errstate(over="ignore"):
                ratios = adjusted[usable] / values[usable]
            # A constant ratio is Bonferroni's, whatever the column is called.
            is_constant = ratios.max() < 1.01 * ratios.min()
            estimates.append(float(np.median(ratios if is_constant else ratios * ranks)))
    return min(estimates, default=0.0)
