"""Reading a graph from a table: an edge list, or a node table with a parent column."""

import re
from collections.abc import Collection, Iterator, Sequence
from itertools import chain

import numpy as np

from wfbh._base import limits
from wfbh._base.errors import InputError, counted, quoted
from wfbh._graph.ids import as_text
from wfbh._graph.networkx import HIERARCHY_RELATIONS
from wfbh._read.delimited import delimited_rows
from wfbh._read.flags import denied_rows, matching
from wfbh._read.formats.graphs.coding import CODING
from wfbh._read.formats.graphs.edge_cells import Rows, edge_rows, node_rows
from wfbh._read.formats.graphs.edge_columns import NODE_NAMES, Ends, edge_table, named_ends
from wfbh._read.formats.graphs.json_text import is_json
from wfbh._read.formats.graphs.names import names_in
from wfbh._read.formats.graphs.relations import RELATION_COLUMNS, chosen_edges, relation_labels
from wfbh._read.parsed import Parsed, from_pairs, require_upright
from wfbh._read.registry import Format, Match
from wfbh._read.source import Source
from wfbh._read.table import HEADER_SEARCH_ROWS, MISSING, Grid, Table, key, peek

_HEAD_ROWS = 1000
_NOT = re.compile("not", re.IGNORECASE)


def sniff(source: Source) -> Match:
    is_stated = any(ends and ends.is_stated for ends in _headers(source))
    return Match.CERTAIN if is_stated and not CODING.sniff(source) else Match.GENERIC


def has_edge_header(source: Source) -> bool:
    return any(_headers(source))


def _headers(source: Source) -> Iterator[Ends | None]:
    return map(named_ends, peek(source)[:HEADER_SEARCH_ROWS])


def read(
    source: Source,
    direction: str | None = None,
    parent_column: str | int | None = None,
    child_column: str | int | None = None,
    relations: Collection[str] = HIERARCHY_RELATIONS,
) -> Parsed:
    if is_json(source):
        raise source.error(
            "this JSON is neither OBO-Graphs nor a tree of objects with names and children."
        )
    if not source.is_workbook and 2 * (source.text.count("\n") + 1) > limits.NODES.most:
        _require_few_nodes(source, parent_column, child_column)
    table, ends = edge_table(_without_remarks(Grid(source)), parent_column, child_column)
    table = _without_denied(table)
    if direction == "up" and not ends.is_stated:
        ends = Ends(ends.child, ends.parent, is_stated=False)
    elif direction == "up":
        source.warn("its columns say which is the parent, so the direction 'up' is not applied.")
    parents, children = (list(map(as_text, table.column(index))) for index in ends[:2])
    parent_name, child_name = (key(table.label(index)) for index in ends[:2])
    if child_name in NODE_NAMES or parent_name == "parent" + child_name:
        _report_left_out(table, children)
        parents = _as_ids(table, ends, parents, children)
        rows = node_rows(source, parents, children, ids_first=ends.child < ends.parent)
    else:
        rows = edge_rows(source, parents, children, may_list=parent_name in NODE_NAMES)
        _report_left_out(table, list(map(any, zip(parents, children, strict=True))))
    pairs = _edges(table, ends, rows, relations)
    if direction is None and not ends.is_stated:
        require_upright(source, pairs)
    # The rows have the ids as they were mended, unless a cell gave several parents.
    ids = [child for _, child in rows] if len(rows) == len(children) else children
    names = names_in(table, ids, ends[:2])
    return from_pairs(pairs, filter(None, chain.from_iterable(rows)), names)


def _without_remarks(grid: Grid) -> Grid:
    """A comment that holds the separator has several cells, as an edge does."""

    def is_header(row: list[str]) -> bool:
        return named_ends(row) is not None or (row[0] == "#" and len(row) == len(grid.rows[-1]) > 2)

    if grid.source.is_workbook or "#" not in grid.source.text:
        return grid
    kept = [i for i, row in enumerate(grid.rows) if row[0][:2] not in ("#", "# ") or is_header(row)]
    if 0 < len(kept) < len(grid.rows):
        grid.rows[:], grid.lines[:] = [grid.rows[i] for i in kept], [grid.lines[i] for i in kept]
    # Between spaces, the mark before a header is a cell of its own.
    if grid.rows[0][0] == "#" and len(grid.rows[0]) > len(grid.rows[-1]):
        del grid.rows[0][0]
    return grid


def _without_denied(table: Table) -> Table:
    denied = denied_rows(table)
    if (qualifier := table.named(["qualifier"])) is not None:
        denied[table.label(qualifier)] = matching(table, qualifier, _NOT)
    is_kept = np.ones(len(table.lines), dtype=bool)
    for name, rows in denied.items():
        if count := int(rows.sum()):
            table.source.warn(f"left out {counted(count, 'row')} denied by {quoted(name)}.")
            is_kept &= ~rows
    if not is_kept.any():
        raise table.source.error("no row is left.")
    return table if is_kept.all() else table.take(np.flatnonzero(is_kept).tolist())


def _report_left_out(table: Table, ids: Sequence[object]) -> None:
    if lines := [line for line, node in zip(table.lines, ids, strict=True) if not node]:
        table.source.warn(
            f"left out {counted(len(lines), 'row')} without an id, from line {lines[0]}."
        )


def _as_ids(table: Table, ends: Ends, parents: list[str], ids: list[str]) -> list[str]:
    """The parents may be given by another column than the ids, such as their names."""
    wanted = {cell for cell in parents if cell.casefold() not in MISSING}
    if wanted and wanted.isdisjoint(ids):
        for index in (index for index in range(table.width) if index not in ends[:2]):
            column = list(map(as_text, table.column(index)))
            is_named_so = key(table.label(ends.parent)).endswith(key(table.label(index)))
            if is_named_so and wanted.issubset(column):
                if sum(cell in wanted for cell in column) > len(wanted):
                    raise table.source.error(
                        f"the parents are given by {table.labels([index])}, which several rows "
                        "share. Give each parent by its id."
                    )
                id_of = dict(zip(column, ids, strict=True))
                return [id_of[cell] if cell in wanted else "" for cell in parents]
    return parents


def _edges(table: Table, ends: Ends, rows: Rows, relations: Collection[str]) -> Rows:
    pairs = [row for row in rows if all(row)]
    if not pairs:
        raise table.source.error("no row has both a parent and a child.")
    found = {name: table.named([name]) for name in RELATION_COLUMNS}
    columns = {
        name: [cell for cell, row in zip(table.column(index), rows, strict=True) if all(row)]
        for name, index in found.items()
        if index is not None and index not in ends[:2] and len(rows) == len(table.lines)
    }
    return chosen_edges(table.source, pairs, relation_labels(columns, relations), relations)


def _require_few_nodes(source: Source, parent: str | int | None, child: str | int | None) -> None:
    """Count the ids as the rows go by: holding so many rows could exhaust the memory first."""
    try:
        head, (parent, child, _) = edge_table(Grid(source, head=_HEAD_ROWS), parent, child)
        first_line = head.lines[0]
    except InputError:
        # Only the whole table shows whether an unnamed first row is an edge.
        parent, child, first_line = 0, 1, 1
    ids, most, width = {""}, limits.NODES.most + 1, max(parent, child) + 1
    for line, fields in delimited_rows(source):
        if line >= first_line and len(fields) >= width:
            ids.add(fields[parent].strip())
            ids.add(fields[child].strip())
            if len(ids) > most:
                raise limits.NODES.error(source.name)


EDGES = Format(
    "edges",
    sniff,
    read,
    ("direction", "parent_column", "child_column", "relations"),
    ("text", "workbook"),
)
