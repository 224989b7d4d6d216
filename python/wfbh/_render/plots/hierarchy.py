"""The hierarchy as a picture: depths from left to right, and a table row beside each node."""

from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from wfbh._analysis.record import Record
from wfbh._base.errors import counted
from wfbh._render.plots.canvas import (
    FONT,
    MARGIN,
    Canvas,
    Target,
    curve,
    draw_on,
    text_width,
    wrapped,
)
from wfbh._render.plots.layout import place
from wfbh._render.plots.style import BLUE, GREY, INK, ORANGE
from wfbh._render.summary import headline, node_rows

_ROW, _GAP = 12.5, 14.0
_KINDS: dict[str, dict[str, Any]] = {
    "Discovery": {"marker": "o", "color": BLUE, "markersize": 6.5},
    "Selected, but filtered out": {"marker": "D", "color": ORANGE, "markersize": 5},
    "Not selected": {"marker": "o", "color": GREY, "markerfacecolor": "white", "markersize": 5},
}


def draw(record: Record, target: Target, max_nodes: int) -> Axes:
    return draw_on(
        target, partial(_HierarchyPicture, record), min(max_nodes, len(record.dag)), _ROW
    )


class _HierarchyPicture:
    def __init__(self, record: Record, max_nodes: int) -> None:
        self._record, self._placement = record, place(record, max_nodes)
        nodes = self._placement.rows
        self._table = node_rows(record, nodes)
        self._column_widths = [
            max(text_width(column[0], bold=True), *map(text_width, column[1:])) + _GAP
            for column in zip(*self._table, strict=True)
        ]
        depth = record.dag.depth[nodes]
        self._first_depth, self._depths = int(depth.min()), int(np.ptp(depth)) + 1
        graph_width = max(self._depths * 7.0, min(self._depths * 30.0, 300.0))
        self.width = 2 * MARGIN + max(
            graph_width + _GAP + sum(self._column_widths),
            text_width(headline(record), 10, bold=True),
            380,
        )
        self._caption = wrapped(self._notes(), self.width - 2 * MARGIN)
        self.height = 2 * MARGIN + _ROW * (len(nodes) + len(self._caption) + 5)

    def _notes(self) -> list[str]:
        record, nodes = self._record, self._placement.rows
        found, notes = int(record.rejected.sum()), []
        if hidden := len(record.dag) - len(nodes):
            missed = found - int(record.rejected[nodes].sum())
            top = "discoveries" if missed else "nodes"
            which = "nearest ancestors" if self._placement.lacks_ancestors else "ancestors"
            notes.append(
                f"Shown: {len(nodes):,} of {len(record.dag):,} nodes, the top {top} that fit with "
                f"their {which}. Left out: {counted(missed, 'discovery', 'discoveries')} and "
                f"{counted(hidden - missed, 'other node')}."
            )
        if self._placement.chains:
            notes.append("Dashed lines pass through nodes that have no name of their own.")
        if self._placement.other_edges:
            notes.append("Curved lines lead to a node from its further parents.")
        return notes if found else [f"No discovery: {record.no_discovery}", *notes]

    def draw(self, canvas: Canvas) -> None:
        ax, scale, width = canvas

        def write(x: float, row: float, text: str, size: float = FONT, **style: Any) -> None:
            canvas.write(x, _y(row), text, size, **style)

        record, nodes = self._record, self._placement.rows
        write(MARGIN, -4, headline(record), 10, weight="bold")
        left = width - MARGIN + _GAP - sum(self._column_widths)
        lefts = left + np.cumsum([0, *self._column_widths[:-1]])
        for row, cells in enumerate(self._table, -1):
            colour = "#666666" if row >= 0 and not record.selected[nodes[row]] else INK
            for x, cell in zip(lefts, cells, strict=True):
                write(x, row, cell, weight="bold" if row < 0 else "normal", color=colour)
        for row, line in enumerate(self._caption, len(nodes) + 1):
            write(MARGIN, row - 0.3, line, color="#444444")

        step = (left - _GAP - MARGIN - 4) / max(1, self._depths - 1)
        xs = MARGIN + 4 + step * (record.dag.depth[nodes] - self._first_depth)
        label_width = 12 + 3 * len(str(self._first_depth))
        for offset in range(0, self._depths, int(np.ceil(label_width / step))):
            label = str(self._first_depth + offset)
            write(MARGIN + 4 + step * offset, -1, label, 6.5, ha="center", color=GREY)
        write(MARGIN, -1.9, "depth", 6.5, color=GREY)
        points = np.stack([xs, _y(np.arange(len(nodes)))], axis=1)
        self._draw_edges(ax, dict(zip(nodes, points, strict=True)), left - 3, scale)
        self._draw_nodes(ax, points, scale)

    def _draw_edges(self, ax: Axes, at: dict[int, Any], table_left: float, scale: float) -> None:
        leaders = [[point, (table_left, point[1])] for point in at.values()]
        curves = [curve(at[a], at[b]) for a, b in self._placement.other_edges]
        elbows, chains = (
            [[at[a], (at[a][0], at[b][1]), at[b]] for a, b in edges]
            for edges in (self._placement.branches, self._placement.chains)
        )
        layers = (
            (leaders, "#cccccc", 0.5, ":"),
            (curves, "#a9b4bd", 0.6, "-"),
            (chains, "#555555", 0.9, "--"),
            (elbows, "#555555", 0.9, "-"),
        )
        for lines, colour, weight, dashes in layers:
            edges = LineCollection(
                lines, colors=colour, linewidths=weight * scale, linestyles=dashes, zorder=1
            )
            ax.add_collection(edges, autolim=False)

    def _draw_nodes(self, ax: Axes, points: Any, scale: float) -> None:
        nodes = self._placement.rows
        rejected, selected = self._record.rejected[nodes], self._record.selected[nodes]
        masks = (rejected, selected & ~rejected, ~selected)
        for (label, style), mask in zip(_KINDS.items(), masks, strict=True):
            sized = style | {"markersize": style["markersize"] * scale}
            ax.plot(*points[mask].T, linestyle="", label=label, **sized)
        ax.legend(
            loc="center left",
            bbox_to_anchor=(MARGIN, _y(-2.9)),
            bbox_transform=ax.transData,
            ncols=3,
            frameon=False,
            fontsize=FONT * scale,
            borderaxespad=0,
            borderpad=0,
            handlelength=1,
            handletextpad=0.4,
        )


def _y(row: Any) -> Any:
    return MARGIN + _ROW * (row + 4.4)
