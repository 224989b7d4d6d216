"""From the settings to the plan that an engine runs."""

import numpy as np

from wfbh._analysis import weights as schemes
from wfbh._analysis.analysis import Analysis
from wfbh._analysis.filters import filter_for
from wfbh._analysis.groups import Groups
from wfbh._analysis.reshaping import harmonic_sum, su_level
from wfbh._analysis.settings import Settings, is_su
from wfbh._base.errors import InputError
from wfbh._base.types import Floats, Mask
from wfbh._engine.protocol import SLACK, FocusedPlan, GroupPlan
from wfbh._procedures.focused.settings import uses_dag_weights


def make_plan(analysis: Analysis, cap: float) -> tuple[FocusedPlan, Mask | None]:
    """The plan, and under the graph's own weights the depths that have them."""
    settings, scope, notes = analysis.settings, analysis._data.scope, analysis.notes
    weights, depths = _weights(analysis)
    level = su_level(settings.q) if is_su(settings) else settings.q
    cutoffs = _cutoffs(settings, level, len(analysis.dag))
    chosen = filter_for(settings.filter, scope, analysis.engine, notes)
    return FocusedPlan(weights, cutoffs, cap, level, chosen), depths


def _cutoffs(settings: Settings, level: float, size: int) -> float | Floats:
    reshape, step = settings.reshape, level * SLACK / size
    if reshape is None or is_su(settings):
        return step
    if isinstance(reshape, str):
        return step / harmonic_sum(size)
    if len(reshape) != size:
        raise InputError(
            f"reshape must give a probability to each of 1..{size:,}, the number of "
            f"hypotheses; it has {len(reshape):,}."
        )
    return np.append(0.0, step * (np.arange(1.0, size + 1) * reshape).cumsum())


def _weights(analysis: Analysis) -> tuple[GroupPlan | Floats | None, Mask | None]:
    settings, scope, dag = analysis.settings, analysis._data.scope, analysis.dag
    weights, lam, small_group = settings.weights, settings.lam, settings.small_group
    if weights is None or callable(weights):
        return None, None
    if lam is None or small_group is None:
        fixed = scope.per_node(weights, "weights", analysis.notes)
        return schemes.rescaled(schemes.positive_weights(fixed, dag, "weights")), None
    if isinstance(weights, Groups):
        members = weights._resolve(scope, "the groups", analysis.notes)
        return schemes.user_budgets(members, len(dag)).plan(lam, small_group), None
    if not uses_dag_weights(weights):
        return schemes.storey_budgets(len(dag)).plan(lam, small_group), None
    groups, group_depth = schemes.sibling_budgets(dag, str(weights))
    depths = _listed_depths(analysis)
    if depths is None:
        depths = schemes.auto_depths(schemes.smallest_by_depth(dag, groups, lam, small_group))
        if settings.depths == "disjoint":
            depths &= schemes.disjoint_depths(dag, analysis.sets)
    return groups.only(depths[group_depth]).plan(lam, small_group), depths


def _listed_depths(analysis: Analysis) -> Mask | None:
    """None where the smallest weights have to decide."""
    depths = analysis.settings.depths
    numbers = np.arange(int(analysis.dag.depth.max()) + 1)
    if isinstance(depths, tuple):
        if depths and depths[-1] > (limit := int(analysis._data.scope.given.depth.max())):
            raise InputError(f"depths lists {depths[-1]}, but the graph's last is {limit}.")
        return np.isin(numbers, depths)
    if depths == "all":
        return numbers > 0
    return numbers < 0 if analysis.settings.dependence == "arbitrary" else None
