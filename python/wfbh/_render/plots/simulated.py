"""A simulation's curves: its estimates along the grid, and the distribution of the FDP."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from wfbh._analysis.spec import FDR, FWER
from wfbh._base.errors import InputError, examples, one_of, printable
from wfbh._base.spelling import option
from wfbh._base.types import is_pandas
from wfbh._render.plots.curves import add_series_legend
from wfbh._render.plots.style import GREY, axes_or_new, series_styles

_GRID = {
    "nonnull": "Share of non-null leaves",
    "rho": "Correlation \u03c1",
    "signal": "Signal",
    "smoothing": "Smoothing",
    "q": "Level q",
    "mu": "Mean of a non-null",
}
_MEASURES = {
    "fdr": FDR.short,
    "fwer": FWER.short,
    "power": "Power",
    "fdx": "Chance that the FDP exceeds \u03b3",
    "leaf_power": "Power among the leaves",
    "gain": "Gain in power",
    "discoveries": "Discoveries",
}
_RATES = {"fdr": FDR, "fwer": FWER}
_ALWAYS = {"nonnull", "rho", "signal", "smoothing", "method"}


def plot_simulation(table: Any, ax: Axes | None, y: str, x: str | None) -> Axes:
    one_of("y", y, _MEASURES)
    columns = set(table) if is_pandas(table, "DataFrame") else set()
    if columns >= {*_ALWAYS, "nonnull_share", "replicate", "false", "true"} and len(table):
        shares = table.drop(columns="nonnull").rename(columns={"nonnull_share": "nonnull"})
        return _distribution(shares, ax)
    if y == "gain" and columns >= _ALWAYS and y not in columns:
        raise InputError(f"table has no gain; simulate with {option('baseline')}.")
    needed = {y} if y == "discoveries" else {y, f"{y}_se"}
    if not columns >= _ALWAYS | needed:
        raise InputError("table must be a result of simulate, or some of its rows.")
    varying = _varying(table)
    known = [name for name in _GRID if name in columns and table[name].notna().any()]
    x = one_of("x", x or next(iter(varying + known), "nonnull"), known or _GRID)
    series = _series(table, [name for name in varying if name != x], x)
    ax = axes_or_new(ax)
    for label, style in series_styles(list(series)).items():
        rows = series[label]
        at, estimate = rows[x].to_numpy(), rows[y].to_numpy()
        ax.plot(at, estimate, label=label, **style)
        margin = 1.96 * np.asarray(rows.get(f"{y}_se", 0))
        band = (at, estimate - margin, estimate + margin)
        if len(at) > 1:
            ax.fill_between(*band, color=style["color"], alpha=0.2, linewidth=0)
        else:
            ax.vlines(*band, color=style["color"], alpha=0.4, linewidth=6)
    if y in _RATES and (levels := _levels(table)):
        _mark_levels(ax, _RATES[y].level, levels, is_along_x=x == "q")
    title = _MEASURES[y]
    if "gamma" in table.attrs:
        title = title.replace("\u03b3", f"{table.attrs['gamma']:g}")
    ax.set(xlabel=_GRID[x], ylabel=title)
    if y != "gain":
        ax.set_ylim(bottom=0)
    add_series_legend(ax)
    return ax


def _distribution(table: Any, ax: Axes | None) -> Axes:
    """The share of replicates above each FDP. The area under a curve is its FDR."""
    series = _series(table, _varying(table), "replicate")
    ax, largest = axes_or_new(ax), 0.0
    for label, style in series_styles(list(series)).items():
        false, true = (series[label][name].to_numpy() for name in ("false", "true"))
        fdp = np.sort(false / np.maximum(false + true, 1))
        at = np.unique(np.append(fdp, 0.0))
        above = 1 - fdp.searchsorted(at, "right") / len(fdp)
        style["marker"] = ""
        ax.plot(at, above, drawstyle="steps-post", label=label, **style)
        largest = max(largest, fdp[-1])
    levels = _levels(table)
    for level in levels:
        ax.axvline(level, color=GREY, linestyle="--", label=f"q = {level:g}")
    right = 1.02 * max([largest, *(2 * level for level in levels)])
    ax.set(xlabel="FDP", ylabel="Share of replicates with a larger FDP", xlim=(0, right or 1))
    ax.set_ylim(bottom=0)
    add_series_legend(ax)
    return ax


def _varying(table: Any) -> list[str]:
    varying = [name for name in _GRID if name in table and table[name].nunique() > 1]
    # Methods may each have a level of their own, which is then no axis.
    if "q" in varying and table.groupby("method")["q"].nunique().max() == 1:
        varying.remove("q")
    return varying


def _series(table: Any, settings: list[str], along: str) -> dict[str, Any]:
    """The rows of each line, by its label."""
    keys = ["method", *settings]
    if table.duplicated([*keys, along]).any():
        raise InputError(
            f"table has several rows for one {examples([*keys, along], 7)}; filter it first."
        )
    series = {}
    for values, rows in table.groupby(keys, sort=False, dropna=False):
        pairs = zip(keys, values, strict=True)
        words = (f"{key} = {value}" if key in ("q", "mu") else str(value) for key, value in pairs)
        series[printable(", ".join(words))] = rows.sort_values(along)
    return series


def _levels(table: Any) -> list[float]:
    levels = table["q"] if "q" in table else table.attrs.get("q", [])
    return [float(level) for level in np.unique(levels)]


def _mark_levels(ax: Axes, name: str, levels: list[float], *, is_along_x: bool) -> None:
    if is_along_x and len(levels) > 1:
        ax.plot(levels, levels, color=GREY, linestyle="--", label=name)
        return
    for level in levels:
        ax.axhline(level, color=GREY, linestyle="--", label=f"{name} = {level:g}")
    ax.set_ylim(top=max(1.2 * levels[-1], ax.get_ylim()[1]))
