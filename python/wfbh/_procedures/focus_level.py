"""The focus-level procedure, with the leaves as focus."""

from __future__ import annotations

import numpy as np

from wfbh._analysis.analysis import Detail
from wfbh._analysis.guarantee import Guarantee
from wfbh._analysis.spec import FWER, Spec
from wfbh._base.options import Dependence, Smoothing, Unlisted
from wfbh._base.types import Floats
from wfbh._engine.protocol import Graph, Outcome, Procedure
from wfbh._graph.package import Hierarchy, Package
from wfbh._procedures.running import Items, PValues, run_procedure
from wfbh._procedures.sequential import Sequential, SequentialRule, step_down
from wfbh._result import Result


def focus_level(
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
    """The focus-level procedure with the leaves as focus: Holm on them, then their ancestors.

    Any other focus would need p-values for unions of nodes. The inner nodes' p-values play no part.
    It suits any dependence, if a true null has only true nulls below it.

    Parameters
    ----------
    p : array, mapping, pandas.Series or pandas.DataFrame
        The p-values, by id or in the order of `dag.nodes`. A 2-D array has a row per experiment,
        and a DataFrame a column. NaN counts as 1.
    dag : Dag or networkx.DiGraph
        The hierarchy.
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
    Goeman and Mansmann (2008), Bioinformatics 24:537.

    Examples
    --------
    >>> dag = wfbh.Dag.from_edges([("root", "a"), ("root", "b")])
    >>> wfbh.focus_level([0.6, 0.02, 0.3], dag).discoveries
    ['root', 'a']
    """
    options = {"alpha": alpha, "dependence": dependence, "smoothing": smoothing}
    return run_procedure(package, FocusLevel, p, dag, items, unlisted, **options)


class FocusLevel(Sequential):
    SPEC = Spec(
        name="focus_level",
        title="Focus level",
        citation="Goeman and Mansmann 2008",
        error_rate=FWER,
        graphs="any",
        has_adjusted=True,
    )

    def prepare(self, graph: Graph) -> Procedure:
        return graph.procedure(self.kernel(FocusLevelRule))

    def guarantee(self) -> Guarantee:
        return self.any_dependence(one_way=True)

    def details(self, outcome: Outcome | None) -> list[Detail]:
        words = "the leaves. Only their p-values are read; other nodes are rejected as ancestors."
        return [("Focus", words)]

    def methods(self) -> list[str]:
        return ["with the leaves as the focus level"]


class FocusLevelRule(SequentialRule):
    def levels(self, p: Floats, limit: float) -> Floats:
        leaves, levels = self._dag.leaves, np.full(p.shape, np.inf)
        levels[:, leaves] = step_down(p[:, leaves], self._is_leaf[leaves])
        return self._dag.up.fold(np.minimum, levels)
