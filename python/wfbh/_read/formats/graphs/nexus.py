"""NEXUS: the trees of a TREES block, with the taxa that their numbers stand for."""

import re
from collections import ChainMap
from collections.abc import Iterator, Mapping

from wfbh._base import limits
from wfbh._graph.ids import as_text
from wfbh._read.formats.graphs.parentheses import COMMENT, QUOTED, unquoted
from wfbh._read.formats.graphs.statements import BLANK, Tree, read_one, statements
from wfbh._read.parsed import Parsed
from wfbh._read.registry import Format, Match
from wfbh._read.source import Source

_START = re.compile(r"\s*+#NEXUS", re.IGNORECASE)
_COMMAND = re.compile(rf"{BLANK}(\w*)")
_TREE_NAME = re.compile(rf"{BLANK}\*?{BLANK}({QUOTED}|[^=\[(]*+){BLANK}=")
_WORD = re.compile(rf"{COMMENT}|({QUOTED}|[^\s,\[]++)")
_LINK = re.compile(rf"\btaxa\s*+=\s*+({QUOTED}|\S+)", re.IGNORECASE)
_SIZE = re.compile(r"\b(ntax|nchar)\s*+=\s*+(\d{1,9})")
_STATE_SET = re.compile(rf"({QUOTED})|[({{][^(){{}}]*+[)}}]")


def sniff(source: Source) -> Match:
    return Match.CERTAIN if _START.match(source.text) else Match.NO


def read(source: Source, tree: int | str | None = None) -> Parsed:
    if not (header := _START.match(source.text)):
        raise source.error("it does not start with #NEXUS. For a bare tree, the format is newick.")
    return read_one(source, list(_trees(source, header.end())), tree)


def _trees(source: Source, offset: int) -> Iterator[Tree]:
    text, taxa = source.text, _Taxa(source)
    for start, end in statements(text, offset):
        if end == len(text):
            raise source.error_at("the last command has no semicolon: the file is cut off.", end)
        command = _COMMAND.match(text, start, end)
        assert command is not None
        if (keyword := command[1].lower()) not in ("tree", "utree"):
            taxa.note(keyword, command.end(), end)
        elif name := _TREE_NAME.match(text, command.end(), end):
            title, is_rooted = name[1].strip(), False if keyword == "utree" else None
            yield Tree(unquoted(title), name.end(), end, taxa.translation, is_rooted)
        else:
            raise source.error_at("a tree needs a name and '=' before it.", command.end())


class _Taxa:
    """Follows the commands that say what a tree's numbers and abbreviations stand for."""

    def __init__(self, source: Source) -> None:
        self.translation: Mapping[str, str] | None = {}
        self._source = source
        self._latest: dict[str, str] | None = {}
        self._by_title: dict[str, dict[str, str] | None] = {}
        self._linked: dict[str, str] | None = {}
        self._block = self._title = ""
        self._layout: list[str] = []

    def note(self, keyword: str, start: int, end: int) -> None:
        if keyword == "matrix" and self._block != "data" and self._latest:
            return
        text = self._source.text[start:end]
        if keyword == "begin":
            self._block, self._title, self._layout = "".join(_words(text)).lower(), "", []
            self.translation = self._linked = self._latest
        elif keyword == "title":
            self._title = "".join(_words(text)).lower()
        elif keyword in ("dimensions", "format"):
            self._layout.append(text.lower())
        elif keyword == "taxlabels":
            self._declare(self._labels(text))
        elif keyword == "matrix" and self._block in ("data", "characters", "unaligned"):
            self._declare(_row_labels(text, " ".join(self._layout)))
            self._layout = []
        elif keyword == "link" and (link := _LINK.search(text)):
            self._linked = self._by_title.get(unquoted(link[1]).lower(), self._latest)
            self.translation = self._linked
        elif keyword == "translate":
            self._translate(self._labels(text), end)

    def _labels(self, text: str) -> list[str]:
        commas, most = text.count(","), limits.NODES.most
        limits.NODES.check(commas or len(text.split(maxsplit=most)), self._source.name)
        return _words(text)

    def _declare(self, labels: list[str] | None) -> None:
        self._latest = None
        if labels is not None:
            numbered = {str(number): label for number, label in enumerate(labels, 1)}
            self._latest = numbered | {label: label for label in labels}
        self.translation = self._linked = self._by_title[self._title] = self._latest

    def _translate(self, entries: list[str], offset: int) -> None:
        if len(entries) % 2:
            raise self._source.error_at("the translate table has an entry with no label.", offset)
        table = dict(zip(entries[::2], entries[1::2], strict=True))
        if 2 * len(table) < len(entries):
            raise self._source.error_at("the translate table lists a number twice.", offset)
        self.translation = ChainMap(table, self._linked or {})


def _words(text: str) -> list[str]:
    return [as_text(unquoted(word)) for word in _WORD.findall(text) if word]


def _row_labels(matrix: str, layout: str) -> list[str] | None:
    """The taxa of a character matrix, or None if they cannot be told from the characters."""
    sizes = {name: int(size) for name, size in _SIZE.findall(layout)}
    if "transpose" in layout or "nolabels" in layout:
        return None
    bare = re.sub(rf"({QUOTED})|{COMMENT}", lambda match: match[1] or "", matrix)
    firsts = (_WORD.search(line) for line in bare.split("\n"))
    labels = list(dict.fromkeys(as_text(unquoted(first[0])) for first in firsts if first))
    if "nchar" in sizes and "interleave" not in layout and "continuous" not in layout:
        # A row may go on over several lines, so only its length shows where it ends.
        counted, missing = [], 0
        for word in _words(_STATE_SET.sub(lambda match: match[1] or "?", bare)):
            if missing == 0:
                counted.append(word)
            missing = missing - len(word) if missing else sizes["nchar"]
        labels = counted if missing == 0 else labels
    return labels if len(labels) == sizes.get("ntax", len(labels)) else None


NEXUS = Format("nexus", sniff, read, ("tree",))
