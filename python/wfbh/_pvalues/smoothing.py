"""Smoothed p-values, without a procedure."""

from __future__ import annotations

from typing import Any

from wfbh._analysis.alignment import align
from wfbh._analysis.smoothing import parse_combiner, sets_for
from wfbh._base.options import Combination, Unlisted
from wfbh._graph.package import Hierarchy, Package
from wfbh._procedures.running import Items, PValues


def smooth(
    package: Package,
    p: PValues,
    dag: Hierarchy,
    method: Combination = "simes",
    *,
    items: Items = None,
    unlisted: Unlisted = "drop",
) -> Any:
    """Combine each node's p-value with those of its descendants, or combine its items'.

    Parameters
    ----------
    p, dag
        The p-values and their graph, as in `weighted_focused_bh`.
    method
        "simes", "fisher", "stouffer", "tippett", "ruger" (of order 2, or "ruger:K"),
        "bonferroni", "arithmetic", "geometric" or "harmonic".
    items
        Each node's items, such as genes; `p` then belongs to the items.
    unlisted
        Nodes that `p` does not list are removed ("drop") or count as p = 1 ("one").

    Returns
    -------
    ndarray, Series or DataFrame
        An array for an array, a Series for a mapping or Series, and a DataFrame for a DataFrame.

    Examples
    --------
    >>> dag = wfbh.Dag.from_edges([("root", "a"), ("root", "b")])
    >>> wfbh.smooth([0.5, 0.01, 0.9], dag, "simes").tolist()
    [0.03, 0.01, 0.9]
    """
    combiner = parse_combiner(method)
    data = align(package.dag_type, p, package.as_dag(dag), items, unlisted).checked(package.engine)
    values = sets_for(data, package.engine, combiner).combine(data.p, combiner)
    if not hasattr(p, "keys"):
        return values[0] if data.experiments is None else values
    import pandas as pd

    index = pd.Index(data.scope.tested.nodes, name="id", tupleize_cols=False)
    if data.experiments is None:
        return pd.Series(values[0], index, name="p")
    return pd.DataFrame(values.T, index, list(data.experiments))
