"""The Gene Ontology's Gene Product Association Data, versions 1.1 to 2.0."""

import re
from typing import Any

import numpy as np

from wfbh._genes.annotations import Annotations, Coded
from wfbh._read.fields import recoded
from wfbh._read.formats.genes.positional import by_shape, fixed_columns, require
from wfbh._read.formats.genes.rows import Rows, annotations_of, where
from wfbh._read.registry import Format, Match
from wfbh._read.source import Source

_TERM = re.compile(r"\w+:\w+")
_ISOFORM = re.compile(
    r"((?:UniProtKB:)?(?:[OPQ]\d[A-Z\d]{3}\d|[A-NR-Z]\d(?:[A-Z][A-Z\d]{2}\d){1,2}))"
    r"(?:-\d+|[-:]PRO_\d+)+"
)


def _is_row(row: list[str]) -> bool:
    return len(row) > 8 and bool(_TERM.fullmatch(row[3])) and row[5].startswith("ECO:")


def _sniff(source: Source) -> Match:
    if not source.is_workbook and source.text.startswith("!gpa"):
        return Match.CERTAIN
    return by_shape(source, _is_row) or (
        Match.LIKELY if source.suffix in (".gpad", ".gpa") else Match.NO
    )


def _read(source: Source, **options: Any) -> Annotations:
    found = fixed_columns(source, (0, 1, 2, 3, 5))
    first, second, third, terms, evidence = found.columns
    rule = "a GPAD row has 10 to 12 tab-separated columns, the fourth a term"
    require(source, found, (10, 12), has_term := where(terms, _TERM.fullmatch), rule)
    # Version 1 has the database, the gene and the qualifiers; 2 has DB:gene and the negation.
    is_second, lines = where(first, lambda cell: ":" in cell)[has_term], found.lines[has_term]
    if is_second.all():
        first = recoded(first, _of_isoform)
        genes, aliases, qualifiers = _without_database(first), {"full id": first}, second
    elif is_second.any():
        line = int(lines[np.argmax(is_second != is_second[0])])
        raise source.error("it mixes rows of GPAD 1 and 2, or a gene lacks its database.", line)
    else:
        genes, aliases, qualifiers = recoded(second, _of_isoform), {}, third
    rows = Rows(genes, terms, found.lines, aliases, qualifiers, evidence)
    return annotations_of(source, rows, **options)


def _of_isoform(name: str) -> str:
    """GAF has the gene in its own column, where GPAD names UniProt's isoform or chain."""
    return match[1] if (match := _ISOFORM.fullmatch(name)) else name


def _local(gene: str) -> str:
    database, _, local = gene.partition(":")
    # Another database's bare numbers would pass for Entrez ids.
    return gene if local.isdecimal() and database not in ("NCBIGene", "GeneID") else local


def _without_database(genes: Coded) -> Coded:
    local = recoded(genes, _local)
    return local if len(local.values) == len(genes.values) else genes


FORMAT = Format("gpad", _sniff, _read, ("keep_nd",), ("text", "workbook"), "!gpad-version")
