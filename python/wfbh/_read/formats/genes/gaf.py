"""The Gene Ontology's annotation file, versions 1.0 to 2.2."""

import re
from typing import Any

from wfbh._genes.annotations import Annotations
from wfbh._read.formats.genes.positional import by_shape, fixed_columns, require
from wfbh._read.formats.genes.rows import Rows, annotations_of, where
from wfbh._read.registry import Format, Match
from wfbh._read.source import Source

_TERM = re.compile(r"\w+:\w+")


def _is_row(row: list[str]) -> bool:
    return len(row) > 9 and bool(_TERM.fullmatch(row[4]) and re.fullmatch("[A-Z]", row[8]))


def _sniff(source: Source) -> Match:
    if not source.is_workbook and source.text.startswith("!gaf"):
        return Match.CERTAIN
    return by_shape(source, _is_row) or (Match.LIKELY if source.suffix == ".gaf" else Match.NO)


def _read(source: Source, **options: Any) -> Annotations:
    found = fixed_columns(source, (1, 2, 3, 4, 6, 12))
    genes, symbols, qualifiers, terms, evidence, species = found.columns
    rule = "a GAF row has 15 to 17 tab-separated columns, the fifth a term"
    require(source, found, (15, 17), where(terms, _TERM.search), rule)
    aliases = {"symbol": symbols}
    rows = Rows(genes, terms, found.lines, aliases, qualifiers, evidence, species, may_pool=True)
    return annotations_of(source, rows, **options)


FORMAT = Format("gaf", _sniff, _read, ("taxon", "keep_nd"), ("text", "workbook"), "!gaf-version")
