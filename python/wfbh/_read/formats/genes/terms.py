"""The terms that a cell names."""

import re

from wfbh._graph.gene_rows import NO_ID
from wfbh._graph.spellings import term_id

_KNOWN = re.compile(r"(?<![A-Za-z\d])(?:(GO|HP)[:_](\d{7})|(R-[A-Z]{3}-\d+))(?![A-Za-z\d])", re.I)
_ACCESSION = re.compile(r"[A-Za-z]+[:_]?[A-Za-z]*\d{4,}")
_PATHWAY = re.compile(r"path:[a-z]+\d{5}")


def names_term(cell: str) -> bool:
    """Whether it has an id that can only be a term's."""
    return bool(_KNOWN.search(cell) or _PATHWAY.fullmatch(cell))


def terms_in(cell: str) -> list[str]:
    """One term, or a list of ids with any separators and any names between them."""
    if cell in NO_ID:
        return []
    if found := _KNOWN.findall(cell):
        return [(other or f"{prefix}:{number}").upper() for prefix, number, other in found]
    parts = [part for part in re.split(r"[,;|\s]+", cell) if part]
    return parts if all(map(_ACCESSION.fullmatch, parts)) else [term_id(cell)]
