"""Rows that sum other rows. Whichever profiler wrote them, each read is counted once."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from wfbh._base.errors import ProminentWarning, counted, examples
from wfbh._base.own_reads import OwnReads, own_reads
from wfbh._base.types import Positions
from wfbh._read.formats.taxa.lineages import (
    RANK_PREFIX,
    Lineage,
    labels,
    lineage_of,
    rank_named,
    split,
)
from wfbh._read.formats.taxa.matrix import Matrix
from wfbh._read.source import Source

_STRATUM = re.compile(r"(.+)\|(?:unclassified|[gst]__(?>[^|]*?\.[st]__)[^|]*+)")
_DOT_BEFORE_RANK = re.compile(r"(?<!\.)\.++(?=[a-z]__)")  # R's make.names has dots for | and ;
_CONVINCING_CLADES = 3


def without_strata(source: Source, matrix: Matrix) -> Matrix:
    """HUMAnN's rows per species need not add up to their pathway's, so that one is kept."""
    if "|" not in "".join(matrix.rows):
        return matrix
    wholes = {name for name in matrix.rows if not RANK_PREFIX.match(name)}
    matches = map(_STRATUM.fullmatch, matrix.rows)
    strata = [at for at, match in enumerate(matches) if match and match[1] in wholes]
    if not any("__" in matrix.rows[at] for at in strata):
        return matrix
    source.warn(
        f"left out {counted(len(strata), 'row')} that split another by species, so that each read "
        f"is counted once: {examples(matrix.rows[at] for at in strata)}. To test those, give a "
        "table of them alone."
    )
    return matrix.without(strata)


def without_clade_sums(source: Source, matrix: Matrix, lineages: Sequence[str] = ()) -> Matrix:
    """The rows' `lineages` are by default their ids."""
    texts = lineages or matrix.rows
    joined = "".join(texts)
    if not any(mark in joined for mark in ("|", ";", "__")):
        return matrix
    ranks = [tuple(labels(split(_DOT_BEFORE_RANK.sub("|", text)))) for text in texts]
    parents = _rows_above(ranks)
    if (parents >= 0).any() and (own := own_reads(matrix.values, parents)):
        # P1 and P1;P2 may be protein groups, and a lineage beside an id is seldom a sum.
        is_marked = not lineages and all(RANK_PREFIX.match(texts[at]) for at in _clades(parents))
        is_deep = not lineages and len(_clades(parents)) >= _CONVINCING_CLADES
        if is_marked or (_are_most_nested(parents) and (own.exact >= 0.5 or is_deep)):
            return _own_only(source, matrix, parents, own)
    # k__A;__ holds the reads that no phylum has, unless it is just the sum of the phyla.
    parents = _rows_above(list(map(lineage_of, ranks)))
    if _are_most_nested(parents) and (own := own_reads(matrix.values, parents)):
        return _own_only(source, matrix, parents, own) if own.exact >= 0.5 else matrix
    return matrix


def warn_of_mixed_ranks(source: Source, matrix: Matrix, ranks: Sequence[str]) -> None:
    """Without lineages no sum can be checked, but it shows in few rows that hold the most."""
    sizes, reads = Counter(ranks), dict.fromkeys(ranks, 0.0)
    if sum(bool(rank_named(rank)) for rank in sizes) < 2:
        return  # Such a column may also hold a level of treatment.
    for rank, total in zip(ranks, matrix.values.sum(axis=1), strict=True):
        reads[rank] += total
    deepest = sizes.most_common(1)[0][0]
    if above := [x for x in sizes if x and x != deepest and reads[x] >= 0.999 * reads[deepest]]:
        source.warn(
            f"its rows are of several ranks, and those of {examples(above)} seem to hold the reads "
            f"of {examples([deepest])} too. Keep the rows of one rank, unless the graph has each "
            "row below its clade's.",
            ProminentWarning,
        )


def counted_once(source: Source, matrix: Matrix, parents: list[int]) -> Matrix:
    """For a format that says which row is above each, or -1."""
    above = np.array(parents, dtype=np.intp)
    own = own_reads(matrix.values, above)
    return _own_only(source, matrix, above, own) if own else matrix


def _own_only(source: Source, matrix: Matrix, parents: Positions, own: OwnReads) -> Matrix:
    clades = _clades(parents)
    sums = clades[np.diff(own.values.indptr)[clades] == 0]
    source.warn(
        "a clade's row holds the rows below it, so each read is counted once: it keeps only its "
        f"own, which leaves out {counted(len(sums), 'row')}."
    )
    return matrix._replace(values=own.values).without(sums.tolist())


def _rows_above(ranks: list[Lineage]) -> Positions:
    """Of rows with one lineage, the first stands above the others."""
    row_of = {lineage: row for row, lineage in reversed(list(enumerate(ranks))) if lineage}
    parents = []
    for row, lineage in enumerate(ranks):
        starts = (row_of.get(lineage[:depth], row) for depth in range(len(lineage), 0, -1))
        parents.append(next((above for above in starts if above != row), -1))
    return np.array(parents, dtype=np.intp)


def _clades(parents: Positions) -> Positions:
    return np.unique(parents[parents >= 0])


def _are_most_nested(parents: Positions) -> bool:
    return bool(2 * np.count_nonzero(parents >= 0) > len(parents))
