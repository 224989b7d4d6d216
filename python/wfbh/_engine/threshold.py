"""The search for the largest threshold that the discoveries can pay for."""

import numpy as np

from wfbh._base.types import Floats, Positions

TIE = 1 + 1e-13  # Weighted p-values this close differ by rounding alone, and enter together.


def cutoff_table(cutoffs: float | Floats, size: int) -> Floats:
    """The largest threshold that k discoveries allow, for k in 0..size."""
    return cutoffs if isinstance(cutoffs, np.ndarray) else cutoffs * np.arange(size + 1.0)


def step_up(entries: Floats, cutoffs: Floats) -> Floats:
    """Per row, the cutoff of the largest k for which k entries are at most cutoffs[k]."""
    ranks = np.arange(1, entries.shape[1] + 1)
    counts = (ranks * (np.sort(entries, axis=1) <= cutoffs[ranks])).max(axis=1)
    found: Floats = cutoffs[counts]
    return found


def candidates(x: Floats) -> Floats:
    """The distinct finite values of one row, rising."""
    values = np.sort(x[np.isfinite(x)])
    return values[np.append(values[1:], np.inf) > values * TIE]


def counts_at(thresholds: Floats, entries: Floats, exits: Floats | None) -> Positions:
    """The number of discoveries at each threshold, for one row."""
    counts = np.sort(entries).searchsorted(thresholds, "right")
    return counts if exits is None else counts - np.sort(exits).searchsorted(thresholds, "right")


def sweep(x: Floats, exits: Floats, cutoffs: Floats) -> float:
    """The threshold of one row where nodes also stop counting, so that the count can fall."""
    thresholds = candidates(x[x <= cutoffs[-1]])
    affordable = thresholds <= cutoffs[counts_at(thresholds, x, exits)]
    return float(thresholds[affordable].max(initial=0.0))
