"""Items, such as genes, on the nodes of a graph."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from wfbh._base import limits
from wfbh._base.errors import InputError, counted, examples, quoted, warn
from wfbh._base.types import Id, Indices, Positions
from wfbh._engine.protocol import Engine, Sets, TooManyPairsError
from wfbh._graph.dag import Dag
from wfbh._graph.ids import as_text
from wfbh._graph.matching import locate


class Annotations(Mapping[Id, frozenset[str]]):
    """The items annotated directly to each node, as `read_annotations` returns them.

    A read-only mapping from node id to item ids. Those of a GAF file also know each gene's
    symbol, and match a user's data by whichever of the two it has.
    """

    def __init__(self, sets: Mapping[Any, Iterable[Id]]) -> None:
        if not isinstance(sets, Mapping):
            raise InputError(
                "items must map each node to its items, as the result of read_annotations does; "
                f"got {type(sets).__name__}."
            )
        for node, members in sets.items():
            if isinstance(members, str) or not isinstance(members, Iterable):
                raise InputError(f"The items of {quoted(node)} must be a collection of ids.")
        self._sets = {node: frozenset(map(as_text, members)) for node, members in sets.items()}
        self._symbols: dict[str, str] = {}
        self._notes: list[str] = []

    def __getitem__(self, node: Id) -> frozenset[str]:
        return self._sets[node]

    def __iter__(self) -> Iterator[Id]:
        return iter(self._sets)

    def __len__(self) -> int:
        return len(self._sets)

    def __repr__(self) -> str:
        return f"<Annotations: {counted(len(self._items), 'item')} on {counted(len(self), 'node')}>"

    @cached_property
    def _items(self) -> frozenset[str]:
        return frozenset().union(*self._sets.values())

    def _spelling_of(self, labels: Iterable[str]) -> dict[str, str]:
        """Each item's id, or each item's symbol, whichever `labels` has more of."""
        wanted = set(labels)
        if len(wanted & set(self._symbols.values())) > len(wanted & self._items):
            return self._symbols
        return {item: item for item in self._items}


def as_annotations(items: Mapping[Any, Iterable[Id]]) -> Annotations:
    return items if isinstance(items, Annotations) else Annotations(items)


@dataclass(frozen=True)
class ItemLinks:
    """Which measured item is annotated directly to which node."""

    item_count: int
    items: Indices
    nodes: Indices

    def sets(self, dag: Dag, engine: Engine) -> Sets:
        limit = limits.CLOSURE_PAIRS
        try:
            return dag._graph(engine).item_sets(self.item_count, self.items, self.nodes, limit.most)
        except TooManyPairsError:
            raise limit.error("The annotated graph") from None

    def on_covered_nodes(self, dag: Dag, engine: Engine) -> tuple[Positions, "ItemLinks"]:
        """The nodes with an item on or below them, and the links renumbered for those."""
        bare = np.ones((1, len(dag)))
        bare[0, self.nodes] = 0
        covered = np.minimum(bare, dag._graph(engine).min_below(bare))[0] == 0
        nodes = (covered.cumsum() - 1).astype(np.uint32)[self.nodes]
        return np.flatnonzero(covered), ItemLinks(self.item_count, self.items, nodes)


def link_items(
    annotations: Annotations, dag: Dag, measured: Sequence[Id], what: str | None, notes: list[str]
) -> ItemLinks:
    """Link the measured items, whose ids are distinct, to the graph.

    `what` names them in messages; None if they are not the user's, and may go unused.
    """
    labels = [as_text(item) for item in measured]
    position = dict(zip(labels, range(len(labels)), strict=True))
    spelling = annotations._spelling_of(labels)
    index = {item: position[label] for item, label in spelling.items() if label in position}
    notes += annotations._notes
    nodes = locate(dag, list(annotations), "the annotations", notes, warn_outside=False)
    lists = [
        [index[item] for item in members if item in index] if node >= 0 else []
        for node, members in zip(nodes.tolist(), annotations.values(), strict=True)
    ]
    items = np.array([item for members in lists for item in members], dtype=np.uint32)
    if not len(items):
        raise InputError(
            f"No id in {what or 'the data'} is annotated to the graph. They look like "
            f"{examples(labels)}; the annotations' look like {examples(sorted(spelling.values()))}."
        )
    unused = [labels[row] for row in np.flatnonzero(np.bincount(items, minlength=len(labels)) == 0)]
    if unused and what:
        warn(
            f"{len(unused):,} of the {counted(len(labels), 'item')} in {what} are annotated to no "
            f"node of the graph and are left out: {examples(unused)}.",
            notes,
        )
    return ItemLinks(len(labels), items, nodes.repeat(list(map(len, lists))).astype(np.uint32))
