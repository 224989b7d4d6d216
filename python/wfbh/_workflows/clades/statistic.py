"""The ranks of each node's share of the reads. Zeros are never stored."""

from typing import Any

import numpy as np

from wfbh._base.lists import batches, run_starts, starts_of
from wfbh._base.types import Floats, Mask, Positions
from wfbh._design.model import Design
from wfbh._engine.protocol import Sets
from wfbh._engine.ranks import Scores

ROUNDING = 1e-12
"""Sums of fractions that differ by less than this share of their size are equal."""

_CELLS_AT_ONCE = 1_000_000
_ROWS_AT_ONCE = 2**16  # NumPy sorts 16-bit keys by radix.


class RankStatistic:
    """Kruskal-Wallis's for groups, and like Spearman's for a number."""

    enough_reaches = 50

    def __init__(self, values: Any, design: Design, tolerance: float = ROUNDING) -> None:
        """`values` is sparse, with a row per node and a column per sample."""
        self.design = design
        self.scores, self.tested = _rank_scores(design.by_unit(values), tolerance)


def node_shares(reads: Any, nodes: Positions, sets: Sets, size: int) -> Any:
    """From reads as samples by features, and each feature's node: shares as nodes by samples."""
    from scipy.sparse import csc_array

    totals, step = reads.sum(axis=1), max(1, _CELLS_AT_ONCE // size)
    values, owners, lengths = [], [], []
    for first in range(0, len(totals), step):
        ends = reads.indptr[first : first + step + 1]
        entries, count = slice(ends[0], ends[-1]), len(ends) - 1
        cells = (size * np.arange(count)).repeat(np.diff(ends)) + nodes[reads.indices[entries]]
        own = np.bincount(cells, reads.data[entries], count * size).reshape(count, size)
        below = sets.sums(own.astype(np.float64, copy=False))
        cells = np.flatnonzero(below > 0)
        samples, columns = np.divmod(cells, size)
        values.append(below.ravel()[cells] / totals[first + samples])
        owners.append(columns.astype(np.int32))
        lengths.append(np.bincount(samples, minlength=count))
    starts = starts_of(np.concatenate(lengths))
    starts = starts.astype(np.int32 if starts[-1] < 2**31 else np.int64)
    arrays = np.concatenate(values), np.concatenate(owners), starts
    return csc_array(arrays, shape=(size, len(totals))).tocsr()


def _rank_scores(shares: Any, tolerance: float) -> tuple[Scores, Mask]:
    """Twice each row's mid-ranks, less those of its zeros; and whether each row varies at all."""
    starts, units = shares.indptr.astype(np.int64), shares.shape[1]
    values = np.empty(shares.nnz, dtype=np.uint32)
    for low, high in batches(starts, _CELLS_AT_ONCE):
        for first in range(low, high, _ROWS_AT_ONCE):
            ends = starts[first : min(high, first + _ROWS_AT_ONCE) + 1]
            entries = slice(ends[0], ends[-1])
            values[entries] = _scores(shares.data[entries], ends - ends[0], units, tolerance)
    lengths = np.diff(starts)
    varies = (lengths > 0) & (lengths < units)
    # A row without zeros that is one tie scores `units` throughout; any other has a lower score.
    present = np.flatnonzero(lengths)
    varies[present] |= np.minimum.reduceat(values, starts[present]) < units
    return Scores(starts, shares.indices.astype(np.uint32), values), varies


def _scores(shares: Floats, starts: Positions, units: int, tolerance: float) -> Positions:
    lengths = np.diff(starts)
    rows = np.arange(len(lengths), dtype=np.uint16).repeat(lengths)
    order = shares.argsort()
    order = order[rows[order].argsort(kind="stable")]
    rising = shares[order]
    steps = np.zeros(len(shares), dtype=np.intp)
    np.cumsum(rising[1:] > rising[:-1] * (1 + tolerance), out=steps[1:])
    ties = run_starts(rows, steps)
    scores = np.empty(len(shares), dtype=np.intp)
    offsets = units - lengths - 2 * starts[:-1]
    scores[order] = (ties[:-1] + ties[1:]).repeat(np.diff(ties)) + offsets[rows]
    return scores
