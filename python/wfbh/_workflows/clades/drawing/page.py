"""A picture of `clades`: a row per named clade, a panel on its right, and perhaps the tree."""

from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import NDArray

from wfbh._analysis.record import Record
from wfbh._base.errors import counted, shorten
from wfbh._base.types import Positions
from wfbh._graph.dag import indexed
from wfbh._render.plots.canvas import MARGIN, Canvas, Target, draw_on, text_width, wrapped
from wfbh._render.plots.style import GREY
from wfbh._render.summary import headline
from wfbh._workflows.clades.drawing import panels
from wfbh._workflows.clades.drawing.rows import (
    GAP,
    MUTED,
    ROW,
    SMALL,
    labels,
    main_clades,
    sides_of,
)
from wfbh._workflows.clades.drawing.tree import TreePanel
from wfbh._workflows.clades.drawing.view import CladeView, finest_of

_LINE = 10.5


def draw(record: Record, view: CladeView, kind: str, target: Target, max_nodes: int) -> Axes:
    rows = min(max_nodes, max(10, int(record.rejected.sum())))
    return draw_on(target, partial(_CladePage, record, view, kind), rows, ROW)


class _CladePage:
    def __init__(self, record: Record, view: CladeView, kind: str, most: int) -> None:
        self._record, self._view, self._kind = record, view, kind
        self._finest = finest_of(record.dag, record.rejected)
        has_tree = kind == "clades" and len(indexed(view.tree).layout.parents) > 0
        self._tree = TreePanel(record, view, self._finest) if has_tree else None
        self._rows = self._chosen_rows(most)
        self._labels, self._panel = labels(record, view, self._rows), self._chosen_panel()
        self._measure()

    def _chosen_rows(self, most: int) -> Positions:
        view, columns = self._view, self._record.extras.columns
        if self._kind == "samples":
            return view.samples.rows[:most]
        rows = main_clades(self._record, view, self._finest, most)
        places: NDArray[Any]
        if self._tree is not None:
            places = self._tree.layout.y[view.hypotheses]
        else:
            places = -columns["log2_fold"] if "log2_fold" in columns else view.sides
        return rows[np.argsort(places[rows], kind="stable")]

    def _chosen_panel(self) -> panels.Panel:
        if self._kind == "samples":
            return panels.SampleStrips(self._view, len(self._rows))
        if not self._view.yardstick:
            return panels.ShareMap(self._view, self._rows)
        if "log2_fold" in self._record.extras.columns:
            return panels.FoldForest(self._record, self._view, self._rows)
        return panels.GroupDots(self._record, self._view, self._rows)

    def _measure(self) -> None:
        tree, panel = self._tree, self._panel
        names, details, ps = zip(*self._labels, strict=True)
        self._names_left = GAP + (MARGIN if tree is None else tree.right)
        self._details_left = self._names_left + max(map(text_width, (*names, "Clade"))) + GAP
        self._panel_left = self._details_left + max(text_width(x, SMALL) for x in details) + GAP
        self._p_left = self._panel_left + panel.width + GAP
        self._title, heading = headline(self._record), text_width(panel.heading, bold=True)
        # A heading that is wider than its panel reaches to the left.
        self._heading_left = min(self._panel_left, self._p_left - GAP - heading)
        self._heading_left = max(self._heading_left, self._names_left)
        self.width = MARGIN + max(
            self._p_left + max(text_width(p, SMALL) for p in ps),
            self._heading_left + heading,
            MARGIN + text_width(self._title, 10, bold=True),
        )
        self._top = MARGIN + 40 + max(panel.header, 0 if tree is None else tree.header)
        self._body = max(
            panel.row_height * len(self._rows), 0 if tree is None else tree.least_height
        )
        self._caption = wrapped([self._words()], self.width - 2 * MARGIN)
        self.height = self._top + self._body + _LINE * (len(self._caption) + 1.5) + MARGIN

    def _words(self) -> str:
        record, view, finest, sentences = self._record, self._view, int(self._finest.sum()), []
        if self._tree is not None:
            tips = counted(indexed(view.tree).leaf_count, "tip")
            sentences.append(f"Tree: {tips}, branches not to scale.")
        if finest:
            kind = "discoveries" if finest == record.rejected.sum() else "finest discoveries"
            some = f"{len(self._rows):,} of the {finest:,} {kind}, {self._choice()}"
            sentences.append(f"Named: {some if len(self._rows) < finest else f'all the {kind}'}.")
        else:
            sentences.append(f"No discovery: {record.no_discovery} Listed: the least p-values.")
        if finest and not view.yardstick:
            variable = shorten(view.variable, 60)
            trend = f"whether the share falls or rises with {variable}"
            highest = f"the {variable} in which a clade's shares rank highest"
            sentences.append(f"Colour: {trend if view.is_number else highest}.")
        if depth := record.extras.options["rarefy"]:
            sentences.append(f"Samples were rarefied to {counted(depth, 'read')}.")
        return " ".join([*sentences, self._panel.caption])

    def _choice(self) -> str:
        if self._kind == "samples":
            return "those with the least p-values"
        side = "direction" if self._view.is_number else "group"
        return f"the {'clearest' if self._view.yardstick else 'most abundant'} of each {side}"

    def draw(self, canvas: Canvas) -> None:
        canvas.write(MARGIN, MARGIN + 5, self._title, 10, weight="bold")
        rows, palette = self._rows.tolist(), sides_of(self._view)[1]
        pitch = min(self._body / len(rows), 1.5 * self._panel.row_height)
        top = self._top + (self._body - pitch * len(rows)) / 2
        ys = [top + pitch * (place + 0.5) for place in range(len(rows))]
        found, sides = self._record.rejected, self._view.sides
        colours = [palette[sides[row]] if found[row] else GREY for row in rows]
        if self._tree is not None:
            self._tree.draw(canvas, self._top, self._body)
            for row, y, colour in zip(rows, ys, colours, strict=True):
                self._tree.lead(canvas, row, (self._top, self._body), y, colour)
        canvas.write(self._names_left, top - 7, "Clade", weight="bold")
        canvas.write(self._p_left, top - 7, "p", weight="bold")
        for y, colour, (name, detail, p) in zip(ys, colours, self._labels, strict=True):
            dot = (self._names_left - GAP + 1, y)
            canvas.line([dot], colour, 0, marker="o", markersize=3.5 * canvas.scale)
            canvas.write(self._names_left, y, name)
            canvas.write(self._details_left, y, detail, SMALL, color=MUTED)
            canvas.write(self._p_left, y, p, SMALL, color=MUTED)
        heading_y = top - self._panel.header - 15
        canvas.write(self._heading_left, heading_y, self._panel.heading, weight="bold")
        self._panel.draw(canvas, panels.PanelPlace(self._panel_left, ys, pitch, colours))
        for number, line in enumerate(self._caption):
            y = self._top + self._body + _LINE * (number + 2)
            canvas.write(MARGIN, y, line, color="#444444")
