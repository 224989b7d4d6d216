"""NEXUS: the trees of a TREES block, with the taxa that their numbers stand for."""

import re
from collections.abc import Iterator

from wfbh._graph.ids import as_text
from wfbh._read.formats.graphs.parentheses import COMMENT, QUOTED, unquoted
from wfbh._read.formats.graphs.statements import BLANK, Tree, read_one, statements
from wfbh._read.parsed import Parsed
from wfbh._read.registry import Format, Match
from wfbh._read.source import Source

_START = re.compile(r"\s*+#NEXUS", re.IGNORECASE)
_COMMAND = re.compile(rf"{BLANK}(\w*)")
_TREE_NAME = re.compile(rf"{BLANK}\*?{BLANK}({QUOTED}|[^\s=\[]*+){BLANK}=")
_WORD = re.compile(rf"{COMMENT}|({QUOTED}|[^\s,\[]++)")


def sniff(source: Source) -> Match:
    if _START.match(source.text):
        return Match.CERTAIN
    return Match.NO


def read(source: Source, tree: int | str | None = None) -> Parsed:
    if not (header := _START.match(source.text)):
        raise source.error("it does not start with #NEXUS. For a bare tree, the format is newick.")
    return read_one(source, list(_trees(source, header.end())), tree)


def _trees(source: Source, offset: int) -> Iterator[Tree]:
    text = source.text
    translation: dict[str, str] = {}
    for start, end in statements(text, offset):
        if end == len(text):
            raise source.error_at("the last command has no semicolon: the file is cut off.", end)
        command = _COMMAND.match(text, start, end)
        assert command is not None
        keyword = command[1].lower()
        if keyword in ("taxlabels", "translate"):
            entries = [as_text(unquoted(w)) for w in _WORD.findall(text, command.end(), end) if w]
            if keyword == "taxlabels":
                numbered = {str(number): label for number, label in enumerate(entries, 1)}
                translation = numbered | {label: label for label in entries}
            elif len(entries) % 2:
                raise source.error_at("the translate table has an entry with no label.", end)
            else:
                translation = dict(zip(entries[::2], entries[1::2], strict=True))
        elif keyword in ("tree", "utree") and (name := _TREE_NAME.match(text, command.end(), end)):
            yield Tree(name[1] and unquoted(name[1]), name.end(), end, translation)


NEXUS = Format("nexus", sniff, read, ("tree",))
