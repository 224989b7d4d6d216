"""Finding the samples of a table in a sample sheet, however either was respelt."""

import re
from collections import Counter
from collections.abc import Callable, Collection
from itertools import product, takewhile

from wfbh._base.errors import InputError, counted, examples, quoted
from wfbh._base.notes import warn
from wfbh._graph.ids import loose

_FILE_ENDING = re.compile(
    r"(?:[._-](?:profile|profiled|metaphlan\d?|bugs_list|bracken|kraken2?|k?report|species|genus"
    r"|txt|tsv|out|bam|sorted|fastq|fq|gz))+$",
    re.IGNORECASE,
)
_MOST_PARTS = 30
_PUNCTUATION = re.compile(r"[\W_]")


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
    if not by_column and not agreement(rows):
        return not _apart_from_affix(columns, sheet) and bool(_apart_from_affix(rows, sheet))
    return share(rows, min(len(rows), len(sheet))) > by_column and agreement(rows) > by_column


def in_sheet(
    samples: list[str], sheet: list[str], what: str, notes: list[str], excused: Collection[str] = ()
) -> dict[str, str]:
    """Each sample's name in the sheet. `excused` are those that the sheet's reader left out."""
    known = {*sheet, *excused}
    respelt = _respelt(sorted({*samples} - known), sorted(known - {*samples}))
    if not respelt and known.isdisjoint(samples):
        respelt = _apart_from_affix(samples, sorted(known))
    for how in dict.fromkeys(how for _, how in respelt.values()):
        names = [name for name, (_, reason) in respelt.items() if reason == how]
        warn(f"Samples in {what} match the sheet only apart from {how}: {examples(names)}.", notes)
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


def _apart_from_affix(names: list[str], sheet: list[str]) -> dict[str, tuple[str, str]]:
    """As `_respelt`, where all names on one side share more, such as HUMAnN's `_Abundance`."""
    for longer, shorter in ((names, set(sheet)), (sheet, set(names))):
        for start, end in _shared_affixes(longer):
            bare = {name: name[len(start) : len(name) - len(end)] for name in longer}
            pairs = {name: core for name, core in bare.items() if core in shorter}
            if 2 * len(pairs) > max(2, min(len(names), len(sheet))):
                how = " and ".join(quoted(affix) for affix in (start, end) if affix)
                if longer is sheet:
                    pairs = {core: name for name, core in pairs.items()}
                return {name: (listed, f"{how} in every name") for name, listed in pairs.items()}
    return {}


def _shared_affixes(names: list[str]) -> list[tuple[str, str]]:
    """Each start and ending that all share and that punctuation sets off, the shortest first."""
    start, end = _shared_start(names), _shared_start([name[::-1] for name in names])[::-1]
    starts = ["", *(start[: mark.end()] for mark in _PUNCTUATION.finditer(start))]
    ends = ["", *(end[mark.start() :] for mark in _PUNCTUATION.finditer(end))]
    return sorted(
        product(starts[:_MOST_PARTS], ends[:_MOST_PARTS]), key=lambda pair: len("".join(pair))
    )


def _shared_start(names: list[str]) -> str:
    letters = takewhile(lambda column: len(set(column)) == 1, zip(*names, strict=False))
    return "".join(column[0] for column in letters)


def _unambiguous(names: list[str], spelling: Callable[[str], str]) -> dict[str, str]:
    counts = Counter(spelt := list(map(spelling, names)))
    return {key: name for key, name in zip(spelt, names, strict=True) if counts[key] == 1}
