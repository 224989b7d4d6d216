"""Global ANCOVA: how often a shuffle of the samples' groups reaches each node's statistic."""

import numpy as np

from wfbh._base.types import Floats, Indices
from wfbh._engine.gene_sets import Counts, GlobalPlan
from wfbh._engine.numpy.shuffles import shuffle_orders
from wfbh._engine.protocol import Sets


def between_groups(centred: Floats, groupings: Indices) -> Floats:
    """Each gene's between-group sum of squares, with a row per row of `groupings`."""
    sizes = np.bincount(groupings[0])[:, None]
    indicators = (groupings[:, None, :] == np.arange(len(sizes))[:, None]) / np.sqrt(sizes)
    projections = indicators.reshape(-1, len(centred)) @ centred
    by_group = projections.reshape(*indicators.shape[:2], -1)
    squares: Floats = np.einsum("sgi,sgi->si", by_group, by_group)
    return squares


class GlobalTest:
    def __init__(self, sets: Sets, plan: GlobalPlan) -> None:
        self._sets, self._plan = sets, plan

    def run(self, start: int, stop: int, threads: int | None) -> Counts:
        centred, groups, least, stream = self._plan
        widest = max(len(least), max(centred.shape) * (int(groups.max()) + 1))
        reached = np.zeros(len(least), dtype=np.int64)
        for orders in shuffle_orders(stream, len(groups), range(start, stop), widest):
            sums = self._sets.sums(between_groups(centred, groups[orders]))
            reached += (sums >= least).sum(axis=0)
        return reached
