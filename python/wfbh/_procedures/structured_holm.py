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

    It keeps the family-wise error rate at `alpha` under any dependence, if a true null has only
    true nulls below it. The other options are those of `weighted_focused_bh`.

    Meijer and Goeman (2016), Briefings in Bioinformatics 17:808.

    >>> dag = wfbh.Dag.from_edges([("root", "a"), ("root", "b")])
    >>> wfbh.structured_holm([0.6, 0.01, 0.04], dag).discoveries
    ['root', 'a', 'b']
    """
    return run_procedure(
        package,
        StructuredHolm,
        p,
        dag,
        items,
        unlisted,
        alpha=alpha,
        dependence=dependence,
        smoothing=smoothing,
    )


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
