"""The parts of a dot plot, which has a row per term."""

import textwrap
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, Normalize, to_rgba
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, MaxNLocator, NullLocator
from numpy.typing import NDArray

from wfbh._analysis.record import Record
from wfbh._base.errors import printable, shorten
from wfbh._base.types import Floats, Id, Mask, Positions
from wfbh._graph.dag import indexed
from wfbh._render.plots.canvas import FONT, Target, text_width
from wfbh._render.plots.style import GREY, INK, LITERAL

_ROW, _SECOND_LINE, _LEAST_HEIGHT = 15.0, 8.0, 185.0
_PLOT_WIDTH, _FRAME_HEIGHT = 380.0, 80.0
_SMALLEST_DOT, _LARGEST_DOT = 5.5, 13.0
_LINE_LETTERS = 60
_TICKS = ((1,), (1, 2, 5), (1, 1.5, 2, 3, 5, 7))
_SHAPES = {"up": "^", "down": "v", "both": "D", "": "o"}


class Marks(NamedTuple):
    """The dots. Their size shows a number of genes, their colour p, and their shape a direction."""

    x: Floats
    y: Floats
    genes: Positions
    p: Floats
    is_filled: Mask
    directions: NDArray[Any]
    """Each is "up", "down", "both" or empty."""


def room_for(target: Target, max_nodes: int) -> int:
    """A user's own axes may hold fewer rows."""
    if not isinstance(target, Axes):
        return max_nodes
    return min(max_nodes, max(1, int(72 * target.bbox.height / target.figure.dpi / _ROW)))


def term_rows(
    target: Target, labels: list[str], title: str, room: tuple[float, float] = (_PLOT_WIDTH, 0.0)
) -> tuple[Axes, Floats]:
    """Axes with a labelled row for each term, and the height of each row's middle.

    A new figure has `room`, in points, to the right of the labels and below the rows.
    """
    heights = np.array([_ROW + _SECOND_LINE * label.count("\n") for label in labels])
    rows, total = heights.cumsum() - heights / 2, max(_ROW, heights.sum())
    ax = target if isinstance(target, Axes) else _new_axes(target, labels, total, room)
    ax.set_title(title, fontsize=FONT + 1, weight="bold", loc="left")
    ax.set_yticks(rows, labels, fontsize=FONT, linespacing=0.95, **LITERAL)
    ax.set_ylim(total + _ROW / 4, -_ROW / 4)
    ax.tick_params(axis="y", length=0)
    ax.grid(color="#e8e8e8", linewidth=0.6)
    ax.set_axisbelow(True)
    ax.spines[["top", "right", "left"]].set_visible(False)
    return ax, rows


def scatter(ax: Axes, marks: Marks, counting: str = "Hits", hollow: str = "") -> None:
    """With the legends. `counting` names the dots' genes, and `hollow` the dots not filled."""
    faces = np.tile(to_rgba("white"), (len(marks.x), 1))
    if marks.is_filled.any():
        faces[marks.is_filled] = _colours(ax, marks.p[marks.is_filled])
    areas, keys = _diameters(marks.genes) ** 2, _size_keys(marks.genes)
    for direction, shape in _SHAPES.items():
        if (own := marks.directions == direction).any():
            filled = marks.is_filled[own]
            ax.scatter(
                marks.x[own],
                marks.y[own],
                areas[own],
                marker=shape,
                facecolors=faces[own],
                edgecolors=np.where(filled, INK, GREY).tolist(),
                linewidths=np.where(filled, 0.4, 1.0).tolist(),
                zorder=3,
            )
            if direction:
                keys[direction] = _key(shape, 7, INK)
    if hollow and not marks.is_filled.all():
        keys[hollow] = _key("o", 7, "white")
    _legend(ax, keys, counting)


def term_labels(record: Record, nodes: Positions) -> list[str]:
    ids = indexed(record.dag).ids
    return labels_of([ids[node] for node in nodes], [record.names[node] for node in nodes])


def labels_of(ids: Sequence[Id], names: Sequence[str]) -> list[str]:
    """A term's name, with its id where names are missing or read alike."""
    labels = [_two_lines(name or str(key)) for name, key in zip(names, ids, strict=True)]
    return [
        label if labels.count(label) == 1 else f"{label} ({shorten(key, 30)})"
        for label, key in zip(labels, ids, strict=True)
    ]


def _two_lines(text: str) -> str:
    """Long names of terms often differ only near their end."""
    return textwrap.fill(printable(text), _LINE_LETTERS, max_lines=2, placeholder="...")


def _new_axes(
    new_figure: Any, labels: list[str], rows_height: float, room: tuple[float, float]
) -> Axes:
    width = max(map(text_width, "\n".join(labels).split("\n"))) + room[0]
    height = _FRAME_HEIGHT + max(_LEAST_HEIGHT, rows_height) + room[1]
    ax: Axes = new_figure(figsize=(width / 72, height / 72), layout="constrained").add_subplot()
    return ax


def fold_axis(ax: Axes, folds: Floats) -> None:
    """Logarithmic, since large terms are enriched by a tenth and small ones a hundredfold."""
    low, high = folds[folds > 0].min(initial=1.0), folds.max(initial=1.1)
    margin = (high / low) ** 0.06
    ax.set_xscale("log")
    ticks = (
        MaxNLocator(6, steps=[1, 2, 5]).tick_values(low, high)
        if high < 4 * low
        else _round_ticks(low, high)
    )
    ax.set_xticks(sorted({1.0, *(tick for tick in np.round(ticks, 6) if tick > 0)}))
    ax.set_xlim(low / margin, high * margin)
    ax.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    ax.xaxis.set_minor_locator(NullLocator())
    ax.tick_params(axis="x", labelsize=FONT)
    ax.set_xlabel("Fold enrichment", fontsize=FONT + 1)
    ax.axvline(1, color=GREY, linewidth=0.8)


def _round_ticks(low: float, high: float) -> list[float]:
    """The finest round steps that give few enough ticks to read."""
    decades = 10.0 ** np.arange(np.floor(np.log10(low)), np.log10(high) + 1)
    choices = [np.outer(decades, steps).ravel() for steps in _TICKS]
    inside = [[tick for tick in ticks.tolist() if low <= tick <= high] for ticks in choices]
    return max((ticks for ticks in inside if len(ticks) <= 8), key=len, default=inside[0])


def _colours(ax: Axes, p: Floats) -> Any:
    """A colour per p-value, with their bar beside the axes."""
    exponents = -np.log10(np.maximum(p, 1e-300))
    low = np.floor(exponents.min())
    norm = Normalize(low, max(low + 1, np.ceil(exponents.max())))
    scale = ScalarMappable(norm, ListedColormap(colormaps["viridis"](np.linspace(0.92, 0.05))))
    share = min(0.4, 100 / (72 * ax.bbox.height / ax.figure.dpi))
    bar = ax.figure.colorbar(scale, cax=ax.inset_axes((1.06, 0.94 - share, 0.04, share)))
    bar.locator = MaxNLocator(5, integer=True)
    bar.formatter = FuncFormatter(lambda value, _: f"1e-{value:g}" if value else "1")
    bar.ax.set_title("p", fontsize=FONT + 1)
    bar.ax.tick_params(labelsize=FONT)
    return scale.to_rgba(exponents)


def _diameters(hits: Positions) -> Floats:
    """Logarithmic too: hits run from one to thousands."""
    steps = np.log(hits.clip(1) / max(1, hits.min()))
    diameters: Floats = _SMALLEST_DOT + (_LARGEST_DOT - _SMALLEST_DOT) * steps / max(1, steps.max())
    return diameters


def _size_keys(hits: Positions) -> dict[str, Line2D]:
    shown = np.unique(np.geomspace(max(1, hits.min()), max(1, hits.max()), 4).round().astype(int))
    shown[1:-1] = [float(f"{count:.2g}") for count in shown[1:-1]]
    sizes = zip(shown, _diameters(shown), strict=True)
    return {f"{count:,}": _key("o", size, GREY) for count, size in sizes}


def _key(shape: str, size: float, colour: str) -> Line2D:
    edge = GREY if colour == "white" else "none"
    return Line2D(
        [], [], linestyle="", marker=shape, markersize=size, markeredgecolor=edge, color=colour
    )


def _legend(ax: Axes, keys: dict[str, Line2D], title: str) -> None:
    ax.legend(
        keys.values(),
        keys,
        title=title,
        loc="lower left",
        bbox_to_anchor=(1.02, 0),
        alignment="left",
        frameon=False,
        fontsize=FONT,
        title_fontsize=FONT + 1,
        labelspacing=0.9,
        borderaxespad=0,
    )
