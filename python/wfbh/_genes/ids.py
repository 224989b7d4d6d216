"""Matching gene ids across versions, prefixes, number formats and letter case."""

import re
from collections.abc import Callable, Collection, Sequence
from typing import NamedTuple

import numpy as np

from wfbh._base.errors import counted, examples
from wfbh._base.notes import Note, announce
from wfbh._base.types import Positions
from wfbh._genes.decorations import has_several, match_decorated
from wfbh._graph.ids import loose
from wfbh._graph.spellings import as_number, match_respelt, positions_in

# Not HGNC: or MGI:, whose numbers would pass for Entrez ids.
_PREFIX = re.compile(
    r"(?:gene|UniProt(?:KB)?|NCBI_?Gene|GeneID|Entrez(?:Gene)?|Ensembl|RefSeq|FB|WB|SGD|ZFIN|TAIR"
    r"|PomBase):|MGI:(?=MGI:)|HGNC:(?=HGNC:)|\d+\.(?=ENS)|X(?=\d+$)",
    re.IGNORECASE,
)
_VERSIONED = re.compile(r"(ENS[A-Z]*\d{11}|[A-Z]{2}_\d{6,9})\.\d+", re.IGNORECASE)
_FASTA_NAME = re.compile(r"(?:sp|tr)\|(\w+)\|\w+")
# R's make.names writes HLA.A for HLA-A, and Seurat writes a dash for an underscore.
_PUNCTUATION = str.maketrans("._", "--")
_FAIR_MATCH = 1 / 3
_RESPELT = "matched only apart from letter case, a version, a prefix, a suffix or number format"
_SEVERAL = "with several names in one cell matched by the first that is known"


class GeneMatch(NamedTuple):
    positions: Positions
    """Of each id among the known ones, or -1. No two ids have the same."""
    respelt: list[tuple[str, str]]

    @property
    def size(self) -> int:
        return int(np.count_nonzero(self.positions >= 0))

    def remarks(self, what: str) -> list[Note]:
        ways: dict[str, list[str]] = {}
        for given, known in self.respelt:
            way = _SEVERAL if has_several(given) and not has_several(known) else _RESPELT
            ways.setdefault(way, []).append(f"{examples([given])} as {examples([known])}")
        notes = []
        for way, pairs in ways.items():
            shown = ", ".join(pairs[:3]) + (" and more" if len(pairs) > 3 else "")
            notes.append(Note(f"{counted(len(pairs), 'id')} in {what} {way}: {shown}."))
        return notes


def match_genes(ids: Sequence[str], known: Sequence[str], what: str, notes: list[str]) -> Positions:
    """The position of each id in `known`, or -1. Both are without repeats."""
    match = find_genes(ids, known)
    announce(match.remarks(what), notes)
    return match.positions


def find_genes(ids: Sequence[str], known: Sequence[str]) -> GeneMatch:
    found = positions_in(known, ids)
    missing = found < 0
    for spelling in (_bare, _folded):
        match_respelt(ids, known, found, spelling)
    match_decorated(ids, known, found, _bare)
    rows = np.flatnonzero(missing & (found >= 0)).tolist()
    return GeneMatch(found, [(ids[row], known[found[row]]) for row in rows])


def best_column(columns: Sequence[Collection[str]], ids: Collection[str]) -> tuple[int, int]:
    """The first of the columns that holds most of the ids, and how many it holds."""
    wanted = set(ids)
    counts = [len(wanted.intersection(column)) for column in columns]
    if max(counts) <= _FAIR_MATCH * min(len(wanted), max(map(len, columns))):
        wanted = set(map(_folded, wanted))
        counts = [len(wanted.intersection(map(_folded, column))) for column in columns]
    return counts.index(max(counts)), max(counts)


def spelling_for(ids: Collection[str], known: Collection[str]) -> Callable[[str], str]:
    """A spelling in which the two agree. It keeps letter case, which tells some genes apart."""
    ours, theirs = set(map(_bare, ids)), set(map(_bare, known))
    is_fair = len(ours & theirs) > _FAIR_MATCH * min(len(ours), len(theirs))
    return _bare if is_fair else _folded


def _bare(gene: str) -> str:
    if gene.isalnum() and gene[0] != "X":
        return gene
    if prefix := _PREFIX.match(gene):
        gene = gene[prefix.end() :]
    if match := _VERSIONED.fullmatch(gene) or _FASTA_NAME.fullmatch(gene):
        return match[1]
    if gene[:1].isdigit() and (number := loose(gene)).isdecimal():
        return number
    return as_number(gene) if "e+" in gene else gene


def _folded(gene: str) -> str:
    text = _bare(gene).casefold()
    return text if text.isalnum() else text.translate(_PUNCTUATION)
