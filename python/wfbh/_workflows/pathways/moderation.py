"""Variances that borrow strength from one another, as in limma (Smyth 2004), with a trend."""

import math
from typing import NamedTuple

import numpy as np

from wfbh._base.ranks import mid_ranks
from wfbh._base.types import Floats

MOST_PRIOR_DEGREES = 200.0
_HIGHEST_POWER = 3
_VARIANCES_PER_POWER = 100


class Moderated(NamedTuple):
    variances: Floats
    prior_degrees: float
    """The weight of the trend, beside each variance's own degrees of freedom."""


def moderated(variances: Floats, degrees: int, along: Floats) -> Moderated:
    """Each variance drawn towards a trend in the rank of `along`."""
    from scipy.special import digamma, polygamma

    # A variance of 0 has no logarithm. It says nothing of the trend, but is drawn towards it.
    fitted = variances > 0
    count = int(fitted.sum())
    powers = 1 + min(_HIGHEST_POWER, count // _VARIANCES_PER_POWER)
    if count <= powers:
        return Moderated(variances, 0.0)
    half = degrees / 2
    logs = np.log(variances[fitted]) - digamma(half) + math.log(half)
    terms = np.vander(scaled_ranks(along), powers)
    coefficients, _, rank, _ = np.linalg.lstsq(terms[fitted], logs)
    trend = terms @ coefficients
    scatter = np.square(logs - trend[fitted]).sum() / (count - rank)
    prior = _prior_degrees(float(scatter - polygamma(1, half)))
    expected = np.exp(trend + digamma(prior / 2) - math.log(prior / 2))
    return Moderated((degrees * variances + prior * expected) / (degrees + prior), prior)


def scaled_ranks(values: Floats) -> Floats:
    """From -1 to 1. Ties share a rank, so that the order of the rows cannot matter."""
    return (2 * mid_ranks(values) - 1) / len(values) - 1


def _prior_degrees(excess: float) -> float:
    """Solve trigamma(degrees / 2) = `excess`, the scatter that sampling does not explain."""
    from scipy.special import polygamma

    if excess <= polygamma(1, MOST_PRIOR_DEGREES / 2):
        return MOST_PRIOR_DEGREES
    # Newton's method on 1 / trigamma, which is nearly straight, falls to the root from here.
    half, step = 0.5 + 1 / excess, math.inf
    while step > 1e-12 * half:
        trigamma = float(polygamma(1, half))
        step = trigamma * (trigamma / excess - 1) / float(polygamma(2, half))
        half -= step
    return 2 * half
