"""Tables in which a clade's row already holds the reads of the rows below it."""

from typing import Any, NamedTuple

import numpy as np

from wfbh._base.types import Positions

_MOST_DECIMALS = 9
_MISFITS = 0.05  # The share of cells that may contradict the sums, as after a filter or an edit.


class OwnReads(NamedTuple):
    values: Any
    """Sparse, of the same shape: each row without the rows below it."""
    exact: float
    """The share of the clades' cells that were just the sum of those below."""


def own_reads(values: Any, parents: Positions) -> OwnReads | None:
    """None unless the rows hold their children's. `parents` is the row above each row, or -1."""
    from scipy.sparse import csr_array, diags_array

    children = np.flatnonzero(parents >= 0)
    rows, size = csr_array(values), len(parents)
    below = csr_array((np.ones(len(children)), (parents[children], children)), (size, size)) @ rows
    if not below.nnz:
        return None
    child_counts = np.bincount(parents[children], minlength=size)
    is_clade = child_counts > 0
    rest = (diags_array(is_clade * 1.0) @ rows - below).tocoo()
    # Each value was rounded to the table's last decimal place, and the errors add up.
    slack = (child_counts[rest.row] + 1) * _rounding(rows.data)
    if np.count_nonzero(rest.data < -slack) > _MISFITS * below.nnz:
        return None
    rest.data[rest.data <= slack] = 0
    own = csr_array(diags_array(~is_clade * 1.0) @ rows + rest)
    own.eliminate_zeros()
    return OwnReads(own, 1 - np.count_nonzero(rest.data) / below.nnz)


def _rounding(values: Any) -> float:
    if (values == values.round()).all():
        return 0.0
    largest = float(np.abs(values).max())
    for decimals in range(1, _MOST_DECIMALS):
        if (np.abs(values - values.round(decimals)) <= 1e-14 * largest).all():
            return 0.5 * 0.1**decimals
    return 1e-7 * largest
