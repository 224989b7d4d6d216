"""Benjamini and Hochberg's procedure."""

from __future__ import annotations

from wfbh._analysis.settings import ReshapeOption, WeightsOption, is_su
from wfbh._analysis.spec import FDR, Spec
from wfbh._base.options import Dependence, Smoothing, Unlisted
from wfbh._graph.package import Hierarchy, Package
from wfbh._procedures.focused.analysis import FocusedAnalysis
from wfbh._procedures.running import Items, PValues, run_procedure
from wfbh._procedures.weighted_focused_bh import WeightedFocusedBH
from wfbh._result import Result


def bh(
    package: Package,
    p: PValues,
    dag: Hierarchy | None = None,
    *,
    q: float = 0.05,
    weights: WeightsOption = None,
    dependence: Dependence = "positive",
    smoothing: Smoothing | None = None,
    reshape: ReshapeOption = None,
    items: Items = None,
    unlisted: Unlisted = "drop",
) -> Result:
    """Benjamini and Hochberg's procedure, which ignores the graph.

    Reshaped, it is that of Benjamini and Yekutieli.

    Parameters
    ----------
    p : array, mapping, pandas.Series or pandas.DataFrame
        The p-values, by id or in the order of `dag.nodes`. A 2-D array has a row per experiment,
        and a DataFrame a column. NaN counts as 1.
    dag : Dag or networkx.DiGraph, optional
        The hierarchy, if another option needs one.
    q : float, default 0.05
        The target false discovery rate.
    weights : array, mapping, str, Groups or callable, optional
        A smaller weight favours its node. Weights that are learnt from the p-values make this
        `weighted_focused_bh` without a filter, and the result says so.
    dependence : {"positive", "independent", "across_depths", "arbitrary"}, default "positive"
        What can be said of the p-values. The guarantee rests on it.
    smoothing : str, optional
        Combine each p-value with its descendants' first; `smooth` lists the choices.
    reshape : {"by", "su", "none"} or array, optional
        "by" lowers the threshold so that it suits any dependence, as does a probability for each of
        1..m. By default "by" is used where `dependence` needs it. "su" is as in `focused_bh`.
    items : mapping, optional
        Each node's items, such as genes. `p` then belongs to the items.
    unlisted : {"drop", "one"}, default "drop"
        Whether a node without a p-value is left out, or counts with p = 1.

    Returns
    -------
    Result
        The discoveries, their guarantee, and an adjusted p-value for each node.

    References
    ----------
    Benjamini and Hochberg (1995); Benjamini and Yekutieli (2001).

    Examples
    --------
    >>> wfbh.bh([0.01, 0.02, 0.03, 0.04, 0.05]).discoveries
    [0, 1, 2, 3, 4]
    """
    options = {
        "q": q,
        "weights": weights,
        "dependence": dependence,
        "smoothing": smoothing,
        "reshape": reshape,
    }
    return run_procedure(package, BH, p, dag, items, unlisted, **options)


class BH(FocusedAnalysis):
    SPEC = Spec(
        name="bh",
        title="BH",
        citation="Benjamini and Hochberg 1995",
        error_rate=FDR,
        graphs="optional",
        has_adjusted=True,
    )

    @property
    def spec(self) -> Spec:
        settings, own = self.settings, self.SPEC
        if settings.lam is not None or callable(settings.weights):
            title = "Weighted Focused BH without a filter"
            return own._replace(title=title, citation=WeightedFocusedBH.SPEC.citation)
        credits = [own.citation]
        if settings.weights is not None:
            credits.append("Genovese, Roeder and Wasserman 2006")
        if is_su(settings):
            credits.append("Su 2018")
        elif settings.reshape is not None:
            is_named = isinstance(settings.reshape, str)
            credits.append(
                "Benjamini and Yekutieli 2001" if is_named else "Blanchard and Roquain 2008"
            )
        return own._replace(citation="; ".join(credits))
