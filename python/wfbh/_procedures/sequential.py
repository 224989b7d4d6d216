"""Sequential rejection, which the family-wise procedures on a graph share.

A node enters, with its ancestors, once its p-value is at most alpha times its share. Shares never
fall, so each node has a level of alpha from which on it is rejected.
"""

from abc import abstractmethod
from dataclasses import replace

import numpy as np

from wfbh._analysis.analysis import Analysis
from wfbh._analysis.guarantee import Facts, Guarantee, Status, if_independent, premises, proven
from wfbh._analysis.smoothing import ANY_DEPENDENCE_COMBINERS
from wfbh._analysis.spec import FWER
from wfbh._base.spelling import option
from wfbh._base.types import Floats, Mask
from wfbh._engine.adjusted import tidy
from wfbh._engine.numpy.dag import ArrayDag
from wfbh._engine.numpy.rule import Rule
from wfbh._engine.protocol import SLACK, Kernel, Outcome

TWO_WAY = "a false null with children has a false child"


class Sequential(Analysis):
    """They rest on Bonferroni's inequality, so only a combination can depend on dependence."""

    def kernel(self, rule: type["SequentialRule"], **options: float) -> Kernel:
        return Kernel(self.SPEC.name, rule, {"alpha": self.settings.q, **options})

    def any_dependence(self, *, one_way: bool, two_way: bool = False) -> Guarantee:
        facts = replace(self.facts(), reshaped=True)
        if not facts.is_proven():
            return unproven_combination(facts)
        if facts.smoothing in ("none", *ANY_DEPENDENCE_COMBINERS):
            facts = replace(facts, dependence="arbitrary")
        one_way = one_way or self.combiner is not None
        assumed = premises(facts, has_items=self.has_items, one_way=one_way)
        return proven(FWER, self.settings.q, [*assumed, TWO_WAY] if two_way else assumed)

    def why_no_discovery(self, outcome: Outcome) -> str:
        return nearest_miss(self, outcome)


def unproven_combination(facts: Facts) -> Guarantee:
    """Where only the choice of smoothing, or of the items' combination, stands before a proof."""
    has_simes = replace(facts, smoothing="simes").is_proven()
    remedy = option("smoothing", "simes" if has_simes else "bonferroni")
    if facts.smoothing not in ANY_DEPENDENCE_COMBINERS:
        remedy += f", or {if_independent()}"
    uncovered = f"No theorem covers the {facts.smoothing} combination here"
    return Guarantee(Status.NONE, f"{uncovered}; for a proof, use {remedy}.")


def nearest_miss(analysis: Analysis, outcome: Outcome) -> str:
    return (
        f"the least adjusted p-value is {analysis.adjusted(outcome).min():.3g}. A bound on the "
        "chance of any false discovery is strict."
    )


class SequentialRule(Rule):
    def __init__(self, dag: ArrayDag, alpha: float) -> None:
        self._dag, self._alpha = dag, alpha
        self._is_leaf = dag.child_counts == 0

    @abstractmethod
    def levels(self, p: Floats, limit: float) -> Floats:
        """The alpha at which each node enters. Above `limit`, any value above it will do."""

    def decide(self, p: Floats) -> Mask:
        limit = self._alpha * SLACK
        return self.levels(p, limit) <= limit

    def adjusted(self, p: Floats) -> Floats:
        return tidy(self.levels(p, 1.0), self._alpha)


def step_down(keys: Floats, counted: Mask) -> Floats:
    """Holm's procedure: in the order of the keys, each needs alpha to be its key times the number
    of `counted` nodes that have yet to enter."""
    order = keys.argsort(axis=1)
    left = counted[order[:, ::-1]].cumsum(axis=1)[:, ::-1]
    needed = np.take_along_axis(keys, order, axis=1) * np.maximum(left, 1)
    levels = np.empty(keys.shape)
    np.put_along_axis(levels, order, np.maximum.accumulate(needed, axis=1), axis=1)
    return levels
