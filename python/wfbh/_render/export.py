"""A result as a file, in the format that its name asks for."""

import io
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from wfbh._base.errors import printable
from wfbh._base.files import write_whole
from wfbh._base.types import FilePath
from wfbh._base.version import version
from wfbh._render.tables import TABLE_SUFFIXES, records, suffix_of, table_bytes
from wfbh._result import Result

DATA_SUFFIXES = (*TABLE_SUFFIXES, ".graphml")
PICTURE_SUFFIXES = (".svg", ".png", ".pdf")
REPORT_SUFFIXES = (".html", ".htm")


def save(result: Result, path: FilePath) -> None:
    suffix = suffix_of(path, (*DATA_SUFFIXES, *PICTURE_SUFFIXES, *REPORT_SUFFIXES))
    write_whole({path: result_bytes(result, suffix)})


def result_bytes(
    result: Result, suffix: str, sources: Sequence[tuple[str, str]] = (), max_nodes: int = 60
) -> bytes:
    if suffix in PICTURE_SUFFIXES:
        from wfbh._render.plots.hierarchy import picture_bytes

        return picture_bytes(result._single("A picture"), suffix, max_nodes)
    if suffix in REPORT_SUFFIXES:
        from wfbh._render.report import report

        return report(result._single("A report"), sources, max_nodes).encode()
    if suffix == ".graphml":
        return _graphml(result._single("A GraphML file"))
    about = _about(result) if suffix in (".json", ".xlsx") else None
    return table_bytes(result._columns(), suffix, about)


def _about(result: Result) -> dict[str, Any]:
    thresholds = [row["t"] for row in records({"t": result._outcome.thresholds})]
    return {
        "format": 1,
        "wfbh": version(),
        "settings": result.settings.to_dict(),
        "guarantee": asdict(result.guarantee),
        "threshold": thresholds[0] if result.experiments is None else thresholds,
        "warnings": list(result.warnings),
    }


def _graphml(result: Result) -> bytes:
    import networkx as nx

    graph: nx.DiGraph[str] = nx.DiGraph(direction="down")
    for row in records(result._columns()):
        node = printable(row.pop("id"))
        row |= {
            name: printable(row[name]) for name in ("name", "blocked_by") if row[name] is not None
        }
        # Cytoscape keeps no node ids, so they are an attribute too.
        graph.add_node(node, node_id=node, **{k: v for k, v in row.items() if v not in (None, "")})
    graph.add_edges_from(
        (printable(parent), printable(child)) for parent, child in result.dag.edges
    )
    buffer = io.BytesIO()
    nx.write_graphml(graph, buffer)
    return buffer.getvalue()
