"""One row a gene, from a table with rows that lack an id, lost it to a date, or share it."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import repeat
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from wfbh._base.errors import counted, examples
from wfbh._base.types import Floats, Positions

Repeats: TypeAlias = Literal["bonferroni", "error"]

NO_ID = frozenset(
    {"", "NA", "N/A", "n/a", "#N/A", "#NV", "<NA>", "NaN", "NULL", "None", "\\N", "NA_character_"}
    | {"-", "--", "---", ".", "?", "#REF!", "#NAME?", "#VALUE!"}
)
# The fruit fly has genes called na and nan, but only one of each.
_NO_ID_IF_REPEATED = ("na", "nan", "null", "none")
_MONTH = "(?:Jan|Feb|Mar|Mär|Mrz|Apr|Sep|Oct|Okt|Nov|Dec|Dez)[a-z]{0,6}"
# Not oct-1 or Oct-4, which are genes.
_DATE = re.compile(
    rf"\d\d?(?:[-/ ]|\. ?)(?i:{_MONTH})\.?(?:[-/ ]\d{{2,4}})?|{_MONTH}[- ]\d\d"
    r"|(?:\d{4}([-/])\d\d?\1\d\d?|\d\d?/\d\d?/(?:\d\d){1,2}|\d\d\.\d\d\.\d{4})(?:[ T][\d:]+)?"
)
_SCIENTIFIC = re.compile(r"\d(?:[.,]\d+)?[eE]\+\d+")


class Distinct(NamedTuple):
    ids: list[str]
    rows: Positions
    """The row that stands for each id: of several, the one with the least p."""
    tests: Floats
    """How many differing rows each id has, which is Bonferroni's factor; else 1."""

    def corrected(self, p: Floats) -> Floats:
        return np.minimum(p[self.rows] * self.tests, 1.0)


def named_rows(ids: Sequence[str], say: Callable[[str], None]) -> list[int]:
    """The rows that have a gene's id."""
    absent = NO_ID.union(word for word in _NO_ID_IF_REPEATED if ids.count(word) > 1)
    rows = [row for row, gene in enumerate(ids) if gene not in absent]
    if lost := len(ids) - len(rows):
        say(f"left out {counted(lost, 'row')} without a gene id.")
    odd = [row for row in rows if not ids[row].isalnum()]
    dates = [row for row in odd if _DATE.fullmatch(ids[row])]
    spoilt = {
        "gene symbols that a spreadsheet turned into dates": dates if dates != rows else [],
        "numbers that a spreadsheet rounded": _rounded(ids, odd),
    }
    for what, lost_rows in spoilt.items():
        if lost_rows:
            say(
                f"left out {counted(len(lost_rows), 'row')} whose ids look like {what}: "
                f"{examples(dict.fromkeys(ids[row] for row in lost_rows))}. "
                "Use the table as it was before it was opened there."
            )
            rows = sorted(set(rows).difference(lost_rows))
    return rows


def _rounded(ids: Sequence[str], rows: list[int]) -> list[int]:
    """R's 1e+05 is exact, but no two genes share it, and no Entrez id has ten digits."""
    found = [row for row in rows if "+" in ids[row] and _SCIENTIFIC.fullmatch(ids[row])]
    counts = Counter(ids[row] for row in found)
    return [row for row in found if "e+0" not in ids[row] or counts[ids[row]] > 1]


def distinct(ids: Sequence[str], rows: Sequence[int], p: Floats) -> Distinct:
    """Among these rows. Equal values merge, and NA yields to a number."""
    best = dict(zip(map(ids.__getitem__, rows), rows, strict=True))
    tests: dict[str, int] = {}
    if len(best) < len(rows):
        counts = Counter(ids[row] for row in rows)
        shared: dict[str, list[int]] = {}
        for row in rows:
            if counts[ids[row]] > 1:
                shared.setdefault(ids[row], []).append(row)
        values = p.tolist()
        for gene, own in shared.items():
            present = [row for row in own if values[row] == values[row]]
            best[gene] = min(present, key=values.__getitem__, default=own[0])
            if len({values[row] for row in present}) > 1:
                tests[gene] = len(present)
    factors = np.fromiter(map(tests.get, best, repeat(1)), float, len(best))
    return Distinct(list(best), np.array(list(best.values()), dtype=np.intp), factors)


def combined_note(found: Distinct) -> str:
    genes = [found.ids[row] for row in np.flatnonzero(found.tests > 1).tolist()]
    return (
        f"combined the rows of {counted(len(genes), 'id')} with several p-values by Bonferroni "
        f"(the least p times their number; the least alone is not valid): {examples(genes)}."
    )
