"""Which nodes a picture shows, and the row of each."""

from typing import NamedTuple

import numpy as np

from wfbh._analysis.record import Record
from wfbh._engine.numpy.lists import starts_of

_CANDIDATES = 5000


class Placement(NamedTuple):
    rows: list[int]
    """The nodes from top to bottom. Each has a row of its own, so labels cannot overlap."""
    branches: list[tuple[int, int]]
    """A spanning forest's (parent, child) edges."""
    other_edges: list[tuple[int, int]]
    lacks_ancestors: bool


def place(record: Record, max_nodes: int) -> Placement:
    parents_of = _ParentLists(record)
    shown = _choose(record, parents_of, max_nodes)
    depth = record.dag.depth
    children: dict[int, list[int]] = {node: [] for node in [-1, *shown]}
    branches, other_edges, lacks_ancestors = [], [], False
    for node in sorted(shown):
        parents = sorted(filter(shown.__contains__, parents_of(node)), key=lambda n: -depth[n])
        lacks_ancestors |= len(parents) < len(parents_of(node))
        children[parents[0] if parents else -1].append(node)
        branches += [(parent, node) for parent in parents[:1]]
        other_edges += [(parent, node) for parent in parents[1:]]
    return Placement(_in_order(children), branches, other_edges, lacks_ancestors)


class _ParentLists:
    def __init__(self, record: Record) -> None:
        layout = record.dag._layout
        self._parents = layout.parents[np.argsort(layout.children, kind="stable")]
        self._starts = starts_of(np.bincount(layout.children, minlength=len(record.dag)))

    def __call__(self, node: int) -> list[int]:
        return list(self._parents[self._starts[node] : self._starts[node + 1]].tolist())


def _choose(record: Record, parents_of: _ParentLists, max_nodes: int) -> set[int]:
    """The best nodes whose ancestors fit as well; the rest only once every discovery is in."""
    if len(record.dag) <= max_nodes:
        return set(range(len(record.dag)))
    ranking: list[int] = record.ranking()[: max(_CANDIDATES, max_nodes)].tolist()
    shown: set[int] = set()
    skipped_discovery = False
    for node in ranking:
        if len(shown) == max_nodes or (skipped_discovery and not record.rejected[node]):
            break
        lineage = _lineage(node, parents_of, shown, max_nodes - len(shown) + 1)
        if len(shown) + len(lineage) <= max_nodes:
            shown.update(lineage)
        else:
            skipped_discovery |= bool(record.rejected[node])
    return shown or set(_lineage(ranking[0], parents_of, shown, max_nodes)[:max_nodes])


def _lineage(node: int, parents_of: _ParentLists, shown: set[int], enough: int) -> list[int]:
    """The node and its ancestors that are not yet shown, nearest first, until there are enough."""
    found = [] if node in shown else [node]
    seen = set(found)
    for current in found:
        if len(found) >= enough:
            break
        fresh = [
            parent for parent in parents_of(current) if parent not in shown and parent not in seen
        ]
        seen.update(fresh)
        found += fresh
    return found


def _in_order(children: dict[int, list[int]]) -> list[int]:
    """Each node between the two halves of its children, as in a dendrogram."""
    rows = []
    pending = [(root, False) for root in reversed(children[-1])]
    while pending:
        node, is_expanded = pending.pop()
        if is_expanded:
            rows.append(node)
            continue
        steps = [(child, False) for child in children[node]]
        steps.insert(len(steps) // 2, (node, True))
        pending += reversed(steps)
    return rows
