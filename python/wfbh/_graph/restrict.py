"""Removing nodes from a graph, so that their parents become the parents of their children."""

import numpy as np

from wfbh._base import limits
from wfbh._base.types import Indices, Mask
from wfbh._engine.protocol import Layout


def restricted_edges(layout: Layout, keep: Mask, leads_to_kept: Mask) -> tuple[Indices, Indices]:
    """The edges among the kept nodes, renumbered. `leads_to_kept`: has a kept descendant."""
    parents, children = layout.parents, layout.children
    direct = keep[parents] & keep[children]
    bypassed = ~direct & (keep | leads_to_kept)[children]
    bridges = _bridges(parents[bypassed].tolist(), children[bypassed].tolist(), keep.tolist())
    edges = np.concatenate([np.stack([parents[direct], children[direct]], axis=1), bridges])
    new_index = (keep.cumsum() - 1).astype(np.uint32)
    return new_index[edges[:, 0]], new_index[edges[:, 1]]


def _bridges(parents: list[int], children: list[int], keep: list[bool]) -> Indices:
    """An edge for each path between kept nodes that runs through removed ones only."""
    nearest_kept: dict[int, set[int]] = {}
    stored = 0
    for parent, child in zip(parents, children, strict=True):
        found = nearest_kept.setdefault(child, set())
        stored -= len(found)
        found.update((parent,) if keep[parent] else nearest_kept.get(parent, ()))
        stored += len(found)
        limits.EDGES.check(stored, "Bridging the removed nodes")
    pairs = (
        (parent, child) for child, found in nearest_kept.items() if keep[child] for parent in found
    )
    return np.fromiter(pairs, dtype=np.dtype((np.uint32, 2)))
