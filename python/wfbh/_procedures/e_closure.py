"""Which lists keep their FDR however they were chosen: the e-closure of Xu and others (2025).

A list R holds if e(S) >= |S and R| / (q |R|) for every set S of hypotheses. The runs of a list are
its n smallest p-values. A run can fail where a longer one holds, so the search goes down from the
whole list, and each set that refutes one run is tried on all the shorter ones.
"""

from collections.abc import Callable
from heapq import heappop, heappush
from typing import Protocol

import numpy as np

from wfbh._analysis.reshaping import su_level
from wfbh._base.types import Floats, Mask
from wfbh._engine.protocol import SLACK
from wfbh._procedures.true_discoveries import simes_of_largest


class Refuter(Protocol):
    def refuted(self, length: int) -> Mask | None:
        """None if the run of this length holds; else which of the runs up to it fail for sure."""


def longest_run(refuter: Refuter, length: int, advance: Callable[[int], None]) -> int:
    """The length of the longest run that holds. `advance` is told of the runs that are settled."""
    is_open = np.ones(length + 1, dtype=bool)
    while length and (refuted := refuter.refuted(length)) is not None:
        is_open[1 : length + 1] &= ~refuted
        shorter = int(np.flatnonzero(is_open[:length])[-1])
        advance(length - shorter)
        length = shorter
    advance(length)
    return length


class SimesRefuter:
    """For e(S) = 1 / max(q, (q / a) Simes(S)), which suits positive dependence.

    A run of n holds if, for each k, Simes's test at level t = a n / k rejects every set that has
    the run's k largest p-values. That is closed testing, so Hommel's shortcut decides it: the u-th
    smallest of those k must be at most u t / h for some u, where h is the size of the largest set
    that the test does not reject.
    """

    def __init__(self, listed: Floats, others: Floats, q: float) -> None:
        self._listed, self._level = listed, su_level(q) * SLACK
        self._simes = simes_of_largest(np.sort(np.concatenate([listed, others])))[::-1]

    def refuted(self, length: int) -> Mask | None:
        run, counts = self._listed[:length], np.arange(1, length + 1)
        excess = self._excess(simes_of_largest(run) / counts, length / counts)
        if excess.max() <= 1:
            return None
        skipped = length - 1 - int(excess.argmax())
        counts = counts[: length - skipped]
        slopes = np.minimum.accumulate(run[skipped:] / counts)
        fails = self._excess(slopes, (skipped + counts) / counts) > 1
        return np.concatenate([np.zeros(skipped, dtype=bool), fails])

    def _excess(self, slopes: Floats, ratios: Floats) -> Floats:
        """Above 1 where the least p / u of some k values is too large for their ratio n / k."""
        levels = self._level * ratios
        unrejected = len(self._simes) - self._simes.searchsorted(levels, "right")
        with np.errstate(over="ignore"):
            excess: Floats = slopes * unrejected / levels
        return excess


class CalibratedRefuter:
    """For the e-values behind Benjamini and Yekutieli's procedure, which suit any dependence.

    Among the sets of one size, q e(S) - |S and R| / |R| is a sum with a term for each member, so
    the worst set has the smallest terms. The terms fall as the size grows. Those of the largest
    size in a range therefore bound the whole range, and few ranges have to be halved.
    """

    def __init__(self, listed: Floats, others: Floats, q: float) -> None:
        self._p, self._q = np.concatenate([listed, np.sort(others)]), q * SLACK
        self._harmonic = np.append(0.0, (1 / np.arange(1, len(self._p) + 1)).cumsum())

    def refuted(self, length: int) -> Mask | None:
        if (size := self._refuting_size(length)) is None:
            return None
        members = np.argpartition(self._terms(size, length), size - 1)[:size]
        inside = np.bincount(members[members < length], minlength=length).cumsum()
        fails: Mask = (
            inside / np.arange(1, length + 1) > self._terms(size, 0)[members].sum() * SLACK
        )
        return fails

    def _refuting_size(self, length: int) -> int | None:
        """That of a set with at least half the worst shortfall, so that it refutes many runs."""
        found, shortfall = None, 0.0
        ranges = [(-np.inf, 1, len(self._p))]
        while ranges and ranges[0][0] < 2 * shortfall:
            _, smallest, largest = heappop(ranges)
            sums = np.sort(self._terms(largest, length))[:largest].cumsum()
            if sums[-1] < shortfall:
                found, shortfall = largest, sums[-1]
            if len(sizes := smallest + np.flatnonzero(sums[smallest - 1 :] < 2 * shortfall)):
                low, high, bound = int(sizes[0]), int(sizes[-1]), sums[sizes - 1].min()
                middle = (low + high) // 2
                heappush(ranges, (bound, low, middle))
                if middle < high:
                    heappush(ranges, (bound, middle + 1, high))
        return found

    def _terms(self, size: int, length: int) -> Floats:
        """Each hypothesis's part of q e(S) in a set of this size, less its part of the run."""
        cutoff = self._q / self._harmonic[size]
        terms, is_small = np.zeros(len(self._p)), self._p <= cutoff
        terms[is_small] = 1 / np.maximum(np.ceil(self._p[is_small] / cutoff * size), 1)
        if length:
            terms[:length] -= 1 / (length * SLACK)
        return terms
