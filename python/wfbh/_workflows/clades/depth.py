"""Rarefying, where the samples' depth goes with the variable: deep samples show more rare taxa."""

from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np

from wfbh._base.errors import InputError, ProminentWarning, counted, quoted, whole_number
from wfbh._base.notes import warn
from wfbh._base.spelling import option
from wfbh._base.types import Floats
from wfbh._design.model import Design, make_design
from wfbh._design.samples import Samples
from wfbh._engine.protocol import Engine
from wfbh._pvalues.shuffling import Shuffling
from wfbh._workflows.clades.permutation import LEAST_PERMUTATIONS, sequential_pvalues
from wfbh._workflows.clades.statistic import RankStatistic

Rarefy: TypeAlias = Literal["auto", False] | int

_SUSPECT_P = 0.2
_SHALLOW = 0.1  # Of the median depth.
_SAME_SCALE = 1.5  # Proportions and percentages add up to about the same in all samples.
_MOST_READS = 10**9 - 1  # In a sample, for NumPy's hypergeometric draws.


class CommonDepth(NamedTuple):
    reads: int | None
    """What every sample is drawn down to; None if they stay as they are."""
    reason: str


def checked_rarefy(rarefy: object) -> Rarefy:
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
    rarefy: Rarefy,
    is_whole: bool,
) -> CommonDepth:
    if rarefy and rarefy != "auto":
        return _as_asked(rarefy, totals, is_whole)
    if not is_whole and totals.max() < _SAME_SCALE * totals.min():
        return CommonDepth(None, "the table holds proportions, which do not show depth")
    if np.ptp(totals) == 0:
        return CommonDepth(None, f"every sample has {totals[0]:,.0f} reads")
    p, name = _depth_pvalue(engine, totals, design, shuffling), quoted(design.variable.name)
    if p > _SUSPECT_P:
        return CommonDepth(None, f"depth does not seem to go with {name} (p = {p:.2g})")
    finding = f"may go with {name} (p = {p:.2g})"
    if rarefy and is_whole:
        least = totals[totals >= _SHALLOW * np.median(totals)].min()
        return CommonDepth(int(least), f"depth {finding}")
    remedy = f"Leave {option('rarefy')} at 'auto'."
    if not is_whole:
        remedy = "Only whole numbers can be rarefied, so give the raw counts if you have them."
    warn(
        f"The samples' depth {finding}, and they are not rarefied. Deeper samples show more rare "
        f"taxa, which can give false discoveries. {remedy}",
        notes,
        ProminentWarning,
    )
    cause = "as asked" if is_whole else "the table is not whole numbers"
    return CommonDepth(None, f"{cause}, though depth {finding}")


def _as_asked(reads: int, totals: Floats, is_whole: bool) -> CommonDepth:
    if not is_whole:
        raise InputError(
            "The counts are not whole numbers, so they cannot be rarefied. Give the raw counts, "
            f"or leave out {option('rarefy')}."
        )
    if (enough := int((totals >= reads).sum())) < 3:
        raise InputError(
            f"Rarefying to {reads:,} reads leaves {counted(enough, 'sample')}; the median depth is "
            f"{np.median(totals):,.0f}. Lower {option('rarefy')}."
        )
    return CommonDepth(reads, "as asked")


def _depth_pvalue(engine: Engine, totals: Floats, design: Design, shuffling: Shuffling) -> float:
    from scipy.sparse import csr_array

    ranks = RankStatistic(csr_array(totals[None]), design)
    quietly = shuffling._replace(permutations=LEAST_PERMUTATIONS, progress=False)
    return float(sequential_pvalues(engine, ranks, quietly)[0]) if ranks.tested[0] else 1


def deep_enough(samples: Samples, depth: int, notes: list[str]) -> tuple[Samples, Design]:
    totals = samples.values.sum(axis=1)
    samples = samples.without(totals < depth, f"fewer than {depth:,} reads", notes)
    try:
        return samples, make_design(samples.variables)
    except InputError as error:
        raise InputError(
            f"Rarefying to {depth:,} reads leaves out too many samples; "
            f"{option('rarefy', int(totals.min()))} keeps them all. Without them: {error}"
        ) from None


def rarefied(reads: Any, depth: int, seed: int) -> Any:
    """Each row drawn down to `depth` without replacement, from a stream of its own."""
    if reads.sum(axis=1).max() > _MOST_READS:
        raise InputError(
            f"A sample has over {_MOST_READS:,} reads, too many to rarefy. If the table holds "
            f"scaled values, not reads, say {option('rarefy', False)}."
        )
    generator = np.random.Generator(np.random.PCG64(seed).spawn(1)[0])
    rows = np.split(reads.data.astype(np.int64), reads.indptr[1:-1])
    drawn = reads.copy()
    drawn.data[:] = np.concatenate(
        [generator.multivariate_hypergeometric(row, depth) for row in rows]
    )
    return drawn
