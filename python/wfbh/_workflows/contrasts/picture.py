"""The dot plot of terms by contrast."""

from itertools import zip_longest
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes

from wfbh._analysis.record import Record
from wfbh._base.errors import counted, shorten
from wfbh._base.types import Id
from wfbh._graph.dag import indexed
from wfbh._render.plots import dots
from wfbh._render.plots.canvas import FONT, Target, text_width
from wfbh._render.plots.style import LITERAL
from wfbh._workflows.contrasts.gathered import Gathered

_COLUMN_WIDTH, _LEAST_WIDTH, _LEGEND_WIDTH = 26.0, 150.0, 150.0


class _Cell(NamedTuple):
    """A term that is selected in a contrast."""

    column: int
    row: int
    p: float
    genes: int
    direction: str
    is_discovery: bool


def draw(gathered: Gathered, target: Target, max_nodes: int) -> Axes:
    records = list(gathered.records.values())
    terms = _best_terms(records, dots.room_for(target, max_nodes))
    columns = [
        f"{shorten(label, 30)} ({record.discoveries[0]:,})"
        for label, record in gathered.records.items()
    ]
    width = max(_LEAST_WIDTH, _COLUMN_WIDTH * len(columns)) + _LEGEND_WIDTH
    room = (width, 0.7 * max(map(text_width, columns)))
    labels = dots.labels_of(list(terms), list(terms.values()))
    ax, heights = dots.term_rows(target, labels, _title(records, len(terms)), room)
    ax.set_xticks(range(len(columns)), columns, fontsize=FONT, **LITERAL)
    for label in ax.get_xticklabels():
        label.set(rotation=45, horizontalalignment="right", rotation_mode="anchor")
    ax.set_xlim(-0.6, len(columns) - 0.4)
    ax.set_xlabel("Contrast (its number of discoveries)", fontsize=FONT + 1)
    counted_column = "hits" if "hits" in gathered.first.extras.columns else "size"
    if cells := _cells(records, list(terms), counted_column):
        x, rows, p, genes, directions, is_discovery = map(np.array, zip(*cells, strict=True))
        marks = dots.Marks(x, heights[rows], genes, p, is_discovery, directions)
        dots.scatter(ax, marks, "Hits" if counted_column == "hits" else "Genes", "filtered out")
    return ax


def _best_terms(records: list[Record], most: int) -> dict[Id, str]:
    """Names by id. The contrasts pick their next best in turn, and each one's stand together."""
    rankings = (record.ranking()[: record.discoveries[0]].tolist() for record in records)
    picked: dict[Id, tuple[int, str]] = {}
    for turn in zip_longest(*rankings):
        for column, (record, node) in enumerate(zip(records, turn, strict=True)):
            if node is not None and len(picked) < most:
                picked.setdefault(indexed(record.dag).ids[node], (column, record.names[node]))
    return {term: name for term, (_, name) in sorted(picked.items(), key=lambda each: each[1][0])}


def _cells(records: list[Record], terms: list[Id], counted_column: str) -> list[_Cell]:
    cells = []
    for column, record in enumerate(records):
        own = record.extras.columns
        for row, term in enumerate(terms):
            node = indexed(record.dag).position.get(term)
            if node is not None and record.selected[node]:
                direction = own["direction"][node] if "direction" in own else ""
                values = (record.p[node], own[counted_column][node], direction)
                cells.append(_Cell(column, row, *values, record.rejected[node]))
    return cells


def _title(records: list[Record], shown: int) -> str:
    ids = ((indexed(record.dag).ids, np.flatnonzero(record.rejected)) for record in records)
    found = len({own[node] for own, nodes in ids for node in nodes.tolist()})
    level = f"at q = {records[0].settings.q:g} per contrast"
    if not found:
        return f"No discovery {level}"
    title = f"{counted(found, 'term')} found {level}"
    return title if shown == found else f"{title}\nShown: {shown:,}, the best of each contrast"
