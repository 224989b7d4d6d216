"""Reading a Newick tree, without recursion."""

import re

from wfbh._base import limits
from wfbh._base.errors import InputError, quoted
from wfbh._graph.ids import as_text
from wfbh._read.numbers import to_number
from wfbh._read.source import Source

# Atomic groups, since Python before 3.11.5 loses its place in a possessive repeat of others.
COMMENT = r"\[(?>[^\[\]]++|\[[^\[\]]*+\])*+\]"
# Some programs write \' for an apostrophe. Before a delimiter, it is a backslash and the end.
QUOTED = r"""'(?>[^'\\]++|''|\\'(?!\s*+[,):;=]|\[)|\\)*+'|"[^"]*+\""""
_TOKEN = re.compile(
    rf"""\s*+(?:{COMMENT}|([(),:])|({QUOTED})|([^(),:\[\]'"][^(),:\[\]]*+)|(.))""", re.DOTALL
)
_OPAQUE = re.compile(rf"{COMMENT}|{QUOTED}")
_QUOTE_IT = " Quote any label that holds a colon."
_MARK, _QUOTED, _BARE, _STRAY = 1, 2, 3, 4


def unquoted(label: str) -> str:
    if label.startswith("'") and len(label) > 1:
        return re.sub(r"['\\]'", "'", label[1:-1])
    return label.strip('"')


class Parser:
    """Numbers the nodes in preorder, and notes each one's parent and label."""

    def __init__(self, source: Source, start: int, end: int) -> None:
        self._source, self._start, self._end = source, start, end
        self._parents, self._labels = [-1], [""]
        self._node = 0
        # What may come next: "node" allows "(", then come "label", ":", "length" and "end".
        self._stage = "node"
        # In a network, a length may be followed by a support value and a probability.
        self._is_network = source.text.find("#", start, end) >= 0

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
        if mark == ":" and (self._is_network or self._stage not in ("length", "end")):
            self._stage = "length"
        elif mark == ")" and parent >= 0:
            self._node, self._stage = parent, "label"
        elif (mark == "(" and self._stage == "node") or (mark == "," and parent >= 0):
            self._parents.append(self._node if mark == "(" else parent)
            self._labels.append("")
            self._node, self._stage = len(self._labels) - 1, "node"
        else:
            raise self._unexpected(token, _QUOTE_IT if mark == ":" else "")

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
            raise self._unexpected(token, _QUOTE_IT)
        else:
            self._stage = "end"

    def _unexpected(self, token: re.Match[str], hint: str = "") -> InputError:
        at = token.start(token.lastindex or 0)
        near = self._source.text[max(at - 20, self._start) : at + 20]
        message = f"unexpected {quoted(token[0].strip())} in the tree, near {quoted(near)}.{hint}"
        return self._source.error_at(message, at)
