"""Each node's reads in each sample. The matrices have a row per node, and store no zeros."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from wfbh._base import limits
from wfbh._base.errors import InputError
from wfbh._base.lists import batches, starts_of
from wfbh._base.types import Floats, Mask, Positions
from wfbh._engine.protocol import Engine, Sets
from wfbh._graph.dag import Dag, indexed
from wfbh._workflows.clades.features import Features

_SMALLER = "Test one rank or a part of the graph, or leave out the rarest features."
NODE_CELLS = limits.Limit(5_000_000_000, "nodes times samples", _SMALLER)
FILLED_CELLS = limits.Limit(125_000_000, "pairs of a node and a sample with reads in it", _SMALLER)
CELLS_AT_ONCE = 1 << 17  # So that a piece stays in the cache.


def descendants(dag: Dag, engine: Engine) -> Sets:
    try:
        return indexed(dag).descendant_sets(engine)
    except InputError:
        limit = limits.CLOSURE_PAIRS._replace(remedy="Test a part of it.")
        raise limit.error("The graph") from None


def sums_below(dag: Dag, engine: Engine, nodes: Positions, weights: Floats | None = None) -> Floats:
    """For each node, the weights of those of `nodes` that are at or below it."""
    own = np.bincount(nodes, weights, len(dag)).astype(np.float64)
    sums: Floats = descendants(dag, engine).sums(own[None])[0]
    return sums


def check_size(reads: Any, features: Features, engine: Engine) -> None:
    samples = reads.shape[0]
    NODE_CELLS.check(len(features.dag) * samples, "The test")
    seen_in = np.bincount(reads.indices, minlength=reads.shape[1]).astype(np.float64)
    at_most = np.minimum(sums_below(features.dag, engine, features.nodes, seen_in), samples)
    FILLED_CELLS.check(int(at_most.sum()), "The test")


def node_reads(reads: Any, features: Features, engine: Engine) -> Any:
    """From reads as samples by features."""
    from scipy.sparse import csc_array

    sets, size, samples = descendants(features.dag, engine), len(features.dag), reads.shape[0]
    step = max(1, CELLS_AT_ONCE // size)
    values, owners, lengths = [], [], []
    for first in range(0, samples, step):
        ends = reads.indptr[first : first + step + 1]
        entries, count = slice(ends[0], ends[-1]), len(ends) - 1
        cells = (size * np.arange(count)).repeat(np.diff(ends))
        cells += features.nodes[reads.indices[entries]]
        own = np.bincount(cells, reads.data[entries], count * size).reshape(count, size)
        below = sets.sums(own.astype(np.float64, copy=False))
        cells = np.flatnonzero(below > 0)
        values.append(below.ravel()[cells])
        lengths.append(np.diff(cells.searchsorted(size * np.arange(count + 1))))
        owners.append((cells - (size * np.arange(count)).repeat(lengths[-1])).astype(np.int32))
    starts = starts_of(np.concatenate(lengths)).astype(np.int32)
    arrays = np.concatenate(values), np.concatenate(owners), starts
    del values, owners
    return csc_array(arrays, shape=(size, samples)).tocsr()


def with_values(matrix: Any, values: Any) -> Any:
    """The same cells, without a copy of their places."""
    return type(matrix)((values, matrix.indices, matrix.indptr), shape=matrix.shape)


def only_rows(matrix: Any, kept: Mask) -> Any:
    """Of the same shape, with the other rows empty."""
    lengths = np.diff(matrix.indptr)
    if not lengths[~kept].any():
        return matrix
    entries, starts = kept.repeat(lengths), starts_of(lengths * kept).astype(matrix.indptr.dtype)
    return type(matrix)((matrix.data[entries], matrix.indices[entries], starts), shape=matrix.shape)


def row_pieces(matrix: Any) -> Iterator[tuple[slice, Any]]:
    """A few rows at a time, and which they are."""
    starts = matrix.indptr
    for first, last in batches(starts, CELLS_AT_ONCE):
        entries = slice(starts[first], starts[last])
        arrays = (
            matrix.data[entries],
            matrix.indices[entries],
            starts[first : last + 1] - starts[first],
        )
        yield slice(first, last), type(matrix)(arrays, shape=(last - first, matrix.shape[1]))


def dense_pieces(matrix: Any, rows: Positions) -> Iterator[tuple[Positions, Floats]]:
    """These rows with their zeros, a few at a time."""
    step = max(1, CELLS_AT_ONCE // matrix.shape[1])
    for first in range(0, len(rows), step):
        some = rows[first : first + step]
        yield some, matrix[some].toarray().astype(np.float64, copy=False)


def times(matrix: Any, weights: Floats) -> Floats:
    """`matrix @ weights`, without a copy of the whole matrix in floats."""
    return np.concatenate([piece @ weights for _, piece in row_pieces(matrix)])
