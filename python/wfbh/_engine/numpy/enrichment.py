"""Permutation Focused BH: how many terms the filter keeps at each threshold, genes shuffled."""

import numpy as np

from wfbh._base.types import Floats
from wfbh._engine.filters import Passes, Times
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
        if plan.filter.sees_only_selection:
            entries, exits = plan.filter.times(self._graph, levels, levels)
        else:
            entries, exits = self._times_by_keys(plan.levels.keys(sums)[:, plan.tested], levels)
        entered, left = (
            np.bincount(np.minimum(times, never).astype(np.intp).ravel(), minlength=never + 1)
            for times in (entries, never if exits is None else exits)
        )
        return (entered - left)[:never].astype(np.int64)

    def _times_by_keys(self, keys: Floats, levels: Floats) -> Times:
        """Each time is a term's key, and stands for that term's level."""
        keys = np.ascontiguousarray(keys)
        times = self._plan.filter.times(self._graph, keys, keys)
        for row, order in enumerate(keys.argsort(axis=1)):
            rising, by_rank = keys[row, order], np.append(levels[row, order], np.inf)
            for part in times:
                if part is not None:
                    part[row] = by_rank[rising.searchsorted(part[row])]
        return times
