"""Meinshausen's procedure, which gives each node its share of the leaves."""

from __future__ import annotations

from wfbh._analysis.guarantee import Guarantee
from wfbh._analysis.spec import FWER, Spec
from wfbh._base.options import Dependence, Smoothing, Unlisted
from wfbh._base.types import Floats
from wfbh._engine.numpy.dag import Dag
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

    It keeps the family-wise error rate at `alpha` under any dependence. `inheritance` finds all
    that it does. The other options are those of `weighted_focused_bh`.

    Meinshausen (2008), Biometrika 95:265.

    >>> dag = wfbh.Dag.from_edges([("root", "a"), ("root", "b")])
    >>> wfbh.meinshausen([0.03, 0.01, 0.04], dag).adjusted.tolist()
    [0.03, 0.03, 0.08]
    """
    return run_procedure(
        package,
        Meinshausen,
        p,
        dag,
        items,
        unlisted,
        alpha=alpha,
        dependence=dependence,
        smoothing=smoothing,
    )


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
    def __init__(self, dag: Dag, alpha: float) -> None:
        super().__init__(dag, alpha)
        self._factors = len(dag.leaves) / effective_counts(dag)[0]

    def levels(self, p: Floats, limit: float) -> Floats:
        return self._dag.max_above(p * self._factors)
