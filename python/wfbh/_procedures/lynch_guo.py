"""Lynch and Guo's procedure, which tests a forest depth by depth."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from wfbh._analysis.analysis import Analysis
from wfbh._analysis.guarantee import Facts, Guarantee, proven
from wfbh._analysis.spec import FDR, Spec
from wfbh._base.options import Dependence, Smoothing, Unlisted
from wfbh._engine.numpy.dag import Dag
from wfbh._engine.protocol import Graph, Kernel, Procedure
from wfbh._graph.package import Hierarchy, Package
from wfbh._procedures.dagger import DaggerRule
from wfbh._procedures.running import Items, PValues, run_procedure
from wfbh._procedures.sequential import unproven_combination
from wfbh._result import Result


def lynch_guo(
    package: Package,
    p: PValues,
    dag: Hierarchy,
    *,
    q: float = 0.05,
    dependence: Dependence = "positive",
    smoothing: Smoothing | None = None,
    items: Items = None,
    unlisted: Unlisted = "drop",
) -> Result:
    """On a forest, depth by depth, with a false discovery rate of at most `q`.

    With dependence "independent" or "positive" it is `dagger`. With "across_depths" or
    "arbitrary" its levels are lower, and differ from those of reshaped DAGGER. The other options
    are those of `weighted_focused_bh`; the result has no adjusted p-values.

    Lynch and Guo (2016), arXiv 1612.04467.

    >>> dag = wfbh.Dag.from_edges([("root", "a"), ("root", "b")])
    >>> wfbh.lynch_guo([0.01, 0.04, 0.9], dag).discoveries
    ['root', 'a']
    >>> wfbh.lynch_guo([0.01, 0.04, 0.9], dag, dependence="arbitrary").discoveries
    ['root']
    """
    return run_procedure(
        package, LynchGuo, p, dag, items, unlisted, q=q, dependence=dependence, smoothing=smoothing
    )


class LynchGuo(Analysis):
    SPEC = Spec(
        name="lynch_guo",
        title="Lynch-Guo",
        citation="Lynch and Guo 2016",
        error_rate=FDR,
        graphs="forest",
        has_adjusted=False,
    )

    @property
    def _any_dependence(self) -> bool:
        return self.settings.dependence in ("across_depths", "arbitrary")

    def prepare(self, graph: Graph) -> Procedure:
        options = {"q": self.settings.q, "any_dependence": self._any_dependence}
        return graph.procedure(Kernel("lynch_guo", LynchGuoRule, options))

    def facts(self) -> Facts:
        if self._any_dependence:
            return replace(super().facts(), reshaped=True, dependence="arbitrary")
        return super().facts()

    def guarantee(self) -> Guarantee:
        if self.facts().is_proven():
            return proven(FDR, self.settings.q, self.premises(one_way=self.combiner is not None))
        return unproven_combination(self.facts())

    def methods(self) -> list[str]:
        kind = "arbitrary" if self._any_dependence else "positive"
        return [f"in its form for {kind} dependence"]


class LynchGuoRule(DaggerRule):
    def __init__(self, dag: Dag, q: float, any_dependence: bool) -> None:
        super().__init__(dag, q, reshaped=False)
        if any_dependence:
            from scipy.special import digamma

            nodes, nodes_so_far = self._offsets + 1, np.bincount(dag.depth).cumsum()[dag.depth]
            self._slopes /= 1 + digamma(nodes + nodes_so_far) - digamma(nodes + dag.depth)
