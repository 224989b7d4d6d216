"""The stable reference: the common features that change as the typical one does."""

from typing import Any, NamedTuple

import numpy as np

from wfbh._base.errors import InputError, counted
from wfbh._base.spelling import option
from wfbh._base.types import Floats, Mask, Positions
from wfbh._design.model import Design
from wfbh._workflows.clades.scores import prevalence_of, scores_of
from wfbh._workflows.clades.sums import CELLS_AT_ONCE, dense_pieces

_ROUNDS = 6
_KEPT = 0.7
_FEWEST_COMMON, _FEWEST_READS = 20, 10
_MOST_CENTRES = 1000  # To try every feature would take quadratic time.


class TooFewSharedError(InputError):
    """The samples have too little in common for a stable reference."""


class StableReference(NamedTuple):
    features: Positions
    common: int
    sizes: Floats
    """One more than each sample's weighted reads of these features."""


def stable_reference(reads: Any, design: Design) -> StableReference:
    """`reads` has a row per sample and a column per feature."""
    totals, by_feature = reads.sum(axis=1), reads.T.tocsr()
    # A feature that a small group could lack by chance says nothing of the scale.
    least = np.clip(10 * design.variable_leverage.max(), 0.1, 0.5)
    common = np.flatnonzero(prevalence_of(by_feature, totals) >= least * (1 - 1e-9))
    if len(common) < _FEWEST_COMMON:
        raise _too_few(
            f"{counted(len(common), 'feature')} are common, and it takes {_FEWEST_COMMON}"
        )
    counts = by_feature[common]
    shares = counts @ (1 / totals)
    weights = np.minimum(1, np.quantile(shares, 0.8) / shares)
    is_member = np.ones(len(common), dtype=bool)
    for _ in range(_ROUNDS):
        scores = design.by_unit(scores_of(counts, 1 + (weights * is_member) @ counts))
        is_member, before = _typical(_effects(scores, design)), is_member
        if np.array_equal(is_member, before):
            break
    sizes = 1 + (weights * is_member) @ counts
    if np.quantile(sizes, 0.1) < _FEWEST_READS:
        raise _too_few(
            f"a tenth of the samples have under {_FEWEST_READS} reads of the typical ones"
        )
    return StableReference(common[is_member], len(common), sizes)


def _too_few(reason: str) -> TooFewSharedError:
    return TooFewSharedError(
        f"The groups share too few taxa for a stable reference: {reason}. Test shares of the "
        f"reads instead, with {option('relative_to', 'reads')}."
    )


def _effects(scores: Any, design: Design) -> Floats:
    """A row per feature, in units of its own noise."""
    effects = np.empty((scores.shape[0], len(design.basis)))
    for rows, dense in dense_pieces(scores, np.arange(len(effects))):
        left = design.residuals(dense)
        spread = np.sqrt(np.einsum("ij,ij->i", left, left) / left.shape[1])
        effects[rows] = left @ design.basis.T / np.where(spread > 1e-9, spread, np.inf)[:, None]
    return effects


def _typical(effects: Floats) -> Mask:
    """Those nearest to the mean of the densest half. A median would follow a large minority."""
    count, half = len(effects), len(effects) // 2
    centres = effects
    if count > _MOST_CENTRES:
        places = np.linspace(0, count - 1, _MOST_CENTRES).astype(np.intp)
        centres = effects[np.argsort((effects**2).sum(axis=1), kind="stable")[places]]
    step = max(1, CELLS_AT_ONCE // effects.size)
    reaches = [
        np.partition(_distances(centres[first : first + step], effects), half)[:, half]
        for first in range(0, len(centres), step)
    ]
    densest = _nearest(centres[np.concatenate(reaches).argmin()], effects, half + 1)
    is_typical = np.zeros(count, dtype=bool)
    is_typical[_nearest(effects[densest].mean(axis=0), effects, round(_KEPT * count))] = True
    return is_typical


def _distances(centres: Floats, effects: Floats) -> Floats:
    """Squared, with a row per centre."""
    steps = centres[:, None] - effects
    distances: Floats = np.einsum("cfd,cfd->cf", steps, steps)
    return distances


def _nearest(centre: Floats, effects: Floats, count: int) -> Positions:
    return np.argsort(_distances(centre[None], effects)[0], kind="stable")[:count]
