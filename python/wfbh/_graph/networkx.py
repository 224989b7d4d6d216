"""Reading the edges of a networkx graph the right way up."""

from collections.abc import Collection
from typing import Any

from wfbh._base.errors import InputError, examples, one_of
from wfbh._base.types import Id

HIERARCHY_RELATIONS = ("is_a", "part_of")


def hierarchy_of(
    graph: Any, direction: str, relations: Collection[str] | None
) -> list[tuple[Id, Id]]:
    """The (parent, child) pairs of the chosen relations."""
    one_of("direction", direction, ("down", "up"))
    if not hasattr(graph, "is_directed") or not graph.is_directed():
        raise InputError("A hierarchy needs a directed networkx graph, such as a DiGraph.")
    edges = _labelled_edges(graph)
    labels = {label for *_, label in edges}
    if relations is None:
        relations = HIERARCHY_RELATIONS if "is_a" in labels else None
    else:
        relations = (relations,) if isinstance(relations, str) else tuple(relations)
        if edges and labels.isdisjoint(relations):
            found = examples(sorted(map(str, labels - {None})), 10) or "none"
            raise InputError(f"No edge has a relation in {relations}; the graph's are: {found}.")
    pairs = [(a, b) for a, b, label in edges if relations is None or label in relations]
    evident = _evident_direction(graph, edges)
    if evident not in (None, direction):
        ends = "child to parent, as obonet's do" if evident == "up" else "parent to child"
        raise InputError(
            f"The edges of this graph point from {ends}. "
            f'Use Dag.from_networkx(graph, direction="{evident}").'
        )
    return pairs if direction == "down" else [(b, a) for a, b in pairs]


def _labelled_edges(graph: Any) -> list[tuple[Id, Id, object]]:
    if graph.is_multigraph():
        return [
            (a, b, key if isinstance(key, str) and "relation" not in data else data.get("relation"))
            for a, b, key, data in graph.edges(keys=True, data=True)
        ]
    return list(graph.edges(data="relation"))


def _evident_direction(graph: Any, edges: list[tuple[Id, Id, object]]) -> str | None:
    """obonet lists each node's parents under 'is_a', which survives reversing the graph."""
    for a, b, _ in edges:
        for child, parent, direction in ((a, b, "up"), (b, a, "down")):
            declared = graph.nodes[child].get("is_a")
            if isinstance(declared, list) and parent in declared:
                return direction
    is_a = [(a, b) for a, b, label in edges if label == "is_a"]
    return "up" if len({a for a, _ in is_a}) > len({b for _, b in is_a}) else None
