"""The estimated FDP at every threshold, and the adjusted p-values that follow from it."""

from typing import NamedTuple

import numpy as np

from wfbh._base.types import Floats
from wfbh._engine.filters import Passes
from wfbh._engine.protocol import SLACK, FocusedPlan
from wfbh._engine.threshold import candidates, cutoff_table


class Curve(NamedTuple):
    thresholds: Floats
    fdp: Floats
    needed: Floats
    """The threshold that each node needs: to be a discovery if those are nested in q, else to be
    selected."""

    def adjusted(self, q: float) -> Floats:
        least_onwards = np.minimum.accumulate(np.append(self.fdp, 1.0)[::-1])[::-1]
        return tidy(least_onwards, q)[self.thresholds.searchsorted(self.needed)]


def fdp_curve(graph: Passes, plan: FocusedPlan, p: Floats, x: Floats) -> Curve:
    """m t / beta(k(t)) at each candidate t of one experiment."""
    thresholds, times = candidates(x), plan.filter.times(graph, p[None], x[None])
    counts = plan.filter.counts(p[None], x[None], times, thresholds)
    cutoffs = cutoff_table(plan.cutoffs, len(x))[counts]
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        fdp = np.where(thresholds > 0, thresholds / cutoffs * (plan.q * SLACK), 0.0)
    return Curve(thresholds, fdp, times.entries[0] if plan.filter.is_nested else x)


def tidy(values: Floats, level: float) -> Floats:
    """Capped at 1 and rounded to 14 digits, which puts decimal ties on their decimal. What passes
    at `level` thanks to the slack is at most `level`."""
    adjusted = np.minimum(values, 1.0)
    roundable = adjusted > 1e-8
    scale = 10.0 ** (13 - np.floor(np.log10(adjusted[roundable])))
    adjusted[roundable] = np.round(adjusted[roundable] * scale) / scale
    return np.where(values <= level * SLACK, np.minimum(adjusted, level), adjusted)
