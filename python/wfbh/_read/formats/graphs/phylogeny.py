"""What the labels of a Newick tree mean: ids, support values, hybrid nodes, and the root."""

import re
from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np

from wfbh._base.errors import examples
from wfbh._graph.ids import Vocabulary
from wfbh._read.parsed import Parsed
from wfbh._read.source import Source

_SUPPORT = re.compile(r"-?\d*+\.?\d*+(?<=\d)(?:[eE][-+]\d+)?%?(?:/-?[\d.]*+(?:[eE]-\d+)?)*", re.A)
_CODE = re.compile(r"0\d|\d{3,}\.\d*[1-9]")  # Such as 008.5 or 250.1.
_HYBRID = re.compile(r"(.*)#(H|LGT|R|)(\d+)", re.DOTALL)
_NUMBERED = re.compile(r"(?:n|node_?)\d+(?:/.*)?", re.IGNORECASE)
_MOSTLY_BINARY = 0.9


def named_tree(
    source: Source, parents: list[int], labels: list[str], translation: Mapping[str, str] | None
) -> Parsed:
    """The graph of nodes in preorder, from each one's parent and label."""
    edges = np.array([parents[1:], range(1, len(parents))], dtype=np.uint32)
    if "#" in "".join(labels):
        edges, labels = _join_hybrids(edges, labels)
    is_inner = np.zeros(len(labels), dtype=bool)
    is_inner[edges[0]] = True
    tips, inner = np.flatnonzero(~is_inner).tolist(), np.flatnonzero(is_inner).tolist()
    if translation != {}:
        _translate(source, labels, tips, translation)
    tip_counts = Counter(labels[tip] for tip in tips)
    if "" in tip_counts:
        raise source.error(
            f"{tip_counts['']:,} of the tree's tips have no label to match p-values by."
        )
    if len(tip_counts) < len(tips):
        repeated = examples(label for label, count in tip_counts.items() if count > 1)
        raise source.error(f"more than one tip is called {repeated}. Give each its own label.")
    supported = _with_support_values(labels, inner)
    names = _number_inner_nodes(labels, inner)
    if supported:
        first, last = _outermost_tips(edges, len(labels))
        for node in supported:
            ends = dict.fromkeys((labels[first[node]], labels[last[node]]))
            names[labels[node]] = f"ancestor of {' and '.join(ends)}"
    vocabulary = Vocabulary(names, supports=frozenset(labels[node] for node in supported))
    return Parsed(tuple(labels), edges[0], edges[1], vocabulary)


def looks_unrooted(parents: list[int], labels: list[str], is_rooted: bool | None) -> bool:
    """Marked so, or three children at the root of a binary tree. A star has no clade to move."""
    children = np.bincount(parents[1:], minlength=1)
    inner = np.flatnonzero(children[1:]) + 1
    if is_rooted is not None or not len(inner):
        return is_rooted is False and len(inner) > 0
    # Identical sequences leave a few polytomies.
    if children[0] != 3 or np.mean(children[inner] == 2) < _MOSTLY_BINARY:
        return False
    # Whoever named every clade knew where the root is.
    below = (labels[node] for node in inner.tolist())
    return any(not x or _SUPPORT.fullmatch(x) or _NUMBERED.fullmatch(x) for x in below)


def _translate(
    source: Source, labels: list[str], tips: list[int], translation: Mapping[str, str] | None
) -> None:
    known = translation or {}
    numbers = [labels[tip] for tip in tips if labels[tip].isdecimal() and labels[tip] not in known]
    if numbers and translation is None:
        raise source.error(
            "the tree's tips are numbers, and the taxa cannot be read from the character matrix. "
            "Add a TAXA block or a translate table."
        )
    if unknown := sorted(set(numbers) - set(known.values())):
        source.warn(f"no taxon has the number {examples(unknown)}, so it stays as a tip's label.")
    for tip in tips:
        labels[tip] = known.get(labels[tip], labels[tip])


def _join_hybrids(edges: Any, labels: list[str]) -> tuple[Any, list[str]]:
    """Extended Newick writes a node below each of its parents, with one tag such as #H1."""
    copies: dict[tuple[str, str], list[tuple[int, str]]] = {}
    for node, label in enumerate(labels):
        if match := _HYBRID.fullmatch(label):
            # Without a type, the tag may be a part of the name, as in sequencing lanes' 7_1#2.
            tag = f"#{match[2]}{match[3]}"
            copies.setdefault((tag, "" if match[2] else match[1]), []).append((node, match[1]))
    inner, kept = set(edges[0].tolist()), np.arange(len(labels))
    for (tag, _), found in copies.items():
        nodes, names = [node for node, _ in found], {name.strip() for _, name in found} - {""}
        if len(nodes) > 1 and len(names) <= 1 and len(inner.intersection(nodes)) <= 1:
            kept[nodes] = nodes[0]
            labels[nodes[0]] = names.pop() if names else tag
    remaining, numbers = np.unique(kept, return_inverse=True)
    return numbers[edges].astype(np.uint32), [labels[node] for node in remaining.tolist()]


def _with_support_values(labels: list[str], inner: list[int]) -> list[int]:
    """The inner nodes labelled as 95, 0.953 or 88.1/97, unless such labels number the nodes."""
    found = [node for node in inner if _SUPPORT.fullmatch(labels[node])]
    values = [labels[node] for node in found]
    if any(map(_CODE.match, values)):
        return []
    if not all(map(str.isdecimal, values)):
        return found
    # Bootstrap counts go up to 100 or 1,000, repeat, and leave the root out. Ids do none of that.
    highest = max(map(float, values), default=0)
    are_ids = len(set(values)) == len(values) and (len(values) == len(inner) or highest > 100)
    return [] if are_ids or highest > 1000 else found


def _number_inner_nodes(labels: list[str], inner: list[int]) -> dict[Any, str]:
    """Absent and repeated labels give way to Node1, Node2, ...; the repeated stay as names."""
    counts, names = Counter(labels), {}
    is_inner = set(inner)
    kept = {
        label for node, label in enumerate(labels) if counts[label] == 1 or node not in is_inner
    }
    for number, node in enumerate(inner, 1):
        if not (label := labels[node]) or counts[label] > 1:
            labels[node] = f"Node{number}"
            while labels[node] in kept:
                labels[node] += "_"
            if label:
                names[labels[node]] = label
    return names


def _outermost_tips(edges: Any, size: int) -> tuple[list[int], list[int]]:
    """Each node's first and last tip, which together tell its clade."""
    first, last = list(range(size)), list(range(size))
    for parent, child in edges.T[::-1].tolist():
        first[parent] = first[child]
        if last[parent] == parent:
            last[parent] = last[child]
    return first, last
