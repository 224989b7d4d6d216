"""Reactome's ReactomePathwaysRelation.txt: a pathway and a part of it, for every species."""

import re
from itertools import chain

from wfbh._base.errors import examples, quoted
from wfbh._read.formats.graphs.edge_list import has_edge_header
from wfbh._read.parsed import Parsed, from_pairs, require_upright
from wfbh._read.registry import Format, Match
from wfbh._read.source import Source
from wfbh._read.table import Grid, peek

_ID = re.compile(r"R-([A-Z]{3})-\d+")
_LIKE_AN_ID = re.compile(r"R.?[A-Z]{3}.?\d", re.IGNORECASE)
_COMMON_NAMES = {"HUMAN": "HSA", "MOUSE": "MMU", "RAT": "RNO", "YEAST": "SCE"}


def _is_relation(row: list[str]) -> bool:
    return len(row) > 1 and all(map(_ID.fullmatch, row[:2])) and not any(row[2:])


def sniff(source: Source) -> Match:
    rows = peek(source)
    fits = 2 * sum(map(_is_relation, rows)) > len(rows) and not has_edge_header(source)
    return Match.CERTAIN if fits else Match.NO


def read(source: Source, namespace: str | None = None) -> Parsed:
    grid = Grid(source)
    table = grid.table(
        grid.first(lambda row: any(map(_LIKE_AN_ID.match, row))) or 0, has_header=False
    )
    for row, line in zip(table.rows, table.lines, strict=True):
        if not _is_relation(row):
            raise source.error(f"expected two Reactome ids; got {examples(row)}.", line)
    pairs = [(parent, child) for parent, child in table.rows]
    require_upright(source, pairs)
    if namespace is not None:
        prefix = f"R-{_species(source, pairs, str(namespace))}-"
        pairs = [pair for pair in pairs if pair[1].startswith(prefix)]
    return from_pairs(pairs, chain.from_iterable(pairs))


def _species(source: Source, pairs: list[tuple[str, str]], name: str) -> str:
    """HSA for HSA, R-HSA, Homo sapiens or human."""
    known = sorted({child[2:5] for _, child in pairs})
    genus, _, epithet = name.upper().replace("_", " ").removeprefix("R-").partition(" ")
    code = genus[:1] + epithet[:2] if epithet else _COMMON_NAMES.get(genus, genus)
    if code not in known:
        raise source.error(f"it has no species {quoted(name)}; it has {examples(known, 30)}.")
    return code


REACTOME = Format("reactome", sniff, read, ("namespace",), ("text", "workbook"))
