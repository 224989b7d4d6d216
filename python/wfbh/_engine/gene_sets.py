"""The plans for the tests of gene sets that count over shuffles.

Shuffle r of n things is the order of the numbers r n to (r + 1) n of one PCG64 stream, so
neither the engine nor the threads can change it.
"""

from typing import NamedTuple, Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray

from wfbh._base.types import Floats, Indices, Positions
from wfbh._engine.filters import Filter

Counts: TypeAlias = NDArray[np.int64]
Stream: TypeAlias = tuple[int, int]
"""A PCG64 state and increment."""


class Tally(Protocol):
    def run(self, start: int, stop: int, threads: int | None) -> Counts:
        """The counts over a range of shuffles."""


class GlobalPlan(NamedTuple):
    """Counts, per node, the shuffles whose between-group sum of squares reaches `least`."""

    centred: Floats
    """A row per sample, a column per gene."""
    groups: Indices
    least: Floats
    stream: Stream


class CountLevels(NamedTuple):
    """Each node has a run of `table`: its levels from `fewest` hits up. The ends hold beyond."""

    p: Floats
    """The p-value of each entry of `table`."""
    fewest: Indices
    starts: Indices
    lengths: Indices
    table: Indices

    def of(self, sums: Floats) -> Indices:
        levels: Indices = self.table[self._places(sums)]
        return levels

    def keys(self, sums: Floats) -> Floats:
        """Finite numbers that rise with the p-values, for filters that compare terms."""
        keys: Floats = self.p[self._places(sums)]
        return keys

    def _places(self, sums: Floats) -> Positions:
        places: Positions = (sums.astype(np.intp) - self.fewest).clip(0, self.lengths - 1)
        return self.starts + places


class RankLevels(NamedTuple):
    """A node's level is the number of `bounds` below its standard score, negated."""

    means: Floats
    spreads: Floats
    bounds: Floats

    def of(self, sums: Floats) -> Indices:
        return self.bounds.searchsorted((self.means - sums) / self.spreads).astype(np.uint32)

    def keys(self, sums: Floats) -> Floats:
        return np.minimum((self.means - sums) / self.spreads, np.finfo(np.float64).max)


class EnrichmentPlan(NamedTuple):
    """Counts, per threshold, how many more terms the filter keeps than at the one before.

    A term's level is the first of the rising thresholds that selects it, or their number.
    """

    scores: Floats
    """The genes' scores: whole or half numbers, rising. A shuffle deals them out in its order."""
    tested: Indices
    """For each hypothesis, its term among those that have a set."""
    levels: CountLevels | RankLevels
    threshold_count: int
    filter: Filter
    stream: Stream
