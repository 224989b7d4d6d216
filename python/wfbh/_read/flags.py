"""Columns that say yes or no about a row: whether it was tested, holds, or is of interest."""

import re
from typing import NamedTuple

import numpy as np

from wfbh._base.errors import counted, examples, quoted
from wfbh._base.types import Floats, Mask
from wfbh._read.columns import kind_of
from wfbh._read.numbers import MISSING, to_number
from wfbh._read.table import Table, key, words

_TRUE = re.compile(r"1(?:\.0)?|t|true|wahr|y|yes|x|\+|\*+", re.IGNORECASE)
_PLUS = re.compile(r"\+")
_FALSE = re.compile(r"0(?:\.0)?|f|false|falsch|n|no|-", re.IGNORECASE)
_UP = re.compile(r"(?:sig)?up(?:reg(?:ulated)?|sig)?|increased?|induced")
_DOWN = re.compile(r"(?:sig)?(?:down|dn)(?:reg(?:ulated)?|sig)?|decreased?|repressed")
_CHANGE = r"(?:sig(?:nif(?:icant)?)?|deg?|changed?|diff(?:erent)?|regulated)"
_CHANGED = re.compile(_CHANGE)
_UNCHANGED = re.compile(rf"(?:no[tn]?|un|in){_CHANGE}|ns|nc|not|stable|normal|same|neutral")
_OF_INTEREST = re.compile(
    r"(?:is|in)?(?:de|degs?|degenes?|sig|hit|flag|call|x|selected|candidate|study|foreground|list)"
    r"|.*(?:signif|interest|diff(?:erential(?:ly)?)?(?:exp|abn)).*"
)
_STATUS = re.compile(r"(?:test|filter|de|qc)?status|filter|issue")
_NOT_TESTED = re.compile(
    r"no[tn]?test(?:ed)?|untested|(?:low|hi)data|fail(?:ed|ure)?|low(?:counts?|expression)"
    r"|outlier|filtered(?:out)?|skipped|excluded|notexpressed|(?:onecondition|complete)missing"
)
_TESTED = re.compile(r"(?:is|was)?tested|(?:beta|full)?conv(?:erged)?|pass(?:ed|es)?(?:filter|qc)")
_DISCARDED = re.compile(r"(?:is)?decoy|(?:potential|is)?contaminant|notest|untested")
_STANDARD_ERROR = {"se", "lfcse", "stderr", "stderror"}
_DENIES = re.compile(r"(?:is)?(?:not|negated|negation|excluded|absent)")
_AFFIRMS = re.compile(r"(?:is)?(?:active|member|present|inset|annotated)")
_NEVER = re.compile(r"0+(?:\.0*)?\s*(?:/\s*\d+|%)?|HP:0040285|excluded", re.IGNORECASE)


def matching(table: Table, index: int, pattern: re.Pattern[str], *, by_key: bool = False) -> Mask:
    values, codes = table.coded([index])
    fits = [bool(pattern.fullmatch(key(x) if by_key else x)) for x in values]
    return np.array(fits)[codes]


def without_untested(table: Table, tests: dict[str, Floats]) -> dict[str, Floats]:
    """These p-values, but NaN where another column says that the row's value is from no test."""
    is_out = np.zeros(len(table.lines), dtype=bool)
    is_zero = next(iter(tests.values())) == 0
    for index, label in enumerate(table.header or ()):
        name = key(label)
        if _STATUS.fullmatch(name):
            found = matching(table, index, _NOT_TESTED, by_key=True)
        elif _TESTED.fullmatch(name):
            found = matching(table, index, _FALSE)
        elif _DISCARDED.fullmatch(name):
            found = matching(table, index, _TRUE)
        elif name == "reverse":  # MaxQuant's decoys. Elsewhere, a yes may mean the strand.
            found = matching(table, index, _PLUS)
        elif is_zero.any() and _STANDARD_ERROR.intersection((name, *words(label))):
            found = is_zero & (table.numbers(index) == 0)
        else:
            continue
        has_value = np.logical_or.reduce([~np.isnan(values) for values in tests.values()])
        if (found := found & has_value & ~is_out).any():
            _warn_untested(table, index, found, is_rule=bool(is_zero[found].all()))
            is_out |= found
    return {role: np.where(is_out, np.nan, values) for role, values in tests.items()}


def _warn_untested(table: Table, index: int, rows: Mask, *, is_rule: bool) -> None:
    cells, count = table.column(index), int(rows.sum())
    shown = examples(dict.fromkeys(cells[row] for row in np.flatnonzero(rows).tolist()), 4)
    what = counted(count, "row")
    if is_rule:
        what = f"{counted(count, 'row')} with a p-value of exactly 0"
    table.source.warn(
        f"{quoted(table.label(index))} is {shown} in {what}, so no valid test was made there. "
        "Such a p-value is read as missing."
    )


def denied_rows(table: Table) -> dict[str, Mask]:
    """By the name of each column that says so, the pairs or the edges that do not hold."""
    found = {}
    for index, label in enumerate(table.header or ()):
        if _DENIES.fullmatch(name := key(label)):
            found[label] = matching(table, index, _TRUE)
        elif _AFFIRMS.fullmatch(name):
            found[label] = matching(table, index, _FALSE)
        elif name in ("frequency", "frequencyhpo", "frequencyraw"):
            found[label] = matching(table, index, _NEVER)
    return {label: rows for label, rows in found.items() if rows.any()}


def is_yes_or_no(table: Table, index: int) -> bool:
    """Whether the column has both, and nothing else."""
    return _flags(table, index) is not None


class Flags(NamedTuple):
    is_flagged: Floats
    """1, 0, or NaN for a row that the flag is missing in."""
    signs: Floats | None


def flags_of_interest(table: Table, index: int) -> Flags | None:
    """If its name or its words say that the column marks the genes of interest."""
    if kind_of(table.label(index)) or (found := _flags(table, index)) is None:
        return None
    is_worded = any(_UNCHANGED.fullmatch(key(cell)) for cell in set(table.column(index)))
    name = key(table.header[index]) if table.header else "x"
    is_named = _OF_INTEREST.fullmatch(name) or {"de", "deg", "sig"} & {*words(table.label(index))}
    return found if is_named or is_worded or found.signs is not None else None


def _flags(table: Table, index: int) -> Flags | None:
    values, codes = table.coded([index])
    if len(values) > 12 or None in (meanings := list(map(_meaning, values))):
        return None
    # Where no row says no, a gap does.
    gap = np.nan if "no" in meanings else 0.0
    is_flagged = np.array([{"no": 0.0, "gap": gap}.get(x or "", 1.0) for x in meanings])[codes]
    if not ((is_flagged == 0).any() and (is_flagged == 1).any()):
        return None
    if not {"up", "down"}.intersection(meanings):
        return Flags(is_flagged, None)
    # Beside limma's -1, a 1 is up.
    yes = 1.0 if -1 in map(to_number, values) else np.nan
    signs = [{"up": 1.0, "down": -1.0, "yes": yes}.get(x or "", 0.0) for x in meanings]
    return Flags(is_flagged, np.array(signs)[codes])


def _meaning(cell: str) -> str | None:
    word = key(cell)
    if cell.casefold() in MISSING:
        return "gap"
    if (number := to_number(cell)) is not None:
        return {-1.0: "down", 0.0: "no", 1.0: "yes"}.get(number)
    if _UP.fullmatch(word):
        return "up"
    if _DOWN.fullmatch(word):
        return "down"
    if _TRUE.fullmatch(cell) or _CHANGED.fullmatch(word):
        return "yes"
    return "no" if _FALSE.fullmatch(cell) or _UNCHANGED.fullmatch(word) else None
