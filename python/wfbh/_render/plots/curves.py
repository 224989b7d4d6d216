"""Curves: the estimated FDP, and discoveries against q."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from wfbh._analysis.spec import ErrorRate
from wfbh._engine.adjusted import Curve
from wfbh._render.plots.style import BLUE, GREY, VERMILION, add_legend, axes_or_new, series_styles

_MOST_LINES_INSIDE = 9


def plot_fdp(curve: Curve, q: float, chosen: float, ax: Axes | None) -> Axes:
    thresholds, fdp = curve.thresholds, curve.fdp
    ax = axes_or_new(ax)
    # A log axis can show neither a threshold of 0 nor the infinite FDP of no discoveries.
    visible = (thresholds > 0) & np.isfinite(fdp)
    marker = "." if visible.sum() < 200 else ""
    ax.plot(thresholds[visible], fdp[visible], color=BLUE, marker=marker, label="Estimated FDP")
    ax.axhline(q, color=GREY, linestyle="--", label=f"q = {q:g}")
    if chosen > 0:
        ax.axvline(chosen, color=VERMILION, linestyle=":", label=f"Chosen threshold, {chosen:.3g}")
    else:
        ax.plot([], [], linestyle="", label="No threshold above 0 is within q")
    if visible.any():
        right = 1.5 * thresholds[visible].max()
        ax.set_xscale("log")
        ax.set_xlim(max(thresholds[visible].min() / 1.5, min(chosen or q, right) * 1e-4), right)
    top = max(4 * q, 2 * fdp[visible].min()) if visible.any() else 4 * q
    ax.set(xlabel="Threshold on the weighted p-values", ylabel="Estimated FDP", ylim=(0, top))
    add_legend(ax)
    return ax


def plot_counts(
    levels: Sequence[float],
    counts: Mapping[str, list[int]],
    rates: Mapping[str, ErrorRate],
    ax: Axes | None,
) -> Axes:
    ax = axes_or_new(ax)
    spacing = max(1, len(levels) // 7)
    rate, *other_rates = set(rates.values())
    # Staggered markers keep methods apart where their curves coincide.
    for offset, (name, style) in enumerate(series_styles(list(counts)).items()):
        label = f"{name} ({rates[name].short})" if other_rates else name
        ax.plot(levels, counts[name], label=label, markevery=(offset % spacing, spacing), **style)
    target = "of each method's own error rate" if other_rates else f"{rate.short} {rate.level}"
    ax.set(xlabel=f"Target {target}", ylabel="Discoveries")
    ax.set_ylim(0, max(1, ax.get_ylim()[1]))
    ax.yaxis.set_major_locator(MaxNLocator(integer=True))
    add_series_legend(ax)
    return ax


def add_series_legend(ax: Axes) -> None:
    """Beside the plot, if it would cover the curves."""
    add_legend(ax)
    if len(ax.lines) > _MOST_LINES_INSIDE and (legend := ax.get_legend()):
        legend.set_loc("upper left")
        legend.set_bbox_to_anchor((1, 1))
        for text in legend.get_texts():
            text.set_fontsize(7)
