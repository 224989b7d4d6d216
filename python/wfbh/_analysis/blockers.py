"""Which node keeps a selected node from being a discovery. Elsewhere the answer is -1."""

import numpy as np

from wfbh._base.errors import counted, quoted
from wfbh._base.types import Floats, Indices, Mask, Positions
from wfbh._engine.filters import leaders
from wfbh._engine.protocol import Graph
from wfbh._graph.dag import Dag, indexed


def topmost_unselected(graph: Graph, depth: Positions, x: Floats, selected: Mask) -> Positions:
    order = np.lexsort((-x, depth))
    return _pick(order, -graph.max_above(-_ranks(order, ~selected)), selected)


def best_selected_below(graph: Graph, x: Floats, selected: Mask) -> Positions:
    order = np.argsort(x, kind="stable")
    return _pick(order, graph.min_below(_ranks(order, selected)), selected)


def block_leaders(blocks: Indices, p: Floats, selected: Mask) -> Positions:
    leader = leaders(blocks, p[None], selected[None])[0]
    return np.where(selected & (leader != np.arange(len(p))), leader, -1)


def worst_blocker(dag: Dag, p: Floats, blockers: Positions, *, is_smoothed: bool) -> str:
    """The node that keeps the most others from being discoveries, and what to do about it."""
    blocked = np.bincount(blockers[blockers >= 0])
    node = int(blocked.argmax())
    is_root = dag.depth[node] == 1
    enrich = (
        " Over-representation p-values always end so, as a root holds every gene and cannot be "
        "enriched: for those, use enrich (wfbh enrich)."
    )
    return (
        f"the {'root' if is_root else 'node'} {quoted(indexed(dag).ids[node])} has "
        f"p = {p[node]:.3g}, which blocks {counted(int(blocked[node]), 'node')} that would be "
        'selected. Try filter="outer" with dependence="arbitrary", which reshapes; or '
        f"{'another ' if is_smoothed else ''}smoothing, if a true null has only true nulls below "
        f"it (not so for over-representation).{enrich if is_root and p[node] > 0.999 else ''}"
    )


def _ranks(order: Positions, eligible: Mask) -> Floats:
    return np.where(eligible, order.argsort(), float(len(order)))[None]


def _pick(order: Positions, ranks: Floats, selected: Mask) -> Positions:
    found = np.append(order, -1)[np.minimum(ranks[0], len(order)).astype(np.intp)]
    return np.where(selected, found, -1)
