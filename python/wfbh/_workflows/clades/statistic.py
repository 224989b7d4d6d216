"""The statistics: each is the sum of squares of a node's scores that the variable explains."""

from typing import Any, Protocol

import numpy as np

from wfbh._base.types import Floats, Indices, Mask
from wfbh._design.model import Design
from wfbh._workflows.clades.ranks import ROUNDING, centred_ranks, row_ranks
from wfbh._workflows.clades.scores import scores_of
from wfbh._workflows.clades.sums import dense_pieces, only_rows, row_pieces, with_values

_SCORE_BITS = 24  # The engines take whole numbers that single precision holds.


class Statistic(Protocol):
    design: Design
    tested: Mask
    scores: Any
    """Sparse, with a row per node and a column per unit."""
    discounts: Floats
    """What each node's observed statistic is divided by, before permutations are held to it."""
    enough_reaches: int
    """A node stops once so many permutations have reached its statistic."""

    def whole_scores(self) -> Indices:
        """`scores.data` for the engines. Each row may have a scale of its own."""


class RankStatistic:
    """Kruskal-Wallis's for groups, and like Spearman's for a number."""

    enough_reaches = 50

    def __init__(self, values: Any, design: Design, tolerance: float = ROUNDING) -> None:
        """`values` is sparse, with a row per node and a column per sample."""
        by_unit = design.by_unit(values)
        ranks, self.tested = row_ranks(by_unit, tolerance)
        self.design, self.scores = design, with_values(by_unit, ranks)
        self.discounts = np.ones(len(self.tested))

    def whole_scores(self) -> Indices:
        ranks: Indices = self.scores.data
        return ranks


class AmountStatistic:
    """On about log2 of a node's reads against the samples' `sizes`."""

    enough_reaches = 200

    def __init__(self, reads: Any, sizes: Floats, design: Design, tested: Mask) -> None:
        self.design, self.tested = design, tested
        self.scores = design.by_unit(scores_of(only_rows(reads, tested), sizes))
        self.discounts = _noise_ratios(self.scores, tested, design.by_unit(sizes[None])[0], design)

    def whole_scores(self) -> Indices:
        pieces = []
        for _, piece in row_pieces(self.scores):
            lengths = np.diff(piece.indptr)
            largest = np.maximum.reduceat(piece.data, piece.indptr[:-1][lengths > 0])
            bits = (_SCORE_BITS - np.frexp(largest)[1]).repeat(lengths[lengths > 0])
            pieces.append(np.ldexp(piece.data, bits).astype(np.uint32))
        return np.concatenate(pieces)


def _noise_ratios(scores: Any, tested: Mask, sizes: Floats, design: Design) -> Floats:
    """How much noisier than the average the units are that weigh most; at least 1.

    Shallow samples vary more, and a permutation spreads them evenly over the groups.
    """
    ratios, ranks = np.ones(len(tested)), centred_ranks(sizes)
    if not ranks.any():
        return ratios
    line = np.array([np.ones(len(ranks)), ranks])
    fitting = (line / (line**2).sum(axis=1, keepdims=True)).T
    weights = np.array([design.variable_leverage, line[0]])
    averaging = (weights / weights.sum(axis=1, keepdims=True)).T
    for rows, dense in dense_pieces(scores, np.flatnonzero(tested)):
        squares = design.residuals(dense) ** 2
        weighted, plain = (np.maximum(squares @ fitting @ line, 0) @ averaging).T
        ratios[rows] = np.maximum(1, weighted / np.where(plain > 0, plain, np.inf))
    return ratios
