"""Ontologies, trees, tables of edges and lists of codes."""

import json

import networkx as nx

from specimens.facts import (
    Code,
    Specimen,
    graph,
    links,
    text,
)
from specimens.world import artifact


def graphs(world):
    facts, tree = links(world.tree), world.tree
    nodes = ["Life", *(child for _, child in tree)]
    ids = {node: f"X:{number}" for number, node in enumerate(nodes, 100)}
    parents = {child: parent for parent, child in tree}
    stanzas = (
        f"[Term]\nid: {ids[node]}\nname: {node}\n"
        + (f"is_a: {ids[parents[node]]} ! above\n" if node in parents else "")
        for node in nodes
    )
    yield "obo", Specimen(graph, facts, "format-version: 1.2\n\n" + "\n".join(stanzas))
    yield "newick", Specimen(graph, facts, f"{world.newick()};")
    yield "nexus", Specimen(graph, facts, f"#NEXUS\nbegin trees;\ntree t = {world.newick()};\nend;")
    yield "graphml", Specimen(graph, facts, "\n".join(nx.generate_graphml(nx.DiGraph(tree))))
    yield "edges", Specimen(graph, facts, [list(edge) for edge in tree], ["parent", "child"])
    rows = [[ids[node], node, ids.get(parents.get(node), "")] for node in nodes]
    yield "node table", Specimen(graph, facts, rows, ["id", "name", "parent"])
    rows = [[code, name, code[2:], above[2:] or "0"] for code, name, above in rows]
    yield "coding", Specimen(graph, facts, rows, ["coding", "meaning", "node_id", "parent_id"])
    yield (
        "tree.qza",
        Specimen(graph, facts, artifact("Phylogeny", "tree.nwk", f"{world.newick()};")),
    )
    iri = {node: f"http://purl.obolibrary.org/obo/X_{ids[node][2:]}" for node in nodes}
    document = {
        "nodes": [{"id": iri[node], "lbl": node, "type": "CLASS"} for node in nodes],
        "edges": [{"sub": iri[child], "pred": "is_a", "obj": iri[up]} for up, child in tree],
    }
    yield "obographs", Specimen(graph, facts, json.dumps({"graphs": [document]}, indent=1))

    def nested(node):
        return {"name": node, "children": list(map(nested, world.below(node)))}

    yield "nested", Specimen(graph, facts, json.dumps(nested("Life"), indent=1))
    facts = links([*tree, ("br08901", "Life")])
    yield (
        "kegg",
        Specimen(graph, facts, json.dumps({"name": "br08901", "children": [nested("Life")]})),
    )
    edges = [[f"R-HSA-1234{ids[node][2:]}" for node in edge] for edge in tree]
    yield "reactome", Specimen(graph, links(map(tuple, edges)), edges)
    rows = [text(row) for row in ((0, 1, 0.5, 2), (2, 3, 1.5, 2), (5, 4, 2.5, 3), (6, 7, 3.5, 5))]
    facts = links((str(cluster), x) for cluster, row in enumerate(rows, 5) for x in row[:2])
    yield "linkage", Specimen(graph, facts, rows, is_ordered=True)


CODES = {
    "icd10": ("A00", "A00.0", "A00.1", "A00.2", "A00.3", "A00.9"),
    "icd9": ("250", "250.0", "250.1", "250.2", "250.3", "250.4"),
    "phecode": ("008", "008.1", "008.2", "008.5", "008.6", "008.7"),
    "atc": ("C07AB", "C07AB02", "C07AB03", "C07AB04", "C07AB05", "C07AB06"),
    "ec": ("1.1.1.-", "1.1.1.1", "1.1.1.2", "1.1.1.3", "1.1.1.10", "1.1.1.21"),
}


def code_lists(world):
    for system, (top, *codes) in CODES.items():
        rows = [[Code(code), str(p)] for code, p in zip([top, *codes], world.p, strict=False)]
        facts, ids = links((top, code) for code in codes), f"(?:{'|'.join(codes)})\\b"
        yield system, Specimen(graph, facts, rows, [system, "p"], ids=ids)
