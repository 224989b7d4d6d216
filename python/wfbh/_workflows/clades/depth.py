"""Rarefying, where the samples' depth goes with the variable: deep samples show more rare taxa."""

from typing import Any, NamedTuple

import numpy as np

from wfbh._base.errors import InputError, ProminentWarning, counted, quoted
from wfbh._base.notes import warn
from wfbh._base.spelling import option
from wfbh._base.types import Floats
from wfbh._design.model import Design, make_design
from wfbh._design.samples import Samples
from wfbh._engine.protocol import Engine
from wfbh._workflows.clades.balance import imbalance
from wfbh._workflows.clades.choices import CladeChoices

SHALLOW = 0.1  # Of the median depth.
FEW_READS = 100
_SUSPECT_P, _SUSPECT_SPREAD_P, _SUSPECT_HIDDEN_P = 0.2, 0.05, 0.01
_SAME_SCALE = 1.5  # Proportions and percentages add up to about the same in all samples.
_MOST_READS = 10**9 - 1  # In a sample, for NumPy's hypergeometric draws.
_HARM = "Deeper samples show more rare taxa, which can give false discoveries."


class CommonDepth(NamedTuple):
    reads: int | None
    """What every sample is drawn down to; None if they stay as they are."""
    reason: str


def is_whole(reads: Any) -> bool:
    return bool((reads.data == np.rint(reads.data)).all())


def holds_proportions(totals: Floats) -> bool:
    """Given that the values are not whole numbers. Some rows of them add up to 100 at most."""
    return bool(totals.max() < _SAME_SCALE * totals.min() or totals.max() <= 100)


def least_values(reads: Any) -> Floats:
    """The least positive one of each sample that has any."""
    positive = np.where(reads.data > 0, reads.data, np.inf)
    least: Floats = np.minimum.reduceat(positive, reads.indptr[:-1][np.diff(reads.indptr) > 0])
    return least


def choose_depth(
    engine: Engine, reads: Any, design: Design, choices: CladeChoices, notes: list[str]
) -> CommonDepth:
    totals, name, whole = reads.sum(axis=1), quoted(design.variable.name), is_whole(reads)
    rarefy, threads = choices.rarefy, choices.shuffling.threads
    if rarefy and rarefy != "auto":
        return _as_asked(rarefy, totals, whole)
    if not whole and totals.max() < _SAME_SCALE * totals.min():
        if (p := min(imbalance(engine, least_values(reads), design, threads))) <= _SUSPECT_HIDDEN_P:
            warn(
                f"The samples' least proportions go with {name} (p = {p:.2g}), so their depth "
                f"may. {_HARM} Give the raw counts if you have them.",
                notes,
                ProminentWarning,
            )
        return CommonDepth(None, "the table holds proportions, which do not show depth")
    if np.ptp(totals) == 0:
        return CommonDepth(None, f"every sample has {totals[0]:,.0f} reads")
    p, of_spread = imbalance(engine, totals, design, threads)
    if p > _SUSPECT_P and of_spread > _SUSPECT_SPREAD_P:
        return CommonDepth(None, f"depth does not seem to go with {name} (p = {p:.2g})")
    finding = f"may go with {name} (p = {p:.2g})"
    if p > _SUSPECT_P:
        finding = f"may vary in its spread with {name} (p = {of_spread:.2g})"
    if rarefy and whole:
        least = int(totals[totals >= SHALLOW * np.median(totals)].min())
        if least < FEW_READS:
            warn(
                f"The samples are rarefied to only {counted(least, 'read')}, so the list rests on "
                "the luck of the draw. If the table is part of a larger one, test the whole.",
                notes,
                ProminentWarning,
            )
        return CommonDepth(least, f"depth {finding}")
    remedy = f"Leave {option('rarefy')} at 'auto'."
    if not whole:
        remedy = "Only whole numbers can be rarefied, so give the raw counts if you have them."
    warn(
        f"The samples' depth {finding}, and they are not rarefied. {_HARM} {remedy}",
        notes,
        ProminentWarning,
    )
    cause = "as asked" if whole else "the table is not whole numbers"
    return CommonDepth(None, f"{cause}, though depth {finding}")


def _as_asked(reads: int, totals: Floats, whole: bool) -> CommonDepth:
    if not whole:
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
