"""Blast2GO's .annot: a sequence, a GO id or an EC number, and at times a description."""

import re

from wfbh._genes.annotations import Annotations
from wfbh._read.fields import recoded
from wfbh._read.formats.genes.positional import fixed_columns, head_rows, require
from wfbh._read.formats.genes.rows import Rows, annotations_of, where
from wfbh._read.formats.genes.terms import names_term
from wfbh._read.registry import Format, Match
from wfbh._read.source import Source

_ENTRY = re.compile(r"GO:\d{7}|EC:\d[\d.n-]*")


def _sniff(source: Source) -> Match:
    rows = [row for row in head_rows(source) if len(row) > 1]
    if not rows or any(any(row[3:]) or names_term("".join(row[2:])) for row in rows):
        return Match.NO
    is_shaped = 2 * sum(bool(_ENTRY.fullmatch(row[1])) for row in rows) > len(rows)
    is_marked = source.suffix == ".annot" or any(row[1].startswith("EC:") for row in rows)
    return Match.CERTAIN if is_shaped and is_marked else Match.NO


def _read(source: Source) -> Annotations:
    found = fixed_columns(source, (0, 1))
    sequences, entries = found.columns
    rule = "a row of Blast2GO has 2 or 3 tab-separated columns, the second a GO id or an EC number"
    require(source, found, (2, 3), where(entries, lambda x: _ENTRY.search(x.upper())), rule)
    terms = recoded(entries, lambda cell: "" if cell.upper().startswith("EC:") else cell)
    return annotations_of(source, Rows(sequences, terms, found.lines))


FORMAT = Format("blast2go", _sniff, _read, (), ("text", "workbook"))
