"""The top-down procedures: DAGGER and Yekutieli's."""

from abc import ABC, abstractmethod

import numpy as np

from wfbh._base.types import Floats, Mask
from wfbh._engine.numpy.checks import copy_checked
from wfbh._engine.numpy.dag import Dag
from wfbh._engine.numpy.lists import run_starts
from wfbh._engine.numpy.threshold import cutoff_table, step_up
from wfbh._engine.protocol import SLACK


class TopDown(ABC):
    """A procedure with neither weights nor one threshold."""

    @abstractmethod
    def decide(self, p: Floats) -> Mask: ...

    def run(self, p: Floats) -> tuple[Floats, Mask, Mask, Floats]:
        p = copy_checked(p)
        rejected = self.decide(p)
        return p, rejected, rejected, np.full(len(p), np.nan)

    def weights(self, p: Floats) -> Floats:
        return np.ones(p.shape)

    def adjusted(self, p: Floats) -> Floats:
        return np.full(p.shape, np.nan)


class Dagger(TopDown):
    """After R rejections, the level of node i at rank r is slopes_i (offsets_i + r + R)."""

    def __init__(self, dag: Dag, q: float, reshaped: bool) -> None:
        self._dag = dag
        effective = np.stack([dag.child_counts == 0, np.ones(dag.size)], axis=1)
        for children, starts, parents in dag.up.steps:
            shares = effective[children] / dag.parent_counts[children, None]
            effective[parents] += np.add.reduceat(shares, starts)
        leaves, nodes = effective.T
        self._slopes = q * SLACK * leaves / len(dag.leaves) / nodes
        self._offsets = nodes - 1
        if reshaped:
            from scipy.special import digamma

            nodes_so_far = np.bincount(dag.depth).cumsum()[dag.depth]
            self._slopes /= digamma(nodes + nodes_so_far) - digamma(nodes + dag.depth - 1)
            self._offsets = 1.0 - dag.depth

    def decide(self, p: Floats) -> Mask:
        rejected = np.zeros(p.shape, dtype=bool)
        so_far = np.zeros((len(p), 1))
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            needed = np.where(p > 0, p / self._slopes, 0.0) - self._offsets
        for level, nodes in enumerate(self._dag.levels):
            # Levels rise linearly, so each candidate's first passing rank has a closed form.
            ranks = np.maximum(needed[:, nodes] - so_far, 1.0)
            if level:
                parents, starts, _ = self._dag.down.steps[level - 1]
                ranks[~np.logical_and.reduceat(rejected[:, parents], starts, axis=1)] = np.inf
            counts = step_up(ranks, cutoff_table(1.0, len(nodes)))[:, None]
            if not counts.any():
                break
            rejected[:, nodes] = ranks <= counts
            so_far += counts
        return rejected


class Yekutieli(TopDown):
    def __init__(self, dag: Dag, level: float) -> None:
        self._dag = dag
        self._family = np.full(dag.size, -1)
        self._family[dag.children] = dag.parents
        starts = run_starts(np.sort(self._family))
        self._starts, self._sizes = starts[:-1], np.diff(starts)
        ranks = np.arange(1, dag.size + 1) - self._starts.repeat(self._sizes)
        self._cutoffs = (level * SLACK / self._sizes).repeat(self._sizes) * ranks

    def decide(self, p: Floats) -> Mask:
        """BH in every family at once; a node then needs all its ancestors to have passed."""
        order = np.lexsort((p, np.broadcast_to(self._family, p.shape)))
        ascending = np.take_along_axis(p, order, axis=1)
        met = np.where(ascending <= self._cutoffs, self._cutoffs, 0.0)
        cutoffs = np.maximum.reduceat(met, self._starts, axis=1).repeat(self._sizes, axis=1)
        passed = np.empty(p.shape, dtype=bool)
        np.put_along_axis(passed, order, ascending <= cutoffs, axis=1)
        return self._dag.down.fold(np.logical_and, passed)
