"""What every reader of counts returns, its limits, and the DataFrame that it becomes."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wfbh._base import limits
from wfbh._base.errors import examples, quoted
from wfbh._base.lazy import DataFrame
from wfbh._read.source import Source

_FILTER = "Leave out the rarest features, or keep only the samples that you test."
COUNT_CELLS = limits.Limit(2_000_000_000, "cells in a table of counts", _FILTER)
COUNT_COLUMNS = limits.Limit(500_000, "columns in a large table of counts", _FILTER)
NONZERO_COUNTS = limits.Limit(50_000_000, "counts that are not zero", _FILTER)
DENSE_CELLS = 50_000_000
"""A larger table gets sparse columns."""


class Matrix(NamedTuple):
    rows: list[str]
    columns: list[str]
    values: Any
    """An array of floats, or a SciPy sparse array."""

    def transposed(self) -> Matrix:
        return Matrix(self.columns, self.rows, self.values.T)

    def without(self, rows: Sequence[int]) -> Matrix:
        kept = np.delete(np.arange(len(self.rows)), rows)
        return Matrix([self.rows[at] for at in kept], self.columns, self.values[kept])


def require_shape(source: Source, rows: int, columns: int) -> None:
    limits.TABLE_ROWS.check(rows, source.name)
    if rows * columns > DENSE_CELLS or columns > limits.TABLE_ROWS.most:
        COUNT_COLUMNS.check(columns, source.name)
    COUNT_CELLS.check(rows * columns, source.name)


def require_distinct(source: Source, names: Sequence[str], what: str) -> None:
    if not names:
        raise source.error(f"the table has no {what}.")
    if "" in names:
        raise source.error(f"the id of {what} {names.index('') + 1:,} is empty.")
    if repeated := [name for name, count in Counter(names).items() if count > 1]:
        raise source.error(f"more than one {what} is called {examples(repeated)}.")


def sparse_matrix(
    source: Source,
    features: list[str],
    samples: list[str],
    entries: tuple[NDArray[Any], NDArray[Any], NDArray[Any]],
) -> Matrix:
    """From the row, column and value of each entry."""
    from scipy.sparse import coo_array

    rows, columns, values = entries
    shape = len(features), len(samples)
    for axis, size in zip((rows, columns), shape, strict=True):
        is_inside = ((axis >= 0) & (axis < size)).all()
        is_whole = axis.dtype.kind in "iu" or not (axis % 1).any()
        if not is_inside or len(axis) != len(values) or not is_whole:
            raise source.error("the counts do not fit the features and samples, so it is damaged.")
    places = rows.astype(np.int32, copy=False), columns.astype(np.int32, copy=False)
    if len(bad := np.flatnonzero(~np.isfinite(values))):
        feature, sample = features[places[0][bad[0]]], samples[places[1][bad[0]]]
        raise source.error(f"{quoted(feature)} is not a number in the sample {quoted(sample)}.")
    matrix = coo_array((values.astype(float, copy=False), places), shape=shape).tocsc()
    if matrix.nnz < len(values):
        source.warn("some cells are listed more than once; their counts are added.")
    return Matrix(features, samples, matrix)


def as_frame(source: Source, matrix: Matrix) -> DataFrame:
    import pandas as pd

    rows, columns, values = matrix
    require_distinct(source, rows, "row")
    require_distinct(source, columns, "column")
    index = pd.Index(rows, name="id")
    if isinstance(values, np.ndarray):
        return pd.DataFrame(values, index, columns, copy=False)
    if len(rows) * len(columns) <= DENSE_CELLS:
        return pd.DataFrame(values.toarray(), index, columns, copy=False)
    require_shape(source, len(rows), len(columns))
    values = values.tocsc()
    all_at_once = pd.DataFrame.sparse.from_spmatrix  # type: ignore[attr-defined]
    if all_at_once(values[:, :1]).dtypes.iloc[0].fill_value == 0:  # In pandas 3 it is NaN.
        frame: DataFrame = all_at_once(values, index, columns)
        return frame
    from_column = pd.arrays.SparseArray.from_spmatrix  # type: ignore[attr-defined]
    sparse = {name: from_column(values[:, at : at + 1]) for at, name in enumerate(columns)}
    return pd.DataFrame(sparse, index, copy=False)
