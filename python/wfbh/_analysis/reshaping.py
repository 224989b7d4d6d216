"""Reshaping: lower thresholds, which pay for unknown dependence or for an unruly filter."""

import math

import numpy as np

from wfbh._base.types import Floats

_HALVINGS = 64


def harmonic_sum(size: int) -> float:
    return float((1 / np.arange(1.0, size + 1)).sum())


def su_bound(levels: Floats) -> Floats:
    """Su's (2018) bound on the FDR of any list whose p-values all pass BH's cutoff at a level."""
    capped = np.minimum(levels, 1.0)
    bounds: Floats = capped * (1 - np.log(np.where(capped > 0, capped, 1.0)))
    return bounds


def su_level(q: float) -> float:
    """The level a with a (1 + ln(1 / a)) = q."""
    # With a = q / factor, the factor solves factor = 1 + ln(factor / q), and is below 1,000.
    low, high = 1.0, 1000.0
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        if middle < 1 + math.log(middle) - math.log(q):
            low = middle
        else:
            high = middle
    return max(q / high, math.ulp(0.0))


def su_finds_more(q: float, size: int) -> bool:
    """Whether "su" lowers the thresholds by less than "by" does."""
    return su_level(q) > q / harmonic_sum(size)
