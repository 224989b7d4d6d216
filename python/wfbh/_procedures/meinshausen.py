"""Meinshausen's procedure, which gives each node its share of the leaves."""

from __future__ import annotations

from wfbh._analysis.guarantee import Guarantee
from wfbh._analysis.spec import FWER, Spec
from wfbh._base.options import Dependence, Smoothing, Unlisted
from wfbh._base.types import Floats
from wfbh._engine.numpy.dag import ArrayDag
from wfbh._engine.protocol import Graph, Procedure
from wfbh._graph.package import Hierarchy, Package
from wfbh._procedures.dagger import effective_counts
from wfbh._procedures.running import Items, PValues, run_procedure
from wfbh._procedures.sequential import Sequential, SequentialRule
from wfbh._result import Result


def meinshausen(
    package: Package,
    p: PValues,
    dag: Hierarchy,
    *,
    alpha: float = 0.05,
    dependence: Dependence = "positive",
    smoothing: Smoothing | None = None,
    items: Items = None,
    unlisted: Unlisted = "drop",
) -> Result:
    """On a forest, from the top down: each node is tested at `alpha` times its share of the leaves.

    It suits any dependence. `inheritance` finds all that it does.

    Parameters
    ----------
    p : array, mapping, pandas.Series or pandas.DataFrame
        The p-values, by id or in the order of `dag.nodes`. A 2-D array has a row per experiment,
        and a DataFrame a column. NaN counts as 1.
    dag : Dag or networkx.DiGraph
        The hierarchy, in which no node may have two parents.
    alpha : float, default 0.05
        The target family-wise error rate: the chance of any false discovery.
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
        The discoveries, their guarantee, and an adjusted p-value for each node.

    References
    ----------
    Meinshausen (2008), Biometrika 95:265.

    Examples
    --------
    >>> dag = wfbh.Dag.from_edges([("root", "a"), ("root", "b")])
    >>> wfbh.meinshausen([0.03, 0.01, 0.04], dag).adjusted.tolist()
    [0.03, 0.03, 0.08]
    """
    options = {"alpha": alpha, "dependence": dependence, "smoothing": smoothing}
    return run_procedure(package, Meinshausen, p, dag, items, unlisted, **options)


class Meinshausen(Sequential):
    SPEC = Spec(
        name="meinshausen",
        title="Meinshausen's procedure",
        citation="Meinshausen 2008",
        error_rate=FWER,
        graphs="forest",
        has_adjusted=True,
    )

    def prepare(self, graph: Graph) -> Procedure:
        return graph.procedure(self.kernel(MeinshausenRule))

    def guarantee(self) -> Guarantee:
        return self.any_dependence(one_way=False)


class MeinshausenRule(SequentialRule):
    def __init__(self, dag: ArrayDag, alpha: float) -> None:
        super().__init__(dag, alpha)
        self._factors = len(dag.leaves) / effective_counts(dag)[0]

    def levels(self, p: Floats, limit: float) -> Floats:
        return self._dag.max_above(p * self._factors)
