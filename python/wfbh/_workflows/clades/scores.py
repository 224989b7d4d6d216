"""What would be seen of a node if every sample were drawn down to one size of the yardstick."""

from typing import Any

import numpy as np

from wfbh._base.types import Floats
from wfbh._workflows.clades.sums import CELLS_AT_ONCE, row_pieces, with_values

_QUARTERS = 0.25 ** np.arange(16)
_MOST_TABLED = 1024


def scores_of(reads: Any, sizes: Floats) -> Any:
    """About log2 of the reads, averaged over every way to rarefy the samples to the least size.

    It is twice the sum of the chances to be seen at that size, at a quarter of it, and so on.
    """
    misses = _log_misses(_QUARTERS[:, None] * (sizes.min() / sizes))
    # Most counts are small whole numbers, which recur within a sample.
    width = min(_MOST_TABLED, reads.nnz // (16 * len(sizes)) + 1)
    small = np.arange(1.0, width + 1)
    table = np.ravel(-2 * sum(np.expm1(row[:, None] * small) for row in misses))
    scores = np.empty(reads.nnz)
    for first in range(0, reads.nnz, CELLS_AT_ONCE):
        entries = slice(first, first + CELLS_AT_ONCE)
        counts, samples = reads.data[entries], reads.indices[entries].astype(np.intp)
        tabled = counts.clip(1, width).astype(np.intp)
        piece = table[samples * width + tabled - 1]
        others = np.flatnonzero(tabled != counts)
        counts, samples = counts[others], samples[others]
        piece[others] = -2 * sum(np.expm1(row[samples] * counts) for row in misses)
        scores[entries] = piece
    return with_values(reads, scores)


def prevalence_of(reads: Any, sizes: Floats) -> Floats:
    """The share of the samples that would show a row, were none above their tenth percentile."""
    misses = _log_misses(np.minimum(1, np.quantile(sizes, 0.1) / sizes))
    found = np.empty(reads.shape[0])
    for rows, piece in row_pieces(reads):
        seen = with_values(piece, -np.expm1(piece.data * misses[piece.indices]))
        found[rows] = seen @ np.ones(len(sizes)) / len(sizes)
    return found


def _log_misses(kept: Floats) -> Floats:
    """Of the chance that one read is not drawn."""
    with np.errstate(divide="ignore"):
        return np.log1p(-kept)
