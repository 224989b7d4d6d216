"""Gene ids with more to them: others in the same cell, an isoform's number, a shared affix."""

import os
import re
from collections.abc import Callable, Sequence

import numpy as np

from wfbh._base.types import Positions
from wfbh._graph.spellings import match_respelt

# Protein groups, Cuffdiff, Affymetrix, TCGA's SYMBOL|7157, DEXSeq, and a symbol beside its id.
_BETWEEN = re.compile(r"[;,|+()]|//+|(?<=\d{11})[_:-]|(?<=\d{11}\.\d)[_:-]|[_:-](?=ENS)")
_HAS_SEVERAL = re.compile(r"[;,|+(]|//|[_:-]ENS[A-Z]*\d{11}|\d{11}(?:\.\d)?[_:-]")
_ONE_ID = re.compile(r"(?:gi|sp|tr)\|.*|\d{1,3}(?:,\d{3})+|[\d.]+[eE]\+\d+|\w{1,5}\(\d\).*")
# Trinity and TransDecoder, Augustus, MAKER, maize, funannotate, and the .1 of most plants.
_ISOFORM = re.compile(
    r"(?:_i\d+(?:\.p\d+)?|_seq\d+|\.[tpm]\d+|-[RP][A-Z]|-mRNA-\d+|_[TP]\d{2,3}|-T\d+"
    r"|\.\d+(?:\.p\d*)?)$"
)
_VERSIONED = re.compile(r"(?:ENS[A-Z]*\d{11}|[A-Z]{2}_\d{6,9})\.\d+")
_MOST = 0.9
_SAMPLE = 200
_FEWEST_SHARING = 3
# Around a bare number, any other affix may be all that tells it from an Entrez id.
_AROUND_ENTREZ = re.compile(r"(?:[a-z]{3}:|GeneID.|LOC)?\d+(?:_at)?")


def has_several(cell: str) -> bool:
    return bool(_HAS_SEVERAL.search(cell)) and not _ONE_ID.fullmatch(cell)


def ids_in(cell: str) -> list[str]:
    parts = _BETWEEN.split(cell) if has_several(cell) else []
    return list(filter(None, map(str.strip, parts))) or [cell]


def match_decorated(
    ids: Sequence[str], known: Sequence[str], found: Positions, bare: Callable[[str], str]
) -> None:
    """Fill in `found` for ids that are still missing. `bare` gives an id's plain spelling."""
    missing = [ids[row] for row in np.flatnonzero(found < 0).tolist()]
    if _HAS_SEVERAL.search(" ".join(missing)) and (cells := list(filter(has_several, missing))):
        # One measurement counts for one gene, the first that is known.
        names = set(map(bare, known))
        first = {x: next((y for y in map(bare, ids_in(x)) if y in names), x) for x in cells}
        match_respelt(ids, known, found, lambda gene: first.get(gene) or bare(gene))
    if not (found >= 0).any():
        plain = _undecorated(known) | _undecorated(ids)
        if plain:
            match_respelt(ids, known, found, lambda gene: bare(plain.get(gene, gene)))


def _undecorated(ids: Sequence[str]) -> dict[str, str]:
    """Each id without the prefix and the suffix that nearly all have, if there is any."""
    if len(ids) < _FEWEST_SHARING:
        return {}
    # Sorted, the few ids without it, such as controls, are at the ends.
    trim = len(ids) // 20
    start, end = (
        os.path.commonprefix(sorted(names)[trim : len(ids) - trim])  # noqa: RUF071
        for names in (ids, [gene[::-1] for gene in ids])
    )
    prefix, suffix = (re.sub(r"[^\W_]*$", "", affix) for affix in (start, end))
    plain = {gene: gene.removeprefix(prefix).removesuffix(suffix[::-1]) for gene in ids}
    return {
        gene: name
        for gene, name in plain.items()
        if name != gene and (not name.isdecimal() or _AROUND_ENTREZ.fullmatch(gene))
    }


def genes_of_isoforms(ids: Sequence[str]) -> list[str] | None:
    """The gene of each, if nearly all end like the ids of isoforms."""
    sample = ids[:: 1 + len(ids) // _SAMPLE]
    count = sum(bool(_ISOFORM.search(x)) and not _VERSIONED.fullmatch(x) for x in sample)
    if not sample or count < _MOST * len(sample):
        return None
    genes = [_ISOFORM.sub("", name) for name in ids]
    return None if any(map(str.isdecimal, genes[:_SAMPLE])) else genes
