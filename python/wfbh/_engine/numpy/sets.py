"""The set of p-values that each node combines: its descendants', or its items'."""

from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from wfbh._base.lists import batches, distinct, ranges, run_starts, starts_of
from wfbh._base.types import Floats, Indices, Positions
from wfbh._engine.numpy.dag import ArrayDag
from wfbh._engine.numpy.smoothing import Combining
from wfbh._engine.protocol import TooManyPairsError

_PAIRS_AT_ONCE = 2_000_000


class Subtrees(Combining):
    """The descendant sets of a forest, with no closure."""

    def __init__(self, dag: ArrayDag) -> None:
        self._dag = dag
        self.counts = self.sums(np.ones((1, dag.size)))[0].astype(np.intp)

    def closure(self) -> None:
        return None

    def sums(self, values: Floats) -> Floats:
        return self._dag.up.fold(np.add, values)

    def minima(self, p: Floats) -> Floats:
        return self._dag.up.fold(np.minimum, p)

    def pairs(self) -> Iterator[tuple[Positions, Positions]]:
        parent = np.zeros(self._dag.size, dtype=np.intp)
        parent[self._dag.children] = self._dag.parents
        owners = members = np.empty(0, dtype=np.intp)
        for level in reversed(self._dag.levels):
            owners = np.concatenate([parent[owners], level])
            members = np.concatenate([members, level])
            yield owners, members


class Closure(Combining):
    """Every node's members, listed: its own items and those of its descendants."""

    def __init__(
        self, dag: ArrayDag, item_count: int, items: Indices, nodes: Indices, max_pairs: int
    ) -> None:
        self._item_count = item_count
        self._nodes, self._members, self.counts = _gather(dag, item_count, items, nodes, max_pairs)
        self._starts = starts_of(self.counts[self._nodes])

    @cached_property
    def _matrix(self) -> Any:
        from scipy.sparse import csr_array

        arrays = (np.ones(len(self._members)), self._members, self._starts)
        return csr_array(arrays, shape=(len(self._nodes), self._item_count))[self._nodes.argsort()]

    def closure(self) -> tuple[Indices, Indices]:
        by_member = self._matrix.tocsc()
        return by_member.indptr.astype(np.uint32), by_member.indices.astype(np.uint32)

    def sums(self, values: Floats) -> Floats:
        return np.ascontiguousarray((self._matrix @ values.T).T)

    def minima(self, p: Floats) -> Floats:
        minima = np.ones((len(p), len(self.counts)))
        for owners, members in self.pairs():
            starts = run_starts(owners)[:-1]
            minima[:, owners[starts]] = np.minimum.reduceat(p[:, members], starts, axis=1)
        return minima

    def pairs(self) -> Iterator[tuple[Positions, Positions]]:
        for first, last in batches(self._starts, _PAIRS_AT_ONCE):
            nodes = self._nodes[first:last]
            members = self._members[self._starts[first] : self._starts[last]]
            if len(members):
                yield nodes.repeat(self.counts[nodes]), members.astype(np.intp)


def _gather(
    dag: ArrayDag, item_count: int, items: Indices, nodes: Indices, max_pairs: int
) -> tuple[Positions, Indices, Positions]:
    """Merge lists from the bottom up: the nodes in that order, their lists, and each's length."""
    size = dag.size
    # List `size + i` holds node i's own items, and acts as one more child of i.
    lengths = np.concatenate([np.zeros(size, np.intp), np.bincount(nodes, minlength=size)])
    starts = starts_of(lengths)[:-1]
    store, used = items[np.argsort(nodes, kind="stable")], len(items)
    targets = np.concatenate([dag.parents, np.arange(size)])
    order = np.lexsort((targets, -dag.depth[targets]))
    sources, targets = np.concatenate([dag.children, size + np.arange(size)])[order], targets[order]

    for first, last in pairwise(run_starts(dag.depth[targets])):
        runs = run_starts(targets[first:last])
        for low, high in batches(starts_of(lengths[sources[first:last]])[runs], _PAIRS_AT_ONCE):
            edges = slice(first + runs[low], first + runs[high])
            lists, owners = sources[edges], targets[first + runs[low:high]]
            keys: Positions = (targets[edges] * item_count).repeat(lengths[lists])
            keys = distinct(keys + store[ranges(starts[lists], lengths[lists])])
            if used + len(keys) - len(items) > max_pairs:
                raise TooManyPairsError
            if used + len(keys) > len(store):
                store = np.concatenate([store[:used], np.empty(used + len(keys), np.uint32)])
            store[used : used + len(keys)] = keys % item_count
            offsets = keys.searchsorted(owners * item_count)
            starts[owners], lengths[owners] = used + offsets, np.diff(offsets, append=len(keys))
            used += len(keys)
    return targets[run_starts(targets)[:-1]], store[len(items) : used].copy(), lengths[:size]
