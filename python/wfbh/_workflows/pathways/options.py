"""The options of `pathways`, checked."""

from typing import Any, Literal, NamedTuple, Self, TypeAlias, get_args

from wfbh._analysis.settings import is_none
from wfbh._base.errors import one_of, real_number, whole_number
from wfbh._design.sheet import Roles
from wfbh._workflows.pathways.comparisons import Contrast

TermFilter: TypeAlias = Literal["distinct", "outer", "none"]
TermWeights: TypeAlias = Literal["balanced", "none"]
Scores: TypeAlias = Literal["ranks", "z"]


class GeneRequest(NamedTuple):
    """How the genes' scores are to be had."""

    samples: Any
    roles: Roles
    contrast: Contrast
    layer: str | None
    ids: Any = None
    correlation: float | None = None
    scores: Scores | None = None

    def checked(self) -> Self:
        if self.scores is not None:
            one_of("scores", self.scores, get_args(Scores))
        if self.correlation is None:
            return self
        return self._replace(correlation=real_number("correlation", self.correlation, 0, 1))


class TermOptions(NamedTuple):
    q: float
    filter: str | None
    overlap: float
    weights: str | None
    min_size: int
    max_size: int | None

    def checked(self) -> "TermOptions":
        least = whole_number("min_size", self.min_size, 1)
        return TermOptions(
            real_number("q", self.q, 0, 1, ends=False),
            None if is_none(self.filter) else one_of("filter", self.filter, get_args(TermFilter)),
            real_number("overlap", self.overlap, 0, 1),
            None
            if is_none(self.weights)
            else one_of("weights", self.weights, get_args(TermWeights)),
            least,
            None if self.max_size is None else whole_number("max_size", self.max_size, least),
        )
