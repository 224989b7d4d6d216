"""The hierarchy of hypotheses."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import cached_property
from types import MappingProxyType
from typing import Any, ClassVar, NoReturn, Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from wfbh._base.errors import InputError, counted, examples
from wfbh._base.lazy import DiGraph
from wfbh._base.types import Id, Indices, Mask, Positions, read_only
from wfbh._engine.numpy import NUMPY
from wfbh._engine.protocol import Engine
from wfbh._graph.edges import number_edges
from wfbh._graph.ids import Vocabulary
from wfbh._graph.indexed import IndexedGraph
from wfbh._graph.networkx import hierarchy_of

_D = TypeVar("_D", bound="Dag")
_PICKLE_VERSION = 2


class Dag:
    """An immutable directed acyclic graph, with edges from parent (general) to child (specific).

    Depths and sibling groups are indexed once and reused by every call. Make one with
    `Dag.from_edges`, `Dag.from_networkx` or `read_dag`.

    Examples
    --------
    >>> dag = wfbh.Dag.from_edges([("life", "plants"), ("life", "animals"), ("animals", "birds")])
    >>> dag
    <Dag: 4 nodes, 3 edges, 3 depths, a forest>
    >>> dag.restrict(["life", "birds"]).edges
    (('life', 'birds'),)
    """

    _engine: ClassVar[Engine] = NUMPY
    _indexed: IndexedGraph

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
        """Build a graph from its edges.

        Parameters
        ----------
        pairs : iterable of (parent, child), or an integer array of shape (edges, 2)
            Ids may be any hashable values. Repeated edges count once.
        nodes : iterable, optional
            Fixes the order of the nodes, and may add lone ones. Without it they come in order of
            first appearance, or for an integer array in rising order.
        names : mapping, optional
            A label for the output, by id.

        Returns
        -------
        Dag
            The graph. A cycle is an `InputError` that shows it.

        Examples
        --------
        >>> wfbh.Dag.from_edges([("b", "c"), ("a", "b")], nodes="abcd").depth.tolist()
        [1, 2, 3, 1]
        """
        labels = {} if names is None else {node: str(name) for node, name in names.items()}
        return build_dag(cls, *number_edges(pairs, nodes), Vocabulary(labels))

    @classmethod
    def from_networkx(
        cls,
        graph: DiGraph,
        *,
        direction: str = "down",
        relations: Collection[str] | None = None,
    ) -> Self:
        """Build a graph from a directed networkx graph.

        Parameters
        ----------
        graph : networkx.DiGraph
            A node's `name` attribute becomes its name.
        direction : {"down", "up"}, default "down"
            "up" if edges point from child to parent, as obonet's do.
        relations : collection of str, optional
            Keeps the edges with these keys or `relation` attributes. By default an ontology keeps
            `is_a` and `part_of`, and any other graph all its edges.

        Returns
        -------
        Dag
            The graph, with its nodes in networkx's order.

        Examples
        --------
        >>> import networkx as nx
        >>> wfbh.Dag.from_networkx(nx.DiGraph([("birds", "animals")]), direction="up").edges
        (('animals', 'birds'),)
        """
        pairs = hierarchy_of(graph, direction, relations)
        names = {node: data["name"] for node, data in graph.nodes(data=True) if data.get("name")}
        return cls.from_edges(pairs, graph.nodes, names=names)

    @classmethod
    def _build(cls, *parts: Any) -> Self:
        """What the pickles of 0.1.0 and 0.2.0 call."""
        return build_dag(cls, *parts)

    @cached_property
    def nodes(self) -> tuple[Id, ...]:
        """The ids, in the order that every array follows."""
        return tuple(self._indexed.ids)

    @property
    def edges(self) -> tuple[tuple[Id, Id], ...]:
        """The (parent, child) pairs, from the top down."""
        ids, layout = self._indexed.ids, self._indexed.layout
        ends = zip(layout.parents.tolist(), layout.children.tolist(), strict=True)
        return tuple((ids[parent], ids[child]) for parent, child in ends)

    @cached_property
    def depth(self) -> Positions:
        """1 for a root, else 1 + the greatest depth of a parent."""
        return read_only(self._indexed.layout.depth.astype(np.intp))

    @cached_property
    def names(self) -> Mapping[Id, str]:
        """The name of each node that has one, by id."""
        known = self._indexed.vocabulary.names
        return MappingProxyType({node: known[node] for node in self._indexed.ids if node in known})

    @property
    def is_forest(self) -> bool:
        """Whether no node has two parents."""
        return self._indexed.is_forest

    def restrict(self, ids: Iterable[Id]) -> Self:
        """The graph on some of its nodes.

        Parameters
        ----------
        ids : iterable
            The nodes to keep.

        Returns
        -------
        Dag
            A graph in which a removed node's parents are its children's parents.

        Examples
        --------
        >>> wfbh.Dag.from_edges([("a", "b"), ("b", "c")]).restrict(["a", "c"]).edges
        (('a', 'c'),)
        """
        wanted = [ids] if isinstance(ids, str) else list(ids)
        if unknown := [node for node in wanted if node not in self]:
            raise InputError(f"The graph has no node {examples(unknown)}.")
        keep = np.zeros(len(self), dtype=bool)
        keep[[self._indexed.position[node] for node in wanted]] = True
        return part_of(self, keep)

    def to_networkx(self) -> DiGraph:
        """The graph for networkx.

        Returns
        -------
        networkx.DiGraph
            With edges from parent to child, and `name` attributes.

        Examples
        --------
        >>> list(wfbh.Dag.from_edges([("a", "b")]).to_networkx().edges)
        [('a', 'b')]
        """
        import networkx as nx

        graph: DiGraph = nx.DiGraph()
        graph.add_nodes_from(self._indexed.ids)
        graph.add_edges_from(self.edges)
        nx.set_node_attributes(graph, dict(self.names), "name")
        return graph

    def __len__(self) -> int:
        return len(self._indexed.ids)

    def __contains__(self, node: Id) -> bool:
        return node in self._indexed.position

    def __repr__(self) -> str:
        edges, depths = len(self._indexed.layout.parents), int(self._indexed.layout.depth.max())
        sizes = (
            f"{counted(len(self), 'node')}, {counted(edges, 'edge')}, {counted(depths, 'depth')}"
        )
        return f"<Dag: {sizes}{', a forest' if self.is_forest else ''}>"

    def __getstate__(self) -> dict[str, Any]:
        """Plain data, which names no class of ours that may move."""
        graph = self._indexed
        return {
            "version": _PICKLE_VERSION,
            "ids": graph.ids,
            "edges": (graph.layout.parents, graph.layout.children),
            "vocabulary": vars(graph.vocabulary) | {"notes": (*map(str, graph.vocabulary.notes),)},
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        if state["version"] > _PICKLE_VERSION:
            raise InputError("This graph was pickled by a later version of wfbh. Upgrade wfbh.")
        (parents, children), known = state["edges"], Vocabulary(**state["vocabulary"])
        vars(self)["_indexed"] = IndexedGraph(self._engine, state["ids"], parents, children, known)

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError("A Dag is immutable.")

    def __delattr__(self, name: str) -> NoReturn:
        raise AttributeError("A Dag is immutable.")


def indexed(dag: Dag) -> IndexedGraph:
    """The inside of a graph, which the library may use and its users need not."""
    return dag._indexed


def build_dag(
    kind: type[_D], ids: Sequence[Id], parents: Indices, children: Indices, vocabulary: Vocabulary
) -> _D:
    return _around(kind, IndexedGraph(kind._engine, ids, parents, children, vocabulary))


def part_of(dag: _D, keep: Mask) -> _D:
    """`Dag.restrict`, by a mask."""
    return dag if keep.all() else _around(type(dag), dag._indexed.restricted(keep))


def _around(kind: type[_D], graph: IndexedGraph) -> _D:
    dag = object.__new__(kind)
    vars(dag)["_indexed"] = graph
    return dag
