"""Whether a nuisance, such as depth or the number of visits, goes with the variable."""

from typing import NamedTuple

import numpy as np

from wfbh._base.types import Floats
from wfbh._design.model import Design, make_design
from wfbh._design.samples import Samples
from wfbh._engine.protocol import Engine
from wfbh._pvalues.shuffling import Shuffling
from wfbh._workflows.clades.choices import LEAST_PERMUTATIONS
from wfbh._workflows.clades.permutation import sequential_pvalues
from wfbh._workflows.clades.ranks import centred_ranks
from wfbh._workflows.clades.statistic import RankStatistic

_SUSPECT_LEVEL_P, _SUSPECT_SPREAD_P = 0.05, 0.01


class Imbalance(NamedTuple):
    """P-values: that some values rise or fall with the variable, and that their spread does."""

    level: float
    spread: float


class EvenVisits(NamedTuple):
    each: int
    dropped: int
    p: float


def imbalance(engine: Engine, values: Floats, design: Design, threads: int | None) -> Imbalance:
    """Of values by sample, none negative. The user's seed has no part in it."""
    from scipy.sparse import csr_array

    # Rounding lets equal means tie, whatever the order of their terms.
    means = np.round(design.by_unit(values[None] / values.max())[0], 13)
    distances = np.abs(centred_ranks(means))
    ranks = RankStatistic(csr_array([values, distances[design.units]]), design)
    p, _ = sequential_pvalues(engine, ranks, Shuffling(LEAST_PERMUTATIONS, 0, threads, False))
    return Imbalance(*np.nan_to_num(p, nan=1.0).tolist())


def with_even_visits(
    engine: Engine, samples: Samples, design: Design, shuffling: Shuffling
) -> tuple[Samples, Design, EvenVisits | None]:
    """As many samples of each subject, if need be: the mean of more has fewer zeros."""
    visits = np.bincount(design.units)
    if visits.min() == visits.max():
        return samples, design, None
    found = imbalance(engine, visits[design.units].astype(np.float64), design, shuffling.threads)
    if found.level > _SUSPECT_LEVEL_P and found.spread > _SUSPECT_SPREAD_P:
        return samples, design, None
    lots = np.random.PCG64(shuffling.seed).spawn(2)[1].random_raw(len(design.units))
    order = np.lexsort((lots, design.units))
    turns = np.arange(len(order)) - (visits.cumsum() - visits).repeat(visits)
    is_kept = np.zeros(len(order), dtype=bool)
    is_kept[order[turns < visits.min()]] = True
    samples = samples.only(is_kept)
    even = EvenVisits(int(visits.min()), int((~is_kept).sum()), min(found))
    return samples, make_design(samples.variables), even
