"""Where a whole tree's branches go: a tip per row, and the larger clades further left."""

from collections.abc import Sequence

import numpy as np

from wfbh._base.types import Floats, Mask, Positions, masked
from wfbh._graph.dag import Dag, indexed
from wfbh._workflows.clades.lineages import single_parents

_MOST_OF_THE_TREE = 0.6


class Cladogram:
    """Both coordinates run from 0 to 1. A node with several parents hangs from its deepest."""

    def __init__(self, tree: Dag) -> None:
        layout, size = indexed(tree).layout, len(tree)
        self.parent = single_parents(tree)
        parents: list[int] = self.parent.tolist()
        top_down: list[int] = np.argsort(layout.depth, kind="stable").tolist()
        self._top_down = top_down

        # The extra last place stands for a root above all roots.
        tips = [0] * (size + 1)
        for node in reversed(top_down):
            tips[node] = tips[node] or 1
            tips[parents[node]] += tips[node]
        self.tips = np.array(tips[:-1])
        first, filled = [0] * (size + 1), [0] * (size + 1)
        for node in np.lexsort((-self.tips, layout.depth)).tolist():
            first[node] = first[parents[node]] + filled[parents[node]]
            filled[parents[node]] += tips[node]
        self.top: Floats = np.array(first[:-1]) / tips[-1]
        self.bottom: Floats = self.top + self.tips / tips[-1]

        middle: list[float] = ((self.top + self.bottom) / 2).tolist()
        low, high = [1.0] * (size + 1), [0.0] * (size + 1)
        for node in reversed(top_down):
            if high[node]:
                middle[node] = (low[node] + high[node]) / 2
            low[parents[node]] = min(low[parents[node]], middle[node])
            high[parents[node]] = max(high[parents[node]], middle[node])
        self.y: Floats = np.array(middle)
        self.x: Floats = 1 - np.log(self.tips) / np.log(1.3 * tips[-1])

    def branches(self, nodes: Mask, *, with_upright: bool = True) -> Floats:
        """One line through the branches that lead to these nodes, broken by NaN between them."""
        ends = np.flatnonzero(nodes)
        parents = self.parent[ends]
        left = np.where(parents < 0, 0, self.x[parents])
        fork = np.where((parents >= 0) & with_upright, self.y[parents], self.y[ends])
        gap = np.full(len(ends), np.nan)
        xs, ys = [left, left, self.x[ends], gap], [fork, self.y[ends], self.y[ends], gap]
        return np.stack([np.stack(xs, axis=1).ravel(), np.stack(ys, axis=1).ravel()], axis=1)

    def inherited(self, values: Positions) -> Positions:
        """With each -1 replaced by the value of the nearest ancestor that has one."""
        found: list[int] = [*values.tolist(), -1]
        parents = self.parent.tolist()
        for node in self._top_down:
            if found[node] < 0:
                found[node] = found[parents[node]]
        return np.array(found[:-1])

    def large_taxa(self, names: Sequence[str]) -> list[tuple[str, float, float]]:
        """From the top down, the widest named clades below those that hold most of the tree, with
        where each begins and ends. Neighbours of one name are joined."""
        spans = self.bottom - self.top
        too_wide = {"", *masked(names, spans > _MOST_OF_THE_TREE)}
        named = np.array([name not in too_wide for name in names])
        above = np.append(self.inherited(np.where(named, 0, -1)), -1)[self.parent]
        widest = np.flatnonzero(named & (above < 0))
        runs: list[tuple[str, float, float]] = []
        for node in widest[self.top[widest].argsort()].tolist():
            name, top = names[node], float(self.top[node])
            if runs and runs[-1][0] == name and top - runs[-1][2] < 1e-9:
                top = runs.pop()[1]
            runs.append((name, top, float(self.bottom[node])))
        return runs
