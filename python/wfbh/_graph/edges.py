"""From pairs of ids to arrays of indices, and the cycle among them if there is one."""

from collections import Counter
from collections.abc import Iterable, Sequence, Sized
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wfbh._base import limits
from wfbh._base.errors import InputError, examples, quoted
from wfbh._base.types import Id, Indices, is_pandas


def number_edges(pairs: Any, nodes: Iterable[Id] | None) -> tuple[Sequence[Id], Indices, Indices]:
    """The ids in order, and the index of each edge's parent and child."""
    if is_pandas(pairs, "DataFrame"):
        pairs = pairs.to_numpy()
    for limit, values in ((limits.EDGES, pairs), (limits.NODES, nodes)):
        if isinstance(values, Sized):
            limit.check(len(values), "The graph")
    ids: Sequence[Id]
    if isinstance(pairs, np.ndarray) and pairs.size and pairs.shape[1:] != (2,):
        raise InputError(f"An edge array must have the shape (E, 2); got {pairs.shape}.")
    if isinstance(pairs, np.ndarray) and pairs.dtype.kind in "iu" and pairs.size:
        ids, ends = _number_integers(pairs) if nodes is None else _place_integers(pairs, nodes)
    else:
        ids, ends = _number_ids(pairs.tolist() if isinstance(pairs, np.ndarray) else pairs, nodes)
    return ids, np.ascontiguousarray(ends[:, 0]), np.ascontiguousarray(ends[:, 1])


def _number_integers(pairs: NDArray[Any]) -> tuple[Sequence[Id], Indices]:
    if pairs.min() == 0 and (highest := int(pairs.max())) < pairs.size:
        present = np.zeros(highest + 1, dtype=bool)
        present[pairs] = True
        if present.all():
            return range(highest + 1), pairs.astype(np.uint32)
    ids = np.sort(pairs, axis=None)
    ids = ids[np.append(True, ids[1:] != ids[:-1])]
    limits.NODES.check(len(ids), "The graph")
    return tuple(ids.tolist()), ids.searchsorted(pairs).astype(np.uint32)


def _place_integers(pairs: NDArray[Any], nodes: Iterable[Id]) -> tuple[Sequence[Id], Indices]:
    if (
        isinstance(nodes, range)
        and nodes == range(len(nodes))
        and (0 <= pairs.min() <= pairs.max() < len(nodes))
    ):
        return nodes, pairs.astype(np.uint32)
    (used, ends), index = _number_integers(pairs), _index_of(nodes)
    _require_listed(used, index)
    return tuple(index), np.array([index[node] for node in used], np.uint32)[ends]


def _number_ids(pairs: Any, nodes: Iterable[Id] | None) -> tuple[Sequence[Id], Indices]:
    index = {} if nodes is None else _index_of(nodes)
    listed = len(index)
    ends: list[int] = []
    if isinstance(pairs, str) or not isinstance(pairs, Iterable):
        raise InputError(f"Edges must be (parent, child) pairs; got {quoted(pairs)}.")
    for pair in pairs:
        try:
            parent, child = () if isinstance(pair, str) else pair  # type: ignore[misc]
            ends += (index.setdefault(parent, len(index)), index.setdefault(child, len(index)))
        except (TypeError, ValueError):
            message = f"An edge must be a (parent, child) pair of hashable ids; got {quoted(pair)}."
            raise InputError(message) from None
        if len(index) > limits.NODES.most or len(ends) > 2 * limits.EDGES.most:
            limits.NODES.check(len(index), "The graph")
            raise limits.EDGES.error("The graph")
    ids = tuple(index)
    if nodes is not None:
        _require_listed(ids[listed:], {})
    if any(node is None or (isinstance(node, float) and np.isnan(node)) for node in ids):
        raise InputError("An edge has None or NaN for a node. Name lone roots in `nodes` instead.")
    return ids, np.array(ends, dtype=np.uint32).reshape(-1, 2)


def _index_of(nodes: Iterable[Id]) -> dict[Id, int]:
    try:
        ids = nodes.tolist() if isinstance(nodes, np.ndarray) else list(nodes)
        index = {node: position for position, node in enumerate(ids)}
    except TypeError:
        raise InputError(f"nodes must be hashable ids; got {quoted(nodes)}.") from None
    if len(index) < len(ids):
        repeated = (node for node, count in Counter(ids).items() if count > 1)
        raise InputError(f"nodes lists {examples(repeated)} more than once.")
    return index


def _require_listed(ids: Iterable[Id], index: dict[Id, int]) -> None:
    if missing := [node for node in ids if node not in index]:
        raise InputError(f"The edges use {examples(missing)}, which nodes does not list.")


def describe_cycle(ids: Sequence[Id], parents: Indices, children: Indices) -> str:
    """One short cycle of a graph that has one, as 'a' -> 'b' -> 'a'."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import breadth_first_order, connected_components

    ends = (parents.astype(np.int32), children.astype(np.int32))
    matrix = csr_array((np.ones(len(parents)), ends), shape=(len(ids), len(ids)))
    component = connected_components(matrix, connection="strong")[1]
    edge = np.flatnonzero(component[parents] == component[children])[0]
    came_from = breadth_first_order(matrix, int(children[edge]))[1]
    path = [int(parents[edge])]
    while path[-1] != children[edge]:
        path.append(int(came_from[path[-1]]))
    steps = [quoted(ids[node]) for node in [path[0], *reversed(path)]]
    if len(steps) > 30:
        steps[15:-14] = [f"({len(steps) - 29:,} more)"]
    return " -> ".join(steps)
