"""Pictures that are laid out in points and inside their axes, so that nothing can be cut off."""

import textwrap
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple, Protocol, TypeAlias

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path
from numpy.typing import ArrayLike

from wfbh._render.plots.style import INK, LITERAL

FONT, MARGIN = 8.0, 12.0

Target: TypeAlias = Axes | Callable[..., Figure]
"""The user's axes, or what makes a figure of the `figsize` that the picture needs."""


class Canvas(NamedTuple):
    """Axes that span `width` units of `scale` points each, with y running down."""

    ax: Axes
    scale: float
    width: float

    def write(self, x: float, y: float, text: str, size: float = FONT, **style: Any) -> None:
        if text:
            style = {"color": INK, "va": "center_baseline", **LITERAL, **style}
            self.ax.text(x, y, text, fontsize=size * self.scale, **style)

    def write_upwards(self, x: float, y: float, text: str, size: float) -> None:
        self.write(x, y, text, size, rotation=90, rotation_mode="anchor")

    def line(self, points: ArrayLike, colour: str, weight: float, **style: Any) -> None:
        xs, ys = np.reshape(points, (-1, 2)).T
        self.ax.plot(xs, ys, color=colour, linewidth=weight * self.scale, **style)

    def boxes(self, boxes: ArrayLike, colours: Sequence[str]) -> None:
        """Each box is its left, top, width and height."""
        sides = np.reshape(boxes, (-1, 1, 4))
        corners = sides[..., :2] + sides[..., 2:] * [(0, 0), (1, 0), (1, 1), (0, 1)]
        patches = PolyCollection(list(corners), facecolors=colours, linewidths=0, snap=False)
        self.ax.add_collection(patches, autolim=False)


class Picture(Protocol):
    width: float
    height: float

    def draw(self, canvas: Canvas) -> None: ...


def draw_on(target: Target, make: Callable[[int], Picture], rows: int, row_height: float) -> Axes:
    """`make` lays a picture out with at most so many rows. On a user's axes, fewer may fit."""
    picture, scale = make(rows), 1.0
    if isinstance(target, Axes):
        ax = target
        width, height = (72 * side / ax.figure.dpi for side in (ax.bbox.width, ax.bbox.height))
        # Where the width forces small type, more rows fit.
        room = height / min(0.75, width / picture.width)
        while picture.height > room and rows > 5:
            rows = max(5, rows - int(np.ceil((picture.height - room) / row_height)))
            picture = make(rows)
        scale = min(1.0, width / picture.width, height / picture.height)
    else:
        width, height = picture.width, picture.height
        ax = target(figsize=(width / 72, height / 72)).add_axes((0, 0, 1, 1))
    ax.set(xlim=(0, width / scale), ylim=(height / scale, 0))
    ax.set_axis_off()
    picture.draw(Canvas(ax, scale, width / scale))
    return ax


def text_width(text: str, size: float = FONT, *, bold: bool = False) -> float:
    font = FontProperties(size=size, weight="bold" if bold else "normal")
    # Hinting widens text a little at low resolutions.
    return 1.06 * float(text_to_path.get_text_width_height_descent(text, font, False)[0])


def wrapped(paragraphs: Iterable[str], width: float) -> list[str]:
    letters = int(width / (0.6 * FONT))
    return [line for text in paragraphs for line in textwrap.wrap(text, letters)]


def curve(start: ArrayLike, end: ArrayLike) -> Any:
    """Points on an S that leaves `start` and reaches `end` level."""
    along = np.linspace(0, 1, 24)[:, None]
    return np.add(start, np.hstack([along, along**2 * (3 - 2 * along)]) * np.subtract(end, start))
