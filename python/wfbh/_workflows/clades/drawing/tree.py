"""The picture of `clades`: the whole tree, where its discoveries are, and the main ones' shares.

From left to right: the tree, its large taxa, a track per group, and a row per named clade.
"""

from functools import partial

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import to_hex, to_rgb

from wfbh._analysis.record import Record
from wfbh._base.errors import shorten
from wfbh._graph.dag import indexed
from wfbh._render.plots.canvas import MARGIN, Canvas, Target, curve, draw_on, text_width, wrapped
from wfbh._render.plots.style import BLUE, GREY, GROUP_COLOURS, INK, VERMILION
from wfbh._render.summary import headline
from wfbh._workflows.clades.drawing import rows as clade_rows
from wfbh._workflows.clades.drawing.cladogram import Cladogram
from wfbh._workflows.clades.drawing.view import CladeView

_SMALL, _ROW, _LINE, _GAP = 6.5, 10.5, 10.5, 7.0
_TREE, _TAXA, _TRACK, _LEADERS = 125.0, 15.0, 8.5, 34.0
_LEAST_BODY = 330.0
_NAMED_TIPS = 40  # Up to this many, there is room to name each.
_NUMBERED_GROUPS = 12  # With more, the heat map's cells are too narrow for numbers.
_VECTOR_NODES = 10_000  # A larger tree is drawn as pixels, to keep files small.
_PALE, _MUTED = "#b5b5b5", "#5f5f5f"


def draw(record: Record, view: CladeView, target: Target, max_nodes: int) -> Axes:
    rows = min(max_nodes, max(10, int(record.rejected.sum())))
    return draw_on(target, partial(_TreePicture, record, view), rows, _ROW)


class _TreePicture:
    def __init__(self, record: Record, view: CladeView, max_nodes: int) -> None:
        self._record, self._view, self._tree = record, view, Cladogram(view.tree)
        self._finest = clade_rows.finest_discoveries(record)
        rows = clade_rows.main_clades(record, view, self._finest, max_nodes)
        parents = indexed(view.tree).layout.parents
        self._has_tree = len(parents) > 0
        places = self._tree.y[view.hypotheses] if self._has_tree else view.sides
        self._rows = rows[np.argsort(places[rows], kind="stable")]
        self._labels = [clade_rows.label(record, view, row) for row in self._rows.tolist()]
        self._groups = [
            f"{shorten(group, 28)} ({size:,})"
            for group, size in zip(view.groups, view.sizes.tolist(), strict=True)
        ]
        if view.is_number:
            self._sides, self._colours = ["Falls", "Rises"], [BLUE, VERMILION]
        else:
            self._sides = [shorten(group, 28) for group in view.groups]
            self._colours = _group_colours(len(view.groups))
        self._heading = f"Mean share (%) by {shorten(view.variable, 30)}"
        self._taxa = self._tree.large_taxa(view.names)
        self._tips: dict[int, str] = {}
        if indexed(view.tree).leaf_count <= _NAMED_TIPS:
            self._taxa = []
            for tip in np.setdiff1d(range(len(view.tree)), parents).tolist():
                self._tips[tip] = shorten(view.names[tip] or clade_rows.short_id(view, tip), 28)
        self._measure()

    def _measure(self) -> None:
        names, details, ps = zip(*self._labels, strict=True)
        self._cell = 25.0 if len(self._groups) <= _NUMBERED_GROUPS else 9.0
        tracks = _TRACK * len(self._sides) if self._finest.any() else 0
        tips = max((text_width(name, _SMALL) for name in self._tips.values()), default=0)
        self._tracks_left = MARGIN + _TREE + 5 + tips + (_TAXA if self._taxa else 0)
        self._leaders_left = self._tracks_left + tracks
        self._names_left = self._leaders_left + _LEADERS + _GAP if self._has_tree else MARGIN + _GAP
        self._details_left = self._names_left + max(map(text_width, (*names, "Clade"))) + _GAP
        self._map_left = self._details_left + max(text_width(x, _SMALL) for x in details) + _GAP
        self._p_left = self._map_left + self._cell * len(self._groups) + _GAP
        self._title = headline(self._record)
        self.width = MARGIN + max(
            self._p_left + max(text_width(p, _SMALL) for p in ps),
            self._names_left + text_width(self._heading, bold=True),
            MARGIN + text_width(self._title, 10, bold=True),
        )
        headers = max(text_width(text, _SMALL) for text in (*self._groups, *self._sides))
        self._top = MARGIN + 40 + headers
        for_tree = min(_LEAST_BODY, 16.0 * indexed(self._view.tree).leaf_count)
        self._body = max(_ROW * len(self._rows), for_tree if self._has_tree else 0)
        notes = clade_rows.caption(self._record, self._view, self._finest.sum(), len(self._rows))
        self._caption = wrapped([notes], self.width - 2 * MARGIN)
        self.height = self._top + self._body + _LINE * (len(self._caption) + 1) + MARGIN

    def draw(self, canvas: Canvas) -> None:
        canvas.write(MARGIN, MARGIN + 5, self._title, 10, weight="bold")
        pitch = min(self._body / len(self._rows), 1.5 * _ROW)
        top = self._top + (self._body - pitch * len(self._rows)) / 2
        ys = [top + pitch * (row + 0.5) for row in range(len(self._rows))]
        if self._has_tree:
            self._draw_tree(canvas)
            self._draw_taxa(canvas)
            self._draw_tracks(canvas)
        self._draw_rows(canvas, ys)
        self._draw_heat_map(canvas, ys, pitch)
        for number, line in enumerate(self._caption):
            y = self._top + self._body + _LINE * (number + 1.5)
            canvas.write(MARGIN, y, line, color="#444444")

    def _colour(self, row: int) -> str:
        return self._colours[self._view.sides[row]] if self._record.rejected[row] else GREY

    def _draw_tree(self, canvas: Canvas) -> None:
        record, view, tree = self._record, self._view, self._tree
        own, finest = np.full((2, len(view.tree)), -1)
        # An ancestor that is a discovery only for what is below it has no side of its own.
        differs = record.rejected & (record.p <= record.settings.q) | self._finest
        own[view.hypotheses[differs]] = view.sides[differs]
        finest[view.hypotheses[self._finest]] = view.sides[self._finest]
        sides = np.where(own >= 0, own, tree.inherited(finest))
        inside = (sides >= 0) & (np.append(sides, -1)[tree.parent] == sides)
        thin = float(np.clip(0.6 * self._body / indexed(view.tree).leaf_count, 0.25, 0.9))
        layers = [(tree.branches(~inside), _PALE, thin)]
        for side, colour in enumerate(self._colours):
            stems = tree.branches((sides == side) & ~inside, with_upright=False)
            lines = np.vstack([stems, tree.branches((sides == side) & inside)])
            layers.append((lines, colour, thin + 0.45))
        for lines, colour, weight in layers:
            points = lines * (_TREE, self._body) + (MARGIN, self._top)
            canvas.line(points, colour, weight, rasterized=len(view.tree) > _VECTOR_NODES)

    def _draw_taxa(self, canvas: Canvas) -> None:
        x = MARGIN + _TREE + 4
        for tip, name in self._tips.items():
            canvas.write(
                x - 1, self._top + self._body * self._tree.y[tip], name, _SMALL, color=_MUTED
            )
        for name, *ends in self._taxa:
            top, bottom = (self._top + self._body * end for end in ends)
            if text_width(label := shorten(name, 38), _SMALL) <= bottom - top:
                canvas.line([(x, top + 1), (x, bottom - 1)], _MUTED, 0.7)
                place = {"rotation": 90, "ha": "center", "va": "center"}
                canvas.write(x + 6, (top + bottom) / 2, label, _SMALL, color=_MUTED, **place)

    def _draw_tracks(self, canvas: Canvas) -> None:
        view, width = self._view, _TRACK - 1
        if not self._finest.any():
            return
        heading = "Share" if view.is_number else "Highest in"
        reach = max(text_width(text, _SMALL) for text in self._sides)
        canvas.write(self._leaders_left, self._top - reach - 15, heading, weight="bold", ha="right")
        for side, (label, colour) in enumerate(zip(self._sides, self._colours, strict=True)):
            left = self._tracks_left + _TRACK * side
            canvas.boxes([(left, self._top, width, self._body)], ["#f3f3f3"])
            canvas.boxes([(left, self._top - 5, width, 3)], [colour])
            canvas.write_upwards(left + width / 2, self._top - 7, label, _SMALL)
            nodes = view.hypotheses[self._finest & (view.sides == side)]
            tops, bottoms = self._tree.top[nodes], self._tree.bottom[nodes]
            heights = np.maximum(self._body * (bottoms - tops), 0.9)
            tops = self._top + self._body * (tops + bottoms) / 2 - heights / 2
            marks = [(left, top, width, height) for top, height in zip(tops, heights, strict=True)]
            canvas.boxes(marks, [colour])

    def _draw_rows(self, canvas: Canvas, ys: list[float]) -> None:
        canvas.write(self._names_left, ys[0] - 13, "Clade", weight="bold")
        canvas.write(self._p_left, ys[0] - 13, "p", weight="bold")
        for row, y, (name, detail, p) in zip(self._rows.tolist(), ys, self._labels, strict=True):
            end, colour = np.array([self._names_left - _GAP + 1, y]), self._colour(row)
            if self._has_tree:
                node = self._view.hypotheses[row]
                middle = (self._tree.top[node] + self._tree.bottom[node]) / 2
                start = np.array([self._leaders_left, self._top + self._body * middle])
                canvas.line(curve(start, end), colour, 0.5)
            canvas.line([end], colour, 0, marker="o", markersize=3.5 * canvas.scale)
            canvas.write(self._names_left, y, name)
            canvas.write(self._details_left, y, detail, _SMALL, color=_MUTED)
            canvas.write(self._p_left, y, p, _SMALL, color=_MUTED)

    def _draw_heat_map(self, canvas: Canvas, ys: list[float], pitch: float) -> None:
        view, cell, top = self._view, self._cell, ys[0] - pitch / 2
        reach = max(text_width(text, _SMALL) for text in self._groups)
        right = max(self._p_left - _GAP, self._names_left + text_width(self._heading, bold=True))
        canvas.write(right, top - reach - 15, self._heading, weight="bold", ha="right")
        lefts = self._map_left + cell * np.arange(len(self._groups))
        for left, label in zip(lefts, self._groups, strict=True):
            canvas.write_upwards(left + cell / 2, top - 7, label, _SMALL)
        if not view.is_number:
            canvas.boxes([(left, top - 5, cell - 1, 3) for left in lefts], self._colours)
        for row, y in zip(self._rows.tolist(), ys, strict=True):
            means = view.means[row]
            tints = 0.97 + (means / means.max())[:, None] * (
                np.array(to_rgb(self._colour(row))) - 0.97
            )
            boxes = [(left, y - pitch / 2, cell - 1, pitch - 1) for left in lefts]
            canvas.boxes(boxes, [to_hex(tint) for tint in tints.clip(0, 1)])
            if len(means) <= _NUMBERED_GROUPS:
                for left, mean, tint in zip(lefts, means, tints, strict=True):
                    ink = "white" if tint @ (0.3, 0.59, 0.11) < 0.52 else INK if mean else _PALE
                    text = clade_rows.percent(mean)
                    canvas.write(left + cell / 2 - 0.5, y - 0.5, text, 6, ha="center", color=ink)


def _group_colours(count: int) -> list[str]:
    if count <= len(GROUP_COLOURS):
        return list(GROUP_COLOURS[:count])
    return [to_hex(colormaps["turbo"](place)) for place in np.linspace(0.05, 0.95, count)]
