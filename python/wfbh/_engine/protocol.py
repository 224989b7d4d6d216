"""What an engine offers, and the plans that it is given.

Engines see only integer indices and float arrays. A matrix is C-ordered, with one row per
experiment and one column per node.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

from wfbh._base.types import Floats, Indices, Mask
from wfbh._engine.gene_sets import EnrichmentPlan, GlobalPlan, Tally
from wfbh._engine.ranks import RankPlan, RankTest
from wfbh._engine.simulation import ModelPlan, PreparedModel

SLACK = 1 + 1e-12
"""Makes decimal ties come out as in exact arithmetic."""


class CycleError(Exception):
    """The edges contain a cycle."""


class OutOfRangeError(Exception):
    """A p-value is NaN or outside [0, 1]."""


class TooManyPairsError(Exception):
    """A closure grew past its limit."""


class Combiner(NamedTuple):
    name: str
    order: int = 2


class Layout(NamedTuple):
    """Distinct edges sorted by (depth of child, parent, child), so sibling groups are runs."""

    depth: Indices
    parents: Indices
    children: Indices
    group_starts: Indices


@dataclass(frozen=True)
class GroupPlan:
    """w_i = divisors_i / (base_i + the sum over i's groups of budget / (size * null share))."""

    starts: Indices
    members: Indices
    budgets: Floats
    base: Floats
    divisors: Floats
    lam: float


@dataclass(frozen=True)
class FocusedPlan:
    weights: GroupPlan | Floats | None
    cutoffs: float | Floats
    """The largest threshold that k discoveries allow: k times a step, or a table for 0..m."""
    cap: float
    """Only p-values up to this can be selected."""
    q: float
    """The level that the cutoffs are for."""
    filter: str
    screen_limits: Floats | None = None
    clump_blocks: Indices | None = None


class Sets(Protocol):
    """One set of members per node."""

    def sizes(self) -> Indices: ...
    def closure(self) -> tuple[Indices, Indices] | None:
        """A list per member, in any order, of the nodes that hold it; None for a forest."""

    def combine(self, p: Floats, combiner: tuple[str, int]) -> Floats: ...
    def sums(self, values: Floats) -> Floats: ...


class Outcome(NamedTuple):
    """What `Procedure.run` returns, by name."""

    p: Floats
    selected: Mask
    rejected: Mask
    thresholds: Floats
    weights: Floats | None = None
    """Kept only where a user's function made them, since it may not give the same again."""

    def row(self, row: int) -> "Outcome":
        parts: list[Any] = [None if part is None else part[row : row + 1] for part in self]
        return Outcome(*parts)


class Procedure(Protocol):
    def run(self, p: Floats) -> tuple[Floats, Mask, Mask, Floats]:
        """The fields of an `Outcome`, starting with a copy of p.

        It checks p on the way, which is quicker than `Engine.copy_checked` beforehand.
        """

    def weights(self, p: Floats) -> Floats: ...
    def adjusted(self, p: Floats) -> Floats:
        """NaN if the procedure has none."""


class Kernel(NamedTuple):
    """A procedure whose options are plain numbers, as either engine can make it."""

    name: str
    """Its name in `rust/core/src/procedures/mod.rs`."""
    numpy: Callable[..., Procedure]
    """Takes the NumPy engine's graph, and the options by keyword."""
    options: dict[str, float]


class Graph(Protocol):
    def layout(self) -> tuple[Indices, Indices, Indices, Indices]: ...
    def max_above(self, values: Floats) -> Floats:
        """The maximum over each node and its ancestors."""

    def min_below(self, values: Floats) -> Floats:
        """The minimum over each node's descendants; infinity at a leaf."""

    def descendant_sets(self, max_pairs: int) -> Sets: ...
    def item_sets(
        self, item_count: int, items: Indices, nodes: Indices, max_pairs: int
    ) -> Sets: ...
    def focused(self, plan: FocusedPlan) -> Procedure: ...
    def procedure(self, kernel: Kernel) -> Procedure: ...
    def global_test(self, sets: Any, plan: GlobalPlan) -> Tally: ...
    def enrichment(self, sets: Any, plan: EnrichmentPlan) -> Tally: ...
    def model(self, plan: ModelPlan) -> PreparedModel[Any, Any]: ...


class Engine(NamedTuple):
    name: str
    graph: Callable[[int, Indices, Indices], Graph]
    """From the number of nodes, and the parent and child of each edge."""
    copy_checked: Callable[[Floats], Floats]
    """A copy of p-values, or an `OutOfRangeError`."""
    rank_test: Callable[[RankPlan], RankTest]
