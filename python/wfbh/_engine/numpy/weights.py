"""Weights learnt in groups that have fixed budgets."""

import numpy as np

from wfbh._base.lists import run_starts
from wfbh._base.types import Floats
from wfbh._engine.protocol import SLACK, GroupPlan


class GroupWeights:
    """The one kernel behind every adaptive scheme."""

    def __init__(self, plan: GroupPlan) -> None:
        self._plan = plan
        self._members, self._starts = plan.members.astype(np.intp), plan.starts.astype(np.intp)
        by_node = np.argsort(self._members, kind="stable")
        self._groups_by_node = np.arange(len(plan.budgets)).repeat(np.diff(self._starts))[by_node]
        self._node_starts = run_starts(self._members[by_node])[:-1]
        self._nodes = self._members[by_node][self._node_starts]

    def compute(self, p: Floats) -> Floats:
        plan = self._plan
        is_large = (p > plan.lam * SLACK)[:, self._members]
        counts = np.add.reduceat(is_large, self._starts[:-1], axis=1, dtype=np.int32)
        shares = (plan.budgets * (1 - plan.lam) / (1 + counts))[:, self._groups_by_node]
        if shares.shape[1] > len(self._nodes):
            shares = np.add.reduceat(shares, self._node_starts, axis=1)
        totals = np.tile(plan.base, (len(p), 1))
        totals[:, self._nodes] += shares
        return plan.divisors / totals
