"""Settings made ready for one graph, to be run on any number of experiments."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from wfbh._analysis import weights as schemes
from wfbh._analysis.alignment import Data
from wfbh._analysis.custom_filter import CustomFilter
from wfbh._analysis.filters import Clump, Screen
from wfbh._analysis.groups import Groups
from wfbh._analysis.settings import TOP_DOWN, Settings, uses_dag_weights
from wfbh._analysis.smoothing import parse_combiner, sets_for
from wfbh._base.errors import InputError, examples, quoted
from wfbh._base.types import Floats, Mask, read_only
from wfbh._engine.numpy.competitors import Dagger, Yekutieli
from wfbh._engine.protocol import SLACK, Engine, FocusedPlan, GroupPlan, Kernel, Procedure, Sets


class Outcome(NamedTuple):
    smoothed: Floats
    selected: Mask
    rejected: Mask
    thresholds: Floats
    weights: Floats | None = None
    """Kept only where a user's function made them, since it may not give the same again."""


class Analysis:
    def __init__(self, engine: Engine, data: Data, settings: Settings) -> None:
        # The p-values are left out: an analysis outlives the call that made it.
        self._data = data._replace(p=np.empty((0, 0)), notes=[])
        self.engine, self.settings, self.dag = engine, settings, data.scope.tested
        self.notes: list[str] = []
        self.combiner = None if settings.smoothing is None else parse_combiner(settings.smoothing)
        self.weighted_depths: Mask | None = None
        self.plan = None if settings.method in TOP_DOWN else self._plan()
        self.custom_filter = None
        if callable(settings.filter):
            self.custom_filter = CustomFilter(settings.filter, self.dag)
        self.has_callable = callable(settings.filter) or callable(settings.weights)

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key not in ("sets", "procedure")}

    @property
    def has_items(self) -> bool:
        return self._data.links is not None

    @cached_property
    def sets(self) -> Sets:
        if self.combiner is None:
            return self._data.sets(self.engine)
        return sets_for(self._data, self.engine, self.combiner)

    @cached_property
    def procedure(self) -> Procedure:
        graph, settings = self.dag._graph(self.engine), self.settings
        if self.plan is not None:
            return graph.focused(self.plan)
        if settings.level is None:
            return graph.procedure(
                Kernel(
                    "dagger", Dagger, {"q": settings.q, "reshaped": settings.reshape is not None}
                )
            )
        if not self.dag.is_forest:
            raise _not_a_forest(self._data)
        return graph.procedure(Kernel("yekutieli", Yekutieli, {"level": settings.level}))

    def run(self, p: Floats) -> Outcome:
        if self.combiner is not None:
            p = self.sets.combine(p, self.combiner)
        if not self.has_callable:
            return Outcome(*self.procedure.run(p))
        rows = [self._run_with_callables(read_only(row)) for row in p]
        return Outcome(p, *(np.array(column) for column in zip(*rows, strict=True)))

    def _run_with_callables(self, p: Floats) -> tuple[Mask, Mask, float, Floats]:
        assert self.plan is not None
        procedure = self.procedure
        if callable(learn := self.settings.weights):
            fixed = schemes.positive_weights(learn(p), self.dag, "The weight function's result")
            procedure = self.dag._graph(self.engine).focused(replace(self.plan, weights=fixed))
        weights = procedure.weights(p[None])[0]
        selected, rejected, threshold = (part[0] for part in procedure.run(p[None])[1:])
        if self.custom_filter is not None:
            x = np.where(selected, weights * p, np.inf)
            selected, rejected, threshold = self.custom_filter.search(x, p, self.plan.cutoffs)
        return selected, rejected, threshold, weights

    def _plan(self) -> FocusedPlan:
        settings, scope = self.settings, self._data.scope
        capped = settings.method == "storey_bh" and settings.lam is not None
        cap = (settings.lam or 1.0) * SLACK if capped else 1.0
        plan = FocusedPlan(self._weights(), self._cutoffs(), cap, settings.q, "none")
        match settings.filter:
            case str(name):
                return replace(plan, filter=name)
            case Screen() as screen:
                return replace(
                    plan, filter="screen", screen_limits=screen._limits(scope, self.notes)
                )
            case Clump() as clump:
                return replace(plan, filter="clump", clump_blocks=clump._blocks(scope, self.notes))
        return plan

    def _cutoffs(self) -> float | Floats:
        size, reshape = len(self.dag), self.settings.reshape
        step = self.settings.q * SLACK / size
        if reshape is None:
            return step
        ranks = np.arange(1.0, size + 1)
        if isinstance(reshape, str):
            return step / float((1 / ranks).sum())
        if len(reshape) != size:
            raise InputError(
                f"reshape must give a probability to each of 1..{size:,}, the number of "
                f"hypotheses; it has {len(reshape):,}."
            )
        return np.append(0.0, step * (ranks * reshape).cumsum())

    def _weights(self) -> GroupPlan | Floats | None:
        weights, scope = self.settings.weights, self._data.scope
        lam, small_group = self.settings.lam, self.settings.small_group
        if weights is None or callable(weights):
            return None
        if lam is None or small_group is None:
            fixed = scope.per_node(weights, "weights", self.notes)
            return schemes.rescaled(schemes.positive_weights(fixed, self.dag, "weights"))
        if isinstance(weights, Groups):
            members = weights._resolve(scope, "the groups", self.notes)
            return schemes.user_budgets(members, len(self.dag)).plan(lam, small_group)
        if not uses_dag_weights(weights):
            return schemes.storey_budgets(len(self.dag)).plan(lam, small_group)
        groups, group_depth = schemes.sibling_budgets(self.dag, str(weights))
        self.weighted_depths = self._depths(
            lambda: schemes.smallest_by_depth(self.dag, groups, lam, small_group)
        )
        return groups.only(self.weighted_depths[group_depth]).plan(lam, small_group)

    def _depths(self, smallest: Callable[[], Floats]) -> Mask:
        depths, deepest = self.settings.depths, int(self.dag.depth.max())
        numbers = np.arange(deepest + 1)
        if isinstance(depths, tuple):
            if depths and depths[-1] > (limit := int(self._data.scope.given.depth.max())):
                raise InputError(f"depths lists {depths[-1]}, but the graph's last is {limit}.")
            return np.isin(numbers, depths)
        if depths == "all":
            return numbers > 0
        if self.settings.dependence == "arbitrary":
            return numbers < 0
        chosen = schemes.auto_depths(smallest())
        return chosen if depths == "auto" else chosen & schemes.disjoint_depths(self.dag, self.sets)


def _not_a_forest(data: Data) -> InputError:
    dag = data.scope.tested
    children = dag._layout.children
    node = int(np.bincount(children).argmax())
    parents = (dag._ids[parent] for parent in dag._layout.parents[children == node])
    return InputError(
        f"Yekutieli's procedure needs a forest, but {quoted(dag._ids[node])} has several parents: "
        f"{examples(parents)}. Use dagger or weighted_focused_bh."
    )
