"""Structured Holm, in which a rejected node's ancestors enter for free."""

from __future__ import annotations

import numpy as np

from wfbh._analysis.guarantee import Guarantee
from wfbh._analysis.spec import FWER, Spec
from wfbh._base.options import Dependence, Smoothing, Unlisted
from wfbh._base.types import Floats
from wfbh._engine.protocol import Graph, Procedure
from wfbh._graph.package import Hierarchy, Package
from wfbh._procedures.running import Items, PValues, run_procedure
from wfbh._procedures.sequential import Sequential, SequentialRule, step_down
from wfbh._result import Result


def structured_holm(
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
    """Holm's procedure on all nodes, where each rejection also rejects the node's ancestors.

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
    Meijer and Goeman (2016), Briefings in Bioinformatics 17:808.

    Examples
    --------
    >>> dag = wfbh.Dag.from_edges([("root", "a"), ("root", "b")])
    >>> wfbh.structured_holm([0.6, 0.01, 0.04], dag).discoveries
    ['root', 'a', 'b']
    """
    options = {"alpha": alpha, "dependence": dependence, "smoothing": smoothing}
    return run_procedure(package, StructuredHolm, p, dag, items, unlisted, **options)


class StructuredHolm(Sequential):
    SPEC = Spec(
        name="structured_holm",
        title="Structured Holm",
        citation="Meijer and Goeman 2016",
        error_rate=FWER,
        graphs="any",
        has_adjusted=True,
    )

    def prepare(self, graph: Graph) -> Procedure:
        return graph.procedure(self.kernel(StructuredHolmRule))

    def guarantee(self) -> Guarantee:
        return self.any_dependence(one_way=True)


class StructuredHolmRule(SequentialRule):
    def levels(self, p: Floats, limit: float) -> Floats:
        """A node enters with the least p-value at or below it, so this is Holm on those minima."""
        return step_down(self._dag.up.fold(np.minimum, p), np.ones(self._dag.size, dtype=bool))
