"""The leading genes of the best terms, by sample."""

import textwrap
from functools import partial
from itertools import pairwise

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import Normalize

from wfbh._analysis.record import Record
from wfbh._base.errors import counted, examples, shorten
from wfbh._base.lists import run_starts
from wfbh._base.types import Floats, Positions
from wfbh._render.plots.canvas import FONT, MARGIN, Canvas, Target, draw_on, text_width, wrapped
from wfbh._render.plots.style import BLUE, GREY, INK, VERMILION
from wfbh._workflows.pathways.drawing.view import HeatView, headline, name_of, shown_terms

_ROW, _TERM_GAP, _GROUP_GAP, _GAP = 9.0, 5.0, 4.0, 6.0
_WIDEST_CELL, _NARROWEST_MAP, _WIDEST_MAP, _NAMED_CELL = 26.0, 150.0, 460.0, 7.5
_TOP, _LINE, _SMALL, _KEY_WIDTH, _KEY_HEIGHT = 58.0, 10.0, FONT - 1.5, 90.0, 34.0
_LINE_LETTERS, _GENES_PER_TERM = 36, 6
_DEVIATIONS = 2.0
_COLOURS, _FAINT_INK = colormaps["RdBu_r"], "#555555"


def draw(record: Record, view: HeatView, target: Target, max_nodes: int) -> Axes:
    return draw_on(target, partial(_HeatMap, record, view), max_nodes, _ROW)


class _HeatMap:
    def __init__(self, record: Record, view: HeatView, rows: int) -> None:
        self._record, self._view = record, view
        nodes = [node for node in shown_terms(record) if node in view.terms]
        nodes = nodes[: max(1, rows // _GENES_PER_TERM)]
        # The terms of one direction stand together, so that the pattern can be seen.
        self._nodes = sorted(nodes, key=lambda node: not self._is_up(node))
        self._genes = [view.terms[node][: max(1, rows // len(nodes))] for node in self._nodes]
        self._names = [self._lines(*pair) for pair in zip(self._nodes, self._genes, strict=True)]
        count = len(view.samples)
        self._span = min(_WIDEST_MAP, max(_NARROWEST_MAP, count * _WIDEST_CELL))
        self._cell = self._span / count
        self._groups = (
            run_starts(view.variable.values).tolist() if view.variable.levels else [0, count]
        )
        self._left = MARGIN + max(text_width(x) for name in self._names for x in name) + 2 * _GAP
        self._right = self._left + self._span + _GROUP_GAP * (len(self._groups) - 2)
        self._tops = _TOP + np.cumsum([0, *(_ROW * len(x) + _TERM_GAP for x in self._genes)])
        self._samples = [shorten(x, 24) for x in view.samples] if self._cell >= _NAMED_CELL else []
        self._key_top = (
            self._tops[-1] + _GAP + max((text_width(x, _SMALL) for x in self._samples), default=0)
        )
        labels = (text_width(self._gene(row), _SMALL) for genes in self._genes for row in genes)
        least = text_width(headline(record), FONT + 1, bold=True) + MARGIN
        self.width = max(least, self._right + _GAP + max(labels)) + MARGIN
        self._notes = wrapped([self._note()], 1.3 * (self.width - 2 * MARGIN))
        self.height = self._key_top + _KEY_HEIGHT + _LINE * len(self._notes) + MARGIN

    def _is_up(self, node: int) -> bool:
        return bool(self._record.extras.columns["direction"][node] == "up")

    def _lines(self, node: int, genes: Positions) -> list[str]:
        name = name_of(self._record, node, 200)
        most = min(4, len(genes))
        return textwrap.wrap(name, _LINE_LETTERS, max_lines=most, placeholder="...") or [""]

    def _gene(self, row: int) -> str:
        return shorten(self._view.genes[row], 24)

    def _note(self) -> str:
        terms = f"the best {counted(len(self._nodes), 'term')}"
        note = f"Shown: the first leading genes of {terms}"
        note += "." if self._record.rejected.any() else ", none significant."
        if adjusted := self._view.adjusted_for:
            note += f" Values are adjusted for {examples(adjusted, 10)}."
        return f"{note} The genes were picked for differing, so the pattern is no further evidence."

    def draw(self, canvas: Canvas) -> None:
        canvas.write(MARGIN, MARGIN + 4, headline(self._record), FONT + 1, weight="bold")
        for group, (first, last) in enumerate(pairwise(self._groups)):
            self._draw_group(canvas, group, first, last)
        for place in range(len(self._nodes)):
            self._draw_labels(canvas, place)
        self._draw_key(canvas)
        for number, line in enumerate(self._notes):
            y = self._key_top + _KEY_HEIGHT + _LINE * (number + 0.5)
            canvas.write(MARGIN, y, line, _SMALL, color=_FAINT_INK)

    def _draw_group(self, canvas: Canvas, group: int, first: int, last: int) -> None:
        left = self._left + self._cell * first + _GROUP_GAP * group
        right = left + self._cell * (last - first)
        name, values, levels = self._view.variable
        title = f"{name}, from {values[0]:g} to {values[-1]:g}"
        if levels:
            title = f"{shorten(levels[group], 20)} ({last - first:,})"
        title, x, align = shorten(title, 50), (left + right) / 2, "center"
        if text_width(title, bold=True) > right - left:  # It then runs away from the other group.
            x, align = (right, "right") if levels and not group else (left, "left")
        canvas.write(x, _TOP - 13, title, ha=align, weight="bold")
        canvas.line([(left, _TOP - 5), (right, _TOP - 5)], INK, 1.2, solid_capstyle="butt")
        for genes, top in zip(self._genes, self._tops, strict=False):
            _paint(canvas, self._view.values[genes, first:last], (left, right), top, _ROW)
        for place, sample in enumerate(self._samples[first:last]):
            at = left + self._cell * (place + 0.5), self._tops[-1]
            canvas.write(*at, sample, _SMALL, rotation=90, rotation_mode="anchor", ha="right")

    def _draw_labels(self, canvas: Canvas, place: int) -> None:
        node, genes, lines = self._nodes[place], self._genes[place], self._names[place]
        top, height = self._tops[place], _ROW * len(genes)
        colour = (VERMILION if self._is_up(node) else BLUE) if self._record.rejected[node] else GREY
        canvas.boxes([self._left - _GAP, top, 2.5, height], [colour])
        for number, line in enumerate(lines):
            y = top + height / 2 + _ROW * (number - (len(lines) - 1) / 2)
            canvas.write(self._left - 2 * _GAP, y, line, ha="right")
        for number, row in enumerate(genes):
            y = top + _ROW * (number + 0.5)
            canvas.write(self._right + 3, y, self._gene(row), _SMALL, style="italic")

    def _draw_key(self, canvas: Canvas) -> None:
        left, top = MARGIN + 4, self._key_top + 4
        steps = np.linspace(-_DEVIATIONS, _DEVIATIONS, 41)[None]
        _paint(canvas, steps, (left, left + _KEY_WIDTH), top, 7)
        for share, text in ((0, f"-{_DEVIATIONS:g}"), (0.5, "0"), (1, f"+{_DEVIATIONS:g}")):
            canvas.write(left + share * _KEY_WIDTH, top + 14, text, _SMALL, ha="center")
        words = "Standard deviations from the gene's mean"
        canvas.write(left + _KEY_WIDTH + _GAP, top + 3.5, words, _SMALL)


def _paint(
    canvas: Canvas, values: Floats, sides: tuple[float, float], top: float, row_height: float
) -> None:
    # As an image, since a shape for each of 60,000 cells would make the report too large to open.
    norm = Normalize(-_DEVIATIONS, _DEVIATIONS)
    extent = *sides, top + row_height * len(values), top
    canvas.ax.imshow(values, _COLOURS, norm, aspect="auto", interpolation="none", extent=extent)
