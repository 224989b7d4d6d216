"""Drawing which nodes are non-null, from a row of random 64-bit numbers per replicate."""

import numpy as np
from numpy.typing import NDArray

from wfbh._base.types import Mask
from wfbh._engine.numpy.dag import ArrayDag
from wfbh._engine.simulation import ClusteredTruth, GivenTruth, ScatteredTruth, TruthPlan

_KEY_BITS = 21
_LAST_KEY = 2**_KEY_BITS - 1


def numbers_needed(truth: TruthPlan) -> int:
    if isinstance(truth, ScatteredTruth):
        return truth.leaves
    return len(truth.is_cluster) if isinstance(truth, ClusteredTruth) else 0


def draw_truth(dag: ArrayDag, truth: TruthPlan, numbers: NDArray[np.uint64]) -> Mask:
    if isinstance(truth, GivenTruth):
        return np.tile(truth.nonnull, (len(numbers), 1))
    if isinstance(truth, ClusteredTruth):
        return dag.up.fold(np.logical_or, _clustered(dag, truth, numbers))
    return dag.up.fold(np.logical_or, _scattered(dag, numbers))


def _scattered(dag: ArrayDag, numbers: NDArray[np.uint64]) -> Mask:
    """Floyd's sampling of the leaves."""
    leaves, rows = dag.leaves, np.arange(len(numbers))
    lasts = np.arange(len(leaves) - numbers.shape[1], len(leaves), dtype=np.uint64)
    picks = leaves[((numbers >> 32) * (lasts + 1)) >> 32]
    nonnull = np.zeros((len(numbers), dag.size), dtype=bool)
    for pick, last in zip(picks.T, leaves[lasts], strict=True):
        nonnull[:, last] = nonnull[rows, pick]
        nonnull[rows, pick] = True
    return nonnull


def _clustered(dag: ArrayDag, truth: ClusteredTruth, numbers: NDArray[np.uint64]) -> Mask:
    own = (numbers >> (64 - _KEY_BITS)).astype(np.int64)
    cluster = dag.down.fold(np.minimum, np.where(truth.is_cluster, own, _LAST_KEY))
    family = np.full_like(own, _LAST_KEY)
    if len(dag.parents):
        of_parents = own[:, dag.down.sources]
        family[:, dag.down.targets] = np.minimum.reduceat(of_parents, dag.down.starts[:-1], axis=1)
    ranks = ((cluster << _KEY_BITS | family) << _KEY_BITS | own)[:, dag.leaves]
    chosen = dag.leaves[ranks.argsort(axis=1, kind="stable")[:, : truth.leaves]]
    nonnull = np.zeros(own.shape, dtype=bool)
    np.put_along_axis(nonnull, chosen, True, axis=1)
    return nonnull
