"""The columns of a sample sheet: which hold numbers, and which values are missing."""

import re
from collections.abc import Iterable, Sequence

from wfbh._base.errors import examples, quoted
from wfbh._graph.ids import as_text, loose
from wfbh._read.numbers import decimal_mark, to_number
from wfbh._read.sheet_directives import Declared
from wfbh._read.source import Source
from wfbh._read.table import MISSING

# "None" and "Null" are ordinary names for a control group or a knock-out.
_NO_GROUP = MISSING - {"none", "null"}
# The sequence archives' terms for a missing value.
_NOT_REPORTED = re.compile(r"not[ _](?:applicable|collected|provided)|restricted access|missing:.*")
_NO_NUMBER = {"null", "missing", "unknown", "nd", "n.d.", "-", "--", ".", "?"}
_CODE = re.compile(r"0\d+|\d{16,}")
_INVISIBLE = re.compile("[\u00ad\u200b\u2060]")
_ODD_SPACE = re.compile("[\u00a0\u2000-\u200a\u202f\u205f\u3000]")
_CONTINENTS = {"AF", "AN", "AS", "EU", "OC", "SA"}


def column_labels(
    source: Source, name: str, cells: list[str], declared: Declared
) -> list[str | None]:
    """The cells, with one spelling for what looks the same, and None for what is missing."""
    labels = {cell: _ODD_SPACE.sub(" ", as_text(_INVISIBLE.sub("", cell))) for cell in set(cells)}
    gaps = _gaps(source, name, set(labels.values()), declared)
    return [None if labels[cell] in gaps else labels[cell] for cell in cells]


def _gaps(source: Source, name: str, labels: set[str], declared: Declared) -> set[str]:
    if declared.missing == "no-missing":
        return {""}
    gaps = {x for x in labels if x.casefold() in _NO_GROUP or _NOT_REPORTED.fullmatch(x.casefold())}
    # Beside a single other group, "missing" may be what is compared, as of a tooth.
    if declared.missing == "insdc:missing" or len(labels - gaps) > 2:
        gaps |= {x for x in labels if loose(x).rstrip(".") == "missing"}
    are_continents = len(labels - gaps) > 1 and labels - gaps <= _CONTINENTS
    if (declared.kind == "categorical" or are_continents) and (kept := gaps & {"NA", "Na"}):
        why = "QIIME 2 has it in a categorical column" if declared.kind else "a continent"
        source.warn(
            f"in {quoted(name)}, {examples(sorted(kept))} is a group, as {why}. If it stands for "
            "no value, leave those cells empty."
        )
        return gaps - kept
    return gaps


def declared_groups(labels: Iterable[str | None], declared: Declared) -> list[str] | None:
    """In order, the groups of a categorical column that could otherwise be taken for numbers."""
    numbers = {label: to_number(label) for label in labels if label is not None}
    if declared.kind != "categorical" or all(number is None for number in numbers.values()):
        return None
    if None in numbers.values() or any("," in label for label in numbers):
        return sorted(numbers)
    return sorted(numbers, key=lambda label: numbers[label] or 0)


def column_values(
    source: Source, name: str, cells: list[str | None], kind: str, decimal: str | None
) -> Sequence[float | str | None]:
    """The labels, or their numbers."""
    present = [cell for cell in dict.fromkeys(cells) if cell is not None]
    # Beside one or two numbers, "unknown" or "-" is a group. Among more, it is a gap.
    if len(rest := [x for x in present if x.casefold() not in _NO_NUMBER]) > 2 or kind == "numeric":
        present = rest
    if kind == "numeric" or (not kind and _are_numbers(present)):
        has_commas = decimal is not None or any("," in cell for cell in present)
        mark = decimal_mark(present, source, decimal) if has_commas else "."
        numbers = {cell: to_number(cell, mark) for cell in present}
        if not (words := [cell for cell, number in numbers.items() if number is None]):
            return [numbers.get(cell or "") for cell in cells]
        if kind == "numeric":
            raise source.error(
                f"#q2:types calls {quoted(name)} numeric, but it has {examples(words)}."
            )
    else:
        words = [cell for cell in present if to_number(cell) is None]
    if not kind and words and len(present) >= 4 * len(words):
        source.warn(
            f"{quoted(name)} is read as text, since beside numbers it has {examples(words)}."
        )
    return cells


def _are_numbers(cells: list[str]) -> bool:
    return bool(cells) and all(
        not _CODE.fullmatch(cell) and any(to_number(cell, mark) is not None for mark in ".,")
        for cell in cells
    )
