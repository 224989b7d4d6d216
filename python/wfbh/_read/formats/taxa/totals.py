"""The row or column of totals that a spreadsheet's user adds, which would count each read twice."""

import re

import numpy as np

from wfbh._base.errors import quoted
from wfbh._read.formats.taxa.matrix import Matrix
from wfbh._read.source import Source

_TOTAL = re.compile(
    r"(?:(?:grand|row|col|column|sample) ?)?(?:totals?|sums?)(?: (?:reads|counts?|abundance))?"
    r"|summe|gesamt|all|library size|lib size|depth"
)


def is_total(name: str) -> bool:
    return bool(_TOTAL.fullmatch(name.casefold().replace("_", " ").replace(".", " ").rstrip(":")))


def without_totals(source: Source, matrix: Matrix) -> Matrix:
    matrix = _without_total(source, matrix, "row")
    return _without_total(source, matrix.transposed(), "column").transposed()


def _without_total(source: Source, matrix: Matrix, what: str) -> Matrix:
    rows, _, values = matrix
    for at in [at for at, name in enumerate(rows) if is_total(name)][:2]:
        own = values[[at]].sum(axis=0)
        rest = values.sum(axis=0) - own
        # It is more than their sum if it was taken before some were filtered out.
        if len(rows) > 2 and (own >= rest - 2e-4 * np.abs(rest)).all():
            is_exact = np.allclose(own, rest, rtol=2e-4, atol=0)
            size = "the sum" if is_exact else "at least the sum"
            source.warn(f"left out the {what} {quoted(rows[at])}, which is {size} of the others.")
            return matrix.without([at])
    return matrix
