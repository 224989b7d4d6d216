"""Which columns of a table hold the parents and the children."""

from typing import NamedTuple

from wfbh._base.errors import quoted
from wfbh._base.spelling import option
from wfbh._read.columns import is_value, kind_of
from wfbh._read.table import Grid, Table, key

NODE_NAMES = ("id", "nodeid", "node", "termid", "goid", "taxid", "code", "term", "taxon", "name")
_ROLE_ENDINGS = ("id", "", "node", "term", "code", "s", "ren", "name", "ids")
_ARROWS = (
    *(("from", "to"), ("source", "target"), ("src", "dst"), ("sourceid", "targetid")),
    *(("fromid", "toid"), ("v1", "v2"), ("x1", "x2"), ("node1", "node2")),
)
_COLUMNS_SEARCHED = 200


def _remedy() -> str:
    return (
        f"Head the columns parent and child, or pick them with {option('parent_column')} and "
        f"{option('child_column')}: by name, or by number if there is no header."
    )


class Ends(NamedTuple):
    parent: int
    child: int
    is_stated: bool
    """Whether anything says which is which."""


def edge_table(grid: Grid, parent: str | int | None, child: str | int | None) -> tuple[Table, Ends]:
    if parent is not None or child is not None:
        if parent is None or child is None:
            raise grid.source.error(
                f"give both {option('parent_column')} and {option('child_column')}."
            )
        table = _table_with(grid, parent)
        ends = (
            table.find(parent, option("parent_column")),
            table.find(child, option("child_column")),
        )
        return table, Ends(*ends, is_stated=True)
    if (start := grid.first(lambda row: named_ends(row) is not None)) is not None:
        table = grid.table(start, has_header=True)
        if found := named_ends(table.header or []):
            _require_only_titles_above(grid, start, table, found)
            return table, found
    return _headless(grid), Ends(0, 1, is_stated=False)


def named_ends(row: list[str]) -> Ends | None:
    """The columns that this row names, if it is the header of edges or of nodes with parents."""
    keys = [key(cell) for cell in row[:_COLUMNS_SEARCHED]]

    def holding(word: str) -> list[int]:
        spellings = [word + end for end in _ROLE_ENDINGS]
        spellings += [word + name for name in NODE_NAMES] + [name + word for name in NODE_NAMES]
        found = [keys.index(spelling) for spelling in spellings if spelling in keys]
        # As in parent_structure_id, or parent_acronym beside acronym.
        longer = (i for i, name in enumerate(keys) if name.startswith(word) and word != "isa")
        return found or [
            i for i in longer if keys[i].endswith("id") or keys[i][len(word) :] in keys
        ]

    parents, children = holding("parent") or holding("isa"), holding("child")
    nodes = [keys.index(name) for name in NODE_NAMES if name in keys]
    if parents and not children and not nodes:
        nodes = [i for i, name in enumerate(keys) if name and "parent" + name == keys[parents[0]]]
    if parents and (children or nodes):
        return Ends(parents[0], (children or nodes)[0], is_stated=True)
    if children and nodes:
        return Ends(nodes[0], children[0], is_stated=True)
    if "subject" in keys and "object" in keys:
        return Ends(keys.index("object"), keys.index("subject"), is_stated=True)
    for tail, head in _ARROWS:
        # Two names as plain as x1 and x2 are a header only as R writes them.
        if tail in keys and head in keys and (len(tail) > 2 or _is_from_r(row)):
            return Ends(keys.index(tail), keys.index(head), is_stated=False)
    return Ends(1, 2, is_stated=False) if row == ["", "0", "1"] else None


def _is_from_r(row: list[str]) -> bool:
    return row in (["V1", "V2"], ["", "V1", "V2"], ["", "X1", "X2"])


def _require_only_titles_above(grid: Grid, start: int, table: Table, ends: Ends) -> None:
    above = [(i, row) for i, row in enumerate(grid.top[:start]) if len(row) == table.width]
    nodes = {*table.column(ends.parent), *table.column(ends.child)} if above else set()
    for index, row in above:
        pair = row[ends.parent], row[ends.child]
        if all(pair) and not nodes.isdisjoint(pair):
            raise grid.source.error(
                f"this looks like an edge, but the header comes later, in line "
                f"{grid.lines[start]}. Move the header to the top.",
                grid.lines[index],
            )


def _headless(grid: Grid) -> Table:
    table = grid.table(grid.first_wide(), has_header=False)
    has_values = len(table.lines) == 1 or any(map(is_value, table.row(-1)))
    if has_values and any(kind_of(cell) == "raw" for cell in table.row(0)):
        raise grid.source.error(
            "it looks like a table of p-values, not a graph. If its ids are codes that imply one, "
            f"say which with {option('format', 'icd10')}, or icd9, phecode, atc or ec. "
            f"If it holds edges: {_remedy()}"
        )
    if table.width != 2:
        raise grid.source.error(
            f"it is in no format of graphs that is known here, and as an edge list it has "
            f"{table.width} unnamed columns where two are expected. {_remedy()}"
        )
    first, rest = table.row(0), table.column(0)[1:] + table.column(1)[1:]
    if set(first).isdisjoint(rest) and len(rest) > 2:
        raise grid.source.error(
            f"{quoted(first[0])} and {quoted(first[1])} appear nowhere else, so they may be a "
            f"header or an edge. {_remedy()}",
            table.lines[0],
        )
    return table


def _table_with(grid: Grid, parent: str | int) -> Table:
    by_number = str(parent).isdecimal()
    if by_number:
        start = grid.first(lambda row: named_ends(row) is not None)
    else:
        start = grid.first(lambda row: key(str(parent)) in map(key, row))
    has_header = start is not None or not by_number
    return grid.table(grid.first_wide() if start is None else start, has_header=has_header)
