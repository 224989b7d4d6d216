"""A format that is told by its header."""

from collections.abc import Callable
from typing import NamedTuple

from wfbh._read.registry import Match
from wfbh._read.source import Source
from wfbh._read.table import Grid, Table, peek


class Heading(NamedTuple):
    fits: Callable[[list[str]], bool]
    columns: str
    """What such a header has, in words."""
    within: int = 10

    def sniff(self, source: Source) -> Match:
        return Match.CERTAIN if any(map(self.fits, peek(source)[: self.within])) else Match.NO

    def table(self, grid: Grid) -> Table:
        if (start := grid.first(self.fits)) is None:
            raise grid.source.error(f"it lacks a header with {self.columns}.")
        return grid.table(start, has_header=True)
