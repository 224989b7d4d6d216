"""InterProScan's TSV: a row for each match of a protein, with its GO terms in column 14."""

import re

from wfbh._genes.annotations import Annotations
from wfbh._read.formats.genes.positional import by_shape, fixed_columns, require
from wfbh._read.formats.genes.rows import Rows, annotations_of, where
from wfbh._read.registry import Format
from wfbh._read.source import Source

_GO = re.compile(r"GO:\d{7}")
_MD5 = re.compile(r"[\da-fA-F]{32}")


def _is_row(row: list[str]) -> bool:
    return len(row) >= 11 and bool(_MD5.fullmatch(row[1])) and row[2][:1].isdigit()


def _read(source: Source) -> Annotations:
    found = fixed_columns(source, (0, 12, 13))
    proteins, before, terms = found.columns
    rule = "a row of InterProScan has 11 to 15 tab-separated columns, GO terms in the 14th"
    require(source, found, (11, 15), ~where(before, _GO.match), rule)
    # Run without its option for GO terms, it writes the pathways there.
    is_other = where(terms, lambda cell: cell not in ("", "-") and "GO:" not in cell.upper())
    if is_other.any() or not where(terms, lambda cell: cell not in ("", "-")).any():
        line = int(found.lines[is_other.argmax()]) if is_other.any() else None
        raise source.error("column 14 holds no GO terms. Run InterProScan with -goterms.", line)
    return annotations_of(source, Rows(proteins, terms, found.lines))


FORMAT = Format(
    "interproscan", lambda source: by_shape(source, _is_row), _read, (), ("text", "workbook")
)
