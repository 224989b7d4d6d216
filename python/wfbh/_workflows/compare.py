"""All methods side by side."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from wfbh._analysis.alignment import Data, align
from wfbh._analysis.record import Extras
from wfbh._analysis.settings import ReshapeOption
from wfbh._base.errors import InputError
from wfbh._base.lazy import Axes, DataFrame
from wfbh._base.options import Dependence, Smoothing, Unlisted
from wfbh._graph.dag import indexed
from wfbh._graph.package import Hierarchy, Package
from wfbh._procedures.registry import METHODS, MethodNames, method_names
from wfbh._procedures.running import Items, PValues, run_aligned
from wfbh._result import Result


def compare(
    package: Package,
    p: PValues,
    dag: Hierarchy,
    *,
    q: float = 0.05,
    methods: MethodNames | None = None,
    dependence: Dependence = "positive",
    lam: float | None = None,
    smoothing: Smoothing | None = None,
    reshape: ReshapeOption = None,
    items: Items = None,
    unlisted: Unlisted = "drop",
) -> DataFrame:
    """Run several methods on the same p-values.

    Choose your method before you look: picking the one that finds most voids its guarantee.

    Parameters
    ----------
    p : array, mapping or pandas.Series
        One experiment's p-values, by id or in the order of `dag.nodes`.
    dag : Dag or networkx.DiGraph
        The hierarchy.
    q : float, default 0.05
        The level of each method's own error rate.
    methods : list of str or "all", optional
        Names from `methods()`, or "all" for all that suit the graph. By default they are the
        paper's and look-ahead.
    dependence : {"positive", "independent", "across_depths", "arbitrary"}, default "positive"
        What can be said of the p-values.
    lam, smoothing, reshape : optional
        As in `weighted_focused_bh`. Each goes to the methods that take it.
    items : mapping, optional
        Each node's items, such as genes. `p` then belongs to the items.
    unlisted : {"drop", "one"}, default "drop"
        Whether a node without a p-value is left out, or counts with p = 1.

    Returns
    -------
    pandas.DataFrame
        A row per method: its `discoveries`, its `guarantee`, its `orphans` (discoveries with an
        ancestor that is not one), how many discoveries it shares with each method, and its
        `error_rate`.

    Examples
    --------
    >>> dag = wfbh.read_dag("examples/chlamydiae/tree.nwk")
    >>> p = wfbh.read_pvalues("examples/chlamydiae/pvalues.tsv")
    >>> table = wfbh.compare(p, dag, q=0.2)
    >>> table.loc[["wfbh", "bh"], ["discoveries", "orphans"]].to_dict("list")
    {'discoveries': [23, 29], 'orphans': [0, 6]}
    """
    import pandas as pd

    data = _align(package, p, dag, items, unlisted)
    shared = {"dependence": dependence, "lam": lam, "smoothing": smoothing, "reshape": reshape}
    names = method_names(methods, data.scope.tested, reshape)
    results = [_run_named(package, name, data, shared | {"q": q}) for name in names]
    found = np.array([result.rejected for result in results])
    has_gap_above = indexed(data.scope.tested).on(package.engine).max_above(1.0 - found) > 0
    columns = {
        "discoveries": found.sum(axis=1),
        "guarantee": [result.guarantee.status for result in results],
        "orphans": (found & has_gap_above).sum(axis=1),
    }
    overlaps = {name: (found & row).sum(axis=1) for name, row in zip(names, found, strict=True)}
    rates = {"error_rate": [METHODS[name].kind.SPEC.error_rate.short for name in names]}
    return pd.DataFrame(columns | overlaps | rates, index=pd.Index(names, name="method"))


def plot_discoveries(
    package: Package,
    p: PValues,
    dag: Hierarchy,
    ax: Axes | None = None,
    *,
    q: Iterable[float] | None = None,
    methods: MethodNames | None = None,
    dependence: Dependence = "positive",
    lam: float | None = None,
    smoothing: Smoothing | None = None,
    reshape: ReshapeOption = None,
    items: Items = None,
    unlisted: Unlisted = "drop",
) -> Axes:
    """Plot each method's number of discoveries against its level.

    Parameters
    ----------
    p : array, mapping or pandas.Series
        One experiment's p-values, by id or in the order of `dag.nodes`.
    dag : Dag or networkx.DiGraph
        The hierarchy.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default a new figure.
    q : iterable of float, optional
        The levels; by default 0.005 to 0.25.
    methods : list of str or "all", optional
        Names from `methods()`, or "all" for all that suit the graph. By default they are the
        paper's and look-ahead.
    dependence : {"positive", "independent", "across_depths", "arbitrary"}, default "positive"
        What can be said of the p-values.
    lam, smoothing, reshape : optional
        As in `weighted_focused_bh`. Each goes to the methods that take it.
    items : mapping, optional
        Each node's items, such as genes. `p` then belongs to the items.
    unlisted : {"drop", "one"}, default "drop"
        Whether a node without a p-value is left out, or counts with p = 1.

    Returns
    -------
    matplotlib.axes.Axes
        The axes, with a line per method.

    Examples
    --------
    >>> dag = wfbh.read_dag("examples/chlamydiae/tree.nwk")
    >>> p = wfbh.read_pvalues("examples/chlamydiae/pvalues.tsv")
    >>> wfbh.plot_discoveries(p, dag, methods=["wfbh", "dagger"]).get_ylabel()
    'Discoveries'
    """
    from wfbh._render.plots.curves import plot_counts

    if q is not None and not isinstance(q, Iterable):
        raise InputError("q must be a list of target rates, the x-axis of the plot.")
    levels = [step / 200 for step in range(1, 51)] if q is None else sorted(q)
    data = _align(package, p, dag, items, unlisted)
    shared = {"dependence": dependence, "lam": lam, "smoothing": smoothing, "reshape": reshape}
    counts = {
        name: [
            int(_run_named(package, name, data, shared | {"q": q}).rejected.sum()) for q in levels
        ]
        for name in method_names(methods, data.scope.tested, reshape)
    }
    rates = {name: METHODS[name].kind.SPEC.error_rate for name in counts}
    return plot_counts(levels, counts, rates, ax)


def _align(package: Package, p: PValues, dag: Hierarchy, items: Items, unlisted: str) -> Data:
    data = align(package.dag_type, p, package.as_dag(dag), items, unlisted)
    if data.experiments is not None:
        raise InputError("Methods are compared on one experiment; pass one vector of p-values.")
    return data.checked(package.engine)


def _run_named(package: Package, method: str, data: Data, shared: dict[str, Any]) -> Result:
    entry = METHODS[method]
    return run_aligned(package.engine, entry.kind, entry.arguments(shared), data, Extras())
