"""The options of an enrichment, checked."""

from typing import Any, Literal, NamedTuple, TypeAlias, get_args

from wfbh._analysis.settings import FilterOption, Settings, is_none
from wfbh._base.errors import InputError, one_of, real_number, whole_number
from wfbh._pvalues.shuffling import Shuffling

Direction: TypeAlias = Literal["any", "up", "down"]
Test: TypeAlias = Literal["count", "rank"]
TermDependence: TypeAlias = Literal["learnt", "arbitrary"]

DEFAULT_CUT = 0.05
_MOST_LOG2_FOLD = 1000


class GeneChoice(NamedTuple):
    """How the genes of interest are chosen from a table."""

    test: str
    cut: float
    min_fold: float
    direction: str

    @classmethod
    def checked(cls, test: str, cut: float, min_fold: float, direction: str) -> "GeneChoice":
        choice = cls(
            one_of("test", test, get_args(Test)),
            real_number("cut", cut, 0, 1),
            real_number("min_fold", min_fold, 0, _MOST_LOG2_FOLD),
            one_of("direction", direction, get_args(Direction)),
        )
        if choice.test == "rank" and (choice.cut != DEFAULT_CUT or choice.min_fold):
            raise InputError(
                "The rank test ranks all genes by their p-values, so it takes no cut and no least "
                "fold. Leave those out, or use the count test."
            )
        return choice

    @property
    def needs_table(self) -> bool:
        return self != ("count", DEFAULT_CUT, 0, "any")


class EnrichmentOptions(NamedTuple):
    q: float
    choice: GeneChoice
    filter: FilterOption
    dependence: str
    min_size: int
    max_size: int | None
    shuffling: Shuffling

    def settings(self, *, is_list: bool) -> Settings:
        test, cut, min_fold, direction = self.choice
        is_cut = test == "count" and not is_list
        is_shuffled = self.dependence == "learnt"
        options: dict[str, Any] = {
            "test": test,
            "cut": cut if is_cut else None,
            "min_fold": min_fold if is_cut else None,
            "direction": None if is_list else direction,
            "min_size": self.min_size,
            "max_size": self.max_size,
            "permutations": self.shuffling.permutations if is_shuffled else None,
            "seed": self.shuffling.seed if is_shuffled else None,
        }
        return Settings("enrich", self.q, self.dependence, None, self.filter, options=options)


def checked_filter(filter: Any) -> Any:
    if isinstance(filter, str) and filter == "dag":
        raise InputError(
            "The dag filter keeps a term only with all its ancestors, and a root, which holds "
            "every gene, is never enriched. Use the filter 'outer' for the most specific terms, or "
            "'none' for all."
        )
    return None if is_none(filter) else one_of("filter", filter, ("outer", "none"))


def checked_dependence(dependence: object, test: str) -> str:
    if dependence is None or one_of("dependence", dependence, get_args(TermDependence)) == "learnt":
        return "learnt"
    if test == "rank":
        raise InputError(
            "The bound for arbitrary dependence needs exact p-values, and the rank test's are "
            "approximate. Use the count test, or leave the dependence out."
        )
    return "arbitrary"


def size_limits(min_size: object, max_size: object) -> tuple[int, int | None]:
    least = whole_number("min_size", min_size, 1)
    return least, None if max_size is None else whole_number("max_size", max_size, least)
