"""The terms that a cell names."""

import re

import numpy as np

from wfbh._base.types import Positions
from wfbh._genes.annotations import Coded
from wfbh._genes.rows import NO_ID
from wfbh._graph.spellings import term_id

_KNOWN = re.compile(r"(?<![A-Za-z\d])(?:(GO|HP)[:_](\d{7})|(R-[A-Z]{3}-\d+))(?![A-Za-z\d])", re.I)
_GO_LINE = re.compile(r"GO:\d{7}\n")
_ACCESSION = re.compile(r"[A-Za-z]+[:_]?[A-Za-z]*\d{4,}")
_PATHWAY = re.compile(r"path:[a-z]+\d{5}")


def names_term(cell: str) -> bool:
    """Whether it has an id that can only be a term's."""
    return bool(_KNOWN.search(cell) or _PATHWAY.fullmatch(cell))


def terms_of(cells: list[str]) -> tuple[Coded, Positions]:
    """The terms of these distinct cells, one after another, and how many each cell has."""
    if not _GO_LINE.sub("", text := "\n".join([*cells, ""])) and text.count("\n") == len(cells):
        return Coded(cells, np.arange(len(cells))), np.ones(len(cells), dtype=np.intp)
    lists = list(map(_terms_in, cells))
    sizes = np.array(list(map(len, lists)), dtype=np.intp)
    return Coded.of(term for terms in lists for term in terms), sizes


def _terms_in(cell: str) -> list[str]:
    """One term, or a list of ids with any separators and any names between them."""
    if cell in NO_ID:
        return []
    if found := _KNOWN.findall(cell):
        return [(other or f"{prefix}:{number}").upper() for prefix, number, other in found]
    parts = [part for part in re.split(r"[,;|\s]+", cell) if part]
    return parts if all(map(_ACCESSION.fullmatch, parts)) else [term_id(cell)]
