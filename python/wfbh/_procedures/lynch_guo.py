"""Lynch and Guo's procedure, which tests a forest depth by depth."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from wfbh._analysis.analysis import Analysis
from wfbh._analysis.guarantee import Facts, Guarantee, proven
from wfbh._analysis.spec import FDR, Spec
from wfbh._base.options import Dependence, Smoothing, Unlisted
from wfbh._engine.numpy.dag import ArrayDag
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
    """Lynch and Guo's procedure, which tests a forest depth by depth.

    With dependence "independent" or "positive" it is `dagger`. With "across_depths" or "arbitrary"
    its levels are lower, and differ from those of reshaped DAGGER.

    Parameters
    ----------
    p : array, mapping, pandas.Series or pandas.DataFrame
        The p-values, by id or in the order of `dag.nodes`. A 2-D array has a row per experiment,
        and a DataFrame a column. NaN counts as 1.
    dag : Dag or networkx.DiGraph
        The hierarchy, in which no node may have two parents.
    q : float, default 0.05
        The target false discovery rate.
    dependence : {"positive", "independent", "across_depths", "arbitrary"}, default "positive"
        What can be said of the p-values. The guarantee rests on it.
    smoothing : str, optional
        Combine each p-value with its descendants' first; `smooth` lists the choices.
    items : mapping, optional
        Each node's items, such as genes. `p` then belongs to the items.
    unlisted : {"drop", "one"}, default "drop"
        Whether a node without a p-value is left out, or counts with p = 1.

    Returns
    -------
    Result
        The discoveries and their guarantee. There are no adjusted p-values.

    References
    ----------
    Lynch and Guo (2016), arXiv 1612.04467.

    Examples
    --------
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
    def __init__(self, dag: ArrayDag, q: float, any_dependence: bool) -> None:
        super().__init__(dag, q, reshaped=False)
        if any_dependence:
            from scipy.special import digamma

            nodes, nodes_so_far = self._offsets + 1, np.bincount(dag.depth).cumsum()[dag.depth]
            self._slopes /= 1 + digamma(nodes + nodes_so_far) - digamma(nodes + dag.depth)
