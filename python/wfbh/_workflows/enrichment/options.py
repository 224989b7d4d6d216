"""The options of an enrichment, checked."""

from typing import Any, Literal, NamedTuple, Self, TypeAlias, get_args

from wfbh._analysis.settings import Settings, is_none
from wfbh._base.errors import InputError, one_of, real_number, whole_number
from wfbh._base.spelling import option
from wfbh._pvalues.shuffling import Shuffling

Direction: TypeAlias = Literal["any", "up", "down", "both"]
EnrichmentFilter: TypeAlias = Literal["outer", "distinct", "none"]
Test: TypeAlias = Literal["count", "rank"]
TermDependence: TypeAlias = Literal["learnt", "arbitrary"]

DEFAULT_CUT, DEFAULT_OVERLAP = 0.05, 0.5
_MOST_LOG2_FOLD = 1000


class EnrichmentOptions(NamedTuple):
    q: float
    test: str
    cut: float
    min_fold: float
    direction: str
    filter: Any
    overlap: float
    dependence: str
    min_size: int
    max_size: int | None
    shuffling: Shuffling

    def checked(self) -> Self:
        least = whole_number("min_size", self.min_size, 1)
        if isinstance(self.filter, str) and self.filter == "dag":
            raise InputError(
                "The dag filter keeps a term only with all its ancestors, and a root, which holds "
                "every gene, is never enriched. Use "
                f"{option('filter', 'outer')} for the most specific terms, or "
                f"{option('filter', 'none')} for all."
            )
        options = type(self)(
            real_number("q", self.q, 0, 1, ends=False),
            one_of("test", self.test, get_args(Test)),
            real_number("cut", self.cut, 0, 1),
            real_number("min_fold", self.min_fold, 0, _MOST_LOG2_FOLD),
            one_of("direction", self.direction, get_args(Direction)),
            None
            if is_none(self.filter)
            else one_of("filter", self.filter, get_args(EnrichmentFilter)),
            real_number("overlap", self.overlap, 0, 1),
            one_of("dependence", self.dependence, get_args(TermDependence)),
            least,
            None if self.max_size is None else whole_number("max_size", self.max_size, least),
            self.shuffling,
        )
        if options.test == "rank" and options.has_cut:
            raise InputError(
                "The rank test ranks all genes by their p-values, so it takes no cut and no least "
                "fold. Leave those out, or use the count test."
            )
        if options.test == "rank" and options.dependence == "arbitrary":
            raise InputError(
                "The bound for arbitrary dependence needs exact p-values, and the rank test's are "
                "approximate. Use the count test, or leave the dependence out."
            )
        if options.filter != "distinct" and options.overlap != DEFAULT_OVERLAP:
            raise InputError(
                f"{option('overlap')} applies only with {option('filter', 'distinct')}."
            )
        return options

    @property
    def has_cut(self) -> bool:
        return self.cut != DEFAULT_CUT or self.min_fold > 0

    def settings(self, *, is_list: bool) -> Settings:
        is_cut, is_shuffled = self.test == "count" and not is_list, self.dependence == "learnt"
        options: dict[str, Any] = {
            "test": self.test,
            "cut": self.cut if is_cut else None,
            "min_fold": self.min_fold if is_cut else None,
            "direction": None if is_list else self.direction,
            "min_size": self.min_size,
            "max_size": self.max_size,
            "permutations": self.shuffling.permutations if is_shuffled else None,
            "seed": self.shuffling.seed if is_shuffled else None,
        }
        if self.filter == "distinct":
            options["overlap"] = self.overlap
        return Settings("enrich", self.q, self.dependence, None, self.filter, options=options)
