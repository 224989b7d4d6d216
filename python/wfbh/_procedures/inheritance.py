"""The inheritance procedure, in which a rejected subtree leaves its share to its siblings."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from wfbh._analysis.guarantee import Guarantee
from wfbh._analysis.settings import Arguments, Settings
from wfbh._analysis.spec import FWER, Spec
from wfbh._base.errors import InputError, quoted
from wfbh._base.lists import run_starts
from wfbh._base.options import Dependence, Smoothing, Unlisted
from wfbh._base.progress import followed
from wfbh._base.types import Floats, Positions
from wfbh._engine.numpy.dag import ArrayDag
from wfbh._engine.protocol import Graph, Procedure
from wfbh._graph.package import Hierarchy, Package
from wfbh._procedures.dagger import effective_counts
from wfbh._procedures.families import families_upwards
from wfbh._procedures.running import Items, PValues, run_procedure
from wfbh._procedures.sequential import Sequential, SequentialRule
from wfbh._result import Result


def inheritance(
    package: Package,
    p: PValues,
    dag: Hierarchy,
    *,
    alpha: float = 0.05,
    shaffer: bool = False,
    dependence: Dependence = "positive",
    smoothing: Smoothing | None = None,
    items: Items = None,
    unlisted: Unlisted = "drop",
) -> Result:
    """`meinshausen`, where a wholly rejected subtree leaves its share to its nearest relatives.

    It suits any dependence.

    Parameters
    ----------
    p : array, mapping, pandas.Series or pandas.DataFrame
        The p-values, by id or in the order of `dag.nodes`. A 2-D array has a row per experiment,
        and a DataFrame a column. NaN counts as 1.
    dag : Dag or networkx.DiGraph
        The hierarchy, in which no node may have two parents.
    alpha : float, default 0.05
        The target family-wise error rate: the chance of any false discovery.
    shaffer : bool, default False
        Find more, by assuming that a null is false exactly when one of its children is.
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
    Goeman and Finos (2012), Statistical Applications in Genetics and Molecular Biology 11(1).

    Examples
    --------
    >>> dag = wfbh.Dag.from_edges([("root", "a"), ("root", "b")])
    >>> wfbh.inheritance([0.01, 0.03, 0.04], dag).discoveries
    ['root']
    >>> wfbh.inheritance([0.01, 0.03, 0.04], dag, shaffer=True).discoveries
    ['root', 'a', 'b']
    """
    options = {"alpha": alpha, "shaffer": shaffer, "dependence": dependence, "smoothing": smoothing}
    return run_procedure(package, Inheritance, p, dag, items, unlisted, **options)


class Inheritance(Sequential):
    SPEC = Spec(
        name="inheritance",
        title="Inheritance",
        citation="Goeman and Finos 2012",
        error_rate=FWER,
        graphs="forest",
        has_adjusted=True,
    )

    @classmethod
    def resolve(cls, arguments: Arguments, *, has_items: bool) -> Settings:
        common, shaffer = super().resolve(arguments, has_items=has_items), arguments["shaffer"]
        if not isinstance(shaffer, bool | np.bool_):
            raise InputError(f"shaffer must be True or False; got {quoted(shaffer)}.")
        return replace(common, options={**common.options, "shaffer": bool(shaffer)})

    @property
    def _shaffer(self) -> bool:
        return bool(self.settings.options["shaffer"])

    def prepare(self, graph: Graph) -> Procedure:
        return graph.procedure(self.kernel(InheritanceRule, shaffer=self._shaffer))

    def guarantee(self) -> Guarantee:
        return self.any_dependence(one_way=self._shaffer, two_way=self._shaffer)

    def methods(self) -> list[str]:
        return ["with Shaffer's improvement"] if self._shaffer else []


class InheritanceRule(SequentialRule):
    """From the leaves up, what a node must receive is turned into what its parent must receive,
    and at last into alpha. The experiments lie end to end, each with a node above its roots."""

    def __init__(self, dag: ArrayDag, alpha: float, shaffer: bool) -> None:
        super().__init__(dag, alpha)
        self._shaffer, self._families = shaffer, families_upwards(dag)
        self._leaves = np.append(effective_counts(dag)[0], len(dag.leaves))
        self._parent = np.full(dag.size + 1, dag.size)
        self._parent[dag.children] = dag.parents

    def levels(self, p: Floats, limit: float) -> Floats:
        width = self._dag.size + 1
        own = np.pad(self._with_shaffer(p) if self._shaffer else p, ((0, 0), (0, 1))).ravel()
        to_die_out, levels = own.copy(), np.zeros(len(own))
        nodes, holders, needs = np.empty(0, np.intp), np.empty(0, np.intp), np.empty(0)
        for families in followed("Handing the shares up", self._families):
            members = (np.arange(0, len(own), width)[:, None] + families.members).ravel()
            # A node that needs no more than an ancestor enters with it.
            goes_on = needs > own[holders]
            nodes = np.append(nodes[goes_on], members)
            holders = np.append(holders[goes_on], members)
            needs = np.append(needs[goes_on], own[members])
            within = needs <= limit
            levels[nodes[~within]] = np.inf
            nodes = nodes[within]
            parents, of_parents = self._hand_up(
                np.append(members, holders[within]),
                np.append(to_die_out[members], needs[within]),
                len(members),
            )
            np.maximum.at(to_die_out, parents[: len(members)], of_parents[: len(members)])
            holders, needs = parents[len(members) :], of_parents[len(members) :]
        levels[nodes] = needs
        return self._dag.max_above(levels.reshape(-1, width)[:, :-1])

    def _hand_up(self, holders: Positions, needs: Floats, deaths: int) -> tuple[Positions, Floats]:
        """The holders' parents, and what those must receive for the holders to get their `needs`.

        The first `deaths` needs are those at which each of the siblings dies out.
        """
        nodes = holders % (self._dag.size + 1)
        parents, leaves = holders - nodes + self._parent[nodes], self._leaves[nodes]
        # Complex numbers compare by their real part first, which keeps the families apart.
        per_leaf = parents + 1j * (needs / leaves)
        order = per_leaf.argsort()
        dying = np.where(order < deaths, leaves[order], 0.0)
        dead, starts = dying.cumsum(), run_starts(parents[order])
        living = dead[starts[1:] - 1].repeat(np.diff(starts)) - dead + dying
        needed = per_leaf[order]
        needed.imag *= living
        of_parents = np.empty(len(needs))
        of_parents[order] = np.maximum.accumulate(needed).imag
        return parents, of_parents

    def _with_shaffer(self, p: Floats) -> Floats:
        """The factor lapses once a sibling has entered, so only a child that is first thanks to it
        gains anything. That child's p-value is scaled down instead."""
        p, rows = p.copy(), np.arange(len(p))[:, None]
        for families in self._families[:-1]:
            members, starts, sizes = families.members, families.starts, families.sizes
            is_inner = ~self._is_leaf[members]
            inner_counts = np.add.reduceat(is_inner, starts, dtype=np.intp)
            has_factor = (sizes > 1) & (inner_counts <= 1)
            discounts = np.where(has_factor, 1 - 1 / self._leaves[families.owners], 1.0)
            is_eligible = is_inner | (inner_counts == 0).repeat(sizes)
            factors = np.where(is_eligible, discounts.repeat(sizes), 1.0)
            per_leaf = p[:, members] * factors / self._leaves[members]
            is_least = per_leaf == np.minimum.reduceat(per_leaf, starts, axis=1).repeat(sizes, 1)
            places = np.where(is_least, np.arange(len(members)), len(members))
            first = np.minimum.reduceat(places, starts, axis=1)
            p[rows, members[first]] *= factors[first]
        return p
