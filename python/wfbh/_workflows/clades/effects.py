"""How each clade differs: its columns in the table, and the data of the picture."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wfbh._base.types import Floats, Positions
from wfbh._design.columns import Column
from wfbh._design.model import Design
from wfbh._workflows.clades.run import CladeTest

_RANGES = 5
_CELLS_AT_ONCE = 2_000_000


class Effects(NamedTuple):
    """With a row per hypothesis."""

    columns: dict[str, NDArray[Any]]
    groups: Column
    """The variable's groups, or ranges of its numbers, by unit."""
    means: Floats
    sides: Positions


def effects_of(test: CladeTest, hypotheses: Positions) -> Effects:
    design, shares = test.statistic.design, test.shares[hypotheses]
    groups = design.variable if design.variable.levels else _ranges(design.variable)
    members = groups.regressors()
    means = design.by_unit(shares) @ members.T / members.sum(axis=1)
    columns = {"prevalence": np.diff(shares.indptr) / shares.shape[1]}
    if design.variable.levels:
        sides = means.argmax(axis=1)
        columns["highest_in"] = np.array(groups.levels, dtype=object)[sides]
        columns |= {f"share_{level}": means[:, i] for i, level in enumerate(groups.levels)}
    else:
        ranks = test.statistic.scores.matrix(len(design.blocks))[hypotheses]
        correlations = _correlations(ranks, design)
        sides = (correlations > 0).astype(np.intp)
        columns |= {"correlation": correlations, "mean_share": means @ members.mean(axis=1)}
    return Effects(columns, groups, means, sides)


def _ranges(variable: Column) -> Column:
    """A few values as they are; more in ranges of about equally many units."""
    cuts = np.unique(variable.values)
    if len(cuts) > _RANGES + 2:
        shares = np.arange(1, _RANGES + 1) / _RANGES
        cuts = np.unique(np.quantile(variable.values, shares, method="inverted_cdf"))
    codes = cuts.searchsorted(variable.values)
    lows = (variable.values[codes == code].min() for code in range(len(cuts)))
    levels = tuple(
        f"{low:.6g}" if low == high else f"{low:.6g} to {high:.6g}"
        for low, high in zip(lows, cuts, strict=True)
    )
    return Column(variable.name, codes.astype(np.float64), levels)


def _correlations(scores: Any, design: Design) -> Floats:
    """Spearman's; partial, where there are covariates or the test is within subjects."""
    _, codes, ties = np.unique(design.variable.values, return_inverse=True, return_counts=True)
    variable = design.residuals((ties.cumsum() - ties / 2)[codes][None])[0]
    step = max(1, _CELLS_AT_ONCE // len(variable))
    lengths = np.concatenate(
        [
            np.linalg.norm(design.residuals(scores[first : first + step].toarray()), axis=1)
            for first in range(0, scores.shape[0], step)
        ]
    )
    lengths *= np.linalg.norm(variable)
    # Ranks that the covariates explain in full go with nothing else.
    correlations: Floats = scores @ variable / np.where(lengths > 1e-6, lengths, np.inf)
    return correlations.clip(-1, 1)
