"""What an engine offers, and the plans that it is given.

Engines see only integer indices and float arrays. A matrix is C-ordered, with one row per
experiment and one column per node.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol, TypeAlias

from wfbh._base.types import Floats, Indices, Mask
from wfbh._engine.filters import Filter, Passes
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
    """A way to combine p-values. Only Ruger's has an order."""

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
    """One threshold on weighted p-values, which the filtered discoveries have to pay for."""

    weights: GroupPlan | Floats | None
    cutoffs: float | Floats
    """The largest threshold that k discoveries allow: k times a step, or a table for 0..m."""
    cap: float
    """Only p-values up to this can be selected."""
    q: float
    """The level that the cutoffs are for."""
    filter: Filter


Owners: TypeAlias = tuple[Indices, Indices]
"""Where each member's list starts, then the lists of the nodes that hold it, in any order."""

OutcomeFields: TypeAlias = tuple[Floats, Mask, Mask, Floats]
"""The first four of an `Outcome`, as a plain tuple, which compiled code can make."""


class Sets(Protocol):
    """One set of members per node."""

    def sizes(self) -> Indices:
        """The number of each node's members."""

    def closure(self) -> Owners | None:
        """None for the descendant sets of a forest, which need no lists."""

    def combine(self, p: Floats, combiner: tuple[str, int]) -> Floats:
        """From a column per member and a `Combiner`, each node's combined p-value."""

    def sums(self, values: Floats) -> Floats:
        """From a column per member, each node's sum."""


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
    """A rule, prepared for one graph."""

    def run(self, p: Floats) -> OutcomeFields:
        """Decide each experiment. The first field is a copy of p.

        It checks p on the way, which is quicker than `Engine.copy_checked` beforehand.
        """

    def weights(self, p: Floats) -> Floats:
        """The factor of each p-value; 1 if the procedure has no weights."""

    def adjusted(self, p: Floats) -> Floats:
        """NaN if the procedure has none."""


class Kernel(NamedTuple):
    """A procedure whose options are plain numbers, as either engine can make it."""

    name: str
    """Its name in `rust/core/src/procedures/mod.rs`."""
    numpy: Callable[..., Procedure]
    """Takes the NumPy engine's graph, and the options by keyword."""
    options: dict[str, float]


class Graph(Passes, Protocol):
    """An engine's graph, and what can be prepared on it. Sets and graphs are that engine's own."""

    def descendant_sets(self, max_pairs: int) -> Sets:
        """Each node with its descendants, or a `TooManyPairsError`."""

    def item_sets(self, item_count: int, items: Indices, nodes: Indices, max_pairs: int) -> Sets:
        """Each node's items and its descendants', from pairs of an item and a node."""

    def focused(self, plan: FocusedPlan) -> Procedure:
        """Weighted Focused BH, of which BH and Storey-BH are cases."""

    def procedure(self, kernel: Kernel) -> Procedure:
        """Any other procedure."""

    def global_test(self, sets: Sets, plan: GlobalPlan) -> Tally:
        """Shuffles of the samples, for Global ANCOVA of this graph's item sets."""

    def enrichment(self, sets: Sets, hypotheses: "Graph", plan: EnrichmentPlan) -> Tally:
        """Shuffles of the genes in this graph's item sets, filtered on the tested terms' graph."""

    def model(self, plan: ModelPlan[Any]) -> PreparedModel[Any, Any]:
        """A simulation's source of replicates."""


class Engine(NamedTuple):
    """The NumPy engine or the Rust one. All else that it offers is reached from a graph."""

    name: str
    graph: Callable[[int, Indices, Indices], Graph]
    """From the number of nodes, and the parent and child of each edge."""
    copy_checked: Callable[[Floats], Floats]
    """A copy of p-values, or an `OutOfRangeError`."""
    rank_test: Callable[[RankPlan], RankTest]
