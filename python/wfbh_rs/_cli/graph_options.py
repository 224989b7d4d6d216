"""The flags for reading a graph."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import wfbh_rs
from wfbh import Dag
from wfbh_rs._cli.options import in_panel, split

_graph_option = in_panel("Reading the graph")


@dataclass
class GraphOptions:
    format: Annotated[str | None, _graph_option("obo, newick, nexus, graphml or edges.")] = None
    relations: Annotated[str, _graph_option("The ontology's relations that are edges.")] = (
        "is_a,part_of"
    )
    namespace: Annotated[str | None, _graph_option("Keep one namespace, such as BP.")] = None
    root: Annotated[str | None, _graph_option("Keep this node and its descendants.")] = None
    tree: Annotated[str | None, _graph_option("Which tree of several: a number or a name.")] = None
    direction: Annotated[str | None, _graph_option("down (parent to child) or up.")] = None
    parent_column: Annotated[str | None, _graph_option("A name, or a number from 1.")] = None
    child_column: Annotated[str | None, _graph_option("A name, or a number from 1.")] = None

    def read(self, path: Path) -> Dag:
        arguments: dict[str, Any] = vars(self) | {"relations": split(self.relations)}
        return wfbh_rs.read_dag(path, **arguments)
