"""The public plotting functions, which can be imported without matplotlib's start-up time."""

from __future__ import annotations

from typing import Literal

from wfbh._base.lazy import Axes, DataFrame
from wfbh._result import Result


def plot_fdp(result: Result, ax: Axes | None = None) -> Axes:
    """Plot the estimated FDP against the threshold, with q and the chosen threshold marked.

    Parameters
    ----------
    result
        Of one experiment, from a procedure that has a single threshold, such as `bh`.
    ax
        Where to draw; by default in a new figure.

    Returns
    -------
    Axes
        The matplotlib axes that hold the plot.

    Examples
    --------
    >>> wfbh.plot_fdp(wfbh.bh([0.001, 0.01, 0.02, 0.4])).get_ylabel()
    'Estimated FDP'
    """
    from wfbh._render.plots import curves

    found = result._single("An FDP curve")
    curve = found.analysis.curve(found.outcome, found.weighted_p[0])
    return curves.plot_fdp(curve, result.settings.q, float(result.threshold), ax)


def plot_simulation(
    table: DataFrame,
    ax: Axes | None = None,
    *,
    y: Literal["power", "fdr", "fwer", "fdx", "leaf_power", "gain", "discoveries"] = "power",
    x: str | None = None,
) -> Axes:
    """Plot a measure from `simulate` along its grid, with 95% error bands.

    For a table of replicates, it plots instead the distribution of the false discovery proportion:
    the share of replicates in which that exceeds each value.

    Parameters
    ----------
    table
        A result of `simulate`, or some of its rows.
    ax
        Where to draw; by default in a new figure.
    y
        The column to plot.
    x
        A column of the grid, by default the first that varies. There is a line for each method
        and each combination of the other columns.

    Returns
    -------
    Axes
        The matplotlib axes that hold the plot.

    Examples
    --------
    >>> table = wfbh.simulate("wide_tree", nonnull=[0.1, 0.5], replicates=50)
    >>> wfbh.plot_simulation(table, y="fdr").get_ylabel()
    'FDR'
    """
    from wfbh._render.plots import simulated

    return simulated.plot_simulation(table, ax, y, x)
