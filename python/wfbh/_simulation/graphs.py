"""The four graphs of the paper's simulation study."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

_FAMILY = 10


def _tree(roots: int, inner_nodes: int) -> NDArray[Any]:
    children = np.arange(inner_nodes * _FAMILY)
    return np.stack([children // _FAMILY, roots + children], axis=1)


def _bipartite1() -> NDArray[Any]:
    """200 roots with 10 random children each among 350 leaves, every leaf covered."""
    stream = np.random.PCG64(1)
    while True:
        children = stream.random_raw((200, 350)).argsort(axis=1)[:, :_FAMILY].ravel()
        if len(np.unique(children)) == 350:
            return np.stack([np.arange(200).repeat(_FAMILY), 200 + children], axis=1)


def _bipartite2() -> NDArray[Any]:
    """61 roots with 10 children each; 370 leaves have one parent, and 120 have two."""
    stream = np.random.PCG64(2)
    places = np.concatenate([np.arange(490), np.arange(120)])
    while True:
        children = places[stream.random_raw(len(places)).argsort()]
        edges = np.stack([np.arange(61).repeat(_FAMILY), 61 + children], axis=1)
        if len(np.unique(edges, axis=0)) == len(edges):
            return edges


# The random ones read raw bits of a fixed stream, which no NumPy release changes.
GRAPHS: dict[str, Callable[[], NDArray[Any]]] = {
    "wide_tree": lambda: _tree(50, 50),
    "deep_tree": lambda: _tree(5, 55),
    "bipartite1": _bipartite1,
    "bipartite2": _bipartite2,
}
