"""Finding the one tree to read in a Newick or NEXUS file."""

import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from wfbh._base.errors import examples, quoted
from wfbh._graph.ids import as_text
from wfbh._read.formats.graphs.newick import COMMENT, QUOTED, parse_newick, unquoted
from wfbh._read.parsed import Parsed
from wfbh._read.source import Source

NEXUS_START = re.compile(r"\s*+#NEXUS", re.IGNORECASE)
_BLANK = rf"(?:\s++|{COMMENT})*+"
# An apostrophe inside a word, as in O'Brien, opens no quote.
_STATEMENT = re.compile(rf"""(?:[^;'"\[]++|{COMMENT}|(?<=\w)['"]|{QUOTED})*+;""")
_COMMAND = re.compile(rf"{_BLANK}(\w*)")
_TREE_NAME = re.compile(rf"{_BLANK}\*?{_BLANK}({QUOTED}|[^\s=\[]*+){_BLANK}=")
_WORD = re.compile(rf"{COMMENT}|({QUOTED}|[^\s,\[]++)")


class _Tree(NamedTuple):
    name: str
    start: int
    end: int
    translation: Mapping[str, str]


def parse_tree(source: Source, choice: int | str | None) -> Parsed:
    header = NEXUS_START.match(source.text)
    trees = list(_nexus_trees(source, header.end()) if header else _newick_trees(source))
    if not trees:
        raise source.error("it holds no tree.")
    names = [tree.name for tree in trees]
    if choice is None and len(trees) == 1:
        tree = trees[0]
    elif choice in names:
        tree = trees[names.index(choice)]
    elif str(choice) in map(str, range(1, len(trees) + 1)):
        tree = trees[int(str(choice)) - 1]
    else:
        problem = (
            f"it holds {len(trees):,} trees"
            if choice is None
            else f"it has no tree {quoted(choice)}"
        )
        by_name = f", or a name such as {examples(names)}" if header else ""
        raise source.error(
            f"{problem}. Pick one with --tree (tree= in Python): "
            f"a number from 1 to {len(trees)}{by_name}."
        )
    parsed = parse_newick(source, tree.start, tree.end, tree.translation)
    if tree.end == len(source.text):
        source.warn("the tree has no closing semicolon; check that the file is not cut off.")
    return parsed


def _statements(text: str, start: int) -> Iterator[tuple[int, int]]:
    """The spans between semicolons; one that lacks its semicolon ends where the text does."""
    blank = re.compile(_BLANK)
    while statement := _STATEMENT.match(text, start):
        if not blank.fullmatch(text, start, statement.end() - 1):
            yield start, statement.end() - 1
        start = statement.end()
    if not blank.fullmatch(text, start):
        yield start, len(text)


def _newick_trees(source: Source) -> Iterator[_Tree]:
    return (_Tree("", start, end, {}) for start, end in _statements(source.text, 0))


def _nexus_trees(source: Source, offset: int) -> Iterator[_Tree]:
    text = source.text
    translation: dict[str, str] = {}
    for start, end in _statements(text, offset):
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
            yield _Tree(name[1] and unquoted(name[1]), name.end(), end, translation)
