"""The analysis behind every procedure with one threshold on weighted p-values."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wfbh._analysis.alignment import Data
from wfbh._analysis.analysis import Analysis, Detail
from wfbh._analysis.blockers import worst_blocker
from wfbh._analysis.distinct import filter_columns
from wfbh._analysis.filters import Clump, Monotonic, Screen
from wfbh._analysis.groups import Groups
from wfbh._analysis.guarantee import Facts, FilterKind, Guarantee, WeightKind, assess
from wfbh._analysis.reshaping import su_bound, su_finds_more
from wfbh._analysis.settings import Arguments, Settings, common_settings, is_su
from wfbh._analysis.weights import disjoint_depths, positive_weights
from wfbh._base.errors import counted
from wfbh._base.types import Floats, Mask, Positions, read_only
from wfbh._engine.adjusted import Curve, fdp_curve, tidy
from wfbh._engine.filters import Filter
from wfbh._engine.protocol import Engine, Graph, GroupPlan, Outcome, Procedure
from wfbh._procedures.focused import words
from wfbh._procedures.focused.custom_filter import CustomFilter
from wfbh._procedures.focused.plan import make_plan
from wfbh._procedures.focused.settings import focused_settings, uses_dag_weights

_SMALL_FAMILY = 20
"""Under positive dependence, graphs made of larger sibling groups exceeded q in simulations."""


class FocusedAnalysis(Analysis):
    WITHOUT_WEIGHTS: str | None = None
    """How a user gets this procedure without its learnt weights, if not by the option."""

    def __init__(self, engine: Engine, data: Data, settings: Settings) -> None:
        super().__init__(engine, data, settings)
        self.plan, self.weighted_depths = make_plan(self, self.cap())
        chosen = settings.filter
        self.filter = CustomFilter(chosen, self.dag) if callable(chosen) else self.plan.filter
        self.has_callable = callable(chosen) or callable(settings.weights)

    @classmethod
    def resolve(cls, arguments: Arguments, *, has_items: bool) -> Settings:
        return focused_settings(
            common_settings(cls.SPEC, arguments, has_items=has_items), arguments
        )

    @classmethod
    def graph_needed_for(cls, settings: Settings) -> list[str]:
        needs = {
            f"filter={settings.filter!r}": isinstance(settings.filter, str),
            f"weights={settings.to_dict()['weights']!r}": uses_dag_weights(settings.weights),
        }
        return [name for name in needs if needs[name]] + super().graph_needed_for(settings)

    def cap(self) -> float:
        """Only p-values up to this can be selected."""
        return 1.0

    def prepare(self, graph: Graph) -> Procedure:
        return graph.focused(self.plan)

    def decide(self, smoothed: Floats) -> Outcome:
        if not self.has_callable:
            return Outcome(*self.procedure.run(smoothed))
        rows = [self._decide_with_callables(read_only(row)) for row in smoothed]
        return Outcome(smoothed, *(np.array(column) for column in zip(*rows, strict=True)))

    def _decide_with_callables(self, p: Floats) -> tuple[Mask, Mask, float, Floats]:
        procedure = self.procedure
        if callable(learn := self.settings.weights):
            fixed = positive_weights(learn(p), self.dag, "The weight function's result")
            procedure = self.graph.focused(replace(self.plan, weights=fixed))
        weights, found = procedure.weights(p[None])[0], Outcome(*procedure.run(p[None]))
        if not isinstance(self.filter, CustomFilter):
            return found.selected[0], found.rejected[0], found.thresholds[0], weights
        x = np.where(found.selected[0], weights * p, np.inf)
        return *self.filter.search(x, p, self.plan.cutoffs), weights

    def adjusted(self, outcome: Outcome) -> Floats:
        if not self.has_callable:
            adjusted = super().adjusted(outcome)
            return tidy(su_bound(adjusted), self.settings.q) if is_su(self.settings) else adjusted
        weighted = enumerate(self.weights(outcome) * outcome.p)
        q = self.settings.q
        return np.array([self.curve(outcome.row(row), x).adjusted(q) for row, x in weighted])

    def curve(self, outcome: Outcome, weighted: Floats) -> Curve:
        x = np.where(outcome.p[0] <= self.plan.cap, weighted, np.inf)
        curve = fdp_curve(self.graph, replace(self.plan, filter=self.filter), outcome.p[0], x)
        return curve._replace(fdp=su_bound(curve.fdp)) if is_su(self.settings) else curve

    def blockers(self, outcome: Outcome, weighted: Floats) -> Positions:
        return self.filter.blockers(self.graph, outcome.p[0], weighted, outcome.selected[0])

    def columns(self, outcome: Outcome) -> Mapping[str, NDArray[Any]]:
        return filter_columns(self, self.filter, outcome)

    def guarantee(self) -> Guarantee:
        premises = self.premises(one_way=self.combiner is not None)
        premises += _taken_on_trust(self.settings)
        return assess(self.facts(), self.settings.q, premises, self.WITHOUT_WEIGHTS)

    def facts(self) -> Facts:
        settings, depths, groups = self.settings, self.weighted_depths, self.plan.weights
        facts = replace(
            super().facts(),
            filter=self._filter_kind(),
            unweighted=settings.weights is None,
            su_finds_more=su_finds_more(settings.q, len(self.dag)),
        )
        if callable(settings.weights):
            return replace(facts, weights=WeightKind.FUNCTION)
        if not isinstance(groups, GroupPlan):
            return facts
        if depths is None:
            return replace(facts, weights=WeightKind.GROUPS)
        return replace(
            facts,
            weights=WeightKind.SIBLINGS,
            within_disjoint=self.combiner is None
            or bool(disjoint_depths(self.dag, self.sets)[depths].all()),
            lam_at_most_q=groups.lam <= settings.q,
            small_families=self._has_small_families(groups),
        )

    def _filter_kind(self) -> FilterKind:
        if self.filter.name == "dag":
            return FilterKind.ANCESTORS
        if self.filter.is_monotonic(self.dag.is_forest):
            return FilterKind.MONOTONIC
        return FilterKind.SELECTION_ONLY if self.filter.sees_only_selection else FilterKind.OTHER

    def _has_small_families(self, groups: GroupPlan) -> bool:
        """Whether at most half of the nodes learn their weight among roots or in a large group."""
        sizes = np.diff(groups.starts)
        exposed = (sizes > _SMALL_FAMILY).repeat(sizes) | (self.dag.depth[groups.members] == 1)
        return 2 * int(np.count_nonzero(np.bincount(groups.members[exposed]))) <= len(self.dag)

    def details(self, outcome: Outcome | None) -> list[Detail]:
        return words.threshold_details(self.filter, outcome, "weighted p")

    def methods(self) -> list[str]:
        settings = self.settings
        return [*words.weights_clause(settings), *super().methods(), *words.filter_clause(settings)]

    def why_no_discovery(self, outcome: Outcome) -> str:
        p, weights = outcome.p[0], self.weights(outcome)[0].copy()
        plan = replace(self.plan, filter=Filter(), weights=weights)
        unfiltered = Outcome(*self.graph.focused(plan).run(outcome.p))
        least = float(self.adjusted(outcome).min())
        hint = f" With these weights, the smallest adjusted p is {least:.3g}." if least < 1 else ""
        if not (selected := int(unfiltered.selected.sum())):
            best = f"the least is {p.min():.3g}"
            return f"no p-value is small enough even without a filter; {best}.{hint}"
        blocked_by = self.blockers(unfiltered, weights * p)
        if self.filter.name == "dag" and blocked_by.max() >= 0:
            is_smoothed = self.combiner is not None
            return worst_blocker(self.dag, p, blocked_by, is_smoothed=is_smoothed)
        return (
            f"{counted(selected, 'node')} would be selected without the filter, but it keeps too "
            f"few of them to pay for any threshold.{hint}"
        )


def _taken_on_trust(settings: Settings) -> list[str]:
    """What only the user can know of the filter and the weights."""
    chosen, weights, assumed = settings.filter, settings.weights, []
    if settings.reshape is None and isinstance(chosen, Monotonic):
        assumed.append("the filter is monotonic, as declared")
    if settings.reshape is None and isinstance(chosen, Screen | Clump):
        assumed.append("the filter was set up without a look at these p-values")
    if weights is not None and not isinstance(weights, str):
        given = "groups" if isinstance(weights, Groups) else "weights"
        assumed.append(f"the {given} were chosen without a look at these p-values")
    return assumed
