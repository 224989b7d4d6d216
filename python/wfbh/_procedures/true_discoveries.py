"""Lower bounds on the number of non-nulls in a set, from closed testing with Simes' test."""

from typing import NamedTuple

import numpy as np

from wfbh._base.lists import starts_of
from wfbh._base.types import Floats
from wfbh._engine.protocol import SLACK
from wfbh._graph.dag import Dag, indexed


class Bound(NamedTuple):
    node: int
    at_least: int
    size: int
    """Of the subtree: the node and its descendants."""


def most_nulls(p: Floats, alpha: float) -> Floats:
    """Per row, Hommel's h: the size of the largest set that Simes' test does not reject.

    A p-value with `above` larger ones makes the test reject the k largest as soon as it is among
    them and k (alpha - p) >= alpha above.
    """
    level, above = alpha * SLACK, np.arange(p.shape[1])[::-1]
    room = level - np.sort(p, axis=1)
    with np.errstate(divide="ignore", invalid="ignore"):
        sizes = np.where(room >= 0, np.fmax(above + 1, level * above / room), np.inf)
    first_rejected: Floats = sizes.min(axis=1, initial=p.shape[1] + 1)
    return np.ceil(first_rejected) - 1


def entry_sizes(p: Floats, alpha: float) -> Floats:
    """Per node of one experiment, the least whole u >= 1 with h p <= u alpha."""
    sizes: Floats = np.ceil(most_nulls(p[None], alpha) * p / (alpha * SLACK))
    return np.maximum(sizes, 1)


def lower_bound(sizes: Floats) -> int:
    """From the `entry_sizes` of a set's nodes."""
    return int((np.arange(2, len(sizes) + 2) - np.sort(sizes)).max(initial=0))


def top_bounds(dag: Dag, sizes: Floats) -> list[Bound]:
    """For each root; an only root's bound is that of all nodes, so also for its children."""
    layout, tops = indexed(dag).layout, np.flatnonzero(dag.depth == 1).tolist()
    starts = starts_of(np.bincount(layout.parents, minlength=len(dag))).tolist()
    children = layout.children[np.argsort(layout.parents, kind="stable")].tolist()
    if len(tops) == 1:
        tops += children[starts[tops[0]] : starts[tops[0] + 1]]
    bounds, seen_from, is_certain = [], [-1] * len(dag), (sizes == 1).tolist()
    for top in tops:
        subtree = [top]
        for node in subtree:
            for child in children[starts[node] : starts[node + 1]]:
                if seen_from[child] != top:
                    seen_from[child] = top
                    subtree.append(child)
        at_least = lower_bound(sizes[subtree]) if len(subtree) > 1 else int(is_certain[top])
        bounds.append(Bound(top, at_least, len(subtree)))
    return bounds
