"""The three tests, vectorised over nodes."""

from collections.abc import Callable

import numpy as np

from wfbh._base.types import Floats, Positions
from wfbh._engine.protocol import Sets
from wfbh._pvalues.design import Design

_ROUNDING = 1e-13  # Spread below this share of a value is rounding, as in sums of proportions.
_VALUES_AT_ONCE = 2_000_000


def f_test(totals: Floats, groups: Positions) -> Floats:
    """One-way F-test of each column: NaN without any variance, 0 with none within the groups."""
    from scipy.special import fdtrc

    sizes, grand_mean = np.bincount(groups), totals.mean(axis=0)
    between, within = np.zeros((2, totals.shape[1]))
    for group, size in enumerate(sizes):
        rows = totals[groups == group]
        mean = rows.mean(axis=0)
        between += size * (mean - grand_mean) ** 2
        within += ((rows - mean) ** 2).sum(axis=0)
    noise = len(groups) * (_ROUNDING * grand_mean) ** 2
    degrees = len(sizes) - 1, len(groups) - len(sizes)
    with np.errstate(divide="ignore", invalid="ignore"):
        p = fdtrc(*degrees, (between / degrees[0]) / (within / degrees[1]))
    return np.where(within > noise, p, np.where(between > noise, 0.0, np.nan))


def permutation_test(
    design: Design, sets: Sets, permutations: int, seed: int, advance: Callable[[int], None]
) -> Floats:
    """Global ANCOVA. A set's total sum of squares is the same under every permutation, so its
    between-group sum ranks the permutations as the ratio does."""
    centred = design.values - design.values.mean(axis=0)

    def between(labels: Positions) -> Floats:
        indicators = design.indicators(labels)
        projections = indicators.reshape(-1, len(centred)) @ centred
        return sets.sums((projections**2).reshape(*indicators.shape[:2], -1).sum(axis=1))

    total = sets.sums((centred**2).sum(axis=0)[None])
    # Relabellings that tie with the observed one must count, whatever their rounding.
    observed = between(design.groups[None]) - 1e-12 * total
    widest = max(
        observed.size, centred.shape[1] * (int(design.groups.max()) + 1), centred.shape[0] ** 2
    )
    step = max(1, _VALUES_AT_ONCE // widest)
    stream, at_least = np.random.PCG64(seed), np.zeros(observed.size)
    for done in range(0, permutations, step):
        count = min(step, permutations - done)
        shuffles = stream.random_raw((count, len(centred))).argsort(axis=1)
        at_least += (between(design.groups[shuffles]) >= observed).sum(axis=0)
        advance(count)
    return (1 + at_least) / (1 + permutations)


def hypergeometric_tail(hits: Positions, sizes: Positions, drawn: int, population: int) -> Floats:
    from scipy.stats import hypergeom

    # Most terms are small, so few (hits, size) pairs are distinct.
    pairs, inverse = np.unique(hits * (population + 1) + sizes, return_inverse=True)
    tails = hypergeom.sf(pairs // (population + 1) - 1, population, pairs % (population + 1), drawn)
    clipped: Floats = np.clip(tails, 0.0, 1.0)
    return clipped[inverse]
