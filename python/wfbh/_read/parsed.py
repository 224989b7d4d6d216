"""What every graph reader returns."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from wfbh._base.spelling import option
from wfbh._base.types import Id, Indices
from wfbh._graph.edges import number_edges
from wfbh._graph.ids import Vocabulary
from wfbh._read.source import Source


class Parsed(NamedTuple):
    ids: tuple[Id, ...]
    parents: Indices
    children: Indices
    vocabulary: Vocabulary


def from_pairs(
    pairs: list[tuple[str, str]], nodes: Iterable[str], names: Mapping[Any, str] | None = None
) -> Parsed:
    """From (parent, child) pairs. `nodes` has them all in order, and may repeat one."""
    ids, parents, children = number_edges(pairs, dict.fromkeys(nodes))
    return Parsed(tuple(ids), parents, children, Vocabulary(names or {}))


def require_upright(source: Source, pairs: list[tuple[str, str]]) -> None:
    """Refuse edges of unstated direction that converge, as a hierarchy's do only upside down."""
    tails, heads = {tail for tail, _ in pairs}, {head for _, head in pairs}
    roots, leaves = len(tails - heads), len(heads - tails)
    if roots > leaves:
        raise source.error(
            f"read from parent to child, the edges give {roots:,} roots and only {leaves:,} "
            "leaves, so they may point from child to parent. Say which with "
            f"{option('direction', 'up')} or {option('direction', 'down')}, or head the columns "
            "parent and child."
        )
