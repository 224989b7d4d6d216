"""The RDP Classifier's assignments: an id, a strand, and each rank's name, rank and confidence."""

from wfbh._base.errors import counted
from wfbh._graph.ids import as_text
from wfbh._read.formats.taxa.count_table import TABLES
from wfbh._read.formats.taxa.lineages import Lineages, collect, rank_named, rank_order, ranked
from wfbh._read.numbers import to_number
from wfbh._read.registry import Format, Match
from wfbh._read.source import Source
from wfbh._read.table import Grid, peek

_CUT = 0.8  # The classifier lists its best guess at every rank, however unsure.


def _assignments(row: list[str]) -> list[tuple[str, float]] | None:
    cells = row[2 if row[1:2] in ([""], ["-"]) else 1 :]
    while cells and not cells[-1]:
        cells.pop()
    if len(cells) % 3 or not 2 <= len(cells) // 3 <= 20 or rank_order(cells[4]) is None:
        return None
    confidences = [number for cell in cells[2::3] if (number := to_number(cell)) is not None]
    taxa = map(ranked, cells[::3], map(rank_named, cells[1::3]))
    is_whole = len(confidences) == len(cells) // 3 and all(0 <= x <= 1 for x in confidences)
    return list(zip(taxa, confidences, strict=True)) if is_whole else None


def sniff(source: Source) -> Match:
    return Match.CERTAIN if any(map(_assignments, peek(source)[:5])) else Match.NO


def read(source: Source) -> Lineages:
    grid = Grid(source)
    start = grid.first(lambda row: _assignments(row) is not None) or 0
    if start:
        source.warn(f"left out {counted(start, 'row')} above the first assignment.")
    rows, unsure = [], 0
    for row, line in zip(grid.rows[start:], grid.lines[start:], strict=True):
        if not row[0] or (ranks := _assignments(row)) is None:
            raise source.error("this is no id followed by names, ranks and confidences.", line)
        depth = next((at for at, rank in enumerate(ranks) if rank[1] < _CUT), len(ranks))
        unsure += depth < len(ranks)
        rows.append((as_text(row[0]), [name for name, _ in ranks[:depth]]))
    if unsure:
        source.warn(f"{counted(unsure, 'lineage')} cut where the confidence falls below {_CUT}.")
    return collect(source, rows)


TAXONOMY = Format("rdp", sniff, read, containers=TABLES)
