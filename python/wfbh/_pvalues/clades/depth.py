"""Rarefying, where the samples' depth goes with the variable: deep samples show more rare taxa."""

from typing import Any, Literal, NamedTuple

import numpy as np

from wfbh._base.errors import InputError, ProminentWarning, counted, quoted, whole_number
from wfbh._base.notes import warn
from wfbh._base.types import Floats
from wfbh._engine.protocol import Engine
from wfbh._pvalues.clades.design import Design
from wfbh._pvalues.clades.sequential import LEAST_PERMUTATIONS, sequential_pvalues
from wfbh._pvalues.clades.shares import ROUNDING, rank_scores
from wfbh._pvalues.shuffling import Shuffling

_SUSPECT_P = 0.2
_SHALLOW = 0.1  # Of the median depth.
_SAME_SCALE = 1.5  # Proportions and percentages add up to about the same in all samples.
_MOST_READS = 10**9 - 1  # In a sample, for NumPy's hypergeometric draws.


class Depth(NamedTuple):
    reads: int | None
    """What every sample is drawn down to; None if they stay as they are."""
    reason: str


def checked_rarefy(rarefy: object) -> Literal["auto", False] | int:
    if rarefy is False or rarefy is np.False_:
        return False
    if isinstance(rarefy, str) and rarefy == "auto":
        return "auto"
    try:
        return whole_number("rarefy", rarefy, 1)
    except InputError:
        raise InputError(
            f"rarefy must be 'auto', False or a number of reads; got {quoted(rarefy)}."
        ) from None


def choose_depth(
    engine: Engine,
    totals: Floats,
    design: Design,
    shuffling: Shuffling,
    notes: list[str],
    *,
    rarefy: Literal["auto", False] | int,
    is_whole: bool,
) -> Depth:
    if rarefy and rarefy != "auto":
        return _as_asked(rarefy, totals, is_whole)
    if not is_whole and totals.max() < _SAME_SCALE * totals.min():
        return Depth(None, "the table holds proportions, which do not show depth")
    if np.ptp(totals) == 0:
        return Depth(None, f"every sample has {totals[0]:,.0f} reads")
    p, name = _depth_pvalue(engine, totals, design, shuffling), quoted(design.variable.name)
    if p > _SUSPECT_P:
        return Depth(None, f"depth does not seem to go with {name} (p = {p:.2g})")
    finding = f"may go with {name} (p = {p:.2g})"
    if rarefy and is_whole:
        return Depth(int(totals[totals >= _SHALLOW * np.median(totals)].min()), f"depth {finding}")
    remedy = "Leave --rarefy (rarefy= in Python) at 'auto'."
    if not is_whole:
        remedy = "Only whole numbers can be rarefied, so give the raw counts if you have them."
    warn(
        f"The samples' depth {finding}, and they are not rarefied. Deeper samples show more rare "
        f"taxa, which can give false discoveries. {remedy}",
        notes,
        ProminentWarning,
    )
    cause = "as asked" if is_whole else "the table is not whole numbers"
    return Depth(None, f"{cause}, though depth {finding}")


def _as_asked(reads: int, totals: Floats, is_whole: bool) -> Depth:
    if not is_whole:
        raise InputError(
            "The counts are not whole numbers, so they cannot be rarefied. Give the raw counts, "
            "or leave out --rarefy (rarefy= in Python)."
        )
    if (enough := int((totals >= reads).sum())) < 3:
        raise InputError(
            f"Rarefying to {reads:,} reads leaves {counted(enough, 'sample')}; the median depth is "
            f"{np.median(totals):,.0f}. Lower --rarefy (rarefy= in Python)."
        )
    return Depth(reads, "as asked")


def _depth_pvalue(engine: Engine, totals: Floats, design: Design, shuffling: Shuffling) -> float:
    from scipy.sparse import csr_array

    scores, varies = rank_scores(design.by_unit(csr_array(totals[None])), ROUNDING)
    quietly = shuffling._replace(permutations=LEAST_PERMUTATIONS, progress=False)
    return float(sequential_pvalues(engine, scores, varies, design, quietly)[0]) if varies[0] else 1


def rarefied(reads: Any, depth: int, seed: int) -> Any:
    """Each row drawn down to `depth` without replacement, from a stream of its own."""
    if reads.sum(axis=1).max() > _MOST_READS:
        raise InputError(
            f"A sample has over {_MOST_READS:,} reads, too many to rarefy. If the table holds "
            "scaled values, not reads, say --rarefy no (rarefy=False in Python)."
        )
    generator = np.random.Generator(np.random.PCG64(seed).spawn(1)[0])
    rows = np.split(reads.data.astype(np.int64), reads.indptr[1:-1])
    drawn = reads.copy()
    drawn.data[:] = np.concatenate(
        [generator.multivariate_hypergeometric(row, depth) for row in rows]
    )
    return drawn
