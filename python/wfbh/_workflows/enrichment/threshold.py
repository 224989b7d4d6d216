"""The estimated FDP at each threshold: by shuffling the genes, or by the exact bound."""

import numpy as np

from wfbh._base.types import Floats, Mask
from wfbh._engine.adjusted import Curve
from wfbh._engine.gene_sets import CountLevels, EnrichmentPlan
from wfbh._engine.numpy.enrichment import kept_changes
from wfbh._pvalues.term_sets import TermSets
from wfbh._workflows.enrichment.options import Options
from wfbh._workflows.enrichment.scoring import Scoring


def fdp_curve(terms: TermSets, tested: Mask, scoring: Scoring, options: Options) -> Curve:
    shuffling = options.shuffling
    plan = EnrichmentPlan(
        scores=np.sort(scoring.scores),
        tested=np.flatnonzero(tested).astype(np.uint32),
        levels=scoring.levels,
        threshold_count=len(scoring.thresholds),
        outer=options.outer,
        stream=(0, 0) if shuffling is None else shuffling.stream,
    )
    kept = kept_changes(terms.graph, plan, scoring.sums[None]).cumsum()
    if shuffling is None:
        false = _exact_bound(scoring, tested)
    else:
        by_chance = shuffling.total(terms.graph.enrichment(terms.sets, plan)).cumsum()
        false = (kept + by_chance) / (1 + shuffling.permutations)
    # P-values that differ only by rounding share a level, and so enter together.
    needed = scoring.thresholds[scoring.levels.of(scoring.sums)[tested]]
    return Curve(scoring.thresholds, false / kept, needed)


def _exact_bound(scoring: Scoring, tested: Mask) -> Floats:
    """The number of terms expected within each threshold, times the harmonic number."""
    assert scoring.tails is not None
    assert isinstance(scoring.levels, CountLevels)
    count = len(scoring.thresholds)
    expected = np.bincount(scoring.levels.table, scoring.tails.expected_terms(tested), count)
    bound: Floats = expected[:count].cumsum() * (1 / np.arange(1, tested.sum() + 1)).sum()
    return bound
