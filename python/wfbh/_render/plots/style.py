"""Colours and text settings that all pictures share."""

from typing import Any

from matplotlib.axes import Axes

# Okabe and Ito's palette, which colour-blind readers can separate. Markers differ as well.
BLUE, ORANGE, VERMILION = "#0072B2", "#E69F00", "#D55E00"
GREY, INK = "#8a8a8a", "#1a1a1a"
# Thin lines cannot carry their yellow, so darker colours follow.
GROUP_COLOURS = (
    *(BLUE, ORANGE, "#009E73", "#CC79A7", VERMILION, "#56B4E9"),
    *("#332288", "#999933", "#882255", INK),
)
_SERIES = tuple(
    zip((BLUE, ORANGE, "#009E73", VERMILION, "#CC79A7", "#56B4E9", INK), "os^Dv<>", strict=True)
)
_METHOD_ORDER = ("wfbh", "fbh", "balanced", "dagger", "yekutieli", "storey_bh", "bh")

LITERAL: dict[str, Any] = {"parse_math": False, "usetex": False}
"""Keeps a name such as $x^$ as text."""


def axes_or_new(ax: Axes | None) -> Axes:
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots(figsize=(6, 4), layout="constrained")[1]
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def series_styles(labels: list[str]) -> dict[str, dict[str, Any]]:
    """A colour and a marker per label; a named method has the same ones in every picture."""
    taken = {label: _METHOD_ORDER.index(label) for label in labels if label in _METHOD_ORDER}
    free = (slot for slot in range(len(_SERIES) + len(labels)) if slot not in taken.values())
    styles = {}
    for label in labels:
        slot = taken[label] if label in taken else next(free)
        colour, marker = _SERIES[slot % len(_SERIES)]
        dashes = ("-", "--", ":", "-.")[slot // len(_SERIES) % 4]
        styles[label] = {"color": colour, "marker": marker, "linestyle": dashes, "markersize": 4}
    return styles


def add_legend(ax: Axes) -> None:
    # Handles are passed by hand, since matplotlib would skip a label that starts with "_".
    legend = ax.legend(
        ax.lines, [str(line.get_label()) for line in ax.lines], frameon=False, fontsize=9
    )
    for text in legend.get_texts():
        text.set(**LITERAL)
