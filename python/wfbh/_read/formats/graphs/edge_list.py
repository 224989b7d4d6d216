"""Reading a graph from a table: an edge list, or a node table with a parent column."""

import re
from typing import Any

from wfbh._base import limits
from wfbh._base.errors import InputError, quoted
from wfbh._graph.edges import number_edges
from wfbh._graph.ids import Vocabulary, as_text
from wfbh._read.columns import is_value, kind_of
from wfbh._read.delimited import delimited_rows
from wfbh._read.parsed import Parsed, require_upright
from wfbh._read.registry import Format, Match
from wfbh._read.source import Source
from wfbh._read.table import MISSING, Grid, Table, key

_NODE_NAMES = ("id", "nodeid", "node", "termid", "goid", "taxid", "code", "term", "taxon", "name")
_ARROWS = (("from", "to"), ("source", "target"), ("src", "dst"))
_HEAD_ROWS = 1000
_COLUMN_REMEDY = (
    "Head the columns parent and child, or pick them with --parent-column and --child-column "
    "(parent_column= and child_column= in Python): by name, or by number if there is no header."
)


def sniff(source: Source) -> Match:
    return Match.GENERIC


def read(
    source: Source,
    direction: str | None = None,
    parent_column: str | int | None = None,
    child_column: str | int | None = None,
    sheet: str | None = None,
) -> Parsed:
    if not source.is_workbook and re.match(r"""\s*+[{\[]\s*+[{"\[]""", source.text):
        raise source.error("JSON graphs are not read. For an ontology, get the .obo.")
    if not source.is_workbook and 2 * (source.text.count("\n") + 1) > limits.NODES.most:
        _require_few_nodes(source, parent_column, child_column)
    table, parent, child, is_stated = _columns(Grid(source, sheet), parent_column, child_column)
    if direction == "up" and not is_stated:
        parent, child = child, parent
    parents, children = (list(map(as_text, table.column(index))) for index in (parent, child))
    if key(table.label(child)) in _NODE_NAMES:
        # In a node table, R marks the root's parent as NA.
        absent = {cell for cell in set(parents) if cell.casefold() in MISSING} - set(children)
        parents = ["" if cell in absent else cell for cell in parents]
    rows = list(zip(parents, children, strict=True))
    pairs = [row for row in rows if all(row)]
    if not pairs:
        raise source.error("no row has both a parent and a child.")
    if direction is None and not is_stated:
        require_upright(source, pairs)
    nodes = dict.fromkeys(node for row in rows for node in row if node)
    ids, parent_indices, child_indices = number_edges(pairs, nodes)
    names: dict[Any, str] = {}
    if (labels := table.named(("childname", "name", "label", "description"))) not in (None, child):
        names = {
            node: row[labels] for node, row in zip(children, table.rows, strict=True) if row[labels]
        }
    return Parsed(tuple(ids), parent_indices, child_indices, Vocabulary(names))


def _require_few_nodes(source: Source, parent: str | int | None, child: str | int | None) -> None:
    """Count the ids as the rows go by: holding so many rows could exhaust the memory first."""
    try:
        head, parent, child, _ = _columns(Grid(source, head=_HEAD_ROWS), parent, child)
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


def _columns(
    grid: Grid, parent: str | int | None, child: str | int | None
) -> tuple[Table, int, int, bool]:
    """The table, its parent and child columns, and whether anything says which is which."""
    if parent is not None or child is not None:
        if parent is None or child is None:
            raise grid.source.error("give both --parent-column and --child-column.")
        table = _table_with(grid, parent)
        return (
            table,
            table.find(parent, "--parent-column"),
            table.find(child, "--child-column"),
            True,
        )
    if (start := grid.first(lambda row: _named_columns(row) is not None)) is not None:
        table = grid.table(start, has_header=True)
        if found := _named_columns(table.header or []):
            return table, *found
    table = grid.table(grid.first_wide(), has_header=False)
    if any(kind_of(cell) == "raw" for cell in table.rows[0]) and any(map(is_value, table.rows[-1])):
        raise grid.source.error(f"it looks like a table of p-values, not a graph. {_COLUMN_REMEDY}")
    if table.width != 2:
        raise grid.source.error(
            f"it is no OBO, Newick, NEXUS or GraphML file, and as an edge list it has "
            f"{table.width} unnamed columns where two are expected. {_COLUMN_REMEDY}"
        )
    first, rest = table.rows[0], [cell for row in table.rows[1:] for cell in row]
    if set(first).isdisjoint(rest) and len(rest) > 2:
        raise grid.source.error(
            f"{quoted(first[0])} and {quoted(first[1])} appear nowhere else, so they may be a "
            f"header or an edge. {_COLUMN_REMEDY}",
            table.lines[0],
        )
    return table, 0, 1, False


def _table_with(grid: Grid, parent: str | int) -> Table:
    by_number = str(parent).isdecimal()
    if by_number:
        start = grid.first(lambda row: _named_columns(row) is not None)
    else:
        start = grid.first(lambda row: key(str(parent)) in map(key, row))
    has_header = start is not None or not by_number
    return grid.table(grid.first_wide() if start is None else start, has_header=has_header)


def _named_columns(row: list[str]) -> tuple[int, int, bool] | None:
    keys = [key(cell) for cell in row]

    def holding(word: str) -> list[int]:
        spellings = [word + end for end in ("id", "", "node", "term", "code", "s", "ren", "name")]
        spellings += [word + name for name in _NODE_NAMES] + [name + word for name in _NODE_NAMES]
        return [keys.index(spelling) for spelling in spellings if spelling in keys]

    parents = holding("parent") or holding("isa")
    children = holding("child") or [keys.index(name) for name in _NODE_NAMES if name in keys]
    if parents and children:
        return parents[0], children[0], True
    if holding("child") and (nodes := [keys.index(name) for name in _NODE_NAMES if name in keys]):
        return nodes[0], children[0], True
    for tail, head in _ARROWS:
        if tail in keys and head in keys:
            return keys.index(tail), keys.index(head), False
    return None


EDGES = Format(
    "edges",
    sniff,
    read,
    ("direction", "parent_column", "child_column", "sheet"),
    ("text", "workbook"),
)
