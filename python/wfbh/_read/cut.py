"""Signs that a table holds only some of the tests that were made."""

import re
from collections.abc import Mapping

import numpy as np

from wfbh._base.errors import quoted
from wfbh._base.types import Floats, Mask
from wfbh._read.columns import kind_of
from wfbh._read.table import Table, key, words

_MANY_ROWS = 50
_MARGIN = 1.2
# A column with the number of hits, and one that shows the table to be of over-representation.
_OVERLAPS = {
    "generatio": "bgratio",
    "overlap": "genes",
    "intersectionsize": "termsize",
    "count": "pophits",
    "observedgenecount": "backgroundgenecount",
    "numberofgenes": "numberofgenesinbackground",
    "ratioinstudy": "ratioinpop",
    "interminlist": "logp",
}


def sign_of_cut(table: Table, values: Floats, parsed: Mapping[int, Floats]) -> str | None:
    """Why the table seems to hold only its best rows, if it does. `parsed` has columns at hand."""
    present = values[~np.isnan(values)]
    if (implied := _implied_tests(table, values, parsed)) > _MARGIN * len(values):
        return f"its adjusted p-values imply about {implied:,.0f} tests"
    if len(present) >= _MANY_ROWS and present.max() <= 0.1:
        return "no p-value is above 0.1"
    return None


def is_adjusted_as_one(table: Table, p_column: int) -> bool:
    """Whether all contrasts were adjusted together, as in MaAsLin, and all their rows are here."""
    values = table.numbers(p_column)
    values[np.isinf(values)] = np.nan
    return 0.8 <= _implied_tests(table, values, {}) / len(values) <= _MARGIN


def sign_of_hits_only(table: Table) -> str | None:
    for name, beside in _OVERLAPS.items():
        if (column := table.named([name])) is not None and table.named([beside]) is not None:
            if any(re.match(r"0(?!\d)", cell) for cell in table.column(column)):
                return None
            return (
                f"every row has an overlap of 1 or more ({quoted(table.label(column))}), so the "
                "terms with none were omitted"
            )
    return None


def _implied_tests(table: Table, values: Floats, parsed: Mapping[int, Floats]) -> float:
    """The m behind a BH column (about m p / rank) or a Bonferroni column (m p), or 0."""
    if table.named(["weightedp"]) is not None:
        return 0.0  # Our own output, whose adjusted p-values are not BH's.
    estimates = []
    for index in range(table.width):
        if kind_of(name := table.label(index)) != "adjusted" or "by" in words(name):
            continue
        adjusted = parsed[index] if index in parsed else table.numbers(index)
        usable = (values > 0) & (adjusted > 0) & (adjusted < 1)
        if usable.any() and not (adjusted[np.isfinite(adjusted)] > 1).any():
            is_familywise = any(word in key(name) for word in ("bonf", "holm", "sidak", "fwer"))
            ranks = 1 if is_familywise else np.sort(values).searchsorted(values[usable], "right")
            with np.errstate(over="ignore"):
                ratios = adjusted[usable] / values[usable]
            # A constant ratio is Bonferroni's, whatever the column is called.
            is_constant = ratios.max() < 1.01 * ratios.min()
            estimates.append(float(np.median(ratios if is_constant else ratios * ranks)))
            if estimates[-1] > _MARGIN * len(values) and _is_of_these_alone(
                values, adjusted, usable
            ):
                estimates[-1] = len(values)
    return min(estimates, default=0.0)


def _is_of_these_alone(values: Floats, adjusted: Floats, usable: Mask) -> bool:
    """Whether a method other than BH gives that column from just these tests, as under its name."""
    order = np.argsort(values)[: np.count_nonzero(~np.isnan(values))]
    p, given, usable = values[order], adjusted[order], usable[order]
    count, ranks = len(p), np.arange(1, len(p) + 1)
    stepped, harmonic = p * (count - ranks + 1), p * count / ranks * (1 / ranks).sum()
    with np.errstate(all="ignore"):
        methods = (
            np.maximum.accumulate(stepped),  # Holm
            np.minimum.accumulate(stepped[::-1])[::-1],  # Hochberg, and nearly Hommel
            np.minimum.accumulate(harmonic[::-1])[::-1],  # Benjamini-Yekutieli
            -np.expm1(count * np.log1p(-p)),  # Sidak
        )
        return any(np.median(np.abs(np.log(given / x)[usable])) < 0.02 for x in methods)
