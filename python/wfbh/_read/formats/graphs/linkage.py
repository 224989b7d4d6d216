"""The merges of a hierarchical clustering: SciPy's and MATLAB's linkage, and R's hclust merge."""

from itertools import chain

from wfbh._read.numbers import to_number
from wfbh._read.parsed import Parsed, from_pairs
from wfbh._read.registry import Format, Match
from wfbh._read.source import Source
from wfbh._read.table import Grid, peek

_Merge = list[float]
_SCIPY, _MATLAB, _R = 4, 3, 2
"""The number of columns that each writes."""


def _numbers(row: list[str]) -> _Merge | None:
    numbers = [to_number(cell) for cell in row[: _SCIPY + 2] if cell]
    return None if None in numbers or len(numbers) < _R else [x or 0.0 for x in numbers]


def _merges(rows: list[list[str]]) -> tuple[int, list[_Merge]]:
    """Where the numbers start, and those rows. R's and pandas' labels are left out."""
    parsed = list(map(_numbers, rows))
    start = next((i for i, numbers in enumerate(parsed) if numbers), len(rows))
    if start < len(rows) and parsed[start] == [0, 1, 2, 3]:
        start += 1  # No first merge has three members.
    merges = [numbers or [] for numbers in parsed[start:]]
    counts_rows = (all(m[:1] == [n] for n, m in enumerate(merges, first)) for first in (0, 1))
    header = rows[start - 1] if start else []
    if merges and header and (not header[0] or len(header) < len(merges[0])) and any(counts_rows):
        merges = [merge[1:] for merge in merges]
    return start, merges


def sniff(source: Source) -> Match:
    rows = peek(source)
    if not rows or _numbers(rows[-1]) is None:
        return Match.NO
    start, merges = _merges(rows)
    if not merges or any(len(merge) != len(merges[0]) for merge in merges):
        return Match.NO
    joined = [member for merge in merges for member in merge[:2]]
    if len(set(joined)) < len(joined) or not all(member.is_integer() for member in joined):
        return Match.NO
    first, has_header = merges[0], start > 0 and len(rows[start - 1]) > 1 and rows[start - 1][1]
    fits = {
        _SCIPY: first[-1] == 2,
        _MATLAB: not has_header and len(merges) > 1,
        _R: max(first) < 0 and len(merges) > 1,
    }
    return Match.CERTAIN if fits.get(len(first)) else Match.NO


def read(source: Source) -> Parsed:
    grid = Grid(source)
    start, merges = _merges(grid.rows)
    if not merges or (width := len(merges[0])) not in (_SCIPY, _MATLAB, _R):
        raise source.error("a linkage has a row of four numbers for each merge.")
    leaves, first = len(merges) + 1, int(width != _SCIPY)
    sizes: dict[float, int] = dict.fromkeys(range(first, first + leaves), 1)
    pairs: list[tuple[str, str]] = []
    for cluster, (merge, line) in enumerate(
        zip(merges, grid.lines[start:], strict=True), first + leaves
    ):
        # R counts the observations below zero and the merges above it.
        members = [-x if x < 0 else x + leaves for x in merge] if width == _R else merge[:2]
        parts = [sizes.pop(member, 0) for member in members]
        if len(merge) != width or 0 in parts or (width == _SCIPY and merge[-1] != sum(parts)):
            raise source.error(
                f"as a linkage of {leaves:,} observations, this row does not join two clusters "
                "that are there to be joined. The file may be cut off, sorted or damaged.",
                line,
            )
        sizes[cluster] = sum(parts)
        pairs += ((str(cluster), str(int(member))) for member in members)
    return from_pairs(pairs, sorted(set(chain.from_iterable(pairs)), key=int))


LINKAGE = Format("linkage", sniff, read, (), ("text", "workbook"))
