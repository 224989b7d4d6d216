"""TreeBH, which controls a selective error rate at each depth."""

from __future__ import annotations

import numpy as np

from wfbh._analysis.analysis import Analysis, Detail
from wfbh._analysis.guarantee import Guarantee, Status, if_independent, proven
from wfbh._analysis.spec import SELECTIVE_FDR, Spec
from wfbh._base.options import Dependence, Smoothing, Unlisted
from wfbh._base.types import Floats, Mask
from wfbh._engine.numpy.dag import ArrayDag
from wfbh._engine.numpy.rule import Rule
from wfbh._engine.protocol import SLACK, Graph, Kernel, Outcome, Procedure
from wfbh._graph.dag import indexed
from wfbh._graph.package import Hierarchy, Package
from wfbh._procedures.families import families_upwards
from wfbh._procedures.running import Items, PValues, run_procedure
from wfbh._procedures.sequential import TWO_WAY
from wfbh._result import Result


def tree_bh(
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
    """TreeBH, on a forest: BH in each family, at a level that shrinks with the families above.

    Only the leaves' p-values are read, and its guarantee needs them to be independent. An inner
    node gets the Simes combination of its children's.

    Parameters
    ----------
    p : array, mapping, pandas.Series or pandas.DataFrame
        The p-values, by id or in the order of `dag.nodes`. A 2-D array has a row per experiment,
        and a DataFrame a column. NaN counts as 1.
    dag : Dag or networkx.DiGraph
        The hierarchy, in which no node may have two parents.
    q : float, default 0.05
        The target selective FDR at each depth. That is an average over the selected families, and
        does not bound the share of false discoveries among all nodes.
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
    Bogomolov, Peterson, Benjamini and Sabatti (2021), Biometrika 108:575.

    Examples
    --------
    >>> dag = wfbh.Dag.from_edges([("root", "a"), ("root", "b")])
    >>> wfbh.tree_bh([0.9, 0.01, 0.3], dag, dependence="independent").discoveries
    ['root', 'a']
    """
    return run_procedure(
        package, TreeBH, p, dag, items, unlisted, q=q, dependence=dependence, smoothing=smoothing
    )


class TreeBH(Analysis):
    SPEC = Spec(
        name="tree_bh",
        title="TreeBH",
        citation="Bogomolov, Peterson, Benjamini and Sabatti 2021",
        error_rate=SELECTIVE_FDR,
        graphs="forest",
        has_adjusted=False,
    )

    def prepare(self, graph: Graph) -> Procedure:
        return graph.procedure(Kernel("tree_bh", TreeBHRule, {"q": self.settings.q}))

    def guarantee(self) -> Guarantee:
        needs = "The bound on the selective FDR needs independent p-values at the leaves"
        if self._leaves_share_items():
            return Guarantee(Status.NONE, f"{needs}, but some leaves have an item in common.")
        if self.settings.dependence != "independent":
            return Guarantee(Status.NONE, f"{needs}; use {if_independent()}.")
        rate = SELECTIVE_FDR._replace(short="selective FDR at each depth")
        assumed = [*self.premises(one_way=True), TWO_WAY]
        if not self.has_items:
            assumed[1] = "those of the leaves are independent"
        return proven(rate, self.settings.q, assumed)

    def _leaves_share_items(self) -> bool:
        if (links := self._data.links) is None:
            return False
        on_leaf = ~np.isin(links.nodes, indexed(self.dag).layout.parents)
        pairs = np.unique(np.stack([links.items[on_leaf], links.nodes[on_leaf]]), axis=1)
        return bool((pairs[0, 1:] == pairs[0, :-1]).any())

    def details(self, outcome: Outcome | None) -> list[Detail]:
        read = "the leaves' only. An inner node gets the Simes combination of its children's."
        rate = (
            "the selective FDR, an average over the selected families at each depth. It does not "
            "bound the share of false discoveries among all nodes."
        )
        return [("P-values used", read), ("Error rate", rate)]

    def why_no_discovery(self, outcome: Outcome) -> str:
        return "no root passes BH with the Simes combination of the leaves below it."


class TreeBHRule(Rule):
    def __init__(self, dag: ArrayDag, q: float) -> None:
        self._q, self._families = q, families_upwards(dag)

    def decide(self, p: Floats) -> Mask:
        values, ranked = np.pad(p, ((0, 0), (0, 1))), []
        for families in self._families:
            members, sizes = families.ascending(values), families.sizes
            needed = np.take_along_axis(values, members, 1) * sizes.repeat(sizes) / families.ranks
            values[:, families.owners] = np.minimum.reduceat(needed, families.starts, axis=1)
            ranked.append((families, members, needed))
        # The level at which each node's children are tested; negative if it is not rejected.
        levels = np.full(values.shape, self._q * SLACK)
        for families, members, needed in reversed(ranked):
            sizes, ranks = families.sizes, families.ranks
            level = levels[:, families.owners].repeat(sizes, axis=1)
            counts = np.maximum.reduceat(ranks * (needed <= level), families.starts, axis=1)
            counts = counts.repeat(sizes, axis=1)
            below = np.where(ranks <= counts, level * counts / sizes.repeat(sizes), -1.0)
            np.put_along_axis(levels, members, below, axis=1)
        return levels[:, :-1] >= 0
