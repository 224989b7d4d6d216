"""Permutation p-values that stop early where there is nothing to find (Besag and Clifford 1991)."""

import os
import time
from typing import Protocol

import numpy as np

from wfbh._base.progress import progress_bar
from wfbh._base.types import Floats, Mask
from wfbh._design.model import Design
from wfbh._engine.protocol import Engine
from wfbh._engine.ranks import RankPlan, Scores
from wfbh._pvalues.shuffling import Shuffling

LEAST_PERMUTATIONS = 20_000
_TIE = 1e-10  # Statistics this close, as a share of the ranks' sum of squares, are equal.
_FIRST_ROUND, _PER_THREAD = 128, 64
_ROUND_SECONDS = 0.1


class Statistic(Protocol):
    """The sum of squares of each node's scores that the design's variable explains."""

    design: Design
    scores: Scores
    tested: Mask
    enough_reaches: int
    """A node stops once so many permutations have reached its statistic."""


def sequential_pvalues(engine: Engine, statistic: Statistic, shuffling: Shuffling) -> Floats:
    """NaN for the nodes that are not tested. How the rounds are cut cannot change a p-value."""
    scores, design, enough = statistic.scores, statistic.design, statistic.enough_reaches
    least, total = _least_to_reach(scores, design), shuffling.permutations
    bases = design.basis, design.covariate_basis
    test = engine.rank_test(RankPlan(scores, least, *bases, design.block_starts, shuffling.stream))
    p = np.full(len(statistic.tested), np.nan)
    nodes = np.flatnonzero(statistic.tested).astype(np.uint32)
    needed = np.full(len(nodes), enough, dtype=np.uint32)
    done, count = 0, _FIRST_ROUND
    for_all_threads = _PER_THREAD * (shuffling.threads or os.cpu_count() or 1)
    with progress_bar("Permutations", total, shuffling.progress) as advance:
        while len(nodes) and (count := min(count, total - done)):
            began = time.monotonic()
            reaches, tried = test.run(nodes, needed, done, done + count, shuffling.threads)
            stopped = reaches == needed
            p[nodes[stopped]] = enough / tried[stopped]
            nodes, needed = nodes[~stopped], (needed - reaches)[~stopped]
            done += count
            advance(count)
            # Python hears Ctrl-C only between rounds.
            if count < for_all_threads or time.monotonic() - began < _ROUND_SECONDS:
                count = min(2 * count, done)
        advance(total - done)
    p[nodes] = (1 + enough - needed) / (1 + total)
    return p


def _least_to_reach(scores: Scores, design: Design) -> Floats:
    units = len(design.blocks)
    matrix = scores.matrix(units)
    explained = ((matrix @ design.basis.T) ** 2).sum(axis=1)
    sums = matrix @ np.ones(units)
    matrix.data **= 2
    least: Floats = explained - _TIE * (matrix @ np.ones(units) - sums**2 / units)
    return least
