"""What each clade is called, and what it holds."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wfbh._base.lists import starts_of
from wfbh._base.types import Mask, Positions
from wfbh._engine.protocol import Engine
from wfbh._graph.dag import Dag, indexed, part_of
from wfbh._workflows.clades.features import Features
from wfbh._workflows.clades.lineages import Ancestry, graph_lineages, shared_lineages, spelt_out
from wfbh._workflows.clades.sums import sums_below

_NESTED_MEMBERS = 100  # Where discoveries hold each other, whole lists could be quadratic.


class NamedTree(NamedTuple):
    """Every node with a feature at or below it, whether it is a hypothesis or not."""

    tree: Dag
    names: list[str]
    lineages: list[Ancestry] | None
    """What the features of each node share, if there is a taxonomy."""
    tips: Positions
    hypotheses: Positions
    """Where each is in the tree."""
    feature_nodes: Positions


def named_tree(engine: Engine, features: Features, tested: Mask) -> NamedTree:
    is_measured = sums_below(features.dag, engine, features.nodes) > 0
    tree, place = part_of(features.dag, is_measured), is_measured.cumsum() - 1
    names, nodes, lineages = _graph_names(tree), place[features.nodes], None
    if features.lineages is not None:
        lineages = shared_lineages(tree, nodes, features.lineages)
    if lineages is not None and features.rank is None:
        names = [taxa[-1].name if taxa else own for taxa, own in zip(lineages, names, strict=True)]
    is_tip = np.bincount(indexed(tree).layout.parents, minlength=len(tree)) == 0
    tips = sums_below(tree, engine, np.flatnonzero(is_tip) if features.rank is None else nodes)
    return NamedTree(tree, names, lineages, tips.astype(np.int64), place[tested], nodes)


def _graph_names(tree: Dag) -> list[str]:
    """The taxa that the graph itself names. A taxonomy's features take their taxon's name."""
    supports, known = set(indexed(tree).vocabulary.supports), tree.names
    names = ["" if key in supports else str(known.get(key, "")) for key in tree.nodes]
    parents, children = indexed(tree).layout.parents, indexed(tree).layout.children
    to_tip = np.bincount(parents, minlength=len(tree))[children] == 0
    for parent, tip in zip(parents[to_tip].tolist(), children[to_tip].tolist(), strict=True):
        names[tip] = names[tip] or names[parent]
    return names


def taxon_columns(
    named: NamedTree, features: Features, found: Mask, are_nested: bool
) -> dict[str, NDArray[Any]]:
    lineages = graph_lineages(named.tree) if named.lineages is None else named.lineages
    own = [lineages[node] for node in named.hypotheses.tolist()]
    spelt = {lineage: spelt_out(lineage) for lineage in set(own)}
    members = np.full(len(own), "", dtype=object)
    most = _NESTED_MEMBERS if are_nested else len(features.ids)
    members[found] = _members(named, features, named.hypotheses[found], most)
    return {
        "rank": np.array([taxa[-1].rank if taxa else "" for taxa in own], dtype=object),
        "lineage": np.array([spelt[taxa] for taxa in own], dtype=object),
        "members": members,
    }


def _members(named: NamedTree, features: Features, nodes: Positions, most: int) -> list[str]:
    layout, size = indexed(named.tree).layout, len(named.tree)
    children, child_starts = _lists(layout.parents, layout.children, size)
    own, own_starts = _lists(named.feature_nodes, np.arange(len(features.ids)), size)
    lists = []
    for top in nodes.tolist():
        found: list[int] = []
        pending, seen = [top], {top}
        while pending and len(found) <= most:
            node = pending.pop()
            found += own[own_starts[node] : own_starts[node + 1]]
            below = children[child_starts[node] : child_starts[node + 1]]
            # Tips are visited first, so that a deep tree is left early.
            below.sort(key=lambda child: child_starts[child] == child_starts[child + 1])
            pending += [child for child in below if child not in seen]
            seen.update(below)
        listed = ", ".join(str(features.ids[feature]) for feature in sorted(found[:most]))
        lists.append(f"{listed} and more" if len(found) > most else listed)
    return lists


def _lists(owners: NDArray[Any], items: NDArray[Any], size: int) -> tuple[list[int], list[int]]:
    starts = starts_of(np.bincount(owners, minlength=size))
    return items[np.argsort(owners, kind="stable")].tolist(), starts.tolist()
