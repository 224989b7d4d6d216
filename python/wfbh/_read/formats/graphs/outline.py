"""A graph from an outline, in which each entry stands below one other."""

from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

from wfbh._base.errors import quoted
from wfbh._read.formats.graphs.json_text import objects
from wfbh._read.parsed import Parsed, from_pairs
from wfbh._read.source import Source


class OutlineEntry(NamedTuple):
    parent: int
    """The position of an earlier entry, or -1."""
    id: str
    name: str


def nested_objects(source: Source, tops: list[Any]) -> Iterator[tuple[int, dict[str, Any]]]:
    """In preorder, each object of a JSON tree with the position of its parent."""
    stack = [(-1, top) for top in reversed(objects(source, {"children": tops}, "children"))]
    position = 0
    while stack:
        parent, node = stack.pop()
        yield parent, node
        stack += ((position, child) for child in reversed(objects(source, node, "children")))
        position += 1


def from_outline(source: Source, entries: list[OutlineEntry]) -> Parsed:
    """Entries with one id are one node. One without goes by its name, numbered if that recurs."""
    if not entries:
        raise source.error("it has no entry.")
    counts = Counter(entry.name for entry in entries if not entry.id)
    taken, seen = {entry.id for entry in entries}, Counter[str]()
    ids: list[str] = []
    for entry in entries:
        node = entry.id or entry.name
        if not node:
            place = f"below {quoted(ids[entry.parent])}" if entry.parent >= 0 else "at the top"
            raise source.error(f"an entry {place} has neither an id nor a name.")
        if not entry.id and (counts[node] > 1 or node in taken):
            seen[node] += 1
            node = f"{node} ({seen[node]})"
        ids.append(node)
    listed = list(zip(ids, entries, strict=True))
    pairs = [(ids[entry.parent], node) for node, entry in listed if entry.parent >= 0]
    names = {node: entry.name for node, entry in listed if entry.name not in ("", node)}
    return from_pairs(pairs, ids, names)
