"""What tables of test results share: a header below titles, and columns of p-values."""

import math
import re

import numpy as np

from wfbh._analysis.alignment import log_scale_hint
from wfbh._base.errors import counted, examples, one_of, quoted
from wfbh._base.spelling import option
from wfbh._base.types import Floats
from wfbh._genes.rows import Distinct, Repeats, combined_note, distinct, named_rows
from wfbh._read.columns import is_value, kind_of, logarithm_of
from wfbh._read.contrasts import why_ids_recur
from wfbh._read.numbers import to_number
from wfbh._read.scales import from_logarithms
from wfbh._read.table import HEADER_SEARCH_ROWS, MISSING, Grid, Table, filled

_TOTAL = re.compile(r"(?:grand )?(?:totals?|sum|summe|gesamt):?", re.IGNORECASE)


def below_titles(grid: Grid, p_column: str | int | None = None) -> Table:
    return without_total(_below_titles(grid, p_column))


def without_total(table: Table) -> Table:
    """A last row called Total is left out if it does sum the others, as it may be a node's."""
    last = table.take([len(table.lines) - 1]).row(0)
    if len(table.lines) < 3 or not (names := list(filter(_TOTAL.fullmatch, last))):
        return table
    for index in (index for index, cell in enumerate(last) if to_number(cell)):
        values = table.numbers(index)
        total = sum(filter(math.isfinite, values[:-1].tolist()))
        if math.isclose(values[-1], total, rel_tol=0.01):
            table.source.warn(f"left out the last row, {quoted(names[0])}, which sums the others.")
            return table.take(range(len(table.lines) - 1))
    return table


def _below_titles(grid: Grid, p_column: str | int | None) -> Table:
    """The header is the last row that names p-values, above the first row that has one."""
    header = None
    named: list[int] = []
    for index, row in enumerate(grid.top[:HEADER_SEARCH_ROWS]):
        # One column further, too, for R's header that is a field short.
        if any(is_value(cell) for column in named for cell in row[column : column + 2]):
            break
        columns = [i for i, cell in enumerate(row) if kind_of(cell) or cell == p_column]
        is_data = any(is_value(cell) or (cell and cell.casefold() in MISSING) for cell in row)
        if columns and not is_data and filled(row) + 1 >= filled(grid.top[-1]) / 2:
            header, named = index, columns
    if header is not None and _fits_below(grid, header):
        return grid.table(header, has_header=True)
    start = grid.first(lambda row: filled(row) > 1 and _has_value(row))
    if start is None:
        raise grid.source.error(
            "no row has both an id and a number, so it is no table of p-values."
        )
    has_header = start > 0 and _fits_below(grid, start - 1)
    if has_header and len(grid.top[start - 1]) == len(grid.top[start]):
        # An id with an empty cell beside it is a missing value, or a title: not a header.
        has_header = all(grid.top[start - 1][1 : filled(grid.top[start])])
        start -= not has_header
    return grid.table(start - has_header, has_header=has_header)


def _has_value(row: list[str]) -> bool:
    return any(map(is_value, row)) or any(cell and cell.casefold() in MISSING for cell in row[1:])


def _fits_below(grid: Grid, header: int) -> bool:
    below = grid.top[header + 1 : header + 2]
    return not below or len(grid.top[header]) + 1 >= filled(below[0])


def p_values(table: Table, column: int) -> Floats:
    if scale := logarithm_of(table.label(column)):
        return from_logarithms(table, column, scale)
    values = table.numbers(column)
    if not ((values < 0) | (values > 1)).any():
        return values
    cells = table.column(column)
    bounds = [row for row in np.flatnonzero(np.isinf(values)).tolist() if is_value(cells[row])]
    for row in bounds:
        is_lower = cells[row][0] in ">\u2265"
        values[row] = 1.0 if is_lower else to_number(cells[row].lstrip("<>=\u2264\u2265 "))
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
            f"{examples(cells[row] for row in bounds)}."
        )
    return values


def one_row_each(
    table: Table,
    id_column: int,
    ids: list[str],
    p: Floats,
    repeats: Repeats | None,
    are_genes: bool,
) -> Distinct:
    """Unasked, only genes are combined, and only if few of them recur."""
    if repeats is not None:
        one_of("repeats", repeats, ("bonferroni", "error"))
    if not (rows := named_rows(ids, table.source.warn) if are_genes else range(len(ids))):
        raise table.source.error(
            f"no row has an id. Name another column with {option('id_column')}."
        )
    found = distinct(ids, rows, p)
    clashes = np.flatnonzero(found.tests > 1)
    if not len(clashes):
        return found
    cause = why_ids_recur(table, id_column)
    is_usual = are_genes and cause is None and 2 * len(clashes) < len(found.ids)
    if repeats == "bonferroni" or (repeats is None and is_usual):
        table.source.warn(combined_note(found))
        return found
    name = found.ids[clashes[0]]
    first, *others = (row for row in rows if ids[row] == name and not math.isnan(p[row]))
    second = next(row for row in others if p[row] != p[first])
    remedy = (
        "If the rows test one thing, as a gene's probes do, combine them with "
        f"{option('repeats', 'bonferroni')}; keeping the least p is not valid. If they are of "
        f"several experiments, keep one with {option('contrast', 'COLUMN=VALUE')}. Or name another "
        f"column of ids with {option('id_column')}."
    )
    raise table.source.error(
        f"{quoted(name)} has p = {float(p[second])!r} here, but {float(p[first])!r} on line "
        f"{table.lines[first]}. " + (f"The table {cause}" if cause else remedy),
        table.lines[second],
    )
