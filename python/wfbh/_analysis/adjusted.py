"""The estimated FDP at every threshold, and the adjusted p-values that follow from it."""

from typing import NamedTuple

import numpy as np

from wfbh._analysis.analysis import Analysis
from wfbh._base.types import Floats
from wfbh._engine.numpy.filters import counting_times
from wfbh._engine.numpy.threshold import candidates, counts_at, cutoff_table
from wfbh._engine.protocol import SLACK


class Curve(NamedTuple):
    thresholds: Floats
    fdp: Floats
    needed: Floats
    """The threshold that each node needs: to be a discovery if those are nested in q, else to be
    selected."""


def fdp_curve(analysis: Analysis, p: Floats, weighted: Floats) -> Curve:
    """m t / beta(k(t)) at each distinct weighted p-value t of one experiment."""
    plan = analysis.plan
    assert plan is not None
    x = np.where(p <= plan.cap, weighted, np.inf)
    thresholds = candidates(x)
    entries, exits = counting_times(analysis.dag._graph(analysis.engine), plan, p[None], x[None])
    if (custom := analysis.custom_filter) is not None:
        counts = np.array([custom.keep(x <= t, p).sum() for t in thresholds], dtype=np.intp)
    else:
        counts = counts_at(thresholds, entries[0], None if exits is None else exits[0])
    cutoffs = cutoff_table(plan.cutoffs, len(x))[counts]
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        fdp = np.where(thresholds > 0, thresholds / cutoffs * (analysis.settings.q * SLACK), 0.0)
    return Curve(thresholds, fdp, x if plan.filter == "clump" else entries[0])


def adjusted_pvalues(curve: Curve, q: float, threshold: float) -> Floats:
    least_onwards = np.minimum.accumulate(np.append(np.minimum(curve.fdp, 1.0), 1.0)[::-1])[::-1]
    adjusted = least_onwards[curve.thresholds.searchsorted(curve.needed)]
    # Rounding to 14 digits puts decimal ties on their decimal, as the search's slack does.
    roundable = adjusted > 1e-8
    scale = 10.0 ** (13 - np.floor(np.log10(adjusted[roundable])))
    adjusted[roundable] = np.round(adjusted[roundable] * scale) / scale
    return np.where(curve.needed <= threshold, np.minimum(adjusted, q), adjusted)
