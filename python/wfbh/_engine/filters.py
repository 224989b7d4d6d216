"""The filters, which pick the discoveries among the selected nodes.

A node is selected once the threshold reaches its value `x`: its weighted p-value, or the rank of
that. A filter says at which thresholds each node counts, so it is never run per threshold. Every
procedure and every null replicate uses these classes, or their twins in the Rust core.
"""

from dataclasses import dataclass
from typing import ClassVar, NamedTuple, Protocol

import numpy as np

from wfbh._base.types import Floats, Indices, Mask, Positions
from wfbh._engine.threshold import counts_at


class Passes(Protocol):
    """What a filter may ask of either engine's graph."""

    def layout(self) -> tuple[Indices, Indices, Indices, Indices]:
        """The fields of a `Layout`."""

    def max_above(self, values: Floats) -> Floats:
        """The maximum over each node and its ancestors."""

    def min_below(self, values: Floats) -> Floats:
        """The minimum over each node's descendants; infinity at a leaf."""


class Times(NamedTuple):
    """The thresholds at which each node starts to count, and stops if it ever does."""

    entries: Floats
    exits: Floats | None = None


class Filter:
    """The protocol of all filters. By itself it keeps every selected node."""

    name: ClassVar[str] = "none"
    """Its name in `rust/bindings/src/procedure.rs`."""
    is_nested: ClassVar[bool] = True
    """Whether a discovery stays one as the threshold rises."""
    sees_only_selection: ClassVar[bool] = True
    """Whether it ignores the p-values of the selected nodes."""

    def is_monotonic(self, is_forest: bool) -> bool:
        """Whether it never keeps fewer nodes when more are selected, or p-values fall."""
        return True

    def times(self, graph: Passes, p: Floats, x: Floats) -> Times:
        """With a row per experiment. Each time is infinite or one of `x`."""
        return Times(x)

    def counts(self, p: Floats, x: Floats, times: Times, thresholds: Floats) -> Positions:
        """The number of discoveries at each threshold, in the one row."""
        entries, exits = times
        return counts_at(thresholds, entries[0], None if exits is None else exits[0])

    def keep(self, p: Floats, x: Floats, times: Times, threshold: Floats | float) -> Mask:
        """The discoveries at a threshold, or at a column of them."""
        entered = times.entries <= threshold
        return entered if times.exits is None else entered & (threshold < times.exits)

    def blockers(self, graph: Passes, p: Floats, x: Floats, selected: Mask) -> Positions:
        """For one experiment's vectors: what stands in each selected node's way, or -1."""
        return np.full(len(x), -1)


class Ancestors(Filter):
    """Keeps the nodes whose ancestors are all selected. The topmost one that is not blocks."""

    name = "dag"

    def times(self, graph: Passes, p: Floats, x: Floats) -> Times:
        return Times(graph.max_above(x))

    def blockers(self, graph: Passes, p: Floats, x: Floats, selected: Mask) -> Positions:
        order = np.lexsort((-x, graph.layout()[0]))
        return _pick(order, -graph.max_above(-_ranks(order, ~selected)), selected)


class Outer(Filter):
    """Keeps the nodes with no selected descendant. The best one blocks."""

    name, is_nested = "outer", False

    def is_monotonic(self, is_forest: bool) -> bool:
        return is_forest

    def times(self, graph: Passes, p: Floats, x: Floats) -> Times:
        return Times(x, np.maximum(x, graph.min_below(x)))

    def blockers(self, graph: Passes, p: Floats, x: Floats, selected: Mask) -> Positions:
        order = np.argsort(x, kind="stable")
        return _pick(order, graph.min_below(_ranks(order, selected)), selected)


@dataclass
class WithinLimits(Filter):
    """Keeps the nodes whose p-value is at most their limit."""

    name, sees_only_selection = "screen", False
    limits: Floats

    def times(self, graph: Passes, p: Floats, x: Floats) -> Times:
        return Times(np.where(p <= self.limits, x, np.inf))


@dataclass
class BlockLeaders(Filter):
    """Keeps each block's first selected node with the smallest p. The times are the blocks'."""

    name, is_nested, sees_only_selection = "clump", False, False
    blocks: Indices

    def times(self, graph: Passes, p: Floats, x: Floats) -> Times:
        minima = np.full(x.shape, np.inf)
        np.minimum.at(minima, (slice(None), self.blocks), x)  # type: ignore[arg-type]
        return Times(minima)

    def keep(self, p: Floats, x: Floats, times: Times, threshold: Floats | float) -> Mask:
        kept: Mask = self._leaders(p, x <= threshold) == np.arange(p.shape[1])
        return kept & (x <= threshold)

    def blockers(self, graph: Passes, p: Floats, x: Floats, selected: Mask) -> Positions:
        leaders = self._leaders(p[None], selected[None])[0]
        return np.where(selected & (leaders != np.arange(len(p))), leaders, -1)

    def _leaders(self, p: Floats, selected: Mask) -> Positions:
        order = np.lexsort((np.where(selected, p, np.inf), np.broadcast_to(self.blocks, p.shape)))
        return order[:, np.sort(self.blocks).searchsorted(self.blocks)]


def _ranks(order: Positions, eligible: Mask) -> Floats:
    return np.where(eligible, order.argsort(), float(len(order)))[None]


def _pick(order: Positions, ranks: Floats, selected: Mask) -> Positions:
    found = np.append(order, -1)[np.minimum(ranks[0], len(order)).astype(np.intp)]
    return np.where(selected, found, -1)
