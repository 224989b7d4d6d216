"""`read_dag`: telling a graph file's format, and choosing a part of the graph."""

import re
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from wfbh._base.errors import InputError, examples, one_of, quoted
from wfbh._base.types import FilePath
from wfbh._graph.dag import Dag
from wfbh._graph.ids import canonical
from wfbh._graph.networkx import HIERARCHY_RELATIONS
from wfbh._graph.package import Package
from wfbh._read.formats.graphs.edge_list import parse_edge_list
from wfbh._read.formats.graphs.graphml import parse_graphml
from wfbh._read.formats.graphs.newick import COMMENT
from wfbh._read.formats.graphs.obo import parse_obo
from wfbh._read.formats.graphs.trees import NEXUS_START, parse_tree
from wfbh._read.source import Source

_SUFFIXES = {
    "obo": (".obo",),
    "newick": (".nwk", ".newick", ".tre", ".tree", ".treefile", ".nhx"),
    "nexus": (".nex", ".nexus", ".nxs"),
    "graphml": (".graphml",),
    "edges": (".csv", ".tsv", ".xlsx"),
}
_OPTION_FORMATS = {
    "namespace": ("obo",),
    "tree": ("newick", "nexus"),
    "direction": ("edges", "graphml"),
    "parent_column": ("edges",),
    "child_column": ("edges",),
}


def read_dag(
    package: Package,
    path: FilePath,
    *,
    format: str | None = None,
    relations: Collection[str] = HIERARCHY_RELATIONS,
    namespace: str | None = None,
    root: str | None = None,
    tree: int | str | None = None,
    direction: str | None = None,
    parent_column: str | int | None = None,
    child_column: str | int | None = None,
) -> Dag:
    """Read a hierarchy from an OBO, Newick, NEXUS or GraphML file, or a table of edges.

    Parameters
    ----------
    format
        "obo", "newick", "nexus", "graphml" or "edges"; by default from the name or content.
    relations
        The relations of an ontology that are edges.
    namespace
        Keep one namespace of an ontology, such as "biological_process" (or "BP").
    root
        Keep this node and its descendants.
    tree
        Which tree of several: its number from 1, or its name.
    direction
        "down" (parent to child) or "up", for edges whose header does not say.
    parent_column, child_column
        The columns of a table, by name or by number from 1.

    Examples
    --------
    >>> dag = wfbh.read_dag("examples/cell_cycle/go.obo")
    >>> len(dag), dag.names["GO:0007049"]
    (488, 'cell cycle')
    """
    if direction is not None:
        one_of("direction", direction, ("down", "up"))
    relations = (relations,) if isinstance(relations, str) else tuple(relations)
    source = Source(path)
    kind = _format_of(source) if format is None else one_of("format", format, _SUFFIXES)
    options = (namespace, tree, direction, parent_column, child_column)
    for (option, kinds), value in zip(_OPTION_FORMATS.items(), options, strict=True):
        if value is not None and kind not in kinds:
            raise source.error(f"{option} applies to {' and '.join(kinds)} files, not {kind}.")
    if kind == "obo":
        parsed = parse_obo(source, relations, namespace)
    elif kind == "graphml":
        parsed = parse_graphml(source, direction, relations)
    elif kind == "edges":
        parsed = parse_edge_list(source, direction, parent_column, child_column)
    else:
        parsed = parse_tree(source, tree)
    vocabulary = replace(parsed.vocabulary, notes=tuple(source.notes))
    try:
        dag = package.dag_type._build(parsed.ids, parsed.parents, parsed.children, vocabulary)
    except InputError as error:
        raise source.error(str(error)) from None
    return dag if root is None else _below(package, dag, root, source)


def _below(package: Package, dag: Dag, root: str, source: Source) -> Dag:
    node = root if root in dag else dag._vocabulary.aliases.get(canonical(root), canonical(root))
    if node not in dag:
        raise source.error(
            f"it has no node {quoted(root)}; its ids look like {examples(dag._ids)}."
        )
    marks = np.zeros((1, len(dag)))
    marks[0, dag._index[node]] = 1
    return dag._keep(dag._graph(package.engine).max_above(marks)[0] > 0)


def _format_of(source: Source) -> str:
    if source.container != "text":
        return "edges"
    text = source.text
    if NEXUS_START.match(text):
        return "nexus"
    for kind, suffixes in _SUFFIXES.items():
        if source.suffix in suffixes:
            return kind
    if re.match(r"\s*+<[?!a-zA-Z]", text):
        return "graphml"
    if re.search(r"^(?:\[Term\]|format-version:)", text[:1_000_000], re.MULTILINE):
        return "obo"
    if re.match(r"""\s*+[{\[]\s*+[{"\[]""", text):
        raise source.error("JSON graphs are not read. For an ontology, get the .obo.")
    return "newick" if re.match(rf"(?:\s++|{COMMENT})*+\(", text) else "edges"
