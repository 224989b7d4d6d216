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
_ONE_SIDED = 0.7  # On a line, the mean direction is this long if 85% lie on one side.
_NOISE = 0.85  # The nearest 70% of effects that are only noise spread by about 0.6.
_TRIMS, _TRIMMED = 3, 0.1
_FEWEST_COMMON, _FEWEST_READS = 20, 10
_MOST_CENTRES = 1000  # To try every feature would take quadratic time.


class TooFewSharedError(InputError):
    """The samples have too little in common for a stable reference."""


class StableReference(NamedTuple):
    features: Positions
    common: int
    sizes: Floats
    """One more than each sample's weighted reads of these features."""
    is_trimmed: bool
    """Whether so many features shift one way that some had to be taken out again."""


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

    def against(is_member: Mask) -> Floats:
        scores = scores_of(counts, 1 + (weights * is_member) @ counts)
        return _effects(design.by_unit(scores), design)

    is_member = np.ones(len(common), dtype=bool)
    effects = against(is_member)
    for _ in range(_ROUNDS):
        is_member, before = _typical(effects), is_member
        if np.array_equal(is_member, before):
            break
        effects = against(is_member)
    if (side := _crowded_side(effects, is_member)) is not None:
        for _ in range(_TRIMS):
            towards = against(is_member) @ side
            is_member = is_member & (towards < np.quantile(towards[is_member], 1 - _TRIMMED))
    sizes = 1 + (weights * is_member) @ counts
    if np.quantile(sizes, 0.1) < _FEWEST_READS:
        raise _too_few(
            f"a tenth of the samples have under {_FEWEST_READS} reads of the typical ones"
        )
    return StableReference(common[is_member], len(common), sizes, side is not None)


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


def _crowded_side(effects: Floats, is_member: Mask) -> Floats | None:
    """The direction of a shift that takes in more features than the reference can leave out.

    Then nearly all that it does leave out lie on one side, and its own spread by more than noise.
    """
    steps = effects[~is_member] - effects[is_member].mean(axis=0)
    lengths = np.linalg.norm(steps, axis=1, keepdims=True)
    mean = (steps / np.where(lengths > 0, lengths, 1)).mean(axis=0)
    if np.linalg.norm(mean) < _ONE_SIDED:
        return None
    side: Floats = mean / np.linalg.norm(mean)
    return side if (effects[is_member] @ side).std() > _NOISE else None


def _distances(centres: Floats, effects: Floats) -> Floats:
    """Squared, with a row per centre."""
    steps = centres[:, None] - effects
    distances: Floats = np.einsum("cfd,cfd->cf", steps, steps)
    return distances


def _nearest(centre: Floats, effects: Floats, count: int) -> Positions:
    return np.argsort(_distances(centre[None], effects)[0], kind="stable")[:count]
