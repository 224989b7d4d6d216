"""The kinds of picture that a record can have."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from wfbh._analysis.record import Record
from wfbh._base.errors import one_of, whole_number
from wfbh._render.plots import hierarchy
from wfbh._render.plots.canvas import Target
from wfbh._render.plots.files import figure_bytes


def draw(record: Record, kind: str | None, ax: Axes | None, max_nodes: int) -> Axes:
    if ax is not None:
        return _draw(record, kind, ax, max_nodes)
    from matplotlib import pyplot

    return _draw(record, kind, pyplot.figure, max_nodes)


def picture_bytes(record: Record, kind: str | None, suffix: str, max_nodes: int) -> bytes:
    return figure_bytes(_draw(record, kind, Figure, max_nodes), suffix)


def _draw(record: Record, kind: str | None, canvas: Target, max_nodes: int) -> Axes:
    kinds = {**record.extras.pictures, "hierarchy": hierarchy.draw}
    chosen = next(iter(kinds)) if kind is None else one_of("kind", kind, kinds)
    ax: Axes = kinds[chosen](record, canvas, whole_number("max_nodes", max_nodes, 1, 2000))
    return ax
