"""The order in which nodes enter the all-parents procedure, for its adjusted p-values.

Each rejection can reroute the mass on which the next one turns, so this goes node by node. It
touches only the nodes whose mass changes, where a vectorised pass would touch all.
"""

from collections.abc import Callable
from heapq import heapify, heappop, heappush

import numpy as np

from wfbh._base.types import Floats
from wfbh._engine.numpy.dag import ArrayDag


class MassFlow:
    def __init__(self, dag: ArrayDag, masses: Floats, p: Floats) -> None:
        self._p, self._depth, self._held = p.tolist(), dag.depth.tolist(), masses.tolist()
        self._sent = (masses / np.maximum(dag.parent_counts, 1)).tolist()
        self._children: list[list[int]] = [[] for _ in self._p]
        self._open_parents: list[set[int]] = [set() for _ in self._p]
        for parent, child in zip(dag.parents.tolist(), dag.children.tolist(), strict=True):
            self._children[parent].append(child)
            self._open_parents[child].add(parent)
        self._candidates: list[tuple[float, int]] = []
        self._stale = set(dag.levels[0].tolist())

    def keys(self, limit: float, advance: Callable[[int], None]) -> Floats:
        """The alpha per unrejected leaf at which each node enters; infinity above `limit`."""
        keys, reached, candidates = np.full(len(self._p), np.inf), 0.0, self._candidates
        while True:
            if not candidates or candidates[0][0] > reached:
                self._pass_mass_up()
            if len(candidates) > 2 * len(keys):
                # A node gets a new entry whenever its mass grows, and only its least one counts.
                least = {node: key for key, node in sorted(candidates, reverse=True)}
                candidates[:] = sorted((key, node) for node, key in least.items())
            if not candidates or candidates[0][0] > limit:
                return keys
            key, node = heappop(candidates)
            if keys[node] == np.inf:
                keys[node] = reached = max(reached, key)
                advance(1)
                for child in self._children[node]:
                    self._open_parents[child].remove(node)
                    self._stale.add(child)

    def _pass_mass_up(self) -> None:
        deepest_first = [(-self._depth[node], node) for node in self._stale]
        heapify(deepest_first)
        while deepest_first:
            node = heappop(deepest_first)[1]
            self._stale.remove(node)
            if not (parents := self._open_parents[node]):
                heappush(self._candidates, (self._p[node] / self._held[node], node))
                continue
            each = self._held[node] / len(parents)
            more, self._sent[node] = each - self._sent[node], each
            for parent in parents:
                self._held[parent] += more
                if parent not in self._stale:
                    self._stale.add(parent)
                    heappush(deepest_first, (-self._depth[parent], parent))
