"""Turning the `weights` option into groups with budgets, or fixed weights."""

from collections import Counter
from typing import Any, NamedTuple, get_args

import numpy as np

from wfbh._analysis.groups import GroupPath
from wfbh._base.errors import InputError, quoted
from wfbh._base.lists import starts_of
from wfbh._base.options import DagWeights
from wfbh._base.types import Floats, Mask, Positions
from wfbh._engine.protocol import SLACK, GroupPlan, Sets
from wfbh._graph.dag import Dag, indexed

DAG_SCHEMES = get_args(DagWeights)


class Budgets(NamedTuple):
    """Groups with their budgets b_g, and each node's divisor 1 / s_i."""

    sizes: Positions
    members: Positions
    budgets: Floats
    divisors: Floats

    def _node_totals(self, shares: Floats) -> Floats:
        totals = np.bincount(self.members, shares.repeat(self.sizes), len(self.divisors))
        return np.asarray(totals, dtype=np.float64)

    def only(self, groups: Mask) -> "Budgets":
        members = self.members[groups.repeat(self.sizes)]
        return Budgets(self.sizes[groups], members, self.budgets[groups], self.divisors)

    def smallest_weights(self, lam: float, small_group: int) -> Floats:
        """The weights when no p-value is above `lam`, for groups that cover every node."""
        factors = np.where(self.sizes > small_group, 1 - lam, 1 / self.sizes)
        return self.divisors / self._node_totals(self.budgets * factors)

    def plan(self, lam: float, small_group: int) -> GroupPlan | Floats | None:
        """Small groups give constant shares, so only the others are left to the engine."""
        if not len(self.sizes):
            return None
        learnt = self.sizes > small_group
        base = self._node_totals(np.where(learnt, 0.0, self.budgets / self.sizes))
        ungrouped = np.bincount(self.members, minlength=len(base)) == 0
        base[ungrouped] = self.divisors[ungrouped]
        if not learnt.any():
            return self.divisors / base
        large = self.only(learnt)
        starts, members = starts_of(large.sizes).astype(np.uint32), large.members.astype(np.uint32)
        return GroupPlan(starts, members, large.budgets, base, self.divisors, lam)


def sibling_budgets(dag: Dag, scheme: str) -> tuple[Budgets, Positions]:
    """The graph's sibling groups under "dag" or "balanced", and the depth of each."""
    layout, depth = indexed(dag).layout, dag.depth
    roots = np.flatnonzero(depth == 1)
    members = np.concatenate([roots, layout.children])
    starts = np.concatenate([[0], len(roots) + layout.group_starts.astype(np.intp)])
    group_depth = depth[members[starts[:-1]]]
    parent_counts = np.bincount(members).astype(np.float64)
    if scheme == "dag":
        budgets = np.bincount(depth)[group_depth] / np.bincount(group_depth)[group_depth]
        return Budgets(np.diff(starts), members, budgets, parent_counts), group_depth
    budgets = np.add.reduceat(1 / parent_counts[members], starts[:-1])
    return Budgets(np.diff(starts), members, budgets, np.ones(len(dag))), group_depth


def smallest_by_depth(dag: Dag, groups: Budgets, lam: float, small_group: int) -> Floats:
    """The smallest possible weight at each depth. Entry 0 is unused, here and in depth masks."""
    smallest = np.full(int(dag.depth.max()) + 1, np.inf)
    np.minimum.at(smallest, dag.depth, groups.smallest_weights(lam, small_group))
    return smallest


def auto_depths(smallest: Floats) -> Mask:
    return smallest <= SLACK


def disjoint_depths(dag: Dag, sets: Sets) -> Mask:
    """D_t: the depths whose nodes have pairwise disjoint sets."""
    disjoint = np.ones(int(dag.depth.max()) + 1, dtype=bool)
    if (closure := sets.closure()) is not None:
        from scipy.sparse import csr_array

        starts, owners = closure
        arrays = (np.ones(len(owners), np.int32), indexed(dag).layout.depth[owners], starts)
        owners_at_depth = csr_array(arrays, shape=(len(starts) - 1, len(disjoint)))
        owners_at_depth.sum_duplicates()
        disjoint[owners_at_depth.indices[owners_at_depth.data > 1]] = False
    return disjoint


def storey_budgets(size: int) -> Budgets:
    return Budgets(np.array([size]), np.arange(size), np.array([float(size)]), np.ones(size))


def user_budgets(groups: dict[GroupPath, Positions], size: int) -> Budgets:
    """The grouped nodes' budget, split equally at each level on the way down."""
    if not groups:
        raise InputError("No group holds a node that has a p-value.")
    members = np.concatenate(list(groups.values()))
    prefixes = {path[: level + 1] for path in groups for level in range(len(path))}
    branches = Counter(prefix[:-1] for prefix in prefixes)
    splits = [np.prod([branches[path[:level]] for level in range(len(path))]) for path in groups]
    budgets = np.count_nonzero(np.bincount(members)) / np.array(splits, dtype=np.float64)
    return Budgets(np.array(list(map(len, groups.values()))), members, budgets, np.ones(size))


def positive_weights(values: Any, dag: Dag, what: str) -> Floats:
    try:
        weights = np.array(values, dtype=np.float64)
    except (TypeError, ValueError):
        raise InputError(f"{what} must be numbers; got {quoted(values)}.") from None
    if weights.shape != (len(dag),):
        raise InputError(f"{what} must have the shape ({len(dag)},); got {weights.shape}.")
    if len(bad := np.flatnonzero(~(np.isfinite(weights) & (weights > 0)))):
        raise InputError(
            f"{what} must be positive and finite, and a smaller one favours its node; "
            f"{quoted(indexed(dag).ids[bad[0]])} has {weights[bad[0]]}."
        )
    return weights


def rescaled(weights: Floats) -> Floats:
    """Scaled so that the inverses sum to m."""
    if weights.min() < 1e-300 * weights.max():
        raise InputError("weights must lie within a factor of 1e300 of each other.")
    relative: Floats = weights / weights.min()
    return relative * float(np.mean(1 / relative))
