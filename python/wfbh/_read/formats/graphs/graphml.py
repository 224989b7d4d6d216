"""Reading GraphML, through networkx."""

import re
from collections.abc import Collection
from typing import Any

from wfbh._base import limits
from wfbh._graph.edges import number_edges
from wfbh._graph.ids import Vocabulary, as_text
from wfbh._graph.networkx import HIERARCHY_RELATIONS
from wfbh._read.parsed import Parsed, require_upright
from wfbh._read.registry import Format, Match
from wfbh._read.source import Source


def sniff(source: Source) -> Match:
    is_xml = re.match(r"\s*+<[?!a-zA-Z]", source.text)
    if is_xml and "<graphml" in source.text:
        return Match.CERTAIN
    is_likely = source.suffix == ".graphml" or (is_xml and not source.is_named_as_table)
    return Match.LIKELY if is_likely else Match.NO


def read(
    source: Source, direction: str | None = None, relations: Collection[str] = HIERARCHY_RELATIONS
) -> Parsed:
    graph = _load(source)
    if not graph.is_directed():
        raise source.error('its edges have no direction; it needs edgedefault="directed".')
    edges = list(graph.edges(data="relation"))
    is_ontology = any(relation in relations for *_, relation in edges)
    pairs = [(a, b) for a, b, relation in edges if not is_ontology or relation in relations]
    if (direction := direction or graph.graph.get("direction")) == "up":
        pairs = [(b, a) for a, b in pairs]
    elif direction != "down":
        require_upright(source, pairs)
    ids, parents, children = number_edges(pairs, graph.nodes)
    names: dict[Any, str] = {
        node: as_text(name)
        for node, data in graph.nodes(data=True)
        if (name := data.get("name") or data.get("label"))
    }
    return Parsed(tuple(ids), parents, children, Vocabulary(names))


def _load(source: Source) -> Any:
    import networkx as nx

    text = source.text
    if "<graphml" not in text:
        raise source.error(
            "it is XML or a web page, but not GraphML. For an ontology, get the .obo."
        )
    if "<!ENTITY" in text:
        raise source.error("it defines XML entities, which GraphML does not need. Remove them.")
    limits.NODES.check(text.count("<node"), source.name)
    limits.EDGES.check(text.count("<edge"), source.name)
    try:
        # The text is decoded already, so the encoding that it declares no longer holds.
        return nx.parse_graphml(re.sub(r"\A\s*(<\?xml[^>]*>)?", "", text))
    except MemoryError:
        raise
    except Exception as error:  # networkx lets the errors of its XML parser and its casts through.
        raise source.error(f"the GraphML is cut off or damaged ({error}).") from None


GRAPHML = Format("graphml", sniff, read, ("relations", "direction"))
