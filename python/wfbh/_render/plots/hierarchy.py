"""The hierarchy as a picture: depths from left to right, and a table row beside each node.

Everything is laid out in points and inside the axes, so nothing can be cut off.
"""

import textwrap
from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

from wfbh._analysis.record import Record
from wfbh._base.errors import counted
from wfbh._render.plots.layout import place
from wfbh._render.plots.style import BLUE, GREY, INK, LITERAL, ORANGE
from wfbh._render.summary import headline, node_rows

_FONT, _ROW, _MARGIN, _GAP = 8.0, 12.5, 12.0, 14.0
_FRAME_ROWS = 9  # About what the title, legend, header and caption take.
_KINDS: dict[str, dict[str, Any]] = {
    "Discovery": {"marker": "o", "color": BLUE, "markersize": 6.5},
    "Selected, but filtered out": {"marker": "D", "color": ORANGE, "markersize": 5},
    "Not selected": {"marker": "o", "color": GREY, "markerfacecolor": "white", "markersize": 5},
}


def draw(record: Record, ax: Axes | Callable[..., Figure], max_nodes: int) -> Axes:
    if not isinstance(ax, Axes):
        return _on_new_figure(record, max_nodes, ax)
    width, height = (72 * side / ax.figure.dpi for side in (ax.bbox.width, ax.bbox.height))

    def fitted(scale: float) -> _Picture:
        rows = max(5, int(height / (scale * _ROW)) - _FRAME_ROWS)
        return _Picture(record, min(max_nodes, rows))

    # Where the width forces small type, more rows fit.
    picture = fitted(min(0.75, width / fitted(0.75).width))
    scale = min(1.0, width / picture.width, height / picture.height)
    picture.draw(ax, scale, width / scale, height / scale)
    return ax


def _on_new_figure(record: Record, max_nodes: int, new_figure: Callable[..., Figure]) -> Axes:
    picture = _Picture(record, max_nodes)
    ax = new_figure(figsize=(picture.width / 72, picture.height / 72)).add_axes((0, 0, 1, 1))
    picture.draw(ax, 1.0, picture.width, picture.height)
    return ax


def _width(text: str, size: float = _FONT, *, bold: bool = False) -> float:
    font = FontProperties(size=size, weight="bold" if bold else "normal")
    # Hinting widens text a little at low resolutions.
    return 1.06 * float(text_to_path.get_text_width_height_descent(text, font, False)[0])


class _Picture:
    def __init__(self, record: Record, max_nodes: int) -> None:
        self._record, self._placement = record, place(record, max_nodes)
        nodes = self._placement.rows
        self._table = node_rows(record, nodes)
        self._column_widths = [
            max(_width(column[0], bold=True), *map(_width, column[1:])) + _GAP
            for column in zip(*self._table, strict=True)
        ]
        depth = record.dag.depth[nodes]
        self._first_depth, self._depths = int(depth.min()), int(np.ptp(depth)) + 1
        graph_width = max(self._depths * 7.0, min(self._depths * 30.0, 300.0))
        self.width = 2 * _MARGIN + max(
            graph_width + _GAP + sum(self._column_widths),
            _width(headline(record), 10, bold=True),
            380,
        )
        letters = int((self.width - 2 * _MARGIN) / (0.62 * _FONT))
        self._caption = [line for text in self._notes() for line in textwrap.wrap(text, letters)]
        self.height = 2 * _MARGIN + _ROW * (len(nodes) + len(self._caption) + 5)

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
        if self._placement.other_edges:
            notes.append("Curved lines lead to a node from its further parents.")
        return notes if found else [f"No discovery: {record.no_discovery}", *notes]

    def draw(self, ax: Axes, scale: float, width: float, height: float) -> None:
        """Onto axes that span `width` by `height` units of `scale` points each."""
        ax.set(xlim=(0, width), ylim=(height, 0))
        ax.set_axis_off()

        def write(x: float, row: float, text: str, size: float = _FONT, **style: Any) -> None:
            style = {"color": INK, "va": "center_baseline", **LITERAL, **style}
            ax.text(x, _y(row), text, fontsize=size * scale, **style)

        record, nodes = self._record, self._placement.rows
        write(_MARGIN, -4, headline(record), 10, weight="bold")
        left = width - _MARGIN + _GAP - sum(self._column_widths)
        lefts = left + np.cumsum([0, *self._column_widths[:-1]])
        for row, cells in enumerate(self._table, -1):
            colour = "#666666" if row >= 0 and not record.selected[nodes[row]] else INK
            for x, cell in zip(lefts, cells, strict=True):
                write(x, row, cell, weight="bold" if row < 0 else "normal", color=colour)
        for row, line in enumerate(self._caption, len(nodes) + 1):
            write(_MARGIN, row - 0.3, line, color="#444444")

        step = (left - _GAP - _MARGIN - 4) / max(1, self._depths - 1)
        xs = _MARGIN + 4 + step * (record.dag.depth[nodes] - self._first_depth)
        label_width = 12 + 3 * len(str(self._first_depth))
        for offset in range(0, self._depths, int(np.ceil(label_width / step))):
            label = str(self._first_depth + offset)
            write(_MARGIN + 4 + step * offset, -1, label, 6.5, ha="center", color=GREY)
        write(_MARGIN, -1.9, "depth", 6.5, color=GREY)
        points = np.stack([xs, _y(np.arange(len(nodes)))], axis=1)
        self._draw_edges(ax, dict(zip(nodes, points, strict=True)), left - 3, scale)
        self._draw_nodes(ax, points, scale)

    def _draw_edges(self, ax: Axes, at: dict[int, Any], table_left: float, scale: float) -> None:
        along = np.linspace(0, 1, 24)[:, None]
        eased = np.hstack([along, along**2 * (3 - 2 * along)])
        leaders = [[point, (table_left, point[1])] for point in at.values()]
        curves = [at[a] + eased * (at[b] - at[a]) for a, b in self._placement.other_edges]
        elbows = [[at[a], (at[a][0], at[b][1]), at[b]] for a, b in self._placement.branches]
        layers = (
            (leaders, "#cccccc", 0.5, ":"),
            (curves, "#a9b4bd", 0.6, "-"),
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
            bbox_to_anchor=(_MARGIN, _y(-2.9)),
            bbox_transform=ax.transData,
            ncols=3,
            frameon=False,
            fontsize=_FONT * scale,
            borderaxespad=0,
            borderpad=0,
            handlelength=1,
            handletextpad=0.4,
        )


def _y(row: Any) -> Any:
    return _MARGIN + _ROW * (row + 4.4)
