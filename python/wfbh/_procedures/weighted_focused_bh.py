"""Weighted Focused BH."""

from __future__ import annotations

from collections.abc import Iterable

from wfbh._analysis.settings import FilterOption, ReshapeOption, WeightsOption
from wfbh._analysis.spec import FDR, Spec
from wfbh._base.options import Dependence, DepthsName, Smoothing, Unlisted
from wfbh._graph.package import Hierarchy, Package
from wfbh._procedures.focused.analysis import FocusedAnalysis
from wfbh._procedures.running import Items, PValues, run_procedure
from wfbh._result import Result


def weighted_focused_bh(
    package: Package,
    p: PValues,
    dag: Hierarchy | None = None,
    *,
    q: float = 0.05,
    filter: FilterOption = "dag",
    weights: WeightsOption = "dag",
    dependence: Dependence = "positive",
    lam: float | None = None,
    small_group: int = 1,
    depths: DepthsName | Iterable[int] = "auto",
    smoothing: Smoothing | None = None,
    reshape: ReshapeOption = None,
    items: Items = None,
    unlisted: Unlisted = "drop",
) -> Result:
    """Weighted Focused BH: control the FDR of the *filtered* discoveries.

    Parameters
    ----------
    p
        An array in the order of `dag.nodes`, or a mapping or Series by id. A 2-D array (a row
        per experiment) or a DataFrame (a column per experiment) runs them all. NaN counts as 1.
    dag
        A `Dag` or a networkx DiGraph; None if neither the filter nor the weights need one.
    q
        The target false discovery rate.
    filter
        "dag" keeps nodes whose ancestors are all selected, "outer" those with no selected
        descendant, None all. Also a `Screen`, a `Clump`, a `Distinct`, or a function
        `(selected, p) -> mask`.
    weights
        "dag" (the paper's), "balanced", "storey", `Groups`, None, a function `p -> weights`,
        or fixed weights as an array or by id. A *smaller* weight favours its node.
    dependence
        What you can say of the p-values: "independent", "positive", "across_depths" or
        "arbitrary". It sets the defaults of `lam`, `reshape` and `depths`.
    lam
        P-values above it count as nulls when weights are learnt.
    small_group
        Nothing is learnt in groups of at most this size.
    depths
        Where "dag" and "balanced" weights apply: "auto", "all", "disjoint" or a list.
    smoothing
        Combine each p-value with its descendants' first; see `smooth`.
    reshape
        "by", "none", or a probability for each of 1..m. Without weights also "su", as in
        `focused_bh`.
    items
        Each node's items, such as genes; `p` then belongs to the items.
    unlisted
        Nodes that `p` does not list are removed ("drop") or count as p = 1 ("one").

    Returns
    -------
    Result
        The discoveries, their adjusted p-values and the guarantee.

    References
    ----------
    Bogomolov and Nandi, arXiv:2509.15444.

    Examples
    --------
    >>> dag = wfbh.read_dag("examples/chlamydiae/tree.nwk")
    >>> p = wfbh.read_pvalues("examples/chlamydiae/pvalues.tsv")
    >>> result = wfbh.weighted_focused_bh(p, dag, q=0.2)
    >>> len(result.discoveries), result.guarantee.status
    (23, 'simulated')
    """
    return run_procedure(
        package,
        WeightedFocusedBH,
        p,
        dag,
        items,
        unlisted,
        q=q,
        filter=filter,
        weights=weights,
        dependence=dependence,
        lam=lam,
        small_group=small_group,
        depths=depths,
        smoothing=smoothing,
        reshape=reshape,
    )


class WeightedFocusedBH(FocusedAnalysis):
    SPEC = Spec(
        name="weighted_focused_bh",
        title="Weighted Focused BH",
        citation="Bogomolov and Nandi, arXiv:2509.15444",
        error_rate=FDR,
        graphs="optional",
        has_adjusted=True,
    )
