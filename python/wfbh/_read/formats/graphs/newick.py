"""Newick: one tree or several, each ending in a semicolon."""

import re

from wfbh._read.formats.graphs.statements import BLANK, Tree, read_one, statements
from wfbh._read.parsed import Parsed
from wfbh._read.registry import Format, Match
from wfbh._read.source import Source

_SUFFIXES = (".nwk", ".newick", ".tre", ".tree", ".treefile", ".nhx", ".nex", ".nexus", ".nxs")
_START = re.compile(rf"{BLANK}\(")


def sniff(source: Source) -> Match:
    opens = _START.match(source.text)
    if opens and source.is_named_as_table:
        return Match.LIKELY if source.text.rstrip().endswith(");") else Match.NO
    return Match.LIKELY if opens or source.suffix in _SUFFIXES else Match.NO


def read(source: Source, tree: int | str | None = None) -> Parsed:
    trees = [Tree("", start, end, {}) for start, end in statements(source.text, 0)]
    return read_one(source, trees, tree)


NEWICK = Format("newick", sniff, read, ("tree",))
