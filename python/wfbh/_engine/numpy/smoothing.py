"""Combining the p-values of each node's set."""

from abc import ABC, abstractmethod
from collections.abc import Iterator

import numpy as np

from wfbh._base.lists import run_starts
from wfbh._base.types import Floats, Indices, Positions

_RECIPROCAL_SCALE = 2.0**-100  # Keeps the sum of reciprocals finite for the smallest doubles.
_ROUNDER = 1.5 * 2**32
_VALUES_AT_ONCE = 4_000_000


class Combining(ABC):
    """The combining functions, over any kind of sets."""

    counts: Positions

    @abstractmethod
    def sums(self, values: Floats) -> Floats: ...

    @abstractmethod
    def minima(self, p: Floats) -> Floats: ...

    @abstractmethod
    def pairs(self) -> Iterator[tuple[Positions, Positions]]:
        """Every (owner, member) pair, in blocks that hold whole sets."""

    def sizes(self) -> Indices:
        return self.counts.astype(np.uint32)

    def combine(self, p: Floats, combiner: tuple[str, int]) -> Floats:
        step = max(1, _VALUES_AT_ONCE // int(self.counts.sum() + 1))
        combined = np.empty((len(p), len(self.counts)))
        for first in range(0, len(p), step):
            rows = p[first : first + step]
            with np.errstate(divide="ignore", invalid="ignore"):
                values = np.minimum(self._formula(rows, *combiner), 1.0)
            combined[first : first + step] = np.where(self.counts > 1, values, self.sums(rows))
        combined[:, self.counts == 0] = 1.0
        return combined

    def _formula(self, p: Floats, name: str, order: int) -> Floats:
        from scipy import special

        n = self.counts.astype(np.float64)
        values: Floats
        match name:
            case "simes":
                values = self._ranked(p, None)
            case "ruger":
                k: Floats = np.minimum(order, n)
                values = np.asarray(special.betainc(k, n - k + 1, self._ranked(p, order)))
            case "tippett":
                values = -np.expm1(n * np.log1p(-self.minima(p)))
            case "bonferroni":
                values = n * self.minima(p)
            case "fisher":
                values = special.gammaincc(n, -self._exact_sums(np.log(p)))
            case "stouffer":
                scores = special.ndtri(np.clip(p, 1e-300, 1 - 2.0**-53))
                values = special.ndtr(self._exact_sums(scores) / np.sqrt(n))
            case "arithmetic":
                values = 2 * self._exact_sums(p) / n
            case "geometric":
                values = np.e * np.exp(self._exact_sums(np.log(p)) / n)
            case _:
                factor = np.where(n == 2, 2.0, np.e * np.log(n))
                values = factor * n * _RECIPROCAL_SCALE / self._exact_sums(_RECIPROCAL_SCALE / p)
        return values

    def _exact_sums(self, terms: Floats) -> Floats:
        """Multiples of 2^-20 add up exactly; a plain sum of a million logs is too rough."""
        coarse = (terms + _ROUNDER) - _ROUNDER
        return self.sums(coarse) + self.sums(np.where(np.isfinite(terms), terms - coarse, 0.0))

    def _ranked(self, p: Floats, order: int | None) -> Floats:
        """Each set's order statistic, or with None its Simes value, from one sort of p."""
        width = p.shape[1]
        by_value = p.argsort(axis=1)
        ascending, ranks = np.take_along_axis(p, by_value, axis=1), np.empty_like(by_value)
        np.put_along_axis(ranks, by_value, np.arange(width), axis=1)
        result = np.ones((len(p), len(self.counts)))
        for owners, members in self.pairs():
            keys = np.sort(owners * width + ranks[:, members], axis=1)
            owners = keys[0] // width
            values = np.take_along_axis(ascending, keys - owners * width, axis=1)
            starts = run_starts(owners)[:-1]
            sizes = self.counts[owners[starts]]
            if order is None:
                rank_in_set = np.arange(1, len(owners) + 1) - starts.repeat(sizes)
                values *= sizes.repeat(sizes) / rank_in_set
                result[:, owners[starts]] = np.minimum.reduceat(values, starts, axis=1)
            else:
                result[:, owners[starts]] = values[:, starts + np.minimum(order, sizes) - 1]
        return result
