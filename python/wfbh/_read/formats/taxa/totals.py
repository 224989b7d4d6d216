"""The row or column of totals that a spreadsheet's user adds, which would count each read twice."""

import numpy as np

from wfbh._base.errors import quoted
from wfbh._read.formats.taxa.matrix import Matrix
from wfbh._read.source import Source

_NAMES = ("total", "totals", "sum", "grand total", "total reads", "summe", "gesamt", "all")


def is_total(name: str) -> bool:
    return name.casefold().replace("_", " ").rstrip(":") in _NAMES


def without_totals(source: Source, matrix: Matrix) -> Matrix:
    matrix = _without_total(source, matrix, "row")
    return _without_total(source, matrix.transposed(), "column").transposed()


def _without_total(source: Source, matrix: Matrix, what: str) -> Matrix:
    rows, columns, values = matrix
    for at in [at for at, name in enumerate(rows) if is_total(name)][:2]:
        own = values[[at]].sum(axis=0)
        if len(rows) > 2 and np.allclose(2 * own, values.sum(axis=0), rtol=1e-4, atol=0):
            source.warn(f"left out the {what} {quoted(rows[at])}, which is the sum of the others.")
            kept = np.delete(np.arange(len(rows)), at)
            return Matrix(rows[:at] + rows[at + 1 :], columns, values[kept])
    return matrix
