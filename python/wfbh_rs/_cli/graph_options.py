"""The flags for reading a graph."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, get_args

import wfbh_rs
from wfbh import Dag
from wfbh._base.options import GraphFormat
from wfbh._base.spelling import renamed
from wfbh_rs._cli.options import in_panel, split

_graph_option = in_panel("Reading the graph")
_FORMATS = f"By default told from the content: {', '.join(get_args(GraphFormat))}."
_DIRECTION = "Which way the edges point: down (parent to child) or up."
# The flags whose names in read_dag mean something else on the command line.
_ARGUMENTS = {"graph_sheet": "sheet", "edge_direction": "direction"}


@dataclass
class _CommonOptions:
    format: Annotated[str | None, _graph_option(_FORMATS)] = None
    relations: Annotated[str, _graph_option("The relations that are edges.")] = "is_a,part_of"
    namespace: Annotated[
        str | None, _graph_option("Keep one namespace, such as BP, or Reactome species, as HSA.")
    ] = None
    root: Annotated[str | None, _graph_option("Keep this node and its descendants.")] = None
    names: Annotated[
        Path | None, _graph_option("A table of the nodes' ids and names.", metavar="FILE")
    ] = None
    tree: Annotated[str | None, _graph_option("Which tree of several: a number or a name.")] = None
    graph_sheet: Annotated[str | None, _graph_option("The graph's sheet in a workbook.")] = None
    parent_column: Annotated[str | None, _graph_option("A name, or a number from 1.")] = None
    child_column: Annotated[str | None, _graph_option("A name, or a number from 1.")] = None

    def read(self, path: Path) -> Dag:
        flags: dict[str, Any] = vars(self) | {"relations": split(self.relations)}
        with renamed(sheet="graph_sheet", direction="edge_direction"):
            return wfbh_rs.read_dag(path, **{_ARGUMENTS.get(key, key): flags[key] for key in flags})


@dataclass
class GraphOptions(_CommonOptions):
    direction: Annotated[
        str | None, _graph_option(_DIRECTION, "--direction", "--edge-direction")
    ] = None


@dataclass
class GraphOptionsWithEdgeDirection(_CommonOptions):
    """For a command that has a --direction of its own."""

    edge_direction: Annotated[str | None, _graph_option(_DIRECTION)] = None
