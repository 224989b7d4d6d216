"""The whole tree coloured by direction, its large taxa, and a track of discoveries per side."""

import numpy as np

from wfbh._analysis.record import Record
from wfbh._base.errors import shorten
from wfbh._base.types import Mask
from wfbh._graph.dag import indexed
from wfbh._render.plots.canvas import MARGIN, Canvas, curve, text_width
from wfbh._workflows.clades.drawing.cladogram import Cladogram
from wfbh._workflows.clades.drawing.rows import MUTED, PALE, SMALL, short_id, sides_of
from wfbh._workflows.clades.drawing.view import CladeView

_TREE, _TAXA, _TRACK, _LEADERS = 125.0, 15.0, 8.5, 34.0
_LEAST_BODY = 330.0
_NAMED_TIPS = 40  # Up to this many, there is room to name each.
_VECTOR_NODES = 10_000  # A larger tree is drawn as pixels, to keep files small.


class TreePanel:
    def __init__(self, record: Record, view: CladeView, finest: Mask) -> None:
        self._record, self._view, self._finest = record, view, finest
        self.layout, graph = Cladogram(view.tree), indexed(view.tree)
        sides, self._colours = sides_of(view)
        self._sides = [shorten(side, 28) for side in sides]
        self._taxa = self.layout.large_taxa(view.names)
        self._tips: dict[int, str] = {}
        if graph.leaf_count <= _NAMED_TIPS:
            self._taxa = []
            for tip in np.setdiff1d(range(len(view.tree)), graph.layout.parents).tolist():
                self._tips[tip] = shorten(view.names[tip] or short_id(view, tip), 28)
        tips = max((text_width(name, SMALL) for name in self._tips.values()), default=0)
        self._tracks_left = MARGIN + _TREE + 5 + tips + (_TAXA if self._taxa else 0)
        self._tracks_right = self._tracks_left + (_TRACK * len(sides) if finest.any() else 0)
        self.right = self._tracks_right + _LEADERS
        self.header = max(text_width(side, SMALL) for side in self._sides)
        self.least_height = min(_LEAST_BODY, 16.0 * graph.leaf_count)

    def draw(self, canvas: Canvas, top: float, height: float) -> None:
        self._draw_branches(canvas, top, height)
        self._draw_taxa(canvas, top, height)
        if self._finest.any():
            self._draw_tracks(canvas, top, height)

    def lead(
        self, canvas: Canvas, row: int, body: tuple[float, float], y: float, colour: str
    ) -> None:
        """A line from a clade to its row."""
        node = self._view.hypotheses[row]
        middle = body[0] + body[1] * (self.layout.top[node] + self.layout.bottom[node]) / 2
        canvas.line(curve((self._tracks_right, middle), (self.right + 1, y)), colour, 0.5)

    def _draw_branches(self, canvas: Canvas, top: float, height: float) -> None:
        record, view, tree = self._record, self._view, self.layout
        own, finest = np.full((2, len(view.tree)), -1)
        # An ancestor that is a discovery only for what is below it has no side of its own.
        differs = record.rejected & (record.p <= record.settings.q) | self._finest
        own[view.hypotheses[differs]] = view.sides[differs]
        finest[view.hypotheses[self._finest]] = view.sides[self._finest]
        sides = np.where(own >= 0, own, tree.inherited(finest))
        inside = (sides >= 0) & (np.append(sides, -1)[tree.parent] == sides)
        thin = float(np.clip(0.6 * height / indexed(view.tree).leaf_count, 0.25, 0.9))
        layers = [(tree.branches(~inside), PALE, thin)]
        for side, colour in enumerate(self._colours):
            stems = tree.branches((sides == side) & ~inside, with_upright=False)
            lines = np.vstack([stems, tree.branches((sides == side) & inside)])
            layers.append((lines, colour, thin + 0.45))
        for lines, colour, weight in layers:
            points = lines * (_TREE, height) + (MARGIN, top)
            canvas.line(points, colour, weight, rasterized=len(view.tree) > _VECTOR_NODES)

    def _draw_taxa(self, canvas: Canvas, top: float, height: float) -> None:
        x = MARGIN + _TREE + 4
        for tip, name in self._tips.items():
            canvas.write(x - 1, top + height * self.layout.y[tip], name, SMALL, color=MUTED)
        for name, *ends in self._taxa:
            start, end = (top + height * place for place in ends)
            if text_width(label := shorten(name, 38), SMALL) <= end - start:
                canvas.line([(x, start + 1), (x, end - 1)], MUTED, 0.7)
                place = {"rotation": 90, "ha": "center", "va": "center"}
                canvas.write(x + 6, (start + end) / 2, label, SMALL, color=MUTED, **place)

    def _draw_tracks(self, canvas: Canvas, top: float, height: float) -> None:
        view, width = self._view, _TRACK - 1
        heading = "Trend" if view.is_number else "Highest in"
        canvas.write(self._tracks_right, top - self.header - 15, heading, weight="bold", ha="right")
        for side, (label, colour) in enumerate(zip(self._sides, self._colours, strict=True)):
            left = self._tracks_left + _TRACK * side
            canvas.boxes([(left, top, width, height)], ["#f3f3f3"])
            canvas.boxes([(left, top - 5, width, 3)], [colour])
            canvas.write_upwards(left + width / 2, top - 7, label, SMALL)
            nodes = view.hypotheses[self._finest & (view.sides == side)]
            starts, ends = self.layout.top[nodes], self.layout.bottom[nodes]
            lengths = np.maximum(height * (ends - starts), 0.9)
            ys = top + height * (starts + ends) / 2 - lengths / 2
            marks = [(left, y, width, length) for y, length in zip(ys, lengths, strict=True)]
            canvas.boxes(marks, [colour])
