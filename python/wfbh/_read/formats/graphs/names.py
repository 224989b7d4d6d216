"""The names of nodes: in a column of the graph's table, or in a file of their own."""

from collections import Counter
from collections.abc import Collection, Sequence
from typing import Any

from wfbh._base.errors import examples
from wfbh._base.types import Id
from wfbh._graph.ids import canonical
from wfbh._read.source import Source
from wfbh._read.table import Grid, Table, key

_NAME_COLUMNS = (
    *("childname", "name", "label", "description", "meaning", "phenotype", "title"),
    *("termname", "displayname", "pathwayname", "atcname", "longdescription"),
)
_ID_WITHIN = 10


def names_in(table: Table, ids: Sequence[str], taken: Collection[int]) -> dict[Any, str]:
    """By the id of each row, from a column that is headed as names are and is not `taken`."""
    columns = (table.named([name]) for name in _NAME_COLUMNS)
    if (column := next((i for i in columns if i is not None and i not in taken), None)) is None:
        return {}
    return {node: name for node, name in zip(ids, table.column(column), strict=True) if name}


def read_names(source: Source, nodes: Sequence[Id]) -> dict[Id, str]:
    """From a table whose ids are in any column, such as ReactomePathways.txt or a GMT file."""
    grid, known = Grid(source), {canonical(node): node for node in nodes}
    hits = Counter(
        column
        for row in grid.rows
        for column, cell in enumerate(row[:_ID_WITHIN])
        if canonical(cell) in known
    )
    if not hits:
        raise source.error(
            f"none of its ids is in the graph. Its last row has {examples(grid.rows[-1])}; "
            f"the graph's ids look like {examples(nodes)}."
        )
    ids = min(hits, key=lambda column: (-hits[column], column))
    listed = [row for row in grid.rows if len(row) > ids and canonical(row[ids]) in known]
    above = grid.rows[: grid.rows.index(listed[0])]
    headed = (
        i for name in _NAME_COLUMNS for row in above for i, x in enumerate(row) if key(x) == name
    )
    worded = (i for i, cell in enumerate(listed[0]) if any(map(str.isalpha, cell)))
    if (names := next((i for i in (*headed, *worded) if i != ids), None)) is None:
        raise source.error("it needs a column of names beside the ids.")
    return {
        known[canonical(row[ids])]: row[names] for row in listed if len(row) > names and row[names]
    }
