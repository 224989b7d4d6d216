"""Mid-ranks, of sparse rows and of one list."""

from typing import Any

import numpy as np

from wfbh._base.lists import batches, run_starts
from wfbh._base.ranks import mid_ranks
from wfbh._base.types import Floats, Indices, Mask, Positions
from wfbh._workflows.clades.sums import CELLS_AT_ONCE

ROUNDING = 1e-12
"""Sums of fractions that differ by less than this share of their size are equal."""

_ROWS_AT_ONCE = 2**16  # NumPy sorts 16-bit keys by radix.


def centred_ranks(values: Floats) -> Floats:
    return mid_ranks(values) - (len(values) + 1) / 2


def row_ranks(shares: Any, tolerance: float) -> tuple[Indices, Mask]:
    """Twice each row's mid-ranks, less those of its zeros; and whether each row varies at all."""
    starts, units = shares.indptr.astype(np.int64), shares.shape[1]
    values = np.empty(shares.nnz, dtype=np.uint32)
    for low, high in batches(starts, CELLS_AT_ONCE):
        for first in range(low, high, _ROWS_AT_ONCE):
            ends = starts[first : min(high, first + _ROWS_AT_ONCE) + 1]
            entries = slice(ends[0], ends[-1])
            values[entries] = _ranks(shares.data[entries], ends - ends[0], units, tolerance)
    lengths = np.diff(starts)
    varies = (lengths > 0) & (lengths < units)
    # A row without zeros that is one tie scores `units` throughout; any other has a lower score.
    present = np.flatnonzero(lengths)
    varies[present] |= np.minimum.reduceat(values, starts[present]) < units
    return values, varies


def _ranks(shares: Floats, starts: Positions, units: int, tolerance: float) -> Positions:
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
