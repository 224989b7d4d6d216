"""The NumPy kernel of look-ahead.

The nodes of each experiment are split into bands, which are settled all at once. A band's `start`
is the number of nodes in lower bands, which count as discoveries; those of higher bands are out.
"""

from itertools import count

import numpy as np

from wfbh._base.progress import followed
from wfbh._base.types import Floats, Mask, Positions
from wfbh._engine.adjusted import tidy
from wfbh._engine.numpy.dag import ArrayDag
from wfbh._engine.numpy.rule import Rule
from wfbh._engine.protocol import SLACK
from wfbh._engine.threshold import TIE

_LENIENCE = 1 - 1e-15  # Keeps rounding from ruling out a node that the definition keeps.


class LookaheadRule(Rule):
    """Node i passes at level q if p_i costs_i <= q f_i, where costs_i = m / kappa_i."""

    def __init__(self, dag: ArrayDag, q: float, reshaped: bool) -> None:
        self._dag, self._q = dag, q
        self._steps = [
            (children, starts, parents, parents.repeat(np.diff(starts, append=len(children))))
            for children, starts, parents in dag.up.steps
        ]
        everything = np.ones((1, dag.size))
        self.sizes = self._up(everything, np.zeros(everything.shape, dtype=np.intp))[0]
        self.kappas = np.ones(dag.size)
        for parents, starts, children in dag.down.steps:
            offered = self.kappas[parents] * (self.sizes[parents] / (self.sizes[parents] - 1))
            self.kappas[children] = np.minimum.reduceat(offered, starts)
        penalties = 1 + np.log(dag.size / self.sizes) if reshaped else 1.0
        self._costs = dag.size * penalties / self.kappas

    def decide(self, p: Floats) -> Mask:
        starts = np.zeros(p.shape, dtype=np.intp)
        return self._settle(p * self._costs, starts, np.full(p.shape, self._q * SLACK))

    def select(self, p: Floats, rejected: Mask) -> Mask:
        allowances = self.sizes + rejected.sum(axis=1, keepdims=True)
        selected: Mask = p * self._costs <= self._q * SLACK * allowances
        return selected

    def adjusted(self, p: Floats) -> Floats:
        """Each round splits every band at a level, or splits off those with its greatest value."""
        prices, starts = p * self._costs, np.zeros(p.shape, dtype=np.intp)
        adjusted, floors = np.full(p.shape, np.nan), np.zeros(p.shape)
        peels = everyone = np.ones(p.shape, dtype=bool)
        for _ in followed("Adjusting the p-values", count()):
            if not (is_open := np.isnan(adjusted)).any():
                break
            bands = _bands(starts)
            own = prices / self._allowances(everyone, starts, bands)
            top = np.minimum(_per_band(np.maximum, own, bands), 1.0)
            low = np.maximum(floors, _per_band(np.minimum, np.where(own > 0, own, 1.0), bands))
            just_below = np.minimum(top / TIE, np.nextafter(top, -1))
            middle = np.sqrt(low) * np.sqrt(top)
            peels = peels | (middle >= just_below) | (middle <= floors)
            levels = np.where(is_open & (top > 0), np.where(peels, just_below, middle), np.inf)
            kept = self._settle(prices, starts, levels)
            adjusted = np.where(is_open & ((top == 0) | (peels & ~kept)), top, adjusted)
            counts = _counts(kept, bands)
            starts = starts + counts * ~kept
            floors, peels = np.where(kept, floors, levels), counts == 0
        return tidy(adjusted, self._q)

    def _settle(self, prices: Floats, starts: Positions, levels: Floats) -> Mask:
        """Each band's discoveries at its level."""
        bands, alive = _bands(starts), np.ones(prices.shape, dtype=bool)
        never = starts + _counts(alive, bands) + 1
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            hopes = np.where(prices > 0, prices / levels, 0.0) * _LENIENCE - (self.sizes - 1)
        hopes = np.clip(np.ceil(hopes), starts + 1, never)
        for _ in followed("Looking ahead", count()):
            fails = alive & (prices / self._allowances(alive, starts, bands) > levels)
            if not fails.any():
                break
            # One past a band's end is a count that every node of a higher band has.
            needs = self._dag.max_above(np.where(alive & ~fails, hopes, never)).astype(np.intp)
            alive = _step_up(needs - starts, needs < never, bands)
        return alive

    def _allowances(self, alive: Mask, starts: Positions, bands: Positions) -> Floats:
        outside = starts + _counts(alive, bands) - self._up(alive.astype(np.float64), starts)
        allowances: Floats = self.sizes + outside
        return allowances

    def _up(self, values: Floats, starts: Positions) -> Floats:
        """Each value, plus an equal share of the total of each child in its band."""
        totals, starts = values.T.copy(), starts.T
        for children, runs, parents, parent_of_edge in self._steps:
            shares = totals[children] / self._dag.parent_counts[children, None]
            shares *= starts[children] == starts[parent_of_edge]
            totals[parents] += np.add.reduceat(shares, runs)
        return totals.T


def _bands(starts: Positions) -> Positions:
    """A number for each band: where it would start if all nodes were sorted by row and band."""
    rows, size = starts.shape
    bands: Positions = starts + size * np.arange(rows)[:, None]
    return bands


def _counts(mask: Mask, bands: Positions) -> Positions:
    return np.bincount(bands[mask], minlength=bands.size)[bands]


def _per_band(merge: np.ufunc, values: Floats, bands: Positions) -> Floats:
    merged = np.empty(bands.size)
    merged[bands] = values
    merge.at(merged, bands.ravel(), values.ravel())
    return merged[bands]


def _step_up(needs: Positions, hopeful: Mask, bands: Positions) -> Mask:
    """In each band, for the largest k that k nodes can do with, those nodes."""
    slots = np.where(hopeful, bands + needs - 1, 0)
    met = np.append(0, np.bincount(slots[hopeful], minlength=bands.size).cumsum())
    passing = met[slots + 1] - met[bands]
    supported = np.where(hopeful & (passing >= needs), needs, 0).astype(np.float64)
    return hopeful & (needs <= _per_band(np.maximum, supported, bands))
