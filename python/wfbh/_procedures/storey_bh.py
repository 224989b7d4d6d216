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
    """BH with Storey's estimate of the share of nulls; only p <= lam can be selected.

    With a filter it is Storey-Focused BH. The options are those of `weighted_focused_bh`.

    >>> wfbh.storey_bh([0.02, 0.03, 0.04, 0.06, 0.3], dependence="independent").discoveries
    [0, 1, 2, 3]
    """
    return run_procedure(
        package,
        StoreyBH,
        p,
        dag,
        items,
        unlisted,
        q=q,
        filter=filter,
        dependence=dependence,
        lam=lam,
        smoothing=smoothing,
        reshape=reshape,
    )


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
