"""Focused BH."""

from __future__ import annotations

from wfbh._analysis.settings import FilterOption, ReshapeOption
from wfbh._analysis.spec import FDR, Spec
from wfbh._base.options import Dependence, Smoothing, Unlisted
from wfbh._graph.package import Hierarchy, Package
from wfbh._procedures.focused.analysis import FocusedAnalysis
from wfbh._procedures.running import Items, PValues, run_procedure
from wfbh._result import Result


def focused_bh(
    package: Package,
    p: PValues,
    dag: Hierarchy | None = None,
    *,
    q: float = 0.05,
    filter: FilterOption = "dag",
    dependence: Dependence = "positive",
    smoothing: Smoothing | None = None,
    reshape: ReshapeOption = None,
    items: Items = None,
    unlisted: Unlisted = "drop",
) -> Result:
    """Focused BH (Katsevich, Sabatti and Bogomolov): `weighted_focused_bh` with all weights 1.

    Parameters
    ----------
    p, dag, q
        The p-values, their graph, and the target false discovery rate.
    filter
        "dag" keeps nodes whose ancestors are all selected, "outer" those with no selected
        descendant, None all. Also a `Screen`, a `Clump`, a `Distinct`, or a function
        `(selected, p) -> mask`.
    reshape
        "by" suits any filter under any dependence, as does a probability for each of 1..m. "su"
        suits any filter under positive dependence, without smoothing or items; at q = 0.05 it
        finds more than "by" from 175 hypotheses on. "none" does not reshape.
    dependence, smoothing, items, unlisted
        As in `weighted_focused_bh`.

    Returns
    -------
    Result
        The discoveries, their adjusted p-values and the guarantee.

    Examples
    --------
    >>> dag = wfbh.Dag.from_edges([("root", "a"), ("root", "b")])
    >>> wfbh.focused_bh([0.001, 0.002, 0.9], dag, filter="outer").discoveries
    ['a']
    """
    return run_procedure(
        package,
        FocusedBH,
        p,
        dag,
        items,
        unlisted,
        q=q,
        filter=filter,
        dependence=dependence,
        smoothing=smoothing,
        reshape=reshape,
    )


class FocusedBH(FocusedAnalysis):
    SPEC = Spec(
        name="focused_bh",
        title="Focused BH",
        citation="Katsevich, Sabatti and Bogomolov 2023",
        error_rate=FDR,
        graphs="optional",
        has_adjusted=True,
    )
