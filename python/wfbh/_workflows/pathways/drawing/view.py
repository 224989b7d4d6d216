"""The plain data that the pictures need beside the record."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from wfbh._analysis.record import Record
from wfbh._base.errors import counted, shorten
from wfbh._base.types import Floats, Positions
from wfbh._design.columns import Column
from wfbh._graph.dag import indexed

BEST_TERMS = 10
"""How many terms are shown where none is a discovery."""


class HeatView(NamedTuple):
    terms: Mapping[int, Positions]
    """The rows of each term's first leading genes."""
    genes: Sequence[str]
    values: Floats
    """A row per gene, in its standard deviations; a column per sample, in order of `variable`."""
    samples: Sequence[str]
    variable: Column
    adjusted_for: Sequence[str]


def shown_terms(record: Record) -> list[int]:
    """By evidence: the discoveries, or else the best terms."""
    terms: list[int] = record.ranking()[: int(record.rejected.sum()) or BEST_TERMS].tolist()
    return terms


def name_of(record: Record, node: int, letters: int) -> str:
    return shorten(record.names[node] or indexed(record.dag).ids[node], letters)


def headline(record: Record) -> str:
    among = f"among {counted(record.hypotheses, 'term')} at q = {record.settings.q:g}"
    if not (found := int(record.rejected.sum())):
        return f"No discovery {among}"
    up = int((record.extras.columns["direction"][record.rejected] == "up").sum())
    return f"{counted(found, 'discovery', 'discoveries')} {among}: {up:,} up, {found - up:,} down"
