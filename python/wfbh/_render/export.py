"""A record as the content of a file."""

import io
from dataclasses import asdict
from typing import Any

from wfbh._analysis.record import Record
from wfbh._base.errors import InputError, printable
from wfbh._base.suffixes import PICTURE_SUFFIXES, REPORT_SUFFIXES, TREE_SUFFIXES
from wfbh._base.version import version
from wfbh._render.tables import records, table_bytes


def record_bytes(record: Record, suffix: str, max_nodes: int, kind: str | None) -> bytes:
    if suffix in PICTURE_SUFFIXES:
        from wfbh._render.plots.pictures import picture_bytes

        return picture_bytes(record, kind, suffix, max_nodes)
    if suffix in REPORT_SUFFIXES:
        from wfbh._render.report import report

        return report(record, max_nodes).encode()
    if suffix in TREE_SUFFIXES:
        if suffix not in record.extras.exports:
            raise InputError(f"Only a result of clades can be saved as {suffix}.")
        return record.extras.exports[suffix](record)
    if suffix == ".graphml":
        return _graphml(record)
    about = _about(record) if suffix in (".json", ".xlsx") else None
    return table_bytes(record.columns(), suffix, about)


def _about(record: Record) -> dict[str, Any]:
    thresholds = [row["t"] for row in records({"t": record.thresholds})]
    return {
        "format": 1,
        "wfbh": version(),
        "settings": record.settings.to_dict(),
        "guarantee": asdict(record.guarantee),
        "threshold": thresholds[0] if record.experiments is None else thresholds,
        "warnings": list(record.warnings),
        "error_rate": record.spec.error_rate.short,
        "details": dict((*record.sources, *record.details)),
    }


def _graphml(record: Record) -> bytes:
    import networkx as nx

    graph: nx.DiGraph[str] = nx.DiGraph(direction="down")
    for row in records(record.columns()):
        node = printable(row.pop("id"))
        row = {printable(k): printable(v) if isinstance(v, str) else v for k, v in row.items()}
        if row["blocked_by"] is not None:
            row["blocked_by"] = str(row["blocked_by"])
        # Cytoscape keeps no node ids, so they are an attribute too.
        graph.add_node(node, node_id=node, **{k: v for k, v in row.items() if v not in (None, "")})
    graph.add_edges_from(
        (printable(parent), printable(child)) for parent, child in record.dag.edges
    )
    buffer = io.BytesIO()
    nx.write_graphml(graph, buffer)
    return buffer.getvalue()
