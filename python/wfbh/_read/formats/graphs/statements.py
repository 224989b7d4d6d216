"""What Newick and NEXUS files share: statements that end in semicolons, and a choice of tree."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from wfbh._base.errors import examples, quoted
from wfbh._base.spelling import option
from wfbh._read.formats.graphs.parentheses import COMMENT, QUOTED, Parser
from wfbh._read.formats.graphs.phylogeny import looks_unrooted, named_tree
from wfbh._read.parsed import Parsed
from wfbh._read.source import Source

BLANK = rf"(?>\s++|{COMMENT})*+"
# An apostrophe inside a word, as in O'Brien, opens no quote.
# Nor does a label such as USEARCH's Otu1;size=9; end a tree.
_ANNOTATION = r";size=\d++(?:;(?=[:,)]))?"
_STATEMENT = re.compile(rf"""(?>[^;'"\[]++|{_ANNOTATION}|{COMMENT}|(?<=\w)['"]|{QUOTED})*+;""")
_ROOTING = re.compile(r"\[&([RUru])\]")


class Tree(NamedTuple):
    name: str
    start: int
    end: int
    translation: Mapping[str, str] | None
    """None where the file should say what the tips' numbers stand for, but cannot be followed."""
    is_rooted: bool | None = None


def read_one(source: Source, trees: Sequence[Tree], choice: int | str | None) -> Parsed:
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
        held = f"{len(trees):,} trees" if choice is None else f"no tree {quoted(choice)}"
        by_name = f", or a name such as {examples(names)}" if any(names) else ""
        remedy = f"Pick one with {option('tree')}: a number from 1 to {len(trees)}{by_name}."
        raise source.error(f"it holds {held}. {remedy}")
    parents, labels = Parser(source, tree.start, tree.end).parse()
    is_unrooted = looks_unrooted(parents, labels, _rooting(source, tree))
    parsed = named_tree(source, parents, labels, tree.translation)
    if is_unrooted:
        source.warn(
            "the tree looks unrooted, and its clades depend on the node that it is written from. "
            "Root it first, at the midpoint or on an outgroup; if it is rooted, start it with [&R]."
        )
    if tree.end == len(source.text):
        source.warn("the tree has no closing semicolon; check that the file is not cut off.")
    return parsed


def _rooting(source: Source, tree: Tree) -> bool | None:
    """Whether the tree is rooted, if the file says."""
    opening = re.compile(BLANK).match(source.text, tree.start, tree.end)
    mark = _ROOTING.search(opening[0] if opening else "")
    return mark[1] in "Rr" if mark else tree.is_rooted


def statements(text: str, start: int) -> Iterator[tuple[int, int]]:
    """The spans between semicolons; one that lacks its semicolon ends where the text does."""
    blank = re.compile(BLANK)
    while statement := _STATEMENT.match(text, start):
        if not blank.fullmatch(text, start, statement.end() - 1):
            yield start, statement.end() - 1
        start = statement.end()
    if not blank.fullmatch(text, start):
        yield start, len(text)
