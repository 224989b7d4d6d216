"""The terms by their evidence: a bar to the right for each that goes up, to the left for down."""

from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from wfbh._analysis.record import Record
from wfbh._base.errors import counted, printable, shorten
from wfbh._render.plots.canvas import FONT, MARGIN, Canvas, Target, draw_on, text_width, wrapped
from wfbh._render.plots.style import BLUE, GREY, INK, VERMILION
from wfbh._workflows.pathways.drawing.view import headline, name_of, shown_terms
from wfbh._workflows.pathways.statistic import LEAST_P

_ROW, _BAR, _HALF, _GAP, _COUNT_WIDTH = 13.0, 8.0, 100.0, 8.0, 36.0
_TOP, _AXIS, _NOTE_LINE, _SMALL = 54.0, 34.0, 10.0, FONT - 1.5
_NAME_LETTERS, _MOST_GENES, _GENES_WIDTH = 72, 5, 140.0
_PALE, _RULE, _FAINT_INK = "#cfcfcf", "#e8e8e8", "#555555"


def draw(record: Record, sides: tuple[str, str], target: Target, max_nodes: int) -> Axes:
    return draw_on(target, partial(_Bars, record, sides), max_nodes, _ROW)


class _Bars:
    def __init__(self, record: Record, sides: tuple[str, str], rows: int) -> None:
        self._record, self._sides, self._columns = record, sides, record.extras.columns
        self._nodes = shown_terms(record)[:rows]
        self._names = [name_of(record, node, _NAME_LETTERS) for node in self._nodes]
        self._lengths = -np.log10(np.maximum(record.p[self._nodes], LEAST_P))
        self._reach = max(2.0, 1.04 * float(self._lengths.max()))
        self._counts = {"Genes": self._columns["size"]}
        if "similar" in self._columns and record.rejected.any():
            self._counts["Similar"] = self._columns["similar"]
        self._left = MARGIN + max(map(text_width, self._names)) + _GAP
        self._zero, self._bottom = self._left + _HALF, _TOP + _ROW * len(self._nodes)
        self._genes_left = self._zero + _HALF + _COUNT_WIDTH * len(self._counts) + 1.5 * _GAP
        self.width = self._genes_left + _GENES_WIDTH + MARGIN
        self._notes = wrapped([self._note()], 1.3 * (self.width - 2 * MARGIN))
        self.height = self._bottom + _AXIS + _NOTE_LINE * len(self._notes) + MARGIN

    def _note(self) -> str:
        found, shown = int(self._record.rejected.sum()), len(self._nodes)
        if not found:
            return f"Shown: the best {counted(shown, 'term')}, none significant."
        notes = [] if shown == found else [f"Shown: the {shown:,} with the most evidence."]
        if "Similar" in self._counts:
            notes.append("Similar counts the overlapping terms that a discovery stands for.")
        return " ".join(notes)

    def draw(self, canvas: Canvas) -> None:
        canvas.write(MARGIN, MARGIN + 4, headline(self._record), FONT + 1, weight="bold")
        self._draw_axis(canvas)
        for side, colour, words in zip((-1, 1), (BLUE, VERMILION), self._sides, strict=True):
            style = {"color": colour, "weight": "bold", "ha": "left" if side > 0 else "right"}
            canvas.write(self._zero + side * _GAP, _TOP - 9, shorten(words, 24), FONT, **style)
        for place, title in enumerate(self._counts, 1):
            canvas.write(self._zero + _HALF + place * _COUNT_WIDTH, _TOP - 9, title, ha="right")
        canvas.write(self._genes_left, _TOP - 9, "Leading genes")
        for row in range(len(self._nodes)):
            self._draw_term(canvas, row)
        for number, line in enumerate(self._notes):
            y = self._bottom + _AXIS + _NOTE_LINE * (number + 0.5)
            canvas.write(MARGIN, y, line, _SMALL, color=_FAINT_INK)

    def _draw_axis(self, canvas: Canvas) -> None:
        bottom = self._bottom + 2
        ticks = MaxNLocator(3, integer=True).tick_values(0, self._reach)
        for tick in (tick for tick in ticks if tick <= self._reach):
            for x in {self._zero + side * _HALF * tick / self._reach for side in (-1, 1)}:
                canvas.line([(x, bottom), (x, bottom + 3)], INK, 0.6)
                canvas.write(x, bottom + 9, f"1e-{tick:g}" if tick else "1", ha="center")
        canvas.line([(self._left, bottom), (self._zero + _HALF, bottom)], INK, 0.6)
        canvas.line([(self._zero, _TOP - 15), (self._zero, bottom)], INK, 0.6)
        canvas.write(self._zero, bottom + 21, "p-value", ha="center")

    def _draw_term(self, canvas: Canvas, row: int) -> None:
        node, y = self._nodes[row], _TOP + _ROW * (row + 0.5)
        is_up = self._columns["direction"][node] == "up"
        length = _HALF * self._lengths[row] / self._reach
        colour = (VERMILION if is_up else BLUE) if self._record.rejected[node] else _PALE
        right = self.width - MARGIN
        canvas.line([(MARGIN, y - _ROW / 2), (right, y - _ROW / 2)], _RULE, 0.4, zorder=0)
        canvas.boxes(
            [self._zero if is_up else self._zero - length, y - _BAR / 2, length, _BAR], [colour]
        )
        canvas.write(self._left - _GAP, y, self._names[row], ha="right")
        canvas.write(self._genes_left, y, self._genes(node), _SMALL, style="italic")
        for place, counts in enumerate(self._counts.values(), 1):
            x = self._zero + _HALF + place * _COUNT_WIDTH
            canvas.write(x, y, f"{counts[node]:,}", ha="right", color=INK if counts[node] else GREY)

    def _genes(self, node: int) -> str:
        """As many as fit."""
        listed = self._columns.get("leading_symbols", self._columns["leading_genes"])[node]
        genes = [shorten(gene, 28) for gene in printable(listed).split(", ")[:_MOST_GENES]]
        while len(genes) > 1 and text_width(", ".join(genes), _SMALL) > _GENES_WIDTH:
            genes.pop()
        return ", ".join(genes)
