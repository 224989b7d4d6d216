"""JSON objects with children, as d3, the Allen atlases and Reactome's service write a tree."""

from typing import Any

from wfbh._graph.ids import as_text
from wfbh._read.formats.graphs.json_text import has_list, load
from wfbh._read.formats.graphs.outline import OutlineEntry, from_outline, nested_objects
from wfbh._read.parsed import Parsed
from wfbh._read.registry import Format, Match
from wfbh._read.source import Source


def sniff(source: Source) -> Match:
    return Match.LIKELY if has_list(source, "children") else Match.NO


def read(source: Source) -> Parsed:
    document = load(source)
    if isinstance(document, dict) and "children" not in document:
        document = document.get("msg", document)
    nodes = nested_objects(source, document if isinstance(document, list) else [document])
    entries = [
        OutlineEntry(parent, _first(node, "id", "stId"), _first(node, "name", "label"))
        for parent, node in nodes
    ]
    return from_outline(source, entries)


def _first(node: dict[str, Any], *keys: str) -> str:
    return next((as_text(node[key]) for key in keys if node.get(key) is not None), "")


NESTED = Format("nested", sniff, read)
