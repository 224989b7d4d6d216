"""The moderated t-test of each gene, from least squares on the samples' design."""

from typing import NamedTuple

import numpy as np

from wfbh._base.errors import InputError, counted, quoted
from wfbh._base.types import Floats
from wfbh._design.model import Design
from wfbh._workflows.pathways.moderation import moderated

_FEWEST_DEGREES = 2
_VALUES_AT_ONCE = 1 << 20
_ROUNDING = 1e-12


class GeneFit(NamedTuple):
    log2_fold: Floats
    """The second group less the first, or the slope for a number."""
    t: Floats
    p: Floats
    means: Floats
    residuals: Floats
    """A row per gene, in units of its moderated standard deviation."""
    degrees: int
    prior_degrees: float


def residual_degrees(design: Design) -> int:
    units = len(design.blocks)
    degrees = design.degrees
    if degrees < _FEWEST_DEGREES:
        raise InputError(
            f"{counted(units, design.unit)} are too few to test {quoted(design.variable.name)}: "
            f"they leave {counted(degrees, 'degree')} of freedom, and the variances and the "
            f"co-expression need {_FEWEST_DEGREES}. It takes more {design.unit}s, or fewer "
            "covariates."
        )
    return degrees


def by_unit(values: Floats, design: Design) -> Floats:
    """A subject's samples are averaged, unless the variable changes within subjects."""
    order = np.argsort(design.units, kind="stable")
    if len(design.blocks) == len(order):
        return values[:, order]
    starts = design.units[order].searchsorted(np.arange(len(design.blocks)))
    means: Floats = np.add.reduceat(values[:, order], starts, axis=1) / np.bincount(design.units)
    return means


def fitted_genes(values: Floats, design: Design) -> GeneFit:
    """`values` has a row per gene and a column per sample."""
    from scipy.special import stdtr

    degrees = residual_degrees(design)
    spread = float(design.basis[0] @ design.variable.values)
    direction = design.basis[0] * np.sign(spread)
    residuals = np.empty((len(values), len(design.blocks)))
    effects, means = np.empty(len(values)), np.empty(len(values))
    step = max(1, _VALUES_AT_ONCE // values.shape[1])
    for rows in (slice(first, first + step) for first in range(0, len(values), step)):
        units = by_unit(values[rows], design)
        adjusted = design.residuals(units)
        means[rows], effects[rows] = units.mean(axis=1), adjusted @ direction
        residuals[rows] = adjusted - np.outer(effects[rows], direction)
    variances = np.einsum("gs,gs->g", residuals, residuals) / degrees
    variances[np.sqrt(variances) < _ROUNDING * (np.abs(means) + np.abs(effects))] = 0
    if np.count_nonzero(variances) < len(variances) / 2:
        raise InputError(
            "Most genes do not vary at all within the groups, so their noise cannot be measured. "
            "Check that the samples are replicates, and not copies of one another."
        )
    variances, prior = moderated(variances, degrees, means)
    deviations = np.sqrt(np.where(variances > 0, variances, np.inf))
    residuals /= deviations[:, None]
    t: Floats = effects / deviations
    p = np.asarray(2 * stdtr(degrees + prior, -np.abs(t)), np.float64)
    return GeneFit(effects / abs(spread), t, p, means, residuals, degrees, prior)
