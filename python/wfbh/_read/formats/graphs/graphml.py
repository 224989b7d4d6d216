"""GraphML, as networkx, igraph, Cytoscape, Gephi and yEd write it."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Iterator
from typing import TYPE_CHECKING, Any

from wfbh._base import limits
from wfbh._base.errors import counted, examples
from wfbh._graph.edges import number_edges
from wfbh._graph.ids import Vocabulary, as_text
from wfbh._graph.networkx import HIERARCHY_RELATIONS
from wfbh._read.formats.graphs.relations import RELATION_COLUMNS, chosen_edges, relation_labels
from wfbh._read.parsed import Parsed, require_upright
from wfbh._read.registry import Format, Match
from wfbh._read.source import Source
from wfbh._read.table import key

if TYPE_CHECKING:
    from xml.etree.ElementTree import Element

_ID_ATTRIBUTES = ("nodeid", "id", "name", "sharedname", "label")
_READ = {*_ID_ATTRIBUTES, *RELATION_COLUMNS, "direction"}
_COUNTER = re.compile(r"n\d+(?:::n\d+)*")


def sniff(source: Source) -> Match:
    is_xml = re.match(r"\s*+<[?!a-zA-Z]", source.text)
    if is_xml and re.search(r"<(?:\w+:)?graphml", source.text):
        return Match.CERTAIN
    is_likely = source.suffix == ".graphml" or (is_xml and not source.is_named_as_table)
    return Match.LIKELY if is_likely else Match.NO


def read(
    source: Source, direction: str | None = None, relations: Collection[str] = HIERARCHY_RELATIONS
) -> Parsed:
    root = _load(source)
    graphs, data = root.findall("graph"), _Attributes(root)
    if len(graphs) != 1:
        raise source.error(f"it holds {len(graphs)} graphs. Save the one to test as its own file.")
    if next(root.iter("hyperedge"), None) is not None:
        raise source.error("it has hyperedges. Write each as edges from a parent to a child.")
    elements = list(graphs[0].iter("node"))
    nodes = {_required(source, node, "id"): data.of(node) for node in elements}
    if len(nodes) < len(elements):
        counts = Counter(node.get("id") for node in elements)
        repeated = examples(node for node, count in counts.items() if count > 1)
        raise source.error(f"more than one node has the id {repeated}. Give each its own.")
    edges = list(_directed_edges(source, graphs[0]))
    pairs = [(_required(source, e, "source"), _required(source, e, "target")) for e in edges]
    if undeclared := dict.fromkeys(end for pair in pairs for end in pair if end not in nodes):
        source.warn(f"edges use the undeclared {examples(undeclared)}, which are taken as nodes.")
        nodes |= {node: {} for node in undeclared}
    _report_groups(source, elements, pairs)

    values = list(map(data.of, edges))
    used = {name for each in values for name in each}
    columns = {n: [each.get(n, "") for each in values] for n in RELATION_COLUMNS if n in used}
    columns["id"] = [
        edge.get("id", "") for edge in edges
    ]  # Where networkx puts a multigraph's keys.
    pairs = chosen_edges(source, pairs, relation_labels(columns, relations), relations)
    if (direction := direction or data.of(graphs[0]).get("direction")) == "up":
        pairs = [(b, a) for a, b in pairs]
    elif direction != "down":
        require_upright(source, pairs)
    _, parents, children = number_edges(pairs, nodes)
    ids, vocabulary = _named(nodes)
    return Parsed(ids, parents, children, vocabulary)


class _Attributes:
    """The values of an element's <data>, or their defaults, by the attribute's name."""

    def __init__(self, root: Element) -> None:
        self._names: dict[str, str] = {}
        self._defaults: dict[str, dict[str, str]] = {"graph": {}, "node": {}, "edge": {}}
        for declared in root.findall("key"):
            name = key(declared.get("attr.name", declared.get("id", "")))
            self._names[declared.get("id", "")] = name
            for owner, defaults in self._defaults.items():
                if name in _READ and declared.get("for", "all") in (owner, "all"):
                    defaults.update((name, _text(each)) for each in declared.findall("default"))

    def of(self, element: Element) -> dict[str, str]:
        values = dict(self._defaults[element.tag])
        for data in element.findall("data"):
            if (drawn := next(data.iter("NodeLabel"), None)) is not None:
                values["label"] = values.get("label") or _text(drawn)
            else:
                name = data.get("key", "")
                values[self._names.get(name) or key(name)] = _text(data)
        return values


def _text(element: Element) -> str:
    return as_text(element.text or "")


def _required(source: Source, element: Element, attribute: str) -> str:
    if not (value := element.get(attribute)):
        raise source.error(f"the GraphML is damaged: some {element.tag} has no {attribute}.")
    return value


def _directed_edges(source: Source, outermost: Element) -> Iterator[Element]:
    for graph in outermost.iter("graph"):
        default = graph.get("edgedefault", outermost.get("edgedefault")) == "directed"
        for edge in graph.findall("edge"):
            if edge.get("directed", str(default)).lower() not in ("true", "1"):
                ends = examples(map(edge.get, ("source", "target")))
                raise source.error(
                    f'the edge {ends} has no direction; the graph needs edgedefault="directed".'
                )
            yield edge


def _report_groups(source: Source, nodes: list[Element], pairs: list[tuple[str, str]]) -> None:
    if groups := [node.get("id") for node in nodes if node.find("graph") is not None]:
        linked = {end for pair in pairs for end in pair}
        if lone := [node for node in groups if node not in linked]:
            source.warn(
                f"nesting is not read as edges, which leaves {counted(len(lone), 'group node')} "
                f"without any: {examples(lone)}."
            )


def _named(nodes: dict[str, dict[str, str]]) -> tuple[tuple[str, ...], Vocabulary]:
    """igraph, yEd and Cytoscape number the nodes, and keep the user's ids in an attribute."""
    ids = list(nodes)
    are_counters = "n0" in nodes and all(map(_COUNTER.fullmatch, nodes))
    if are_counters or all("suid" in data for data in nodes.values()):
        for attribute in _ID_ATTRIBUTES:
            labels = [data.get(attribute, "") for data in nodes.values()]
            if len(set(labels) - {""}) == len(nodes):
                ids = labels
                break
    names: dict[Any, str] = {}
    aliases: dict[Any, str] = {}
    taken = set(ids)
    for node, (written, data) in zip(ids, nodes.items(), strict=True):
        titles = (data.get("name"), data.get("label"))
        if name := next((x for x in titles if x and (x != node or node == written)), None):
            names[node] = name
        if are_counters and written not in taken:
            aliases[written] = node
    return tuple(ids), Vocabulary(names, aliases)


def _load(source: Source) -> Element:
    """The document, without namespaces."""
    from xml.etree.ElementTree import ParseError, fromstring

    text = source.text
    if sniff(source) != Match.CERTAIN:
        raise source.error(
            "it is XML or a web page, but not GraphML. For an ontology, get the .obo; "
            "for a tree, Newick."
        )
    if "<!ENTITY" in text:
        raise source.error("it defines XML entities, which GraphML does not need. Remove them.")
    limits.NODES.check(text.count("<node"), source.name)
    limits.EDGES.check(max(text.count("<edge"), text.count("<") // 4), source.name)
    try:
        # The text is decoded already, so the encoding that it declares no longer holds.
        root = fromstring(re.sub(r"\A\s*(<\?xml[^>]*>)?", "", text))
    except ParseError as error:
        raise source.error(f"the GraphML is cut off or damaged ({error}).") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return root


GRAPHML = Format("graphml", sniff, read, ("relations", "direction"))
