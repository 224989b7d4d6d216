"""Which theorem covers a choice of options, and what to change where none does."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Any, NamedTuple

from wfbh._analysis.smoothing import ANY_DEPENDENCE_COMBINERS, UNIFORM_NULL_COMBINERS
from wfbh._analysis.spec import FDR, ErrorRate


@dataclass(frozen=True)
class Guarantee:
    """What is known about the error rate of a result.

    `status` is "proven", "simulated" or "none". `reason` gives the assumptions that it rests on,
    or the change that would earn a better one.
    """

    status: str
    reason: str

    def __str__(self) -> str:
        return f"{self.status}. {self.reason}"


class Row(NamedTuple):
    """Each cell lists alternatives, separated by commas."""

    status: str
    reshaped: str
    filter: str
    dependence: str
    smoothing: str
    weights: str


# The best row that applies wins. docs/guarantees.md prints this table.
# fmt: off
TABLE = (
    Row("proven",    "no",  "monotonic", "independent", "none",         "any built-in"),
    Row("proven",    "no",  "monotonic", "independent", "simes, fisher, stouffer, tippett, ruger",
                                                        "not adaptive, DAG weights within D_t"),
    Row("proven",    "no",  "monotonic", "positive",    "none, simes",  "not adaptive"),
    Row("proven",    "yes", "any",       "any",         "none, valid under that dependence",
                                                                        "not adaptive"),
    Row("proven",    "yes", "any",       "independent, across_depths", "none", "DAG weights"),
    Row("proven",    "yes", "any",       "independent", "any",          "DAG weights within D_t"),
    Row("simulated", "no",  "dag",       "positive",    "none, simes",
                                                "DAG weights with lam <= q in small families"),
    Row("simulated", "no",  "dag",       "independent", "fisher",
                                                "DAG weights with lam <= q outside D_t"),
)
# fmt: on

_DEPENDENCE_WORDS = {
    "independent": "are independent",
    "positive": "are independent or positively dependent",
    "across_depths": "are independent within each depth",
}


@dataclass(frozen=True)
class Facts:
    """What the table asks about an analysis."""

    reshaped: bool
    filter: str  # "dag", "monotonic" or "other"
    dependence: str
    smoothing: str
    weights: str  # "not adaptive", "DAG weights", "other built-in" or "function"
    within_disjoint: bool = True
    lam_at_most_q: bool = True
    small_families: bool = True

    def traits(self) -> Iterator[set[str]]:
        """For each column, the entries that describe these facts."""
        yield {"yes" if self.reshaped else "no"}
        yield {"any", self.filter, "monotonic" if self.filter == "dag" else "any"}
        independent = self.dependence == "independent"
        yield {"any", self.dependence, "positive" if independent else "any"}
        valid = (
            independent
            or self.smoothing in ANY_DEPENDENCE_COMBINERS
            or (self.smoothing, self.dependence) == ("simes", "positive")
        )
        yield {"any", self.smoothing, "valid under that dependence" if valid else "any"}
        weights = set() if self.weights == "function" else {"any built-in", self.weights}
        if self.weights == "DAG weights":
            qualifiers = {
                "within D_t": self.within_disjoint,
                "with lam <= q in small families": self.lam_at_most_q and self.small_families,
                "with lam <= q outside D_t": self.lam_at_most_q and not self.within_disjoint,
            }
            weights |= {f"DAG weights {words}" for words, holds in qualifiers.items() if holds}
        yield weights

    def status(self) -> str:
        for status, *cells in TABLE:
            columns = zip(cells, self.traits(), strict=True)
            if all(traits.intersection(cell.split(", ")) for cell, traits in columns):
                return status
        return "none"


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
    return Guarantee("proven", f"The {rate.short} is at or below {level:g} if {_all(premises)}.")


def assess(
    facts: Facts, q: float, premises: Sequence[str], without_weights: str = "weights=None"
) -> Guarantee:
    """The FDR guarantee that the table gives."""
    if (status := facts.status()) == "proven":
        return proven(FDR, q, premises)
    remedy = _remedy(facts, without_weights)
    if status == "simulated":
        evidence = f"The FDR stayed at or below {q:g} in simulations where {_all(premises)}"
        return Guarantee(status, f"{evidence}; for a proof, {remedy}.")
    return Guarantee(status, f"No theorem covers these options; for a proof, {remedy}.")


def _all(parts: Sequence[str]) -> str:
    return ", and ".join(parts)


def _remedy(facts: Facts, without_weights: str) -> str:
    """The fewest changes that earn a proof, the cheapest in power first."""
    changes: list[tuple[str, dict[str, Any]]] = [
        ('depths="disjoint"', {"within_disjoint": True}),
        (without_weights, {"weights": "not adaptive"}),
        ('reshape="by"', {"reshaped": True}),
    ]
    if facts.smoothing != "none":
        changes += [
            (f'smoothing="{name}"', {"smoothing": name}) for name in ("simes", "bonferroni")
        ]
    remedy = next(
        " with ".join(words for words, _ in chosen)
        for count in range(1, len(changes) + 1)
        for chosen in combinations(changes, count)
        if replace(facts, **{k: v for _, change in chosen for k, v in change.items()}).status()
        == "proven"
    )
    if replace(facts, dependence="independent").status() == "proven":
        return f'use {remedy}, or dependence="independent" if that is true'
    return f"use {remedy}"
