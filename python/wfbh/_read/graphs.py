"""`read_dag`: telling a graph file's format, and choosing a part of the graph."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from pathlib import PurePath

import numpy as np

from wfbh._base.errors import InputError, examples, one_of, printable, quoted
from wfbh._base.types import FilePath
from wfbh._graph.dag import Dag
from wfbh._graph.ids import canonical
from wfbh._graph.networkx import HIERARCHY_RELATIONS
from wfbh._graph.package import Package
from wfbh._read import registry
from wfbh._read.formats import graphs, taxa
from wfbh._read.source import Source

FORMATS = (*graphs.GRAPH_FORMATS, *taxa.GRAPH_FORMATS)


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
    sheet: str | None = None,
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
    sheet
        The sheet of a workbook.

    Examples
    --------
    >>> dag = wfbh.read_dag("examples/cell_cycle/go.obo")
    >>> len(dag), dag.names["GO:0007049"]
    (488, 'cell cycle')
    """
    if direction is not None:
        one_of("direction", direction, ("down", "up"))
    relations = (relations,) if isinstance(relations, str) else tuple(relations)
    source = Source(path, sheet=sheet, sheet_flag="--graph-sheet")
    options = {
        "relations": None if relations == HIERARCHY_RELATIONS else relations,
        "namespace": namespace,
        "tree": tree,
        "direction": direction,
        "parent_column": parent_column,
        "child_column": child_column,
        "sheet": sheet,
    }
    # Whoever names a table's columns means them as edges, whatever else the table could be.
    names_columns = format is None and (parent_column, child_column, direction) != (None,) * 3
    parsed = registry.read(
        graphs.GRAPH_FORMATS if names_columns else FORMATS, source, format, options
    )
    provenance = _provenance(source, {"format": format, **options, "root": root})
    vocabulary = replace(parsed.vocabulary, notes=tuple(source.notes), source=provenance)
    try:
        dag = package.dag_type._build(parsed.ids, parsed.parents, parsed.children, vocabulary)
    except InputError as error:
        raise source.error(str(error)) from None
    return dag if root is None else _below(package, dag, root, source)


def _provenance(source: Source, options: Mapping[str, object]) -> str:
    given = (
        f"{option}={','.join(map(str, value)) if isinstance(value, tuple) else value}"
        for option, value in options.items()
        if value is not None
    )
    return printable(", ".join((PurePath(source.name).name, *given)))


def _below(package: Package, dag: Dag, root: str, source: Source) -> Dag:
    node = root if root in dag else dag._vocabulary.aliases.get(canonical(root), canonical(root))
    if node not in dag:
        raise source.error(
            f"it has no node {quoted(root)}; its ids look like {examples(dag._ids)}."
        )
    marks = np.zeros((1, len(dag)))
    marks[0, dag._index[node]] = 1
    return dag._keep(dag._graph(package.engine).max_above(marks)[0] > 0)
