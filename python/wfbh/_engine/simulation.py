"""What an engine offers for Monte Carlo: a model that draws replicates, and scores procedures."""

from typing import Generic, NamedTuple, Protocol, TypeVar

from wfbh._base.types import Floats, Mask

SCORE_UNIT = 2**31
"""Proportions are summed as whole multiples of its inverse, so the order cannot matter."""
SUM_COUNT = 5
"""How many numbers `PreparedModel.score` gives for a procedure."""

# An engine takes only the sets and procedures that it has made itself.
_Sets = TypeVar("_Sets")
_Procedure = TypeVar("_Procedure")


class ModelPlan(NamedTuple):
    """Replicate r reads block r of the stream: a number for each Z_i, one for Z_0, one per
    non-null leaf, and padding to a multiple of 16."""

    nonnull_leaves: int
    means: Floats
    """Each node's mean, were it non-null."""
    noise: tuple[float, float]
    """The factors of Z_i and of Z_0."""
    stream: tuple[int, int]
    """A PCG64 state and increment."""


class Stage(NamedTuple, Generic[_Sets, _Procedure]):
    """Procedures that see the same p-values, so that these are smoothed once."""

    smoothing: tuple[_Sets, tuple[str, int]] | None
    """Each node's descendants, and the `Combiner` of their p-values."""
    procedures: list[_Procedure]


class PreparedModel(Protocol[_Sets, _Procedure]):
    """A `ModelPlan` on one graph. A range of replicates is the same however it is cut."""

    def draw(self, start: int, stop: int) -> tuple[Floats, Mask]:
        """The p-values and the non-nulls of replicates `start` to `stop`, a row for each."""

    def score(
        self, stages: list[Stage[_Sets, _Procedure]], start: int, stop: int, threads: int | None
    ) -> list[list[int]]:
        """Per procedure, in the order of the stages: the sums of the FDP, its square, the power
        and its square, in `SCORE_UNIT`s; then the number of replicates with a false discovery."""
