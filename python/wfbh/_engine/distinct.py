"""The filter that keeps the best of each family of overlapping sets."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from wfbh._base.lists import ranges, starts_of
from wfbh._base.types import Floats, Indices, Mask, Positions
from wfbh._engine.filters import Filter, Passes, Times
from wfbh._engine.protocol import SLACK


@dataclass
class DistinctSets(Filter):
    """Goes through the nodes by rising x, then size, and keeps each unless it shares more than
    `overlap` of the smaller one's items with a kept node. The first such node blocks it.

    Only better nodes can block, so a node's fate does not depend on the threshold.
    """

    name, sees_only_selection = "distinct", False
    size: int
    starts: Indices
    owners: Indices
    """From `starts`, a list for each item of the nodes that hold it."""
    overlap: float
    _similar: dict[int, Positions] = field(default_factory=dict)

    def __reduce__(self) -> tuple[Any, ...]:
        return DistinctSets, (self.size, self.starts, self.owners, self.overlap)

    def is_monotonic(self, is_forest: bool) -> bool:
        return False

    def times(self, graph: Passes, p: Floats, x: Floats) -> Times:
        is_kept = np.array([self._walk(row) < 0 for row in x])
        return Times(np.where(is_kept, x, np.inf))

    def blockers(self, graph: Passes, p: Floats, x: Floats, selected: Mask) -> Positions:
        return np.where(selected, self._walk(np.where(selected, x, np.inf)), -1)

    def _walk(self, x: Floats) -> Positions:
        """Each node's blocker, or -1."""
        blockers = np.full(self.size, -1)
        for node in np.lexsort((self._sizes, x))[: np.isfinite(x).sum()].tolist():
            if blockers[node] < 0:
                if (similar := self._similar.get(node)) is None:
                    similar = self._similar[node] = self._find_similar(node)
                blockers[similar[blockers[similar] < 0]] = node
        return blockers

    def _find_similar(self, node: int) -> Positions:
        member_starts, members = self._members
        items = members[member_starts[node] : member_starts[node + 1]]
        firsts = self.starts[items].astype(np.intp)
        sharing = self.owners[ranges(firsts, self.starts[items + 1] - firsts)]
        others, shared = np.unique(sharing, return_counts=True)
        least = self.overlap * SLACK * np.minimum(self._sizes[others], len(items))
        similar: Positions = others[(shared > least) & (others != node)].astype(np.intp)
        return similar

    @cached_property
    def _sizes(self) -> Positions:
        return np.bincount(self.owners, minlength=self.size)

    @cached_property
    def _members(self) -> tuple[Positions, Positions]:
        """The lists turned round: each node's items."""
        items = np.arange(len(self.starts) - 1).repeat(np.diff(self.starts))
        pairs = np.sort(self.owners.astype(np.int64) << 32 | items)
        return starts_of(self._sizes), pairs & 0xFFFF_FFFF
