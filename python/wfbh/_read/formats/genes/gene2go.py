"""NCBI's gene2go, which holds every species, and which `grep` leaves without its header."""

from typing import Any

from wfbh._genes.annotations import Annotations
from wfbh._read.formats.genes.headed import Headings
from wfbh._read.formats.genes.positional import fixed_columns, head_rows, require
from wfbh._read.formats.genes.rows import Rows, annotations_of, where
from wfbh._read.formats.genes.terms import names_term
from wfbh._read.registry import Format, Match
from wfbh._read.source import Source

_HEADINGS = Headings(items=("geneid",), terms=("goid",), marks=("taxid",))


def _is_as_published(source: Source) -> bool:
    return any(
        len(row) == 8 and (row[0] + row[1]).isdecimal() and row[2].startswith("GO:")
        for row in head_rows(source)[:1]
    )


def _sniff(source: Source) -> Match:
    return Match.CERTAIN if _is_as_published(source) or _HEADINGS.fits(source) else Match.NO


def _read(source: Source, **options: Any) -> Annotations:
    if not _is_as_published(source):
        return _HEADINGS.read(source, **options)
    found = fixed_columns(source, range(5))
    species, genes, terms, evidence, qualifiers = found.columns
    rule = "a row of gene2go has 8 tab-separated columns, the third a term"
    require(source, found, (8, 8), where(terms, names_term), rule)
    rows = Rows(genes, terms, found.lines, {}, qualifiers, evidence, species)
    return annotations_of(source, rows, **options)


FORMAT = Format("gene2go", _sniff, _read, ("taxon", "keep_nd"), ("text", "workbook"))
