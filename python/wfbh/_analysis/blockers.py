"""Which node keeps a selected node from being a discovery. Elsewhere the answer is -1."""

import numpy as np

from wfbh._base.types import Floats, Indices, Mask, Positions
from wfbh._engine.numpy.filters import leaders
from wfbh._engine.protocol import Graph


def topmost_unselected(graph: Graph, depth: Positions, x: Floats, selected: Mask) -> Positions:
    order = np.lexsort((-x, depth))
    return _pick(order, -graph.max_above(-_ranks(order, ~selected)), selected)


def best_selected_below(graph: Graph, x: Floats, selected: Mask) -> Positions:
    order = np.argsort(x, kind="stable")
    return _pick(order, graph.min_below(_ranks(order, selected)), selected)


def block_leaders(blocks: Indices, p: Floats, selected: Mask) -> Positions:
    leader = leaders(blocks, p[None], selected[None])[0]
    return np.where(selected & (leader != np.arange(len(p))), leader, -1)


def _ranks(order: Positions, eligible: Mask) -> Floats:
    return np.where(eligible, order.argsort(), float(len(order)))[None]


def _pick(order: Positions, ranks: Floats, selected: Mask) -> Positions:
    found = np.append(order, -1)[np.minimum(ranks[0], len(order)).astype(np.intp)]
    return np.where(selected, found, -1)
