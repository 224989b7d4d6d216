"""`read_dag`: telling a graph file's format, and choosing a part of the graph."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any, Literal

import numpy as np

from wfbh._base.errors import InputError, examples, one_of, quoted
from wfbh._base.options import GraphFormat
from wfbh._base.types import FilePath, Id
from wfbh._graph.dag import Dag, build_dag, indexed, part_of
from wfbh._graph.ids import canonical
from wfbh._graph.networkx import HIERARCHY_RELATIONS
from wfbh._graph.package import Package
from wfbh._read import registry
from wfbh._read.formats import graphs, taxa
from wfbh._read.formats.graphs.names import read_names
from wfbh._read.origin import described
from wfbh._read.parsed import Parsed
from wfbh._read.source import Source

FORMATS = (*graphs.GRAPH_FORMATS, *taxa.GRAPH_FORMATS)


def read_dag(
    package: Package,
    path: FilePath,
    *,
    format: GraphFormat | None = None,
    relations: Collection[str] = HIERARCHY_RELATIONS,
    namespace: str | None = None,
    root: str | None = None,
    tree: int | str | None = None,
    direction: Literal["down", "up"] | None = None,
    parent_column: str | int | None = None,
    child_column: str | int | None = None,
    sheet: str | None = None,
    names: FilePath | Mapping[Any, str] | None = None,
) -> Dag:
    """Read a hierarchy from an ontology, a tree, a taxonomy, or a table of edges or codes.

    Parameters
    ----------
    path
        The file, which may be gzipped.
    format
        By default it is told from the content. Ontologies: "obo", "obographs" (JSON). Trees:
        "newick", "nexus", "linkage", "nested" (JSON). Pathways: "reactome", "kegg". Edges:
        "edges", "graphml". Codes: "icd10", "icd9", "phecode", "atc", "ec", "coding" (UK Biobank).
        Taxa: "taxonomy", "qza", "biom", "biom-json", "kraken", "rdp", "tax-summary".
    relations
        The relations that are edges, in an ontology or where edges are labelled.
    namespace
        Keep one namespace of an ontology, such as "biological_process" (or "BP"), or one species
        of Reactome, such as "HSA".
    root
        Keep this node and its descendants.
    tree
        Which tree of several: its number from 1, or its name.
    direction
        "down" (parent to child) or "up", for edges whose header does not say.
    parent_column, child_column
        The columns of a table, by name or by number from 1.
    sheet
        The sheet of a workbook.
    names
        Names for the nodes: a mapping, or a table of ids and names such as ReactomePathways.txt.

    Returns
    -------
    Dag
        The hierarchy, with the names and the alternative ids that the file gives.

    Examples
    --------
    >>> dag = wfbh.read_dag("examples/cell_cycle/go.obo")
    >>> len(dag), dag.names["GO:0007049"]
    (488, 'cell cycle')
    """
    if direction is not None:
        one_of("direction", direction, ("down", "up"))
    relations = (relations,) if isinstance(relations, str) else tuple(relations)
    source = Source(path, sheet=sheet)
    options = {
        "relations": None if relations == HIERARCHY_RELATIONS else relations,
        "namespace": namespace,
        "tree": tree,
        "direction": direction,
        "parent_column": parent_column,
        "child_column": child_column,
    }
    names_columns = (parent_column, child_column, direction) != (None,) * 3
    chosen = _evident_format(source, names_columns) if format is None else format
    parsed = registry.read(FORMATS, source, chosen, options)
    given = {"format": format, **options, "sheet": sheet, "root": root}
    vocabulary = parsed.vocabulary
    if names is not None:
        vocabulary = replace(
            vocabulary, names={**vocabulary.names, **_names(names, parsed, source)}
        )
    vocabulary = replace(vocabulary, notes=tuple(source.notes), source=described(source, given))
    try:
        dag = build_dag(package.dag_type, parsed.ids, parsed.parents, parsed.children, vocabulary)
    except InputError as error:
        raise source.error(str(error)) from None
    return dag if root is None else _below(package, dag, root, source)


def _evident_format(source: Source, names_columns: bool) -> str | None:
    """The format, where no sniffer of tables need look at the file."""
    if declared := registry.announced(FORMATS, source):
        return declared.name
    if source.container == "text" and any(each.sniff(source) for each in graphs.NO_TABLES):
        return registry.choose(graphs.NO_TABLES, source).name
    # Whoever names a table's columns means them as edges, whatever else the table could be.
    return "edges" if names_columns and source.container in graphs.EDGES.containers else None


def _names(names: FilePath | Mapping[Any, str], parsed: Parsed, graph: Source) -> dict[Id, str]:
    if hasattr(names, "items"):
        return {node: str(name) for node, name in names.items()}
    source = Source(names, offers_sheet=False)
    source.notes = graph.notes
    return read_names(source, parsed.ids)


def _below(package: Package, dag: Dag, root: str, source: Source) -> Dag:
    node = (
        root
        if root in dag
        else indexed(dag).vocabulary.aliases.get(canonical(root), canonical(root))
    )
    if node not in dag:
        raise source.error(
            f"it has no node {quoted(root)}; its ids look like {examples(indexed(dag).ids)}."
        )
    marks = np.zeros((1, len(dag)))
    marks[0, indexed(dag).position[node]] = 1
    return part_of(dag, indexed(dag).on(package.engine).max_above(marks)[0] > 0)
