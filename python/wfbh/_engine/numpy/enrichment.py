"""Permutation Focused BH: how many terms the filter keeps at each threshold, genes shuffled."""

import numpy as np

from wfbh._base.types import Floats
from wfbh._engine.filters import Passes
from wfbh._engine.gene_sets import Counts, EnrichmentPlan
from wfbh._engine.numpy.shuffles import shuffle_orders
from wfbh._engine.protocol import Sets


class Enrichment:
    def __init__(self, graph: Passes, sets: Sets, plan: EnrichmentPlan) -> None:
        self._graph, self._sets, self._plan = graph, sets, plan

    def run(self, start: int, stop: int, threads: int | None) -> Counts:
        plan, widest = self._plan, 4 * len(self._sets.sizes())
        changes = np.zeros(plan.threshold_count, dtype=np.int64)
        for orders in shuffle_orders(plan.stream, len(plan.scores), range(start, stop), widest):
            dealt = np.empty(orders.shape)
            np.put_along_axis(dealt, orders, plan.scores, axis=1)
            changes += self._changes(self._sets.sums(dealt))
        return changes

    def _changes(self, sums: Floats) -> Counts:
        """Per threshold, how many more terms are kept than at the one before, over all rows."""
        plan, never = self._plan, self._plan.threshold_count
        levels = np.ascontiguousarray(plan.levels.of(sums)[:, plan.tested], np.float64)
        entries, exits = plan.filter.times(self._graph, levels, levels)
        entered, left = (
            np.bincount(np.minimum(times, never).astype(np.intp).ravel(), minlength=never + 1)
            for times in (entries, never if exits is None else exits)
        )
        return (entered - left)[:never].astype(np.int64)
