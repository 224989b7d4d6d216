"""Any table with a column of ids and one of raw p-values."""

from collections.abc import Callable
from typing import NamedTuple

from wfbh._base.errors import quoted
from wfbh._base.spelling import option
from wfbh._base.types import Floats
from wfbh._genes.annotations import Annotations, best_id_column
from wfbh._read.columns import choose_id_column, choose_p_column, gene_columns, tested_as
from wfbh._read.contrasts import one_contrast
from wfbh._read.cut import is_adjusted_as_one, sign_of_cut, sign_of_hits_only
from wfbh._read.flags import without_untested
from wfbh._read.registry import Format, Match
from wfbh._read.results import below_titles, p_values
from wfbh._read.side_by_side import Sides, require_one_order
from wfbh._read.source import Source
from wfbh._read.table import HEADER_SEARCH_ROWS, Grid, Table, key, peek

Column = str | int | None


class Listed(NamedTuple):
    """The rows of one experiment."""

    table: Table
    id_index: int
    ids: list[str]
    p: Floats
    column: str
    cut: str | None
    """Why the table seems incomplete, if it does."""


def _given_values(table: Table, column: int) -> Floats:
    if tested_as(table.label(column)) == "adjusted":
        warn_adjusted(table, column)
    return p_values(table, column)


def warn_adjusted(table: Table, column: int) -> None:
    table.source.warn(f"{quoted(table.label(column))} looks adjusted, but is used as raw p-values.")


def read(
    source: Source,
    values: Callable[[Table, int], Floats] = _given_values,
    *,
    id_column: Column = None,
    p_column: Column = None,
    contrast: str | None = None,
    items: Annotations | None = None,
) -> Listed:
    table = below_titles(Grid(source), p_column)
    id_index = None if id_column is None else table.find(id_column, option("id_column"))
    p_index = (
        choose_p_column(table, id_index)
        if p_column is None
        else table.find(p_column, option("p_column"))
    )
    sides = Sides(table)
    if id_index is None and (label := sides.label_of(None, [p_index])) is not None:
        id_index = sides.ids_of(label)
    if id_index is None:
        id_index = choose_id_column(table, p_index)
        if items is not None:
            columns = [id_index, *(i for i in gene_columns(table) if i not in (id_index, p_index))]
            id_index = columns[best_id_column(items, [table.column(i) for i in columns])]
        require_one_order(table, id_index)
    whole, table = table, one_contrast(table, id_index, contrast)
    p = values(table, p_index)
    is_whole = contrast is not None and is_adjusted_as_one(whole, p_index)
    cut = (None if is_whole else sign_of_cut(table, p, {})) or sign_of_hits_only(table)
    p = without_untested(table, {"raw": p})["raw"]
    return Listed(table, id_index, table.column(id_index), p, table.label(p_index), cut)


def tool_format(
    name: str, marks: set[str], reader: Callable[..., Listed], *options: str
) -> Format[Listed]:
    """The table of a tool, known by the `marks` in its header."""

    def sniff(source: Source) -> Match:
        rows = peek(source)[:HEADER_SEARCH_ROWS]
        # Only a row with no number in it can be the header, which saves spelling out the others.
        headers = (row for row in rows if not any(cell[:1].isdigit() for cell in row))
        return Match.CERTAIN if any(marks <= set(map(key, row)) for row in headers) else Match.NO

    return Format(name, sniff, reader, (*FORMAT.options, *options), FORMAT.containers)


def _sniff(source: Source) -> Match:
    if not peek(source):
        Grid(source)  # Raises the reason why it is no table.
    return Match.GENERIC


FORMAT = Format(
    "table",
    _sniff,
    read,
    ("id_column", "p_column", "contrast", "items"),
    ("text", "workbook", "zip"),
)
