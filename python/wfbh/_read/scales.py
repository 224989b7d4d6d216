"""Columns on another scale: logarithms of p-values, and fold changes that are no log2."""

import math
import re

import numpy as np

from wfbh._base.errors import InputError, quoted
from wfbh._base.types import Floats
from wfbh._read.columns import Logarithm, kind_of
from wfbh._read.table import Table, key, words

_INFINITE = {"inf": math.inf, "+inf": math.inf, "-inf": -math.inf}
_INFINITE |= {"infinity": math.inf, "-infinity": -math.inf}
_LOG_FOLD = re.compile(
    r"(?:log(?:2|10|e)?|ln)(?:fc|fold|ratio)|^l2?fc(?!se)|l2?fc$|(?:fc|change|ratio)log2$"
)
_PLAIN_FOLD = re.compile(r"^(?:post|real|linear)?fc$|foldchange|^fold$|^ratio$|^abundanceratio")
_NOT_FOLD = re.compile(r"(?:se|sd|stderr|error)$|^abs|unshrunk")
_FEW_NULLS = 5


def extended_numbers(table: Table, column: int) -> Floats:
    """Numbers that may be infinite or missing."""
    values = table.numbers(column)
    infinite = np.flatnonzero(np.isinf(values)).tolist()
    cells = table.column(column) if infinite else []
    for row in infinite:
        if cells[row].casefold() not in _INFINITE:
            problem = f"{quoted(cells[row])} in {quoted(table.label(column))} is not a number."
            raise table.source.error(problem, table.lines[row])
        values[row] = _INFINITE[cells[row].casefold()]
    return values


def optional_numbers(table: Table, column: int) -> Floats | None:
    """Of a column that nobody asked for, which must not fail the table."""
    try:
        return extended_numbers(table, column)
    except InputError:
        return None


def from_logarithms(table: Table, column: int, scale: Logarithm) -> Floats:
    """The p-values. Their logarithms all have one sign, which tells whether they are negated."""
    values, name = extended_numbers(table, column), quoted(table.label(column))
    if (values < 0).any() and (values > 0).any():
        raise table.source.error(
            f"{name} has both signs, so it is no logarithm of p-values. If it is a signed score, "
            "head it score."
        )
    # Perseus and IPA write -log for base 10. A bare log is as often the natural one.
    if scale.base is None and not scale.is_negated:
        raise table.source.error(
            f"{name} holds logarithms of p-values, but does not name their base. "
            "Head it log10 p or ln p."
        )
    base = scale.base or 10.0
    shown = "e" if base == math.e else f"{base:.4g}"
    sign = "-" if (values > 0).any() else ""
    table.source.warn(f"{name} holds logarithms, and is read as p = {shown} ** {sign}value.")
    p: Floats = base ** -np.abs(values)
    return p


def is_log_fold(name: str) -> bool:
    return bool(_LOG_FOLD.search(key(name))) and not _NOT_FOLD.search(key(name))


def is_other_fold(table: Table, index: int) -> bool:
    """A ratio, Perseus's difference of logarithms, or sleuth's effect."""
    name = key(table.label(index))
    if kind_of(table.label(index)) or _NOT_FOLD.search(name):
        return False
    if not (_PLAIN_FOLD.search(name) or "testdifference" in name or _is_sleuth(table, name)):
        return False
    return optional_numbers(table, index) is not None


def _is_sleuth(table: Table, name: str) -> bool:
    return name == "b" and table.named(["seb"]) is not None


def log2_folds(table: Table, column: int, p: Floats | None) -> Floats:
    """Whatever scale the column is on. `p` shows which genes hardly change."""
    folds, label = extended_numbers(table, column), table.label(column)
    name, present = key(label), folds[~np.isnan(folds)]
    # Until version 4, Seurat wrote natural logarithms as avg_logFC.
    if re.search("avglogfc|(?:ln|loge)(?:fc|fold|ratio)", name) or _is_sleuth(table, name):
        return folds / math.log(2)
    if "log10" in name:
        return folds * math.log2(10)
    straddles_one = (present >= 0).all() and (present < 1).any() and (present > 1).any()
    if "log" in name or _LOG_FOLD.search(name):
        nulls = folds[:0] if p is None else folds[(p > 0.5) & ~np.isnan(folds)]
        if straddles_one and len(nulls) >= _FEW_NULLS and 0.8 < np.median(nulls) < 1.25:
            raise table.source.error(
                f"{quoted(label)} has no negative value, and is about 1 for genes that do not "
                "change, so it holds ratios and not logarithms. Head it ratio."
            )
        return folds
    is_named = bool(_PLAIN_FOLD.search(name) or {"fc", "ratio"}.intersection(words(label)))
    if straddles_one or (is_named and len(present) and (present >= 0).all()):
        table.source.warn(f"{quoted(label)} has no negative value, so it is read as ratios.")
    elif is_named and len(present) and (np.abs(present) >= 1).all():
        table.source.warn(f"{quoted(label)} is read as signed ratios, in which -2 is a half.")
    else:
        return folds
    with np.errstate(divide="ignore"):
        logarithms = np.log2(np.abs(folds))
    return np.where(folds < 0, -logarithms, logarithms)
