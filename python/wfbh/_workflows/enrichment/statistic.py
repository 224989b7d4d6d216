"""Each term's p-value from the sum of its genes' scores, as observed and as shuffled."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from wfbh._base.lists import run_starts
from wfbh._base.ranks import mid_ranks
from wfbh._base.types import Floats, Mask
from wfbh._engine.filters import Filter
from wfbh._engine.gene_sets import CountLevels, Counts, EnrichmentPlan, RankLevels
from wfbh._engine.protocol import SLACK, Graph
from wfbh._procedures.permutation_focused_bh import Observed
from wfbh._pvalues.hypergeometric import Tails
from wfbh._pvalues.shuffling import Shuffling
from wfbh._pvalues.term_sets import TermSets
from wfbh._workflows.enrichment.hits import Hits


class TermStatistic(ABC):
    scores: Floats
    """One per gene."""
    sums: Floats
    keys: Floats
    """For each term, a number that rises with its p-value."""

    @abstractmethod
    def p_of(self, keys: Floats) -> Floats: ...

    @abstractmethod
    def levels(self, candidates: Floats) -> CountLevels | RankLevels:
        """How a sum gives the first of these rising keys that selects its term.

        Keys that differ only by rounding share a level, and so enter together.
        """


class HitCount(TermStatistic):
    """The number of genes of interest, by its upper hypergeometric tail."""

    def __init__(self, terms: TermSets, hits: Hits) -> None:
        self.scores, self.sums = hits.mask.astype(np.float64), terms.sums(hits.mask)
        self._tails = Tails(terms.sizes, int(hits.mask.sum()), len(hits.mask))
        self.keys = self._tails.at(self.sums.astype(np.intp))

    def p_of(self, keys: Floats) -> Floats:
        return keys

    def levels(self, candidates: Floats) -> CountLevels:
        tails = self._tails
        table = (candidates * SLACK).searchsorted(tails.values)
        runs = (tails.fewest, tails.starts, tails.lengths, table)
        return CountLevels(tails.values, *(array.astype(np.uint32) for array in runs))

    def expected(self, tested: Mask, candidates: Floats) -> Floats:
        """The exact mean number of tested terms within each candidate, by chance."""
        count, table = len(candidates), self.levels(candidates).table
        return np.bincount(table, self._tails.expected_terms(tested), count)[:count].cumsum()


class RankSum(TermStatistic):
    """The sum of the genes' ranks, by its upper normal tail."""

    def __init__(self, terms: TermSets, hits: Hits) -> None:
        self.scores, sizes, population = mid_ranks(hits.evidence), terms.sizes, len(hits.evidence)
        variances = sizes * (population - sizes) / (population - 1) * self.scores.var()
        # A sum that cannot vary is put infinitely far below its mean, where p is 1.
        self._means = np.where(variances > 0, sizes * (population + 1) / 2, np.inf)
        self._spreads = np.where(variances > 0, np.sqrt(variances), 1.0)
        self.sums = terms.sums(self.scores)
        self.keys = (self._means - self.sums) / self._spreads

    def p_of(self, keys: Floats) -> Floats:
        return np.array([math.erfc(value) / 2 for value in (keys / -math.sqrt(2)).tolist()])

    def levels(self, candidates: Floats) -> RankLevels:
        return RankLevels(self._means, self._spreads, candidates + (SLACK - 1))


STATISTICS: Mapping[str, Callable[[TermSets, Hits], TermStatistic]] = {
    "count": HitCount,
    "rank": RankSum,
}


class ShuffledGenes:
    """The source of null replicates: the genes' scores on each side, dealt out anew."""

    premise = "genes are exchangeable, so that by chance any set of genes is as likely as another"

    def __init__(
        self, terms: TermSets, tested: Mask, sides: Sequence[TermStatistic], shuffling: Shuffling
    ) -> None:
        self._terms, self._tested, self._sides, self._shuffling = terms, tested, sides, shuffling
        self._candidates = _rising(np.concatenate([side.keys[tested] for side in sides]))
        self._levels = [side.levels(self._candidates) for side in sides]

    def observed(self, filter: Filter) -> Observed:
        """The genes as they are."""
        sides = list(zip(self._sides, self._levels, strict=True))
        return Observed(
            np.array([side.p_of(side.keys[self._tested]) for side, _ in sides]),
            self._sides[0].p_of(self._candidates),
            np.array([levels.of(side.sums)[self._tested] for side, levels in sides], np.float64),
            filter,
        )

    def kept(self, graph: Graph, filter: Filter) -> tuple[Counts, int]:
        terms, shuffling, count = self._terms, self._shuffling, len(self._candidates)
        tested, changes = np.flatnonzero(self._tested).astype(np.uint32), np.zeros(count, np.int64)
        # Only the sum over the sides counts, so they need not be shuffled together.
        for side, levels in zip(self._sides, self._levels, strict=True):
            scores = np.sort(side.scores)
            plan = EnrichmentPlan(scores, tested, levels, count, filter, shuffling.stream)
            changes += shuffling.total(terms.graph.enrichment(terms.sets, graph, plan))
        return changes.cumsum(), shuffling.permutations

    def expected(self) -> Floats:
        total = np.zeros(len(self._candidates))
        for side in self._sides:
            assert isinstance(side, HitCount)
            total += side.expected(self._tested, self._candidates)
        return total


def _rising(values: Floats) -> Floats:
    values = np.sort(values)
    return values[run_starts(values)[:-1]]
