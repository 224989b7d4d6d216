"""How each clade differs: its columns in the table, and the data of the pictures."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wfbh._base.types import Floats, Positions
from wfbh._design.columns import Column
from wfbh._design.model import Design
from wfbh._workflows.clades.ranks import centred_ranks
from wfbh._workflows.clades.run import CladeTest
from wfbh._workflows.clades.statistic import Statistic
from wfbh._workflows.clades.sums import dense_pieces, times
from wfbh._workflows.clades.yardstick import Yardstick

_RANGES = 5


class Effects(NamedTuple):
    """With a row per hypothesis."""

    columns: dict[str, NDArray[Any]]
    groups: Column
    """The variable's groups, or ranges of its numbers, by unit."""
    shares: Floats
    """The mean share of the reads, with a column per group."""
    sides: Positions
    """The group whose scores are highest; for a number, 1 if they rise with it and else 0."""


def effects_of(test: CladeTest, confidence: float) -> Effects:
    design, statistic = test.design, test.scored.statistic
    rows, variable = np.flatnonzero(statistic.tested), design.variable
    groups = variable if variable.levels else _ranges(variable)
    shares = _mean_shares(test, groups)[rows]
    columns: dict[str, NDArray[Any]] = {"prevalence": test.scored.prevalence[rows]}
    amounts = {}
    if isinstance(test.scored.scale, Yardstick):
        amounts = {name: found[rows] for name, found in _amounts(statistic, confidence).items()}
    if variable.levels:
        means = times(statistic.scores, design.group_means)[rows]
        # Equal means, but for rounding, go to the first group.
        sides = (means >= means.max(axis=1, keepdims=True) * (1 - 1e-10)).argmax(axis=1)
        columns["highest_in"] = np.array(groups.levels, dtype=object)[sides]
        columns |= {f"share_{level}": shares[:, i] for i, level in enumerate(groups.levels)}
        if amounts and len(groups.levels) > 2:
            columns |= {f"score_{level}": means[:, i] for i, level in enumerate(groups.levels)}
    else:
        if not amounts:
            columns["correlation"] = _correlations(statistic)[rows]
        trends = amounts["log2_fold"] if amounts else columns["correlation"]
        sides = (trends > 0).astype(np.intp)
        columns["mean_share"] = shares @ (np.bincount(groups.codes) / len(groups.codes))
    return Effects(columns | amounts, groups, shares, sides)


def _mean_shares(test: CladeTest, groups: Column) -> Floats:
    scored, units = test.scored, test.design.units
    members = groups.regressors()
    weights = (members / members.sum(axis=1, keepdims=True) / np.bincount(units)).T[units]
    if isinstance(scored.scale, Yardstick):
        totals = scored.samples.values.sum(axis=1)
        weights *= (scored.scale.sizes / np.where(totals > 0, totals, np.inf))[:, None]
    return times(scored.ratios, weights)


def _ranges(variable: Column) -> Column:
    """A few values as they are; more in ranges of about equally many units."""
    cuts = np.unique(variable.values)
    if len(cuts) > _RANGES + 2:
        shares = np.arange(1, _RANGES + 1) / _RANGES
        cuts = np.unique(np.quantile(variable.values, shares, method="inverted_cdf"))
    codes = cuts.searchsorted(variable.values)
    lows = (variable.values[codes == code].min() for code in range(len(cuts)))
    form = ".6g" if len({f"{cut:.6g}" for cut in cuts}) == len(cuts) else ".17g"
    levels = tuple(
        f"{low:{form}}" if low == high else f"{low:{form}} to {high:{form}}"
        for low, high in zip(lows, cuts, strict=True)
    )
    return Column(variable.name, codes.astype(np.float64), levels)


def _correlations(ranks: Statistic) -> Floats:
    """Spearman's; partial, where there are covariates or the test is within subjects."""
    design, found = ranks.design, np.zeros(len(ranks.tested))
    variable = design.residuals(centred_ranks(design.variable.values)[None])[0]
    for rows, dense in dense_pieces(ranks.scores, np.flatnonzero(ranks.tested)):
        lengths = np.linalg.norm(design.residuals(dense), axis=1) * np.linalg.norm(variable)
        # Ranks that the covariates explain in full go with nothing else.
        found[rows] = dense @ variable / np.where(lengths > 1e-6, lengths, np.inf)
    return found.clip(-1, 1)


def _amounts(statistic: Statistic, confidence: float) -> dict[str, Floats]:
    """The statistic in units of the scores' variance; and the slope, unless groups are many."""
    from scipy.special import stdtrit

    design, has_slope = statistic.design, len(statistic.design.variable.levels) <= 2
    slope = design.slope if has_slope else np.zeros(len(design.blocks))
    step = np.abs(slope).max() or 1.0  # Keeps the squares of tiny slopes from vanishing.
    weights, degrees = _hc3_weights(slope / step, design), design.degrees + len(design.basis)
    sizes, folds, variances = np.zeros((3, len(statistic.tested)))
    for rows, dense in dense_pieces(statistic.scores, np.flatnonzero(statistic.tested)):
        left = design.residuals(dense)
        parts, squares = left @ design.basis.T, np.einsum("ij,ij->i", left, left)
        sizes[rows] = degrees * (parts**2).sum(axis=1) / np.where(squares > 1e-18, squares, np.inf)
        if has_slope:
            folds[rows] = left @ slope
            left -= parts * design.basis
            variances[rows] = np.square(left, out=left) @ weights
    columns = {"statistic": sizes / statistic.discounts}
    if not has_slope:
        return columns
    margins = stdtrit(design.degrees, (1 + confidence) / 2) * np.sqrt(variances) * step
    return {"log2_fold": folds, "low": folds - margins, "high": folds + margins, **columns}


def _hc3_weights(slope: Floats, design: Design) -> Floats:
    """Of the squared residuals (MacKinnon and White 1985). A unit that is fitted exactly shows no
    noise, so if the slope rests on one, its variance is unknown."""
    room = 1 - design.leverage
    is_exact = room < 1e-9
    weights: Floats = (slope / np.where(is_exact, np.inf, room)) ** 2
    return np.where(is_exact & (np.abs(slope) > 1e-9), np.nan, weights)
