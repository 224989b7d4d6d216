"""Reading a Newick tree, without recursion."""

import re
from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np

from wfbh._base import limits
from wfbh._base.errors import InputError, examples, quoted
from wfbh._graph.ids import Vocabulary, as_text
from wfbh._read.numbers import to_number
from wfbh._read.parsed import Parsed
from wfbh._read.source import Source

COMMENT = r"\[(?:[^\[\]]++|\[[^\[\]]*+\])*+\]"
QUOTED = r"""'(?:[^']++|'')*+'|"[^"]*+\""""
_TOKEN = re.compile(
    rf"""\s*+(?:{COMMENT}|([(),:])|({QUOTED})|([^(),:\[\]'"][^(),:\[\]]*+)|(.))""", re.DOTALL
)
_OPAQUE = re.compile(rf"{COMMENT}|{QUOTED}")
_SUPPORT = re.compile(r"-?\d*\.?\d+(?:[eE]-\d+)?%?(?:/-?[\d.]*)*", re.ASCII)
_MARK, _QUOTED, _BARE, _STRAY = 1, 2, 3, 4


def unquoted(label: str) -> str:
    return label[1:-1].replace("''", "'") if label[0] == "'" else label.strip('"')


def parse_newick(source: Source, start: int, end: int, translation: Mapping[str, str]) -> Parsed:
    """The tree in `source.text[start:end]`, which holds no closing semicolon."""
    parents, labels = _Parser(source, start, end).parse()
    is_inner = np.zeros(len(parents), dtype=bool)
    is_inner[parents[1:]] = True
    tips, inner = np.flatnonzero(~is_inner).tolist(), np.flatnonzero(is_inner).tolist()
    if translation:
        for tip in tips:
            labels[tip] = translation.get(labels[tip], labels[tip])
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
    vocabulary = Vocabulary(names, supports=frozenset(labels[node] for node in supported))
    children = np.arange(1, len(parents), dtype=np.uint32)
    return Parsed(tuple(labels), np.array(parents[1:], np.uint32), children, vocabulary)


def _with_support_values(labels: list[str], inner: list[int]) -> list[int]:
    """The inner nodes labelled as 95, 0.953 or 88.1/97, unless such labels number the nodes."""
    found = [node for node in inner if _SUPPORT.fullmatch(labels[node])]
    values = [labels[node] for node in found]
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


class _Parser:
    """Numbers the nodes in preorder, and notes each one's parent and label."""

    def __init__(self, source: Source, start: int, end: int) -> None:
        self._source, self._start, self._end = source, start, end
        self._parents, self._labels = [-1], [""]
        self._node = 0
        # What may come next: "node" allows "(", then come "label", ":", "length" and "end".
        self._stage = "node"

    def parse(self) -> tuple[list[int], list[str]]:
        text, start, end = self._source.text, self._start, self._end
        if text.count(",", start, end) + text.count("(", start, end) >= limits.NODES.most:
            marks = _OPAQUE.sub("", text[start:end])
            limits.NODES.check(marks.count(",") + marks.count("(") + 1, self._source.name)
        while end > start and text[end - 1].isspace():
            end -= 1
        for token in _TOKEN.finditer(text, start, end):
            if token.lastindex == _MARK:
                self._mark(token)
            elif token.lastindex is not None:
                self._word(token)
        if self._node != 0:
            raise self._source.error("a '(' is never closed, so the tree is cut off or damaged.")
        if len(self._parents) == 1 and not re.fullmatch(r"\S+", self._labels[0]):
            raise self._source.error("it holds no Newick tree.")
        return self._parents, self._labels

    def _mark(self, token: re.Match[str]) -> None:
        mark, parent = token[_MARK], self._parents[self._node]
        if mark == ":" and self._stage not in ("length", "end"):
            self._stage = "length"
        elif mark == ")" and parent >= 0:
            self._node, self._stage = parent, "label"
        elif (mark == "(" and self._stage == "node") or (mark == "," and parent >= 0):
            self._parents.append(self._node if mark == "(" else parent)
            self._labels.append("")
            self._node, self._stage = len(self._labels) - 1, "node"
        else:
            raise self._unexpected(token, " Quote any label that holds a colon." * (mark == ":"))

    def _word(self, token: re.Match[str]) -> None:
        kind = token.lastindex
        word = unquoted(token[_QUOTED]) if kind == _QUOTED else token[kind or 0].replace("\n", "")
        if kind == _STRAY:
            raise self._unexpected(token, " A quote or comment may be open, or the file cut off.")
        if self._stage in ("node", "label"):
            self._labels[self._node], self._stage = as_text(word), ":"
        elif self._stage != "length":
            raise self._unexpected(token)
        elif to_number(word) is None and word.strip().lower() not in ("nan", "na", "inf"):
            raise self._unexpected(token, " Quote any label that holds a colon.")
        else:
            self._stage = "end"

    def _unexpected(self, token: re.Match[str], hint: str = "") -> InputError:
        at = token.start(token.lastindex or 0)
        near = self._source.text[max(at - 20, self._start) : at + 20]
        message = f"unexpected {quoted(token[0].strip())} in the tree, near {quoted(near)}.{hint}"
        return self._source.error_at(message, at)
