"""The count test and the rank test: each term's p-value, from the sum of its genes' scores."""

import math
from typing import NamedTuple

import numpy as np

from wfbh._base.lists import run_starts
from wfbh._base.types import Floats, Mask
from wfbh._engine.gene_sets import CountLevels, RankLevels
from wfbh._engine.protocol import SLACK
from wfbh._pvalues.hypergeometric import Tails
from wfbh._pvalues.term_sets import TermSets
from wfbh._workflows.enrichment.study import mid_ranks


class Scoring(NamedTuple):
    scores: Floats
    """One per gene."""
    sums: Floats
    p: Floats
    thresholds: Floats
    """The p-values of the tested terms, rising, each once."""
    levels: CountLevels | RankLevels
    tails: Tails | None = None


def count_test(terms: TermSets, tested: Mask, is_hit: Mask) -> Scoring:
    hits = terms.sums(is_hit)
    tails = Tails(terms.sizes, int(is_hit.sum()), len(is_hit))
    p = tails.at(hits.astype(np.intp))
    thresholds = _rising(p[tested])
    table = (thresholds * SLACK).searchsorted(tails.values)
    arrays = (tails.fewest, tails.starts, tails.lengths, table)
    levels = CountLevels(*(array.astype(np.uint32) for array in arrays))
    return Scoring(is_hit.astype(np.float64), hits, p, thresholds, levels, tails)


def rank_test(terms: TermSets, tested: Mask, evidence: Floats) -> Scoring:
    ranks, sizes, population = mid_ranks(evidence), terms.sizes, len(evidence)
    variances = sizes * (population - sizes) / (population - 1) * ranks.var()
    # A sum that cannot vary is put infinitely far below its mean, where p is 1.
    means = np.where(variances > 0, sizes * (population + 1) / 2, np.inf)
    spreads = np.where(variances > 0, np.sqrt(variances), 1.0)
    sums = terms.sums(ranks)
    shortfalls = (means - sums) / spreads
    bounds = _rising(shortfalls[tested])
    levels = RankLevels(means, spreads, bounds + (SLACK - 1))
    return Scoring(ranks, sums, _normal_cdf(shortfalls), _normal_cdf(bounds), levels)


def _rising(values: Floats) -> Floats:
    values = np.sort(values)
    return values[run_starts(values)[:-1]]


def _normal_cdf(z: Floats) -> Floats:
    return np.array([math.erfc(value) / 2 for value in (z / -math.sqrt(2)).tolist()])
