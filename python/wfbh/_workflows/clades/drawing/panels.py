"""What stands beside the clades' names: mean shares, fold changes, or the samples' values."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np
from matplotlib.colors import to_hex, to_rgb
from matplotlib.ticker import MaxNLocator

from wfbh._analysis.record import Record
from wfbh._base.errors import shorten
from wfbh._base.types import Floats, Positions
from wfbh._render.plots.canvas import Canvas, text_width
from wfbh._render.plots.style import INK
from wfbh._workflows.clades.drawing import rows as clade_rows
from wfbh._workflows.clades.drawing.rows import MUTED, PALE, ROW, SMALL
from wfbh._workflows.clades.drawing.view import CladeView

_NUMBERED_GROUPS = 12  # With more, the heat map's cells are too narrow for numbers.
_AXIS, _KEY_LINE, _ZEROS = 190.0, 9.0, 22.0
_VECTOR_POINTS = 4000  # More are drawn as pixels, to keep files small.
_RULE = "#e4e4e4"


class PanelPlace(NamedTuple):
    left: float
    ys: list[float]
    pitch: float
    colours: list[str]
    """Of the rows."""

    @property
    def top(self) -> float:
        return self.ys[0] - self.pitch / 2

    @property
    def bottom(self) -> float:
        return self.ys[-1] + self.pitch / 2


class Panel(Protocol):
    heading: str
    caption: str
    width: float
    header: float
    """The room that it needs above its first row."""
    row_height: float

    def draw(self, canvas: Canvas, place: PanelPlace) -> None: ...


class ShareMap:
    row_height = ROW

    def __init__(self, view: CladeView, rows: Positions) -> None:
        self._view, self._shares, self._groups = (
            view,
            view.shares[rows],
            clade_rows.group_labels(view),
        )
        self._cell = 25.0 if len(self._groups) <= _NUMBERED_GROUPS else 9.0
        self.heading = f"Mean share (%) by {shorten(view.variable, 30)}"
        self.caption = (
            f"Cells are shaded within their row. In brackets: the number of {view.unit}s."
        )
        self.width = self._cell * len(self._groups)
        self.header = max(text_width(text, SMALL) for text in self._groups)

    def draw(self, canvas: Canvas, place: PanelPlace) -> None:
        cell, pitch = self._cell, place.pitch
        lefts = place.left + cell * np.arange(len(self._groups))
        for left, label in zip(lefts, self._groups, strict=True):
            canvas.write_upwards(left + cell / 2, place.top - 7, label, SMALL)
        if not self._view.is_number:
            marks = [(left, place.top - 5, cell - 1, 3) for left in lefts]
            canvas.boxes(marks, clade_rows.group_colours(self._view))
        for shares, y, colour in zip(self._shares, place.ys, place.colours, strict=True):
            tints = 0.97 + (shares / shares.max())[:, None] * (np.array(to_rgb(colour)) - 0.97)
            boxes = [(left, y - pitch / 2, cell - 1, pitch - 1) for left in lefts]
            canvas.boxes(boxes, [to_hex(tint) for tint in tints.clip(0, 1)])
            if len(shares) <= _NUMBERED_GROUPS:
                for left, share, tint in zip(lefts, shares, tints, strict=True):
                    ink = "white" if tint @ (0.3, 0.59, 0.11) < 0.52 else INK if share else PALE
                    text = _percent(share)
                    canvas.write(left + cell / 2 - 0.5, y - 0.5, text, 6, ha="center", color=ink)


def _percent(share: float) -> str:
    value = 100 * share
    if 0 < value < 0.005:
        return "<0.01"
    decimals = 0 if value >= 9.95 or not value else 1 if value >= 0.995 else 2
    return f"{value:.{decimals}f}"


class FoldForest:
    row_height, width = ROW, _AXIS

    def __init__(self, record: Record, view: CladeView, rows: Positions) -> None:
        columns, variable = record.extras.columns, shorten(view.variable, 30)
        self._folds = np.array([columns[name][rows] for name in ("low", "log2_fold", "high")]).T
        self._key = _ColourKey(
            [f"Falls with {variable}", f"Rises with {variable}"], clade_rows.sides_of(view)[1]
        )
        self.heading = f"log2 fold change per unit of {variable}"
        self.caption = (
            f"Changes are against {view.yardstick}. Lines are {view.confidence} intervals, a level "
            "that allows for the selection. Near the limit of detection, changes are understated."
        )
        if not view.is_number:
            higher = [f"Higher in {label}" for label in clade_rows.group_labels(view)]
            self._key, self.heading = self._key._replace(labels=higher), "log2 fold change"
            self.caption += f" In brackets: the number of {view.unit}s."
        self.header = self._key.height

    def draw(self, canvas: Canvas, place: PanelPlace) -> None:
        self._key.draw(canvas, place)
        xs = _linear_axis(canvas, place, self._folds)
        for (low, fold, high), y, colour in zip(xs, place.ys, place.colours, strict=True):
            canvas.line([(low, y), (high, y)], colour, 1.0)
            canvas.line([(fold, y)], colour, 0, marker="o", markersize=4 * canvas.scale)


class GroupDots:
    """For more than two groups, which have no one fold change."""

    row_height, width = ROW, _AXIS

    def __init__(self, record: Record, view: CladeView, rows: Positions) -> None:
        self._scores = clade_rows.group_scores(record, view)[rows]
        self._key = _ColourKey(clade_rows.group_labels(view), clade_rows.group_colours(view))
        self.heading, self.header = "log2 fold over the mean of the groups", self._key.height
        self.caption = (
            f"A dot is a group's mean score against {view.yardstick}. In brackets: the number of "
            f"{view.unit}s."
        )

    def draw(self, canvas: Canvas, place: PanelPlace) -> None:
        self._key.draw(canvas, place)
        xs = _linear_axis(canvas, place, self._scores)
        for row, y in zip(xs, place.ys, strict=True):
            canvas.line([(row.min(), y), (row.max(), y)], PALE, 0.6)
        dots = {"marker": "o", "markersize": 4 * canvas.scale, "markeredgewidth": 0, "alpha": 0.8}
        # Groups that lack a clade have one score, and must not hide each other.
        shifts = np.linspace(-2.2, 2.2, xs.shape[1])
        for column, shift, colour in zip(xs.T, shifts, self._key.colours, strict=True):
            canvas.line(np.column_stack([column, place.ys + shift]), colour, 0, **dots)


class SampleStrips:
    width = _ZEROS + 1.3 * _AXIS

    def __init__(self, view: CladeView, count: int) -> None:
        self._values, self._groups = view.samples.values[:count], view.samples.groups
        self._key = _ColourKey(clade_rows.group_labels(view), clade_rows.group_colours(view))
        self.heading, self.header = view.samples.quantity, self._key.height
        self.row_height = 6 + min(9.0 * len(view.groups), max(36.0, 3.0 * len(view.groups)))
        self.caption = (
            f"A dot is a {view.unit}, and a bar the median by {shorten(view.variable, 30)}, with "
            "no adjustment. Those without a read stand at 0. In brackets: the number of "
            f"{view.unit}s."
        )

    def draw(self, canvas: Canvas, place: PanelPlace) -> None:
        self._key.draw(canvas, place)
        logs = np.log10(self._values[self._values > 0])
        low, high = logs.min() - 0.1, max(logs.max(), np.ceil(logs.min())) + 0.1

        def x_of(values: Floats) -> Floats:
            along = (np.log10(np.where(values > 0, values, 1)) - low) / (high - low)
            return place.left + np.where(values > 0, _ZEROS + along * (self.width - _ZEROS), 7)

        powers = np.arange(np.ceil(low), high, np.ceil((high - low) / 7))
        ticks = np.append(0, 10**powers)
        _rules(canvas, place, x_of(ticks), [f"{tick:g}" for tick in ticks])
        for y in place.ys[1:]:
            edge = y - place.pitch / 2
            canvas.line([(place.left, edge), (place.left + self.width, edge)], _RULE, 0.5)
        lane = (place.pitch - 6) / len(self._key.colours)
        dots = {"marker": "o", "markersize": 2.2 * canvas.scale, "markeredgewidth": 0, "alpha": 0.6}
        for group, colour in enumerate(self._key.colours):
            values = self._values[:, self._groups == group]
            middles = np.array(place.ys) - place.pitch / 2 + 3 + lane * (group + 0.5)
            # Steps of an irrational size scatter the dots evenly, and alike in every drawing.
            across, along = (np.arange(values.shape[1]) * [[0.7549], [0.5698]] + 0.5) % 1 - 0.5
            xs = x_of(values) + np.where(values > 0, 0, 12 * along)
            points = np.stack([xs, middles[:, None] + 0.75 * lane * across], axis=2)
            canvas.line(points, colour, 0, rasterized=self._values.size > _VECTOR_POINTS, **dots)
            medians = np.quantile(values, 0.5, axis=1, method="nearest")
            for x, y in zip(x_of(medians), middles, strict=True):
                canvas.line([(x, y - 0.45 * lane), (x, y + 0.45 * lane)], INK, 1.0)


class _ColourKey(NamedTuple):
    labels: Sequence[str]
    colours: Sequence[str]

    @property
    def height(self) -> float:
        return _KEY_LINE * len(self.labels) + 8

    def draw(self, canvas: Canvas, place: PanelPlace) -> None:
        for line, (label, colour) in enumerate(zip(self.labels, self.colours, strict=True)):
            y = place.top - self.height + _KEY_LINE * line - 2
            canvas.line([(place.left + 3, y)], colour, 0, marker="o", markersize=4 * canvas.scale)
            canvas.write(place.left + 9, y, label, SMALL)


def _linear_axis(canvas: Canvas, place: PanelPlace, values: Floats) -> Floats:
    """Rules an axis that holds the values and 0, and returns where the values are on it."""
    low, high = min(0, np.nanmin(values)), max(0, np.nanmax(values))
    high = high if high > low else 1
    ticks = np.asarray(MaxNLocator(6, steps=[1, 2, 5, 10]).tick_values(low, high))
    ticks = ticks[(low <= ticks) & (ticks <= high)]
    scale = (_AXIS - 24) / (high - low)
    zero = place.left + 12 - low * scale
    _rules(canvas, place, zero + ticks * scale, [f"{tick:.3g}" for tick in ticks])
    canvas.line([(zero, place.top), (zero, place.bottom)], MUTED, 0.7)
    xs: Floats = zero + values * scale
    return xs


def _rules(canvas: Canvas, place: PanelPlace, xs: Floats, texts: list[str]) -> None:
    for x, text in zip(xs, texts, strict=True):
        canvas.line([(x, place.top), (x, place.bottom)], _RULE, 0.5)
        for y in (place.top - 5, place.bottom + 5):
            canvas.write(x, y, text, SMALL, color=MUTED, ha="center")
