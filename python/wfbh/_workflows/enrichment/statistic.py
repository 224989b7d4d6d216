"""Each term's p-value from the sum of its genes' scores, as observed and as shuffled."""

import math
from typing import NamedTuple

import numpy as np

from wfbh._base.lists import run_starts
from wfbh._base.types import Floats, Mask
from wfbh._engine.filters import Filter
from wfbh._engine.gene_sets import CountLevels, Counts, EnrichmentPlan, RankLevels
from wfbh._engine.protocol import SLACK, Graph
from wfbh._procedures.permutation_focused_bh import Observed
from wfbh._pvalues.hypergeometric import Tails
from wfbh._pvalues.shuffling import Shuffling
from wfbh._pvalues.term_sets import TermSets
from wfbh._workflows.enrichment.inputs import GeneStudy, mid_ranks

_EXCHANGEABLE = (
    "genes are exchangeable, as every enrichment test assumes; co-expression and gene length can "
    "break that"
)


class TermStatistic:
    """A subclass scores the genes, and sets the rest from the terms' sums."""

    scores: Floats
    sums: Floats
    p: Floats
    thresholds: Floats
    """The p-values of the tested terms, rising, each once."""
    levels: CountLevels | RankLevels

    def observed(self, tested: Mask) -> Observed:
        # P-values that differ only by rounding share a level, and so enter together.
        return Observed(self.thresholds, self.levels.of(self.sums)[None, tested].astype(np.float64))


class HitCount(TermStatistic):
    """The number of genes of interest, by its upper hypergeometric tail."""

    def __init__(self, terms: TermSets, tested: Mask, study: GeneStudy) -> None:
        self.scores, self.sums = study.is_hit.astype(np.float64), terms.sums(study.is_hit)
        tails = Tails(terms.sizes, int(study.is_hit.sum()), len(study.is_hit))
        self.p = tails.at(self.sums.astype(np.intp))
        self.thresholds = _rising(self.p[tested])
        table = (self.thresholds * SLACK).searchsorted(tails.values)
        runs = (tails.fewest, tails.starts, tails.lengths, table)
        self.levels = CountLevels(tails.values, *(array.astype(np.uint32) for array in runs))
        count = len(self.thresholds)
        self.expected = np.bincount(table, tails.expected_terms(tested), count)[:count].cumsum()


class RankSum(TermStatistic):
    """The sum of the genes' ranks, by its upper normal tail."""

    def __init__(self, terms: TermSets, tested: Mask, study: GeneStudy) -> None:
        self.scores, sizes, population = mid_ranks(study.evidence), terms.sizes, len(study.evidence)
        variances = sizes * (population - sizes) / (population - 1) * self.scores.var()
        # A sum that cannot vary is put infinitely far below its mean, where p is 1.
        means = np.where(variances > 0, sizes * (population + 1) / 2, np.inf)
        spreads = np.where(variances > 0, np.sqrt(variances), 1.0)
        self.sums = terms.sums(self.scores)
        shortfalls = (means - self.sums) / spreads
        bounds = _rising(shortfalls[tested])
        self.levels = RankLevels(means, spreads, bounds + (SLACK - 1))
        self.p, self.thresholds = _normal_cdf(shortfalls), _normal_cdf(bounds)


STATISTICS = {"count": HitCount, "rank": RankSum}


class ShuffledGenes(NamedTuple):
    """The source of null replicates: the genes' scores, dealt out anew."""

    terms: TermSets
    tested: Mask
    statistic: TermStatistic
    shuffling: Shuffling
    premise: str = _EXCHANGEABLE

    def kept(self, graph: Graph, filter: Filter) -> tuple[Counts, int]:
        plan = EnrichmentPlan(
            scores=np.sort(self.statistic.scores),
            tested=np.flatnonzero(self.tested).astype(np.uint32),
            levels=self.statistic.levels,
            threshold_count=len(self.statistic.thresholds),
            filter=filter,
            stream=self.shuffling.stream,
        )
        changes = self.shuffling.total(self.terms.graph.enrichment(self.terms.sets, graph, plan))
        return changes.cumsum(), self.shuffling.permutations

    def expected(self) -> Floats:
        assert isinstance(self.statistic, HitCount)
        return self.statistic.expected


def _rising(values: Floats) -> Floats:
    values = np.sort(values)
    return values[run_starts(values)[:-1]]


def _normal_cdf(z: Floats) -> Floats:
    return np.array([math.erfc(value) / 2 for value in (z / -math.sqrt(2)).tolist()])
