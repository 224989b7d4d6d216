"""Finding the samples of a table in a sample sheet, however either was respelt."""

import re
from collections import Counter
from collections.abc import Callable, Collection

from wfbh._base.errors import InputError, counted, examples
from wfbh._base.notes import warn
from wfbh._graph.ids import loose

_FILE_ENDING = re.compile(
    r"(?:[._-](?:profile|profiled|metaphlan\d?|bugs_list|bracken|kraken2?|k?report|species|genus"
    r"|txt|tsv|out|bam|sorted|fastq|fq|gz))+$",
    re.IGNORECASE,
)


def _as_in_r(name: str) -> str:
    """As R's make.names rewrites a header."""
    return re.sub(r"\W", ".", loose(re.sub(r"^(?=[\d_]|\.\d|[^\w.])", "X", name)))


_RESPELLINGS: tuple[tuple[str, Callable[[str], str]], ...] = (
    ("letter case", loose),
    ("punctuation or an X in front, as R's make.names writes them", _as_in_r),
    ("leading zeros", lambda name: re.sub(r"^X?0*(?=\d+$)", "", name)),
    ("the ending of a file name", lambda name: _FILE_ENDING.sub("", name)),
)


def samples_are_rows(rows: list[str], columns: list[str], sheet: list[str]) -> bool:
    """By the share of names in common, since numbered features may well be named like samples."""

    def share(names: list[str], common: int) -> float:
        return common / max(1, len(names) + len(sheet) - common)

    def agreement(names: list[str]) -> float:
        exact = set(names).intersection(sheet)
        rest = ([name for name in side if name not in exact] for side in (names, sheet))
        return share(names, len(exact) + len(_respelt(*rest)))

    by_column = agreement(columns)
    return share(rows, min(len(rows), len(sheet))) > by_column and agreement(rows) > by_column


def in_sheet(
    samples: list[str], sheet: list[str], what: str, notes: list[str], excused: Collection[str] = ()
) -> dict[str, str]:
    """Each sample's name in the sheet. `excused` are those that the sheet's reader left out."""
    known = {*sheet, *excused}
    respelt = _respelt(sorted({*samples} - known), sorted(known - {*samples}))
    for how, _ in _RESPELLINGS:
        if names := [name for name, (_, reason) in respelt.items() if reason == how]:
            warn(
                f"Samples in {what} match the sheet only apart from {how}: {examples(names)}.",
                notes,
            )
    names_of = {name: respelt[name][0] if name in respelt else name for name in samples}
    extra = sorted(name for name in samples if names_of[name] not in known)
    lacking = sorted(set(sheet) - set(names_of.values()))
    if extra and lacking:
        raise InputError(
            f"The samples do not match by name. Only in {what}: {examples(extra, 20)}. Only in the "
            f"sample sheet: {examples(lacking, 20)}. Correct the names; or, if these are different "
            "samples, remove their rows from the sheet."
        )
    for side, only in ((what, extra), ("the sample sheet", lacking)):
        if only:
            warn(
                f"Left out {counted(len(only), 'sample')} only in {side}: {examples(only, 20)}.",
                notes,
            )
    listed = set(sheet)
    return {name: found for name, found in names_of.items() if found in listed}


def _respelt(names: list[str], sheet: list[str]) -> dict[str, tuple[str, str]]:
    """The sheet's name and the difference, where one name on each side has that spelling."""
    found: dict[str, tuple[str, str]] = {}
    for how, spelling in _RESPELLINGS:
        taken = {name for name, _ in found.values()}
        ours = _unambiguous([name for name in names if name not in found], spelling)
        theirs = _unambiguous([name for name in sheet if name not in taken], spelling)
        found |= {name: (theirs[spelt], how) for spelt, name in ours.items() if spelt in theirs}
    return found


def _unambiguous(names: list[str], spelling: Callable[[str], str]) -> dict[str, str]:
    counts = Counter(spelt := list(map(spelling, names)))
    return {key: name for key, name in zip(spelt, names, strict=True) if counts[key] == 1}
