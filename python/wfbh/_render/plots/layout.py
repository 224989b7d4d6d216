"""Which nodes a picture shows, and the row of each."""

import re
from collections import Counter
from typing import NamedTuple

import numpy as np

from wfbh._analysis.record import Record
from wfbh._base.lists import starts_of
from wfbh._graph.dag import indexed

_CANDIDATES = 5000
_MOST_STEPS = 2_000_000
_MADE_UP_ID = re.compile(r"(?i)node[ _]?\d+_*|n\d+")


class Arrangement(NamedTuple):
    rows: list[int]
    """The nodes from top to bottom. Each has a row of its own, so labels cannot overlap."""
    branches: list[tuple[int, int]]
    """A spanning forest's (parent, child) edges."""
    chains: list[tuple[int, int]]
    """Further edges of that forest, which each stand for a chain of nodes that say nothing."""
    other_edges: list[tuple[int, int]]
    lacks_ancestors: bool


def place(record: Record, max_nodes: int) -> Arrangement:
    family = _Family(record)
    shown, covered = _choose(record, family, max_nodes)
    depth = record.dag.depth
    children: dict[int, list[int]] = {node: [] for node in [-1, *shown]}
    branches, chains, other_edges, lacks_ancestors = [], [], [], False
    for node in sorted(shown):
        direct = family.parents(node)
        parents = [family.climb(parent, covered, shown) for parent in direct]
        parents = sorted(filter(shown.__contains__, parents), key=lambda n: -depth[n])
        lacks_ancestors |= len(parents) < len(direct)
        children[parents[0] if parents else -1].append(node)
        branches += [(parent, node) for parent in parents[:1] if parent in direct]
        chains += [(parent, node) for parent in parents[:1] if parent not in direct]
        other_edges += [(parent, node) for parent in parents[1:]]
    return Arrangement(_in_order(children), branches, chains, other_edges, lacks_ancestors)


class _Family:
    def __init__(self, record: Record) -> None:
        layout = indexed(record.dag).layout
        self._parents = layout.parents[np.argsort(layout.children, kind="stable")]
        self._starts = starts_of(np.bincount(layout.children, minlength=len(record.dag)))
        self._ids, self._names = indexed(record.dag).ids, record.names
        self._graph_names = indexed(record.dag).vocabulary.names
        self._supports = set(indexed(record.dag).vocabulary.supports)

    def parents(self, node: int) -> list[int]:
        return list(self._parents[self._starts[node] : self._starts[node + 1]].tolist())

    def says_nothing(self, node: int) -> bool:
        """Whether it has one parent, and only a number or a support value to tell it from that."""
        parents, key, name = self.parents(node), self._ids[node], self._names[node]
        if len(parents) != 1:
            return False
        is_support = key in self._supports
        if not (is_support or _MADE_UP_ID.fullmatch(str(key))):
            return False
        by_its_tips = self._graph_names.get(key) if is_support else ""
        return name in ("", by_its_tips, self._names[parents[0]])

    def climb(self, node: int, covered: set[int], shown: set[int]) -> int:
        """From a node in a collapsed chain, the one that the chain hangs from."""
        while node in covered and node not in shown:
            node = self.parents(node)[0]
        return node

    def lineage(self, node: int, covered: set[int], enough: int) -> list[int]:
        """The node and its ancestors that are not yet covered, nearest first, until enough of
        them need a row."""
        found = [] if node in covered else [node]
        seen = set(found)
        for current in found:
            enough -= current == node or not self.says_nothing(current)
            if enough <= 0:
                break
            fresh = [n for n in self.parents(current) if n not in covered and n not in seen]
            seen.update(fresh)
            found += fresh
        return found


def _choose(record: Record, family: _Family, max_nodes: int) -> tuple[set[int], set[int]]:
    """The best nodes whose ancestors fit as well; the rest only once every discovery is in.

    Also all of those ancestors: one that says nothing gets a row only where lineages fork.
    """
    if len(record.dag) <= max_nodes:
        return set(range(len(record.dag))), set()
    ranking: list[int] = record.ranking()[: max(_CANDIDATES, max_nodes)].tolist()
    shown: set[int] = set()
    covered: set[int] = set()
    skipped_discovery, steps = False, 0
    for node in ranking:
        is_full = len(shown) == max_nodes or steps > _MOST_STEPS
        if is_full or (skipped_discovery and not record.rejected[node]):
            break
        lineage = family.lineage(node, covered, max_nodes - len(shown) + 1)
        steps += len(lineage)
        children = Counter(parent for each in lineage for parent in family.parents(each))
        rows = {node, *(each for each in lineage if not family.says_nothing(each))}
        rows |= {parent for parent, count in children.items() if count > 1 or parent in covered}
        if len(shown | rows) <= max_nodes:
            shown |= rows
            covered.update(lineage)
        else:
            skipped_discovery |= bool(record.rejected[node])
    return shown or set(family.lineage(ranking[0], covered, max_nodes)[:max_nodes]), covered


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
