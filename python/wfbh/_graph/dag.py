"""The hierarchy of hypotheses."""

from __future__ import annotations

from collections.abc import Callable, Collection, Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from types import MappingProxyType
from typing import Any, ClassVar, NoReturn, Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from wfbh._base import limits
from wfbh._base.errors import InputError, counted, examples
from wfbh._base.lazy import DiGraph
from wfbh._base.types import Id, Indices, Mask, Positions, masked, read_only
from wfbh._engine.numpy import NUMPY
from wfbh._engine.protocol import CycleError, Engine, Graph, Layout, Sets, TooManyPairsError
from wfbh._graph.edges import describe_cycle, number_edges
from wfbh._graph.ids import Vocabulary
from wfbh._graph.networkx import hierarchy_of
from wfbh._graph.restrict import restricted_edges

_T = TypeVar("_T")
_MEMO_ENTRIES = 16


class Dag:
    """An immutable directed acyclic graph, with edges from parent (general) to child (specific).

    Depths and sibling groups are indexed once and reused by every call. Make one with
    `Dag.from_edges`, `Dag.from_networkx` or `read_dag`.

    >>> dag = wfbh.Dag.from_edges([("life", "plants"), ("life", "animals"), ("animals", "birds")])
    >>> dag
    <Dag: 4 nodes, 3 edges, 3 depths, a forest>
    >>> dag.restrict(["life", "birds"]).edges
    (('life', 'birds'),)
    """

    _engine: ClassVar[Engine] = NUMPY
    _ids: Sequence[Id]
    _layout: Layout
    _vocabulary: Vocabulary
    _indexes: dict[Hashable, Any]
    _recent: dict[Hashable, Any]

    def __init__(self, *args: object, **kwargs: object) -> None:
        raise TypeError("Make a Dag with Dag.from_edges, Dag.from_networkx or read_dag.")

    @classmethod
    def from_edges(
        cls,
        pairs: Iterable[tuple[Id, Id]] | NDArray[Any],
        nodes: Iterable[Id] | None = None,
        *,
        names: Mapping[Any, str] | None = None,
    ) -> Self:
        """Build from (parent, child) pairs of hashable ids, or an (E, 2) integer array.

        `nodes` fixes the order of the nodes and may add lone ones. Without it they come in order
        of first appearance, or for an integer array in rising order. Repeated edges count once.
        `names` gives labels for the output.
        """
        labels = {} if names is None else {node: str(name) for node, name in names.items()}
        return cls._build(*number_edges(pairs, nodes), Vocabulary(labels))

    @classmethod
    def from_networkx(
        cls,
        graph: DiGraph,
        *,
        direction: str = "down",
        relations: Collection[str] | None = None,
    ) -> Self:
        """Build from a directed networkx graph; a node's `name` attribute becomes its name.

        `direction` is "up" where edges point from child to parent, as obonet's do. `relations`
        keeps the edges with those keys or `relation` attributes. By default an ontology keeps
        `is_a` and `part_of`, and any other graph all its edges.
        """
        pairs = hierarchy_of(graph, direction, relations)
        names = {node: data["name"] for node, data in graph.nodes(data=True) if data.get("name")}
        return cls.from_edges(pairs, graph.nodes, names=names)

    @classmethod
    def _build(
        cls, ids: Sequence[Id], parents: Indices, children: Indices, vocabulary: Vocabulary
    ) -> Self:
        if not ids:
            raise InputError("The graph has no nodes.")
        limits.NODES.check(len(ids), "The graph")
        try:
            graph = cls._engine.graph(len(ids), parents, children)
        except CycleError:
            cycle = describe_cycle(ids, parents, children)
            raise InputError(f"The graph has a cycle: {cycle}. Remove one of its edges.") from None
        dag = object.__new__(cls)
        vars(dag).update(
            _ids=ids,
            _layout=Layout(*graph.layout()),
            _vocabulary=vocabulary,
            _indexes={cls._engine.name: graph},
            _recent={},
        )
        return dag

    @cached_property
    def nodes(self) -> tuple[Id, ...]:
        """The ids, in the order that every array follows."""
        return tuple(self._ids)

    @property
    def edges(self) -> tuple[tuple[Id, Id], ...]:
        """The (parent, child) pairs, from the top down."""
        ends = zip(self._layout.parents.tolist(), self._layout.children.tolist(), strict=True)
        return tuple((self._ids[parent], self._ids[child]) for parent, child in ends)

    @cached_property
    def depth(self) -> Positions:
        """1 for a root, else 1 + the greatest depth of a parent."""
        return read_only(self._layout.depth.astype(np.intp))

    @cached_property
    def names(self) -> Mapping[Id, str]:
        """The name of each node that has one, by id."""
        known = self._vocabulary.names
        return MappingProxyType({node: known[node] for node in self._ids if node in known})

    @cached_property
    def is_forest(self) -> bool:
        """Whether no node has two parents."""
        return len(self._layout.children) == int(np.count_nonzero(self._layout.depth > 1))

    def restrict(self, ids: Iterable[Id]) -> Self:
        """The graph on these nodes. A removed node's parents become its children's parents."""
        wanted = [ids] if isinstance(ids, str) else list(ids)
        if unknown := [node for node in wanted if node not in self._index]:
            raise InputError(f"The graph has no node {examples(unknown)}.")
        keep = np.zeros(len(self), dtype=bool)
        keep[[self._index[node] for node in wanted]] = True
        return self._keep(keep)

    def to_networkx(self) -> DiGraph:
        """A networkx DiGraph with edges from parent to child, and `name` attributes."""
        import networkx as nx

        graph: DiGraph = nx.DiGraph()
        graph.add_nodes_from(self._ids)
        graph.add_edges_from(self.edges)
        nx.set_node_attributes(graph, dict(self.names), "name")
        return graph

    def __len__(self) -> int:
        return len(self._ids)

    def __contains__(self, node: Id) -> bool:
        return node in self._index

    def __repr__(self) -> str:
        edges, depths = len(self._layout.parents), int(self._layout.depth.max())
        sizes = (
            f"{counted(len(self), 'node')}, {counted(edges, 'edge')}, {counted(depths, 'depth')}"
        )
        return f"<Dag: {sizes}{', a forest' if self.is_forest else ''}>"

    def __reduce__(self) -> tuple[Any, ...]:
        layout = self._layout
        return type(self)._build, (self._ids, layout.parents, layout.children, self._vocabulary)

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError("A Dag is immutable.")

    def __delattr__(self, name: str) -> NoReturn:
        raise AttributeError("A Dag is immutable.")

    @cached_property
    def _index(self) -> dict[Id, int]:
        return dict(zip(self._ids, range(len(self)), strict=True))

    @cached_property
    def _leaf_count(self) -> int:
        return len(self) - int(np.count_nonzero(np.bincount(self._layout.parents)))

    def _keep(self, keep: Mask) -> Self:
        if keep.all():
            return self
        leads_to_kept = self._graph(self._engine).min_below(np.where(keep, 0.0, 1.0)[None])[0] == 0
        ids = tuple(masked(self._ids, keep))
        vocabulary = replace(self._vocabulary, wider=self._vocabulary.wider or self._ids)
        return self._build(ids, *restricted_edges(self._layout, keep, leads_to_kept), vocabulary)

    def _graph(self, engine: Engine) -> Graph:
        """This graph as an engine indexes it."""
        if engine.name not in self._indexes:
            layout = self._layout
            self._indexes[engine.name] = engine.graph(len(self), layout.parents, layout.children)
        graph: Graph = self._indexes[engine.name]
        return graph

    def _descendant_sets(self, engine: Engine) -> Sets:
        key, limit = (engine.name, "sets"), limits.CLOSURE_PAIRS
        if key not in self._indexes:
            if not self.is_forest:
                # A node at depth d is in at least d sets, which often settles it at once.
                limit.check(int(self.depth.sum()), "The graph")
            try:
                self._indexes[key] = self._graph(engine).descendant_sets(limit.most)
            except TooManyPairsError:
                raise limit.error("The graph") from None
        sets: Sets = self._indexes[key]
        return sets

    def _memo(self, key: Hashable, make: Callable[[], _T]) -> _T:
        """Reuse what a recent call prepared, where the key is hashable."""
        try:
            found: _T | None = self._recent.get(key)
        except TypeError:
            return make()
        if found is None:
            if len(self._recent) >= _MEMO_ENTRIES:
                self._recent.clear()
            found = self._recent[key] = make()
        return found
