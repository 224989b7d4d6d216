"""Undoing what R, pandas and spreadsheets do to the ids in a table's two columns of nodes."""

import re
from collections import Counter
from collections.abc import Collection
from decimal import Decimal
from typing import TypeAlias

from wfbh._base.errors import examples, quoted
from wfbh._graph.ids import loose, spelt_alike
from wfbh._read.source import Source
from wfbh._read.table import MISSING

Rows: TypeAlias = list[tuple[str, str]]
"""A parent and a child, either of which may be empty."""

_WHOLE = re.compile(r"-?(?:0|[1-9]\d*)")
_FLOAT = re.compile(rf"({_WHOLE.pattern})[.,]0")
_NUMBER = re.compile(r"-?\d{1,30}(?:[.,]\d{1,30})?(?:[eE]\+?\d\d?)?")
_POWER_OF_TEN = re.compile(r"\d(?:[.,]\d+)?e\+\d\d")
_ROOT_MARKS = ("0", "-1", "-", ".")
_LIST = re.compile(r"c?[\[({](.*)[\])}]|character\(0\)|set\(\)")
_SEPARATORS = (re.compile("[|;,]"), re.compile(" "))


def edge_rows(source: Source, parents: list[str], children: list[str], *, may_list: bool) -> Rows:
    """For a table with a row for each edge, or (`may_list`) for each node with its children."""
    parents, children = (
        _as_integers(parents, children),
        _as_integers(children, parents),
    )
    tails = set(parents) - {""}
    meant = _lists(set(children) - tails, tails) if may_list else {}
    written = zip(parents, children, strict=True)
    rows = [(parent, child) for parent, cell in written for child in meant.get(cell, (cell,))]
    heads = {child for _, child in rows} - {""}
    roots = tails - heads
    # NA is an id beside other roots or other children, and the lack of one where it stands alone.
    marks = {root for root in roots if len(roots) == 1 and root.casefold() in MISSING}
    for leaf in (head for head in heads - tails if head.casefold() in MISSING):
        above = {parent for parent, child in rows if child == leaf}
        if len(above) > 1 and all(child == leaf for parent, child in rows if parent in above):
            marks.add(leaf)
    if marks:
        source.warn(f"{examples(sorted(marks))} is taken to mean no node.")
        rows = [("" if a in marks else a, "" if b in marks else b) for a, b in rows]
    if len(roots) > 1:
        direct, alike = set(rows), spelt_alike(sorted(roots)) | _spelt_alike(roots, heads)
        if pairs := sorted(pair for pair in alike.items() if pair not in direct):
            more = f", as are {len(pairs) - 1:,} more" if len(pairs) > 1 else ""
            source.warn(
                f"the root {quoted(pairs[0][0])} and the node {quoted(pairs[0][1])} are almost the "
                f"same, but are kept apart{more}."
            )
    return rows


def node_rows(source: Source, parents: list[str], nodes: list[str], *, ids_first: bool) -> Rows:
    """For a table with a row for each node, where every parent should have a row too.

    Unless the ids come first it may as well list edges, and then a parent 0 is a root.
    """
    parents, nodes = _as_integers(parents, nodes), _as_integers(nodes, parents)
    listed = set(nodes) - {""}
    strangers = set(parents) - listed - {""}
    meant: dict[str, list[str]] = {cell: [""] for cell in strangers if cell.casefold() in MISSING}
    respelt = _spelt_alike(strangers - meant.keys(), listed)
    # Where 250.0 is below 250, they are two nodes.
    for parent, node in zip(parents, nodes, strict=True):
        if respelt.get(parent) == node:
            del respelt[parent]
    if respelt:
        source.warn(
            f"the parents {examples(sorted(respelt))} match ids only apart from letter case, "
            "underscores or number format."
        )
    meant |= {cell: [node] for cell, node in respelt.items()}
    meant |= _lists(strangers - meant.keys(), listed)
    rows = [
        (parent, node)
        for cell, node in zip(parents, nodes, strict=True)
        for parent in meant.get(cell, (cell,))
    ]
    strangers -= meant.keys()
    is_rooted_at_zero = strangers == {"0"} and not ids_first
    return rows if is_rooted_at_zero else _with_roots_settled(source, rows, strangers)


def _with_roots_settled(source: Source, rows: Rows, strangers: set[str]) -> Rows:
    if any(node and not parent for parent, node in rows):
        if strangers:
            source.warn(f"the parents {examples(sorted(strangers))} have no row, and become roots.")
        return rows
    if len(strangers) == 1 and (mark := min(strangers)).removesuffix(".0") in _ROOT_MARKS:
        source.warn(
            f"the parent {quoted(mark)} has no row, so it is taken to mean no parent. "
            "If it is a node, give it a row."
        )
        return [("" if parent == mark else parent, node) for parent, node in rows]
    own_parents = {node for parent, node in rows if parent == node}
    if not strangers and len(own_parents) == 1 and len(rows) > 1:
        source.warn(f"{examples(own_parents)} is its own parent, which is taken to mark the root.")
        return [("" if parent == node else parent, node) for parent, node in rows]
    return rows


def _lists(cells: Collection[str], nodes: set[str]) -> dict[str, list[str]]:
    """The cells that list nodes: a|b, or as Python and R print a list. [""] for an empty one."""
    found = {}
    for cell in cells:
        inside = (match[1] or "") if (match := _LIST.fullmatch(cell)) else cell
        for separator in _SEPARATORS:
            parts = [part.strip(" '\"") for part in separator.split(inside) if part.strip()]
            if nodes.issuperset(parts):
                found[cell] = parts or [""]
    return found


def _as_integers(cells: list[str], others: list[str]) -> list[str]:
    """Beside integers, pandas writes 8.0 in a column with a gap, and R writes 100000 as 1e+05."""
    present = [cell for cell in dict.fromkeys(cells) if cell.casefold() not in MISSING]
    plain: dict[str, str] = {}
    if all(map(_FLOAT.fullmatch, present)):
        beside = (cell for cell in others if cell.casefold() not in MISSING)
        plain = {cell: cell[:-2] for cell in present}
        is_below_itself = any(plain.get(a) == b for a, b in zip(cells, others, strict=True))
        # In codes such as ICD-9's, 250.0 is a node below 250.
        are_codes = is_below_itself and all(map(_FLOAT.fullmatch, cells))
        if are_codes or not all(map(_WHOLE.fullmatch, beside)):
            return cells
    elif all(_WHOLE.fullmatch(cell) or _POWER_OF_TEN.fullmatch(cell) for cell in present):
        plain = {cell: _spelling(cell) for cell in present if "e" in cell}
    return [plain.get(cell, cell) for cell in cells] if plain else cells


def _spelling(cell: str) -> str:
    if _NUMBER.fullmatch(cell):
        return f"{Decimal(cell.replace(',', '.')).normalize():f}"
    return " ".join(loose(cell).split()).rstrip(".")


def _spelt_alike(cells: Collection[str], nodes: Collection[str]) -> dict[str, str]:
    """Each cell that is spelt almost as just one node is, with that node."""
    if not cells:
        return {}
    spellings = list(map(_spelling, nodes))
    counts, index = Counter(spellings), dict(zip(spellings, nodes, strict=True))
    return {cell: index[spelt] for cell in cells if counts[spelt := _spelling(cell)] == 1}
