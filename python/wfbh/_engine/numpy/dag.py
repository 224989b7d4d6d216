"""The graph in flat arrays, and passes over it one depth at a time."""

from functools import cached_property
from itertools import pairwise
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from wfbh._base.lists import distinct, ranges, run_starts, starts_of
from wfbh._base.types import Floats, Indices, Positions
from wfbh._engine.protocol import CycleError

_Array = TypeVar("_Array", bound=NDArray[Any])


class Sweep:
    """Edges in steps, so that each step's sources are final before it is taken."""

    def __init__(self, sources: Positions, targets: Positions, step_of_node: Positions) -> None:
        order = np.lexsort((targets, step_of_node[targets]))
        self.sources, targets = sources[order], targets[order]
        self.starts = run_starts(targets)
        self.targets = targets[self.starts[:-1]]
        self.steps = [
            (
                self.sources[self.starts[first] : self.starts[last]],
                self.starts[first:last] - self.starts[first],
                self.targets[first:last],
            )
            for first, last in pairwise(run_starts(step_of_node[self.targets]).tolist())
        ]

    def fold(self, merge: np.ufunc, matrix: _Array) -> _Array:
        """Merge each node's value with those that flow into it."""
        values: Any = matrix.T.copy()
        for sources, starts, targets in self.steps:
            inflow = values[sources]
            if len(sources) > len(targets):
                inflow = merge.reduceat(inflow, starts)
            values[targets] = merge(values[targets], inflow)
        folded: _Array = values.T.copy()
        return folded


class ArrayDag:
    def __init__(self, size: int, parents: Indices, children: Indices) -> None:
        self.size = size
        above, below = np.divmod(distinct(parents.astype(np.int64) * size + children), max(size, 1))
        self.parent_counts = np.bincount(below, minlength=size)
        self.child_counts = np.bincount(above, minlength=size)
        self.depth = self._depths(below)
        order = np.argsort(self.depth[below], kind="stable")
        self.parents: Positions = above[order]
        self.children: Positions = below[order]
        self.group_starts = run_starts(self.parents, self.depth[self.children])
        self.leaves = np.flatnonzero(self.child_counts == 0)

    def _depths(self, children_by_parent: Positions) -> Positions:
        """Kahn's algorithm, a whole level at a time."""
        starts = starts_of(self.child_counts)
        waiting = self.parent_counts.copy()
        depth = np.zeros(self.size, dtype=np.intp)
        frontier, level = np.flatnonzero(waiting == 0), 1
        while len(frontier):
            depth[frontier] = level
            reached = children_by_parent[ranges(starts[frontier], self.child_counts[frontier])]
            np.subtract.at(waiting, reached, 1)
            frontier, level = np.unique(reached[waiting[reached] == 0]), level + 1
        if not depth.all():
            raise CycleError
        return depth

    @cached_property
    def levels(self) -> list[Positions]:
        """The nodes at depth 1, at depth 2, and so on."""
        order = np.argsort(self.depth, kind="stable")
        return [order[first:last] for first, last in pairwise(run_starts(self.depth[order]))]

    @cached_property
    def down(self) -> Sweep:
        return Sweep(self.parents, self.children, self.depth)

    @cached_property
    def up(self) -> Sweep:
        return Sweep(self.children, self.parents, -self.depth)

    def layout(self) -> tuple[Indices, Indices, Indices, Indices]:
        arrays = (self.depth, self.parents, self.children, self.group_starts)
        depth, parents, children, group_starts = (array.astype(np.uint32) for array in arrays)
        return depth, parents, children, group_starts

    def max_above(self, values: Floats) -> Floats:
        return self.down.fold(np.maximum, values)

    def min_below(self, values: Floats) -> Floats:
        minima = np.full(values.shape, np.inf)
        if len(self.parents):
            subtrees = self.up.fold(np.minimum, values)[:, self.up.sources]
            minima[:, self.up.targets] = np.minimum.reduceat(subtrees, self.up.starts[:-1], axis=1)
        return minima
