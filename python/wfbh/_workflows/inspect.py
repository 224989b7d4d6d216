"""A graph's depths and groups, and which depths get weights."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from wfbh._analysis import weights as schemes
from wfbh._analysis.alignment import align
from wfbh._base.errors import InputError, counted, one_of
from wfbh._base.lists import run_starts
from wfbh._base.options import DagWeights, Dependence, Unlisted
from wfbh._base.text import text_table
from wfbh._graph.dag import Dag, indexed
from wfbh._graph.package import Hierarchy, Package
from wfbh._procedures.running import Items, PValues
from wfbh._procedures.weighted_focused_bh import WeightedFocusedBH

_MOST_DEPTHS = 100
_KEY = """\
A depth gets weights if its smallest possible weight, with every p <= lam, is at most 1.
Disjoint: its nodes share no descendant or item, as a proof for smoothing with weights needs."""


class Depth(NamedTuple):
    depth: int
    nodes: int
    groups: int
    largest: int
    smallest_weight: float
    disjoint: str
    weights: str


@dataclass(frozen=True, repr=False)
class Inspection:
    """What `inspect` found.

    Attributes
    ----------
    dag : Dag
        The graph that would be tested.
    weights, lam, small_group
        The settings, with the defaults filled in.
    depths : tuple
        A named tuple per depth, with the printed columns.
    """

    dag: Dag
    weights: str
    lam: float
    small_group: int
    depths: tuple[Depth, ...]

    def __repr__(self) -> str:
        header = [name.replace("_", " ") for name in Depth._fields]
        lines = [
            _describe(self.dag),
            f"Weights: {self.weights}, lam = {self.lam:g}, small_group = {self.small_group}",
            text_table(header, self.depths[:_MOST_DEPTHS]),
        ]
        if rest := self.depths[_MOST_DEPTHS:]:
            weighted = sum(depth.weights.startswith("yes") for depth in rest)
            lines.append(f"... and {len(rest):,} more depths, {weighted:,} of them with weights")
        return "\n".join([*lines, _KEY])


def inspect(
    package: Package,
    dag: Hierarchy,
    p: PValues | None = None,
    *,
    q: float = 0.05,
    dependence: Dependence = "positive",
    weights: DagWeights = "dag",
    lam: float | None = None,
    small_group: int = 1,
    items: Items = None,
    unlisted: Unlisted = "drop",
) -> Inspection:
    """A graph's size, depths and groups, and which depths get weights and why.

    Parameters
    ----------
    dag : Dag or networkx.DiGraph
        The hierarchy.
    p : array, mapping or pandas.Series, optional
        If given, only the nodes that have a p-value count. The values are not read.
    q, dependence, weights, lam, small_group, items, unlisted : optional
        As in `weighted_focused_bh`.

    Returns
    -------
    Inspection
        It prints as a table with a row per depth.

    Examples
    --------
    >>> dag = wfbh.Dag.from_edges([("root", "a"), ("root", "b")])
    >>> [depth.nodes for depth in wfbh.inspect(dag).depths]
    [1, 2]
    """
    one_of("weights", weights, schemes.DAG_SCHEMES)
    given = package.as_dag(dag)
    data = align(package.dag_type, np.ones(len(given)) if p is None else p, given, items, unlisted)
    arguments = {"q": q, "dependence": dependence, "smoothing": None, "weights": weights}
    arguments |= {"lam": lam, "small_group": small_group}
    settings = WeightedFocusedBH.resolve(arguments, has_items=False)
    assert settings.lam is not None
    analysis = WeightedFocusedBH(package.engine, data, settings)
    depths = _depths(analysis, settings.lam, small_group)
    return Inspection(analysis.dag, weights, settings.lam, small_group, depths)


def _describe(dag: Dag) -> str:
    layout = indexed(dag).layout
    shared = int((np.bincount(layout.children) > 1).sum())
    sizes = (
        counted(len(dag), "node"),
        counted(len(layout.parents), "edge"),
        counted(int((dag.depth == 1).sum()), "root"),
        counted(indexed(dag).leaf_count, "leaf", "leaves"),
        counted(int(dag.depth.max()), "depth"),
        f"{counted(shared, 'node')} with several parents" if shared else "a forest",
    )
    return ", ".join(sizes)


def _depths(analysis: WeightedFocusedBH, lam: float, small_group: int) -> tuple[Depth, ...]:
    dag, weighted = analysis.dag, analysis.weighted_depths
    assert weighted is not None
    groups, group_depth = schemes.sibling_budgets(dag, str(analysis.settings.weights))
    largest = np.maximum.reduceat(groups.sizes, run_starts(group_depth)[:-1])
    try:
        disjoint = np.where(schemes.disjoint_depths(dag, analysis.sets), "yes", "no")
    except InputError:  # The graph is past the limit for smoothing, so the question cannot arise.
        disjoint = np.full(len(weighted), "-")
    is_arbitrary = analysis.settings.dependence == "arbitrary"
    verdicts = np.where(
        weighted[1:],
        np.where(largest > small_group, "yes", "yes, but fixed: the groups are small"),
        "no: arbitrary dependence" if is_arbitrary else "no: all would be above 1",
    )
    columns = (
        np.arange(1, len(weighted)),
        np.bincount(dag.depth)[1:],
        np.bincount(group_depth)[1:],
        largest,
        schemes.smallest_by_depth(dag, groups, lam, small_group)[1:],
        disjoint[1:],
        verdicts,
    )
    return tuple(map(Depth, *(column.tolist() for column in columns)))
