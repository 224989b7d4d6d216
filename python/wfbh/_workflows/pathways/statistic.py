"""A p-value per term from a score per gene, allowing for genes that rise and fall together.

Genes' scores differ by their true effects and by sampling noise. Only the noise is shared among
co-expressed genes, so only that part of a term's variance is inflated.
"""

from collections.abc import Callable
from typing import NamedTuple, Protocol, TypeAlias

import numpy as np

from wfbh._base.errors import InputError, counted
from wfbh._base.types import Floats, Positions
from wfbh._workflows.pathways.moderation import moderated

LEAST_P = 1e-300
_LEAST_CLIP, _CLIP_IN_DEVIATIONS, _NORMAL_IQR = 3.5, 1.5, 1.349
_ASSUMED_DEGREES = 8.0
_ROWS_AT_ONCE = 64

Sums: TypeAlias = Callable[[Floats], Floats]
"""From rows with a column per gene to rows with a column per term."""


class GeneSets(NamedTuple):
    """The tested terms, as far as the test needs them."""

    sizes: Positions
    population: int
    sums: Sums

    @property
    def independent_variances(self) -> Floats:
        """Of a sum of so many standardised scores, drawn without replacement."""
        return self.sizes * (self.population - self.sizes) / (self.population - 1)


class Inflation(NamedTuple):
    factors: Floats
    """How many times the noise of each term's sum exceeds that of independent genes."""
    degrees: float


class Coexpression(Protocol):
    def inflation(self, sets: GeneSets) -> Inflation: ...


class AssumedCoexpression(NamedTuple):
    """One correlation between any two genes of a term."""

    correlation: float

    def inflation(self, sets: GeneSets) -> Inflation:
        return Inflation(1 + self.correlation * (sets.sizes - 1.0), _ASSUMED_DEGREES)


class MeasuredCoexpression(NamedTuple):
    """How far a term's genes move together in the residuals."""

    residuals: Floats
    """A row per sample. Each gene's column is in units of its moderated standard deviation."""
    degrees: int

    def inflation(self, sets: GeneSets) -> Inflation:
        # Sums of squares are the same in the samples' residuals as in an orthonormal basis.
        of_terms, of_genes = np.zeros(len(sets.sizes)), 0.0
        for first in range(0, len(self.residuals), _ROWS_AT_ONCE):
            rows = self.residuals[first : first + _ROWS_AT_ONCE]
            rows = rows - rows.mean(axis=1, keepdims=True)
            of_terms += np.square(sets.sums(rows)).sum(axis=0)
            of_genes += float(np.square(rows).sum()) / sets.population
        raw = of_terms / sets.independent_variances / of_genes
        factors, prior = moderated(raw, self.degrees, sets.sizes.astype(np.float64))
        return Inflation(np.maximum(factors, 1.0), min(self.degrees + prior, 2 * self.degrees))


class TermTest(NamedTuple):
    p: Floats
    scores: Floats
    """Each term's t statistic. Its sign is the direction."""
    inflation: Floats
    noise_share: float
    standardised: Floats
    """The genes' scores, as they were summed."""


def tested_terms(z: Floats, sets: GeneSets, coexpression: Coexpression) -> TermTest:
    from scipy.special import stdtr

    clipped = _clipped(z)
    if np.ptp(clipped) == 0:
        raise InputError(
            f"The {counted(len(z), 'gene')} all have the same score, so no term can stand out. "
            "Give the results of all genes, with their raw p-values."
        )
    standardised = (clipped - clipped.mean()) / clipped.std()
    noise_share = min(1.0, 1 / float(clipped.var()))
    inflation = coexpression.inflation(sets)
    noise = noise_share * inflation.factors
    variances = 1 - noise_share + noise
    scores = sets.sums(standardised[None])[0] / np.sqrt(sets.independent_variances * variances)
    # Satterthwaite's degrees of freedom: only the noise is estimated.
    p = 2 * stdtr(inflation.degrees * np.square(variances / noise), -np.abs(scores))
    return TermTest(p, scores, inflation.factors, noise_share, standardised)


def _clipped(z: Floats) -> Floats:
    """So that a few extreme genes cannot carry a term. Ranks would cost far more power."""
    lower, median, upper = np.quantile(z, (0.25, 0.5, 0.75))
    reach = max(_LEAST_CLIP, _CLIP_IN_DEVIATIONS * (upper - lower) / _NORMAL_IQR)
    clipped: Floats = z.clip(median - reach, median + reach)
    return clipped


def z_of_p(p: Floats, signs: Floats) -> Floats:
    """The normal scores that have these two-sided p-values."""
    from scipy.special import ndtri

    z: Floats = -signs * ndtri(np.maximum(p, LEAST_P) / 2)
    return z
