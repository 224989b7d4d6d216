"""What an engine offers for Monte Carlo: a model that draws replicates, and counts discoveries."""

from typing import Generic, NamedTuple, Protocol, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from wfbh._base.types import Floats, Mask

Tallies: TypeAlias = NDArray[np.uint32]
"""By replicate, then by procedure: the discoveries, the true ones and the non-nulls; then the last
two among the leaves alone."""

# An engine takes only the sets and procedures that it has made itself.
_Sets = TypeVar("_Sets")
_Procedure = TypeVar("_Procedure")


class ScatteredTruth(NamedTuple):
    """So many leaves are non-null, with their ancestors. It takes a number for each."""

    leaves: int


class ClusteredTruth(NamedTuple):
    """The same, but clusters come in a random order, each with all its leaves.

    Each node takes a number, whose top 21 bits are its key. Leaves are chosen in the order of the
    least key of a cluster above them, then of their parents' least key, then of their own.
    """

    leaves: int
    is_cluster: Mask


class GivenTruth(NamedTuple):
    nonnull: Mask


class EqualNoise(NamedTuple):
    """The factors of a node's own Z_i, and of the Z_0 that all share."""

    own: float
    shared: float


class FactorNoise(NamedTuple):
    """Node i has `own[i]` Z_i, plus row i of `loadings` times the factors."""

    own: Floats
    loadings: Floats


class SumNoise(NamedTuple, Generic[_Sets]):
    """Only leaves have a mean and noise, rounded to a multiple of 2^-36 so that sums are exact.

    A node's statistic is its scale times the sum over its leaves. The nodes with a scale come
    first and are tested; any others are items.
    """

    own: float
    shared: float
    descendants: _Sets
    scales: Floats


TruthPlan: TypeAlias = ScatteredTruth | ClusteredTruth | GivenTruth


class ModelPlan(NamedTuple, Generic[_Sets]):
    """Replicate r reads block r of the stream: a number for each Z_i, one for Z_0 or each factor,
    those of the truth, with `df` one per tested node, and padding to a multiple of 16."""

    truth: TruthPlan
    means: Floats
    """Each node's mean, were it non-null."""
    noise: EqualNoise | FactorNoise | SumNoise[_Sets]
    df: float | None
    two_sided: bool
    """The last of the 52 bits behind a Z_i then gives the sign of its mean."""
    scored_leaves: Mask
    """Which of the tested nodes are leaves."""
    stream: tuple[int, int]
    """A PCG64 state and increment."""


class Stage(NamedTuple, Generic[_Sets, _Procedure]):
    """Procedures that see the same p-values, so that these are smoothed once."""

    smoothing: tuple[_Sets, tuple[str, int]] | None
    """Each node's descendants, and the `Combiner` of their p-values."""
    procedures: list[_Procedure]


class PreparedModel(Protocol[_Sets, _Procedure]):
    """A `ModelPlan` on one graph. A range of replicates is the same however it is cut."""

    def draw(self, start: int, stop: int) -> tuple[Floats, Mask]:
        """The p-values and the non-nulls of replicates `start` to `stop`, a row for each."""

    def count(
        self, stages: list[Stage[_Sets, _Procedure]], start: int, stop: int, threads: int | None
    ) -> Tallies:
        """What each procedure finds in those replicates, in the order of the stages."""


def tallies(rejected: Mask, nonnull: Mask, leaves: Mask) -> Tallies:
    """One procedure's, from a row per replicate."""
    found, true, is_leaf = (np.packbits(mask, axis=-1) for mask in (rejected, nonnull, leaves))
    marks = np.stack([found, found & true, true, found & true & is_leaf, true & is_leaf], axis=1)
    counts: Tallies = np.bitwise_count(marks).sum(axis=2, dtype=np.uint32)
    return counts


def replicate_batches(start: int, stop: int, size: int) -> list[tuple[int, int]]:
    """Ranges whose p-values take little memory, on a graph of this size."""
    step = max(1, 500_000 // size)
    return [(first, min(first + step, stop)) for first in range(start, stop, step)]
