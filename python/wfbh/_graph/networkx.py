"""Reading the edges of a networkx graph the right way up."""

import re
from collections.abc import Collection
from typing import Any

from wfbh._base.errors import InputError, examples, one_of
from wfbh._base.types import Id
from wfbh._graph.ids import curie

HIERARCHY_RELATIONS = ("is_a", "part_of")
_RELATION_IDS = {
    "BFO:0000050": "part_of",
    "BFO:0000051": "has_part",
    "BFO:0000066": "occurs_in",
    "RO:0002202": "develops_from",
    "RO:0002211": "regulates",
    "RO:0002212": "negatively_regulates",
    "RO:0002213": "positively_regulates",
}
STANDARD_RELATIONS = frozenset({"is_a", *_RELATION_IDS.values()})
_SPELLINGS = {name: name for name in STANDARD_RELATIONS}
_SPELLINGS |= {id_.lower().replace(":", "_"): name for id_, name in _RELATION_IDS.items()}
_SPELLINGS |= {"isa": "is_a", "subclassof": "is_a", "subclass_of": "is_a"}


def relation_name(label: object) -> str:
    """part_of for "part of", BFO:0000050, OBO_REL:part_of and their IRIs; likewise the others."""
    name = curie(str(label).strip()).rpartition("#")[2].replace(" ", "_")
    for spelling in (name, name.rpartition(":")[2]):
        if standard := _SPELLINGS.get(re.sub(r"[-:]", "_", spelling.lower())):
            return standard
    return name


def hierarchy_of(
    graph: Any, direction: str, relations: Collection[str] | None
) -> list[tuple[Id, Id]]:
    """The (parent, child) pairs of the chosen relations."""
    one_of("direction", direction, ("down", "up"))
    if not hasattr(graph, "is_directed") or not graph.is_directed():
        raise InputError("A hierarchy needs a directed networkx graph, such as a DiGraph.")
    edges = _labelled_edges(graph)
    names = {label: relation_name(label) for *_, label in edges}
    wanted = set(HIERARCHY_RELATIONS)
    if relations is not None:
        relations = (relations,) if isinstance(relations, str) else tuple(relations)
        wanted = set(map(relation_name, relations))
    if wanted.isdisjoint(names.values()):
        if edges and relations is not None:
            found = examples(sorted(map(str, names.keys() - {None})), 10) or "none"
            raise InputError(f"No edge has a relation in {relations}; the graph's are: {found}.")
        wanted = set(names.values())
    pairs = [(a, b) for a, b, label in edges if names[label] in wanted]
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
