"""What an engine is given for `clade_test`'s permutations, and what it gives back."""

from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from wfbh._base.types import Floats, Indices
from wfbh._engine.gene_sets import Stream


class Scores(NamedTuple):
    """Each node's whole-number scores, less the zeros: node i has starts[i]:starts[i + 1]."""

    starts: NDArray[np.int64]
    samples: Indices
    values: Indices

    def matrix(self, sample_count: int) -> Any:
        from scipy.sparse import csr_array

        shape = len(self.starts) - 1, sample_count
        return csr_array((self.values.astype(np.float64), self.samples, self.starts), shape)


@dataclass(frozen=True)
class RankPlan:
    """A node's statistic is the squared length of its scores' projection on the variable, once
    that is permuted and the covariates are regressed out of it again."""

    scores: Scores
    least: Floats
    """The statistic with which a permutation reaches each node."""
    variable: Floats
    """Orthonormal rows that sum to 0 in each block, and are orthogonal to the covariates."""
    covariates: Floats
    """Orthonormal rows that sum to 0 in each block."""
    strata: Indices
    """Each sample's level of a covariate that is removed by centring; empty if there is none.
    The variable and the other covariates sum to 0 in each."""
    block_starts: Indices
    """Where each sample's block begins. Samples move only within their blocks."""
    stream: Stream


class RankTest(Protocol):
    def run(
        self, nodes: Indices, needed: Indices, start: int, stop: int, threads: int | None
    ) -> tuple[Indices, NDArray[np.uint64]]:
        """For each of the nodes: how many of these permutations reach it, up to the number that
        it needs, and how many had been tried since the stream began when it stopped."""
