"""Permutation p-values that stop early where there is nothing to find (Besag and Clifford 1991)."""

import os
import time
from collections.abc import Callable

import numpy as np

from wfbh._base.progress import progress_bar
from wfbh._base.types import Floats
from wfbh._engine.protocol import Engine
from wfbh._engine.ranks import RankPlan, Scores
from wfbh._pvalues.shuffling import Shuffling
from wfbh._workflows.clades.choices import LEAST_PERMUTATIONS
from wfbh._workflows.clades.leaning import leaning_of
from wfbh._workflows.clades.statistic import Statistic
from wfbh._workflows.clades.sums import row_pieces, with_values

_TIE = 1e-10  # Statistics this close, as a share of the scores' sum of squares, are equal.
_FIRST_ROUND, _PER_THREAD = 128, 64
_ROUND_SECONDS = 0.1


def sequential_pvalues(
    engine: Engine,
    statistic: Statistic,
    shuffling: Shuffling,
    suffice: Callable[[Floats, int], bool] | None = None,
) -> tuple[Floats, int]:
    """The p-values, with NaN for the nodes that are not tested, and the most permutations.

    `suffice` is asked after 20,000 permutations, and after each doubling, whether the p-values so
    far will do. How the rounds are cut cannot change a p-value.
    """
    test = engine.rank_test(_plan(statistic, shuffling))
    enough, most = statistic.enough_reaches, shuffling.permutations
    p = np.full(len(statistic.tested), np.nan)
    nodes = np.flatnonzero(statistic.tested).astype(np.uint32)
    needed = np.full(len(nodes), enough, dtype=np.uint32)
    done, count = 0, _FIRST_ROUND
    goal = most if suffice is None else min(most, LEAST_PERMUTATIONS)
    for_all_threads = _PER_THREAD * (shuffling.threads or os.cpu_count() or 1)
    with progress_bar("Permutations", most, shuffling.progress) as advance:
        while len(nodes) and done < goal:
            began, stop = time.monotonic(), min(done + count, goal)
            reaches, tried = test.run(nodes, needed, done, stop, shuffling.threads)
            stopped = reaches == needed
            p[nodes[stopped]] = enough / tried[stopped]
            nodes, needed = nodes[~stopped], (needed - reaches)[~stopped]
            p[nodes] = (1 + enough - needed) / (1 + stop)
            advance(stop - done)
            done = stop
            # Python hears Ctrl-C only between rounds.
            if count < for_all_threads or time.monotonic() - began < _ROUND_SECONDS:
                count = min(2 * count, done)
            if suffice is not None and len(nodes) and done == goal and not suffice(p, done):
                goal = min(2 * goal, most)
        advance(most - done)
    return p, goal


def _plan(statistic: Statistic, shuffling: Shuffling) -> RankPlan:
    design, whole = statistic.design, with_values(statistic.scores, statistic.whole_scores())
    least, ones = np.empty(whole.shape[0]), np.ones(whole.shape[1])
    discounts = statistic.discounts * leaning_of(design).discount
    for rows, piece in row_pieces(whole):
        piece.data = piece.data.astype(np.float64)
        explained, sums = ((piece @ design.basis.T) ** 2).sum(axis=1), piece @ ones
        piece.data **= 2
        squares = piece @ ones - sums**2 / len(ones)
        least[rows] = explained / discounts[rows] - _TIE * squares
    samples = whole.indices.astype(np.int32, copy=False).view(np.uint32)
    strata = design.strata if design.splits_blocks else design.strata[:0]
    return RankPlan(
        scores=Scores(whole.indptr.astype(np.int64), samples, whole.data),
        least=least,
        variable=design.basis,
        covariates=design.covariate_basis,
        strata=strata.astype(np.uint32),
        block_starts=design.block_starts,
        stream=shuffling.stream,
    )
