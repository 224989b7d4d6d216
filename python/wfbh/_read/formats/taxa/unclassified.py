"""The reads that a profiler or a counter placed nowhere. They are no feature, and in no total.

Their share says more of the database and the library than of the community, and when it differs
between groups, so does the share of every taxon.
"""

import re
from collections.abc import Sequence

import numpy as np

from wfbh._base.errors import examples
from wfbh._base.types import Floats
from wfbh._read.formats.taxa.lineages import bare, labels, split
from wfbh._read.formats.taxa.matrix import Matrix
from wfbh._read.source import Source

_NOWHERE = (
    r"(?:mapped.)?unclassified(?:.reads|.sequences|.root)?|unassigned(?:.reads)?|unknown|unmapped"
    r"|not.assigned|no.(?:blast.)?hits?"
)
_MENTION = re.compile(r"un[cakm]|no.|^-1$|^__|^n_")  # A quick first look, at lower case.
_TOP = re.compile(_NOWHERE, re.IGNORECASE)
_BELOW = re.compile(rf"_*|na|other|(?:unknown_)?(?:{_NOWHERE})", re.IGNORECASE)
# Of mOTUs, Kaiju, HTSeq and STAR.
_OWN_WORDS = re.compile(
    r"-1|cannot be assigned to a .*|N_(?:unmapped|multimapping|noFeature|ambiguous)"
    r"|__(?:no_feature|ambiguous|too_low_aQual|not_aligned|alignment_not_unique)"
)
_HUMANN = ("UNMAPPED", "READS_UNMAPPED", "UNINTEGRATED", "UNGROUPED")


def is_unclassified(name: str) -> bool:
    """True of UNCLASSIFIED and Unassigned;__, but not of unclassified_Bacteria, which is placed."""
    if not _MENTION.search(name.lower()) or name in _HUMANN:
        return False
    top, *below = map(bare, labels(split(name)))
    return bool(
        _OWN_WORDS.fullmatch(name) or (_TOP.fullmatch(top) and all(map(_BELOW.fullmatch, below)))
    )


def without_unclassified(source: Source, matrix: Matrix, names: Sequence[str] = ()) -> Matrix:
    """The rows' `names` are by default their ids."""
    names = names or matrix.rows
    if kept := [name for name in _HUMANN if name in names]:
        source.warn(
            f"{examples(kept)} count towards each sample's total, as they do in HUMAnN. To test "
            "shares of the rest, remove these rows."
        )
    if not (rows := [at for at, name in enumerate(names) if is_unclassified(name)]):
        return matrix
    if len(rows) == len(names):
        raise source.error(f"no read is classified: it has only {examples(names)}.")
    totals = matrix.values.sum(axis=0)
    shares = matrix.values[rows].sum(axis=0) / np.where(totals == 0, 1, totals)
    extent = " to ".join(dict.fromkeys(f"{share:.0%}" for share in (shares.min(), shares.max())))
    source.warn(
        f"left out {examples(dict.fromkeys(names[at] for at in rows), 5)}: reads that are "
        f"unclassified ({extent} of a sample) count towards no total."
    )
    rest = matrix.without(rows)
    if not _are_shares(matrix, totals):
        return rest
    # Otherwise the samples' totals would pass for depths.
    factors = np.divide(1, 1 - shares, out=np.zeros(len(shares)), where=shares < 1)
    scaled = rest.values * factors
    return rest._replace(values=scaled if isinstance(scaled, np.ndarray) else scaled.tocsr())


def _are_shares(matrix: Matrix, totals: Floats) -> bool:
    values = matrix.values if isinstance(matrix.values, np.ndarray) else matrix.values.data
    add_up = any(np.allclose(totals[totals > 0], whole, rtol=0.01) for whole in (1, 100, 1e6))
    return add_up and bool((values % 1).any())
