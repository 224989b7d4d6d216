"""Benjamini and Hochberg's procedure."""

from __future__ import annotations

from wfbh._analysis.settings import ReshapeOption, WeightsOption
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
    """Benjamini-Hochberg, with fixed weights if given; Benjamini-Yekutieli with reshape="by".

    The options are those of `weighted_focused_bh`. Weights that are learnt from the p-values
    make it that procedure without a filter, and the result says so.

    >>> wfbh.bh([0.01, 0.02, 0.03, 0.04, 0.05]).discoveries
    [0, 1, 2, 3, 4]
    """
    return run_procedure(
        package,
        BH,
        p,
        dag,
        items,
        unlisted,
        q=q,
        weights=weights,
        dependence=dependence,
        smoothing=smoothing,
        reshape=reshape,
    )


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
        if settings.reshape is not None:
            is_named = isinstance(settings.reshape, str)
            credits.append(
                "Benjamini and Yekutieli 2001" if is_named else "Blanchard and Roquain 2008"
            )
        return own._replace(citation="; ".join(credits))
