"""Meijer and Goeman's two top-down procedures for any graph."""

from __future__ import annotations

from dataclasses import replace
from itertools import count
from typing import Literal, TypeAlias, get_args

import numpy as np

from wfbh._analysis.guarantee import Guarantee
from wfbh._analysis.settings import Arguments, Settings
from wfbh._analysis.spec import FWER, Spec
from wfbh._base.errors import one_of
from wfbh._base.options import Dependence, Smoothing, Unlisted
from wfbh._base.progress import followed, progress_bar
from wfbh._base.types import Floats, Mask
from wfbh._engine.numpy.dag import ArrayDag
from wfbh._engine.protocol import SLACK, Graph, Procedure
from wfbh._graph.package import Hierarchy, Package
from wfbh._procedures.dagger import effective_counts
from wfbh._procedures.families import Runs
from wfbh._procedures.mass_flow import MassFlow
from wfbh._procedures.running import Items, PValues, run_procedure
from wfbh._procedures.sequential import Sequential, SequentialRule, step_down
from wfbh._result import Result

Parents: TypeAlias = Literal["all", "any"]
_WORKING = "Following the rejections"


def meijer_goeman(
    package: Package,
    p: PValues,
    dag: Hierarchy,
    *,
    alpha: float = 0.05,
    parents: Parents = "all",
    dependence: Dependence = "positive",
    smoothing: Smoothing | None = None,
    items: Items = None,
    unlisted: Unlisted = "drop",
) -> Result:
    """From the top down, with `alpha` shared among the leaves that are not yet rejected.

    It suits any graph and any dependence.

    Parameters
    ----------
    p : array, mapping, pandas.Series or pandas.DataFrame
        The p-values, by id or in the order of `dag.nodes`. A 2-D array has a row per experiment,
        and a DataFrame a column. NaN counts as 1.
    dag : Dag or networkx.DiGraph
        The hierarchy.
    alpha : float, default 0.05
        The target family-wise error rate: the chance of any false discovery.
    parents : {"all", "any"}, default "all"
        Test a node once all its parents are rejected, or once one is. With "any" a rejection takes
        its ancestors along, which needs a true null to have only true nulls below it. On a forest
        the two are the same.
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
    Meijer and Goeman (2015), Biometrical Journal 57:123.

    Examples
    --------
    >>> dag = wfbh.Dag.from_edges([("a", "c"), ("b", "c")])
    >>> p = {"a": 0.01, "b": 0.3, "c": 0.02}
    >>> wfbh.meijer_goeman(p, dag).discoveries
    ['a']
    >>> sorted(wfbh.meijer_goeman(p, dag, parents="any").discoveries)
    ['a', 'b', 'c']
    """
    options = {"alpha": alpha, "parents": parents, "dependence": dependence, "smoothing": smoothing}
    return run_procedure(package, MeijerGoeman, p, dag, items, unlisted, **options)


class MeijerGoeman(Sequential):
    SPEC = Spec(
        name="meijer_goeman",
        title="Meijer-Goeman",
        citation="Meijer and Goeman 2015",
        error_rate=FWER,
        graphs="any",
        has_adjusted=True,
    )

    @classmethod
    def resolve(cls, arguments: Arguments, *, has_items: bool) -> Settings:
        common = super().resolve(arguments, has_items=has_items)
        parents = one_of("parents", arguments["parents"], get_args(Parents))
        return replace(common, options={**common.options, "parents": parents})

    @property
    def _any_parent(self) -> bool:
        return bool(self.settings.options["parents"] == "any")

    def prepare(self, graph: Graph) -> Procedure:
        return graph.procedure(self.kernel(MeijerGoemanRule, any_parent=self._any_parent))

    def guarantee(self) -> Guarantee:
        return self.any_dependence(one_way=self._any_parent)

    def methods(self) -> list[str]:
        return [f"in its {'any-parent' if self._any_parent else 'all-parents'} variant"]


class MeijerGoemanRule(SequentialRule):
    """A share is a mass over the number of unrejected leaves. That number is the same for all
    nodes, so the order of entry follows from the masses alone: a node's key is the alpha per
    unrejected leaf at which it enters."""

    def __init__(self, dag: ArrayDag, alpha: float, any_parent: bool) -> None:
        super().__init__(dag, alpha)
        self._any_parent, self._is_forest = any_parent, dag.parent_counts.max() <= 1
        self._masses = effective_counts(dag)[0]

    def levels(self, p: Floats, limit: float) -> Floats:
        if self._is_forest:
            keys = self._dag.max_above(p / self._masses)
        elif self._any_parent:
            keys = self._any_parent_keys(p)
        else:
            with progress_bar(_WORKING, p.size, None) as advance:
                flows = (MassFlow(self._dag, self._masses, row) for row in p)
                keys = np.array([flow.keys(limit, advance) for flow in flows])
        return step_down(keys, self._is_leaf)

    def decide(self, p: Floats) -> Mask:
        if self._is_forest or self._any_parent:
            return super().decide(p)
        # The mass that now passes through a node is no more than it will keep when its turn comes.
        rejected, rows = np.zeros(p.shape, dtype=bool), np.arange(len(p))
        with progress_bar(_WORKING, p.size, None) as advance:
            while len(rows):
                before = rejected[rows]
                keys = np.divide(
                    p[rows], self._held(before), out=np.zeros(before.shape), where=~before
                )
                after = step_down(self._dag.max_above(keys), self._is_leaf) <= self._alpha * SLACK
                rejected[rows] |= after
                rows = rows[(after & ~before).any(axis=1)]
                advance(int((after & ~before).sum()))
        return rejected

    def _held(self, rejected: Mask) -> Floats:
        """The mass that reaches each unrejected node. All below such a node is unrejected too."""
        down, is_open = self._dag.down, (~rejected).astype(float)
        open_parents = np.ones(rejected.shape)
        open_parents[:, down.targets] = np.add.reduceat(
            is_open[:, down.sources], down.starts[:-1], axis=1
        )
        held: Floats = is_open * self._is_leaf
        for children, starts, parents in self._dag.up.steps:
            sent = held[:, children] / np.maximum(open_parents[:, children], 1)
            held[:, parents] = np.add.reduceat(sent, starts, axis=1)
        return held

    def _any_parent_keys(self, p: Floats) -> Floats:
        """Down, a node enters with the best of its parents' turns; up, its ancestors follow."""
        dag = self._dag
        with_one_parent = p * np.maximum(dag.parent_counts, 1) / self._masses
        parent_lists = [Runs.of(*step) for step in dag.down.steps]
        keys = np.where(dag.parent_counts == 0, with_one_parent, np.inf)
        for _ in followed(_WORKING, count()):
            for runs in parent_lists:
                turns = np.take_along_axis(keys, runs.ascending(keys), axis=1)
                own = with_one_parent[:, runs.owners].repeat(runs.sizes, axis=1) / runs.ranks
                best = np.minimum.reduceat(np.maximum(turns, own), runs.starts, axis=1)
                keys[:, runs.owners] = np.minimum(keys[:, runs.owners], best)
            lifted = dag.up.fold(np.minimum, keys)
            if np.array_equal(lifted, keys):
                break
            keys = lifted
        return keys
