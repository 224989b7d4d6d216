"""The built-in filters. Each says when a node starts to count, so none is run per threshold."""

from typing import Protocol

import numpy as np

from wfbh._base.types import Floats, Indices, Mask, Positions
from wfbh._engine.protocol import FocusedPlan


class Passes(Protocol):
    def max_above(self, values: Floats) -> Floats: ...
    def min_below(self, values: Floats) -> Floats: ...


def counting_times(
    graph: Passes, plan: FocusedPlan, p: Floats, x: Floats
) -> tuple[Floats, Floats | None]:
    """The thresholds at which each node (or block) starts to count, and stops if it ever does."""
    if plan.filter == "dag":
        return graph.max_above(x), None
    if plan.filter == "outer":
        return x, np.maximum(x, graph.min_below(x))
    if plan.screen_limits is not None:
        return np.where(p <= plan.screen_limits, x, np.inf), None
    if plan.clump_blocks is not None:
        minima = np.full(x.shape, np.inf)
        np.minimum.at(minima, (slice(None), plan.clump_blocks), x)  # type: ignore[arg-type]
        return minima, None
    return x, None


def leaders(blocks: Indices, p: Floats, selected: Mask) -> Positions:
    """For each node, the first selected node of its block with the smallest p."""
    scores = np.where(selected, p, np.inf)
    order = np.lexsort((scores, np.broadcast_to(blocks, p.shape)))
    return order[:, np.sort(blocks).searchsorted(blocks)]
