"""DAGGER, which tests depth by depth."""

from __future__ import annotations

import numpy as np

from wfbh._analysis.analysis import Analysis
from wfbh._analysis.guarantee import Guarantee, assess
from wfbh._analysis.spec import FDR, Spec
from wfbh._base.options import Dependence, Reshape, Smoothing, Unlisted
from wfbh._base.types import Floats, Mask
from wfbh._engine.numpy.dag import ArrayDag
from wfbh._engine.numpy.rule import Rule
from wfbh._engine.protocol import SLACK, Graph, Kernel, Procedure
from wfbh._engine.threshold import cutoff_table, step_up
from wfbh._graph.package import Hierarchy, Package
from wfbh._procedures.running import Items, PValues, run_procedure
from wfbh._result import Result


def dagger(
    package: Package,
    p: PValues,
    dag: Hierarchy,
    *,
    q: float = 0.05,
    dependence: Dependence = "positive",
    smoothing: Smoothing | None = None,
    reshape: Reshape | None = None,
    items: Items = None,
    unlisted: Unlisted = "drop",
) -> Result:
    """DAGGER, which tests depth by depth, and a node once all its parents are rejected.

    Parameters
    ----------
    p : array, mapping, pandas.Series or pandas.DataFrame
        The p-values, by id or in the order of `dag.nodes`. A 2-D array has a row per experiment,
        and a DataFrame a column. NaN counts as 1.
    dag : Dag or networkx.DiGraph
        The hierarchy.
    q : float, default 0.05
        The target false discovery rate.
    dependence : {"positive", "independent", "across_depths", "arbitrary"}, default "positive"
        What can be said of the p-values. The guarantee rests on it.
    smoothing : str, optional
        Combine each p-value with its descendants' first; `smooth` lists the choices.
    reshape : {"by", "none"}, optional
        "by" lowers the thresholds so that they suit any dependence. By default it is used where
        `dependence` needs it.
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
    Ramdas, Chen, Wainwright and Jordan (2019).

    Examples
    --------
    >>> dag = wfbh.Dag.from_edges([("root", "a"), ("root", "b")])
    >>> wfbh.dagger([0.01, 0.02, 0.9], dag).discoveries
    ['root', 'a']
    """
    options = {"q": q, "dependence": dependence, "smoothing": smoothing, "reshape": reshape}
    return run_procedure(package, Dagger, p, dag, items, unlisted, **options)


class Dagger(Analysis):
    SPEC = Spec(
        name="dagger",
        title="DAGGER",
        citation="Ramdas, Chen, Wainwright and Jordan 2019",
        error_rate=FDR,
        graphs="any",
        has_adjusted=False,
    )

    def prepare(self, graph: Graph) -> Procedure:
        options = {"q": self.settings.q, "reshaped": self.settings.reshape is not None}
        return graph.procedure(Kernel("dagger", DaggerRule, options))

    def guarantee(self) -> Guarantee:
        return assess(self.facts(), self.settings.q, self.premises(one_way=True))


def effective_counts(dag: ArrayDag) -> tuple[Floats, Floats]:
    """The leaves and the nodes at or below each node, each shared equally among its parents."""
    effective = np.stack([dag.child_counts == 0, np.ones(dag.size)], axis=1)
    for children, starts, parents in dag.up.steps:
        shares = effective[children] / dag.parent_counts[children, None]
        effective[parents] += np.add.reduceat(shares, starts)
    return effective[:, 0], effective[:, 1]


class DaggerRule(Rule):
    """After R rejections, the level of node i at rank r is slopes_i (offsets_i + r + R)."""

    def __init__(self, dag: ArrayDag, q: float, reshaped: bool) -> None:
        self._dag = dag
        leaves, nodes = effective_counts(dag)
        self._slopes = q * SLACK * leaves / len(dag.leaves) / nodes
        self._offsets = nodes - 1
        if reshaped:
            from scipy.special import digamma

            nodes_so_far = np.bincount(dag.depth).cumsum()[dag.depth]
            self._slopes /= digamma(nodes + nodes_so_far) - digamma(nodes + dag.depth - 1)
            self._offsets = 1 - dag.depth.astype(np.float64)

    def decide(self, p: Floats) -> Mask:
        rejected = np.zeros(p.shape, dtype=bool)
        so_far = np.zeros((len(p), 1))
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            needed = np.where(p > 0, p / self._slopes, 0.0) - self._offsets
        for level, nodes in enumerate(self._dag.levels):
            # Levels rise linearly, so each candidate's first passing rank has a closed form.
            ranks = np.maximum(needed[:, nodes] - so_far, 1.0)
            if level:
                parents, starts, _ = self._dag.down.steps[level - 1]
                ranks[~np.logical_and.reduceat(rejected[:, parents], starts, axis=1)] = np.inf
            counts = step_up(ranks, cutoff_table(1.0, len(nodes)))[:, None]
            if not counts.any():
                break
            rejected[:, nodes] = ranks <= counts
            so_far += counts
        return rejected
