"""Weighted Focused BH, prepared for one graph."""

import numpy as np

from wfbh._base.types import Floats, Mask
from wfbh._engine.adjusted import fdp_curve
from wfbh._engine.numpy.checks import copy_checked
from wfbh._engine.numpy.dag import ArrayDag
from wfbh._engine.numpy.weights import GroupWeights
from wfbh._engine.protocol import FocusedPlan, GroupPlan
from wfbh._engine.threshold import cutoff_table, step_up, sweep


class Focused:
    def __init__(self, dag: ArrayDag, plan: FocusedPlan) -> None:
        self._dag, self._plan = dag, plan
        self._cutoffs = cutoff_table(plan.cutoffs, dag.size)
        weights = plan.weights
        self._weights = GroupWeights(weights) if isinstance(weights, GroupPlan) else weights

    def weights(self, p: Floats) -> Floats:
        if isinstance(self._weights, GroupWeights):
            return self._weights.compute(p)
        return np.full(p.shape, 1.0 if self._weights is None else self._weights)

    def adjusted(self, p: Floats) -> Floats:
        plan, rows = self._plan, zip(p, self._weighted(p), strict=True)
        return np.array([fdp_curve(self._dag, plan, *row).adjusted(plan.q) for row in rows])

    def _weighted(self, p: Floats) -> Floats:
        return np.where(p <= self._plan.cap, self.weights(p) * p, np.inf)

    def run(self, p: Floats) -> tuple[Floats, Mask, Mask, Floats]:
        plan, p = self._plan, copy_checked(p)
        x = self._weighted(p)
        entries, exits = times = plan.filter.times(self._dag, p, x)
        if exits is None:
            cutoff = step_up(entries, self._cutoffs)[:, None]
        else:
            cutoff = np.array([[sweep(x[row], exits[row], self._cutoffs)] for row in range(len(x))])
        selected, rejected = x <= cutoff, plan.filter.keep(p, x, times, cutoff)
        return p, selected, rejected, np.where(selected, x, 0.0).max(axis=1)
