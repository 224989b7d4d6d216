"""Which theorem covers a choice of options, and what to change where none does."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from itertools import combinations
from typing import Any

from wfbh._analysis.smoothing import ANY_DEPENDENCE_COMBINERS, UNIFORM_NULL_COMBINERS
from wfbh._analysis.spec import FDR, ErrorRate
from wfbh._base.errors import CutTableWarning
from wfbh._base.notes import is_of
from wfbh._base.spelling import option


class Status(StrEnum):
    """The weakest first."""

    NONE = "none"
    SIMULATED = "simulated"
    PROVEN = "proven"


@dataclass(frozen=True)
class Guarantee:
    """What is known about the error rate of a result.

    Parameters
    ----------
    status : str
        "proven" if a theorem bounds the error rate, "simulated" if it has only been seen to hold,
        and "none" otherwise.
    reason : str
        The assumptions that the status rests on, or the change that would earn a better one.

    Examples
    --------
    >>> wfbh.bh([0.01, 0.2]).guarantee.status
    'proven'
    >>> wfbh.storey_bh([0.01, 0.2]).guarantee.status
    'none'
    """

    status: str
    reason: str

    def __post_init__(self) -> None:
        # Users, their tables and their pickles get plain text, not a private enum.
        object.__setattr__(self, "status", str(self.status))

    def __str__(self) -> str:
        return f"{self.status}. {self.reason}"


class FilterKind(StrEnum):
    ANCESTORS = "dag"
    MONOTONIC = "monotonic"
    SELECTION_ONLY = "selection only"
    """It is not monotonic, but it looks only at which nodes are selected."""
    OTHER = "other"


class WeightKind(StrEnum):
    FIXED = "not adaptive"
    SIBLINGS = "DAG weights"
    GROUPS = "other built-in"
    FUNCTION = "function"


_DEPENDENCE_WORDS = {
    "independent": "are independent",
    "positive": "are independent or positively dependent",
    "across_depths": "are independent within each depth of the tested graph",
}


@dataclass(frozen=True)
class Facts:
    """What the theorems ask about an analysis. docs/guarantees.md has them as a table."""

    reshaped: bool
    filter: FilterKind
    dependence: str
    smoothing: str
    weights: WeightKind
    within_disjoint: bool = True
    lam_at_most_q: bool = True
    small_families: bool = True
    unweighted: bool = False
    su_finds_more: bool = False
    """Whether the procedure takes reshape="su", and at this size that is milder than "by"."""

    def status(self) -> Status:
        if self.is_proven():
            return Status.PROVEN
        return Status.SIMULATED if self._is_simulated() else Status.NONE

    def is_proven(self) -> bool:
        independent, unsmoothed = self.dependence == "independent", self.smoothing == "none"
        fixed, siblings = self.weights == WeightKind.FIXED, self.weights == WeightKind.SIBLINGS
        if self.reshaped and fixed:
            any_dependence = unsmoothed or self.smoothing in ANY_DEPENDENCE_COMBINERS
            return any_dependence or independent or self._simes_holds()
        if self.reshaped and siblings:
            apart = unsmoothed and self.dependence == "across_depths"
            return apart or (independent and (unsmoothed or self.within_disjoint))
        if self.reshaped or self.filter == FilterKind.OTHER or self.weights == WeightKind.FUNCTION:
            return False
        if self.filter == FilterKind.SELECTION_ONLY:
            # Setting a selected p-value to 0 changes no discovery, so it can be left out.
            return independent and fixed and unsmoothed
        if not independent:
            return fixed and self._simes_holds()
        exact = self.smoothing in ("simes", *UNIFORM_NULL_COMBINERS)
        return unsmoothed or (exact and (fixed or (siblings and self.within_disjoint)))

    def allows_su(self) -> bool:
        return self.unweighted and self.smoothing == "none" and self._simes_holds()

    def _simes_holds(self) -> bool:
        """Whether the p-values are positively dependent, and combined in no way but Simes's."""
        positive = self.dependence in ("independent", "positive")
        return positive and self.smoothing in ("none", "simes")

    def _is_simulated(self) -> bool:
        as_studied = (self.filter, self.weights) == (FilterKind.ANCESTORS, WeightKind.SIBLINGS)
        if self.reshaped or not as_studied or not self.lam_at_most_q:
            return False
        fisher = (self.dependence, self.smoothing) == ("independent", "fisher")
        return fisher or (self._simes_holds() and self.small_families)


def premises(facts: Facts, *, has_items: bool, one_way: bool) -> list[str]:
    """What a theorem takes on trust. `one_way`: it needs only true nulls below a true null."""
    whose = "item's p-value" if has_items else "p-value"
    valid = f"each {whose} is valid (under its null, at most t with a chance of at most t)"
    if facts.dependence == "arbitrary":
        parts = [f"{valid}, whatever their dependence"]
    else:
        parts = [valid, f"they {_DEPENDENCE_WORDS[facts.dependence]}"]
    if one_way and not has_items:
        parts.append("a true null has only true nulls below it")
    if facts.smoothing in UNIFORM_NULL_COMBINERS:
        parts.append("the null ones are exactly uniform")
    return parts


def proven(rate: ErrorRate, level: float, premises: Sequence[str]) -> Guarantee:
    conditions = ", and ".join(premises)
    return Guarantee(Status.PROVEN, f"The {rate.short} is at or below {level:g} if {conditions}.")


def capped(own: Guarantee, most: Status, caveat: str) -> Guarantee:
    """`own`, with a status no better than `most` and the reason for that in front."""
    status = min(Status(own.status), most, key=list(Status).index)
    return Guarantee(status, f"{caveat} {own.reason}")


def unless_cut(own: Guarantee, notes: Iterable[str]) -> Guarantee:
    """No procedure keeps its error rate on a table that holds only the smallest p-values."""
    if own.status == Status.NONE or not any(is_of(CutTableWarning, note) for note in notes):
        return own
    caveat = "The table looks cut to its top rows, which voids any guarantee. If it is complete:"
    return capped(own, Status.NONE, caveat)


def if_independent() -> str:
    return f"{option('dependence', 'independent')} if that is true"


def assess(
    facts: Facts, q: float, premises: Sequence[str], without_weights: str | None = None
) -> Guarantee:
    """The FDR guarantee. `without_weights` is how a user drops them, if not by the option."""
    if (status := facts.status()) is Status.PROVEN:
        return proven(FDR, q, premises)
    evidence = "No theorem covers these options"
    if status is Status.SIMULATED:
        conditions = ", and ".join(premises)
        evidence = f"The FDR stayed at or below {q:g} in simulations where {conditions}"
    return Guarantee(status, f"{evidence}; for a proof, use {_remedy(facts, without_weights)}.")


def _remedy(facts: Facts, without_weights: str | None) -> str:
    """The fewest changes that earn a proof, the cheapest in power first."""
    reshaping = option("reshape", "by")
    changes: dict[str, dict[str, Any]] = {
        option("depths", "disjoint"): {"within_disjoint": True},
        without_weights or option("weights", None): {
            "weights": WeightKind.FIXED,
            "unweighted": True,
        },
        reshaping: {"reshaped": True},
    }
    if facts.smoothing != "none":
        changes |= {option("smoothing", to): {"smoothing": to} for to in ("simes", "bonferroni")}
    candidates = (
        (chosen, replace(facts, **{k: v for each in chosen for k, v in changes[each].items()}))
        for count in range(1, len(changes) + 1)
        for chosen in combinations(changes, count)
    )
    chosen, changed = next(pair for pair in candidates if pair[1].is_proven())
    remedy = " with ".join(chosen)
    if changed.su_finds_more and changed.allows_su():
        remedy = " with ".join(option("reshape", "su") if x == reshaping else x for x in chosen)
    if replace(facts, dependence="independent").is_proven():
        return f"{remedy}, or {if_independent()}"
    return remedy
