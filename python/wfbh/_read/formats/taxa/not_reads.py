"""Whole numbers that pass for reads, though a step before has changed them."""

import numpy as np

from wfbh._base.errors import ProminentWarning
from wfbh._read.formats.taxa.matrix import Matrix
from wfbh._read.source import Source

_TELLING_CELLS = 200
_ONES = 0.1


def warn_unless_reads(source: Source, matrix: Matrix) -> None:
    is_dense = isinstance(matrix.values, np.ndarray)
    values = matrix.values if is_dense else matrix.values.data
    if values.size < _TELLING_CELLS or (ones := np.count_nonzero(values == 1)) == 0:
        return
    filled = np.count_nonzero(values)
    is_full = filled == len(matrix.rows) * len(matrix.columns)
    if ones == filled:
        problem = "every count is 0 or 1, so it seems to hold presence and absence"
    elif is_full and ones >= _ONES * filled and values.min() == 1:
        problem = (
            f"no count is 0 but {ones / filled:.0%} are 1, so a pseudocount seems to have been "
            "added, which is a larger share of a shallow sample"
        )
    else:
        return
    source.warn(f"{problem}. Give the reads as they were counted.", ProminentWarning)
