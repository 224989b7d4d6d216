"""BH with Storey's estimate of the share of nulls."""

from __future__ import annotations

from wfbh._analysis.settings import Arguments, FilterOption, ReshapeOption, Settings
from wfbh._analysis.spec import FDR, Spec
from wfbh._base.options import Dependence, Smoothing, Unlisted
from wfbh._engine.protocol import SLACK
from wfbh._graph.package import Hierarchy, Package
from wfbh._procedures.focused.analysis import FocusedAnalysis
from wfbh._procedures.focused_bh import FocusedBH
from wfbh._procedures.running import Items, PValues, run_procedure
from wfbh._result import Result


def storey_bh(
    package: Package,
    p: PValues,
    dag: Hierarchy | None = None,
    *,
    q: float = 0.05,
    filter: FilterOption = None,
    dependence: Dependence = "positive",
    lam: float | None = None,
    smoothing: Smoothing | None = None,
    reshape: ReshapeOption = None,
    items: Items = None,
    unlisted: Unlisted = "drop",
) -> Result:
    """BH with Storey's estimate of the share of nulls.

    Parameters
    ----------
    p : array, mapping, pandas.Series or pandas.DataFrame
        The p-values, by id or in the order of `dag.nodes`. A 2-D array has a row per experiment,
        and a DataFrame a column. NaN counts as 1.
    dag : Dag or networkx.DiGraph, optional
        The hierarchy, if another option needs one.
    q : float, default 0.05
        The target false discovery rate.
    filter : {"dag", "outer"}, Screen, Clump or callable, optional
        Which of the selected nodes are reported, as in `weighted_focused_bh`. With a filter the
        procedure is Storey-Focused BH.
    dependence : {"positive", "independent", "across_depths", "arbitrary"}, default "positive"
        What can be said of the p-values. The guarantee rests on it.
    lam : float, optional
        P-values above it count as nulls, and cannot be selected. By default it is 0.5 for
        "independent" and "across_depths", and otherwise q.
    smoothing : str, optional
        Combine each p-value with its descendants' first; `smooth` lists the choices.
    reshape : {"by", "none"} or array, optional
        "by" lowers the threshold so that it suits any dependence, as does a probability for each of
        1..m. By default "by" is used where `dependence` needs it.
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
    Storey, Taylor and Siegmund (2004).

    Examples
    --------
    >>> wfbh.storey_bh([0.02, 0.03, 0.04, 0.06, 0.3], dependence="independent").discoveries
    [0, 1, 2, 3]
    """
    options = {
        "q": q,
        "filter": filter,
        "dependence": dependence,
        "lam": lam,
        "smoothing": smoothing,
        "reshape": reshape,
    }
    return run_procedure(package, StoreyBH, p, dag, items, unlisted, **options)


class StoreyBH(FocusedAnalysis):
    SPEC = Spec(
        name="storey_bh",
        title="Storey-BH",
        citation="Storey, Taylor and Siegmund 2004",
        error_rate=FDR,
        graphs="optional",
        has_adjusted=True,
    )
    WITHOUT_WEIGHTS = "bh or focused_bh"

    @classmethod
    def resolve(cls, arguments: Arguments, *, has_items: bool) -> Settings:
        return super().resolve({**arguments, "weights": "storey"}, has_items=has_items)

    @property
    def spec(self) -> Spec:
        if self.settings.filter is None:
            return self.SPEC
        citation = f"{self.SPEC.citation}; {FocusedBH.SPEC.citation}"
        return self.SPEC._replace(title="Storey-Focused BH", citation=citation)

    def cap(self) -> float:
        return (self.settings.lam or 1.0) * SLACK
