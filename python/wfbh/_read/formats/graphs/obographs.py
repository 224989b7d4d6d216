"""OBO-Graphs JSON, as in go-basic.json and hp.json."""

from collections.abc import Collection
from typing import Any

from wfbh._base.errors import quoted
from wfbh._graph.ids import curie
from wfbh._graph.networkx import HIERARCHY_RELATIONS, STANDARD_RELATIONS, relation_name
from wfbh._read.formats.graphs.json_text import has_list, load, objects
from wfbh._read.formats.graphs.ontology import Ontology, hierarchy
from wfbh._read.formats.graphs.relations import always_holds
from wfbh._read.parsed import Parsed
from wfbh._read.registry import Format, Match
from wfbh._read.source import Source

_REPLACED_BY = "IAO:0100001"


def sniff(source: Source) -> Match:
    return Match.CERTAIN if has_list(source, "graphs") else Match.NO


def read(
    source: Source, relations: Collection[str] = HIERARCHY_RELATIONS, namespace: str | None = None
) -> Parsed:
    document = load(source)
    # The graphs after the first are its imports.
    graphs = objects(source, document, "graphs") if isinstance(document, dict) else []
    nodes = [node for graph in graphs for node in objects(source, graph, "nodes")]
    # Where nodes have types, those without one are only mentioned, not declared.
    term_type = "CLASS" if any(node.get("type") == "CLASS" for node in nodes) else None
    terms = [node for node in nodes if node.get("type") == term_type]
    ontology = Ontology([_id(source, node, "id") for node in terms])
    for term, node in zip(ontology.terms, terms, strict=True):
        _describe(source, ontology, term, node)
    if set(ontology.terms) <= ontology.obsolete.keys():
        raise source.error("as OBO-Graphs JSON, it has no live term.")
    for node in nodes:
        if node.get("type") == "PROPERTY" and node.get("lbl"):
            name, title = relation_name(_id(source, node, "id")), relation_name(str(node["lbl"]))
            if name not in STANDARD_RELATIONS:
                ontology.relation_names[name] = title
    for graph in graphs:
        _add_links(source, ontology, graph)
    for name, value in _properties(source, graphs[0]):
        if name == "default-namespace":
            ontology.default_namespace = value
    ontology.version = str(_meta(graphs[0]).get("version") or "")
    return hierarchy(source, ontology, relations, namespace)


def _id(source: Source, owner: dict[str, Any], *keys: str) -> str:
    found = next((owner[key] for key in keys if key in owner), None)
    if not isinstance(found, str) or not found:
        raise source.error(f'in this JSON, {quoted(owner)} needs a text under "{keys[0]}".')
    return curie(found)


def _meta(owner: dict[str, Any]) -> dict[str, Any]:
    meta = owner.get("meta")
    return meta if isinstance(meta, dict) else {}


def _properties(source: Source, owner: dict[str, Any]) -> list[tuple[str, str]]:
    return [
        (curie(str(each.get("pred"))).rpartition("#")[2].removeprefix("oio:"), str(each.get("val")))
        for each in objects(source, _meta(owner), "basicPropertyValues")
    ]


def _describe(source: Source, ontology: Ontology, term: str, node: dict[str, Any]) -> None:
    if node.get("lbl"):
        ontology.names[term] = str(node["lbl"]).strip()
    if _meta(node).get("deprecated") in (True, "true"):
        ontology.obsolete.setdefault(term, [])
    for name, value in _properties(source, node):
        if name.endswith("hasOBONamespace"):
            ontology.namespaces[term] = value
        elif name.endswith("hasAlternativeId"):
            ontology.aliases[curie(value)] = term
        elif name == _REPLACED_BY:
            ontology.obsolete.get(term, []).append(curie(value))


def _add_links(source: Source, ontology: Ontology, graph: dict[str, Any]) -> None:
    for edge in objects(source, graph, "edges"):
        qualifiers = " ".join(f"{name}={value}" for name, value in _properties(source, edge))
        kind = ontology.stated if always_holds(qualifiers) else ontology.conditional
        child = _id(source, edge, "sub", "subj")
        kind[_id(source, edge, "pred")].add(_id(source, edge, "obj"), child)
    for axiom in objects(source, graph, "logicalDefinitionAxioms"):
        term, genera = _id(source, axiom, "definedClassId"), axiom.get("genusIds")
        for genus in genera if isinstance(genera, list) else ():
            ontology.defining["is_a"].add(curie(str(genus)), term)
        # Some converters write null for a restriction that they cannot express.
        parts = axiom.get("restrictions")
        for part in parts if isinstance(parts, list) else ():
            if isinstance(part, dict) and part.keys() >= {"propertyId", "fillerId"}:
                parent = _id(source, part, "fillerId")
                ontology.defining[_id(source, part, "propertyId")].add(parent, term)


OBOGRAPHS = Format("obographs", sniff, read, ("relations", "namespace"))
