"""The graph that a model draws on: the tested nodes, and below them any items as its leaves."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from wfbh._analysis.scope import Scope
from wfbh._base.errors import InputError, examples, quoted
from wfbh._base.types import Floats, Id, Mask, Positions, masked
from wfbh._engine.protocol import Engine
from wfbh._genes.annotations import all_genes, as_annotations, link_items
from wfbh._graph.dag import Dag, indexed
from wfbh._graph.matching import find_nodes


class Population(NamedTuple):
    tested: Dag
    whole: Dag
    """The tested nodes in their order, and then the items."""
    items: Sequence[str] = ()

    def id_at(self, position: int) -> Id:
        item = position - len(self.tested)
        return self.tested.nodes[position] if item < 0 else self.items[item]

    def positions(self, ids: Sequence[Id], what: str) -> Positions:
        """In the whole graph; -1 for an id that is neither a tested node nor an item."""
        found = np.full(len(ids), -1)
        if self.items:
            places = {item: place for place, item in enumerate(self.items, len(self.tested))}
            found[:] = [-1 if key in self.tested else places.get(str(key), -1) for key in ids]
        if others := masked(ids, found < 0):
            found[found < 0] = find_nodes(self.tested, others, what, [], is_data=False)
        return found

    def rows_by_node(self, ids: Sequence[Id], what: str) -> Positions:
        """Where each node and item stands among the ids, or -1. Other ids are passed over."""
        found = self.positions(ids, what)
        rows = np.flatnonzero(found >= 0)
        by_node = np.full(len(self.whole), -1)
        by_node[found[rows]] = rows
        for repeated in rows[by_node[found[rows]] != rows][:1].tolist():
            raise InputError(f"{quoted(ids[repeated])} is listed twice in {what}.")
        return by_node

    def leaf_counts(self, engine: Engine) -> Floats:
        """How many distinct leaves, or items, lie at or below each node."""
        sets = indexed(self.whole).descendant_sets(engine)
        counts: Floats = indexed(self.whole).memo(
            "leaf counts", lambda: sets.sums(leaf_mask(self.whole)[None].astype(float))[0]
        )
        return counts

    def given_truth(self, ids: Sequence[Id], engine: Engine) -> Mask:
        """These nodes or items, their leaves, and all the ancestors of those."""
        found = self.positions(ids, "the truth")
        if (found < 0).any():
            kind = "an item, or a node with an item" if self.items else "a node of the graph"
            raise InputError(f"The truth names {examples(masked(ids, found < 0))}: not {kind}.")
        graph, marks = indexed(self.whole).on(engine), np.zeros((1, len(self.whole)))
        marks[0, found] = 1
        is_null = 1 - graph.max_above(marks)
        nonnull: Mask = np.minimum(is_null, graph.min_below(is_null))[0] == 0
        return nonnull


def leaf_mask(dag: Dag) -> Mask:
    is_leaf = np.ones(len(dag), dtype=bool)
    is_leaf[indexed(dag).layout.parents] = False
    return is_leaf


def with_items(dag: Dag, items: Mapping[Any, Iterable[Id]], engine: Engine) -> Population:
    """As in the procedures, a node with no item at or below it is not tested."""
    annotations = as_annotations(items)
    genes = all_genes(annotations, [])
    if not genes:
        raise InputError("The annotations hold no item.")
    kept, links = link_items(annotations, dag, genes, None, []).on_covered_nodes(dag, engine)
    tested = Scope.of(dag, kept).tested
    is_used = np.bincount(links.items, minlength=len(genes)) > 0
    layout, places = indexed(tested).layout, len(tested) + is_used.cumsum() - 1
    ends = [np.append(layout.parents, links.nodes), np.append(layout.children, places[links.items])]
    edges, nodes = np.stack(ends, axis=1), range(places[-1] + 1)
    # Remembered, because its closure takes as long as hundreds of replicates.
    whole = indexed(tested).memo(edges.tobytes(), lambda: type(dag).from_edges(edges, nodes))
    return Population(tested, whole, [str(gene) for gene in masked(genes, is_used)])
