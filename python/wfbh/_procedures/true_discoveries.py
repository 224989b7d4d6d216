"""Lower bounds on the number of non-nulls in a set, from closed testing with Simes' test."""

from typing import NamedTuple

import numpy as np

from wfbh._base.lists import starts_of
from wfbh._base.progress import followed
from wfbh._base.types import Floats, Positions
from wfbh._engine.protocol import SLACK
from wfbh._graph.dag import Dag, indexed

_THINNINGS = 6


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


def simes_of_largest(ascending: Floats) -> Floats:
    """Simes's combination of the k largest, for k = 1, 2, ...

    It is k times the least slope from (m - k, 0) to a point (rank, p) on its right. That line
    touches the points' lower convex hull.
    """
    size, values = len(ascending), np.append(0.0, ascending)
    corners = _lower_hull(values)[1:]
    rises, heights = np.diff(values[corners]), values[corners[:-1]]
    runs_back = np.divide(heights, rises, out=np.full(len(rises), np.inf), where=rises > 0)
    intercepts = corners[:-1] - runs_back * np.diff(corners)
    feet = np.arange(size)[::-1]
    touched = corners[np.searchsorted(intercepts, feet, "right")]
    simes: Floats = values[touched] * (size - feet) / (touched - feet)
    return simes


def _lower_hull(values: Floats) -> Positions:
    """The positions of its corners. Importing SciPy for this would take longer than the work."""
    points = np.arange(len(values))
    # Each vectorised pass drops about half of the points that are no corners.
    for _ in range(_THINNINGS):
        slopes = np.diff(values[points]) / np.diff(points)
        points = points[np.concatenate([[True], slopes[:-1] < slopes[1:], [True]])]
    hull = [(0, float(values[0]), -np.inf)]
    for position, value in zip(points[1:].tolist(), values[points[1:]].tolist(), strict=True):
        while (slope := (value - hull[-1][1]) / (position - hull[-1][0])) <= hull[-1][2]:
            hull.pop()
        hull.append((position, value, slope))
    return np.array([position for position, _, _ in hull])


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
    # Subtrees that overlap are each walked whole, which can take the square of the nodes.
    for top in followed("Bounding each subtree", tops):
        subtree = [top]
        for node in subtree:
            for child in children[starts[node] : starts[node + 1]]:
                if seen_from[child] != top:
                    seen_from[child] = top
                    subtree.append(child)
        at_least = lower_bound(sizes[subtree]) if len(subtree) > 1 else int(is_certain[top])
        bounds.append(Bound(top, at_least, len(subtree)))
    return bounds
