"""Which theorem covers a choice of options, and what to change where none does."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from wfbh._analysis.analysis import Analysis
from wfbh._analysis.filters import Monotonic
from wfbh._analysis.smoothing import ANY_DEPENDENCE_COMBINERS, UNIFORM_NULL_COMBINERS
from wfbh._analysis.weights import disjoint_depths
from wfbh._engine.protocol import SLACK, GroupPlan

YEKUTIELI_FACTOR = 2.88
"""Yekutieli (2008) bounds the full-tree FDR by 2 x 1.44 times the level of each family."""

_SMALL_FAMILY = 20
"""Under positive dependence, graphs made of larger sibling groups exceeded q in simulations."""


@dataclass(frozen=True)
class Guarantee:
    """What is known about the FDR of a result.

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
    "arbitrary": "are valid, whatever their dependence",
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


def assess(analysis: Analysis) -> Guarantee:
    facts = _facts(analysis)
    if analysis.settings.level is not None:
        return _assess_yekutieli(facts, analysis.settings.level, analysis.settings.q)
    status, bound = facts.status(), f"at or below {analysis.settings.q:g}"
    if status == "proven":
        return Guarantee(status, f"The FDR is {bound} if {_assumptions(facts, analysis)}.")
    remedy = _remedy(facts, analysis.settings.method)
    if status == "simulated":
        evidence = f"The FDR stayed {bound} in simulations where {_assumptions(facts, analysis)}"
        return Guarantee(status, f"{evidence}; for a proof, {remedy}.")
    return Guarantee(status, f"No theorem covers these options; for a proof, {remedy}.")


def _facts(analysis: Analysis) -> Facts:
    settings, depths = analysis.settings, analysis.weighted_depths
    if callable(settings.weights):
        weights = "function"
    elif analysis.plan is None or not isinstance(analysis.plan.weights, GroupPlan):
        weights = "not adaptive"
    else:
        weights = "other built-in" if depths is None else "DAG weights"
    within_disjoint = True
    if weights == "DAG weights" and analysis.combiner is not None:
        within_disjoint = bool(disjoint_depths(analysis.dag, analysis.sets)[depths].all())
    unruly = (settings.filter == "outer" and not analysis.dag.is_forest) or (
        callable(settings.filter) and not isinstance(settings.filter, Monotonic)
    )
    return Facts(
        reshaped=settings.reshape is not None,
        filter="dag" if settings.filter == "dag" else "other" if unruly else "monotonic",
        dependence=settings.dependence,
        smoothing="none" if analysis.combiner is None else analysis.combiner.name,
        weights=weights,
        within_disjoint=within_disjoint,
        lam_at_most_q=(settings.lam or 0) <= settings.q,
        small_families=weights != "DAG weights" or _has_small_families(analysis),
    )


def _has_small_families(analysis: Analysis) -> bool:
    """Whether at most half of the nodes learn their weight among the roots or in a large group."""
    plan = analysis.plan and analysis.plan.weights
    assert isinstance(plan, GroupPlan)
    sizes = np.diff(plan.starts)
    exposed = (sizes > _SMALL_FAMILY).repeat(sizes) | (analysis.dag.depth[plan.members] == 1)
    return 2 * int(np.count_nonzero(np.bincount(plan.members[exposed]))) <= len(analysis.dag)


def _assumptions(facts: Facts, analysis: Analysis) -> str:
    whose = "the items' p-values" if analysis.has_items else "the p-values"
    parts = [f"{whose} {_DEPENDENCE_WORDS[facts.dependence]}"]
    if not analysis.has_items and (facts.smoothing != "none" or analysis.plan is None):
        parts.append("a true null has only true nulls below it")
    if facts.smoothing in UNIFORM_NULL_COMBINERS:
        parts.append("the null ones are exactly uniform")
    if isinstance(analysis.settings.filter, Monotonic) and not facts.reshaped:
        parts.append("the filter is monotonic, as declared")
    return ", and ".join(parts)


def _remedy(facts: Facts, method: str) -> str:
    """The fewest changes that earn a proof, the cheapest in power first."""
    changes: list[tuple[str, dict[str, Any]]] = [
        ('depths="disjoint"', {"within_disjoint": True}),
        (
            "bh or focused_bh" if method == "storey_bh" else "weights=None",
            {"weights": "not adaptive"},
        ),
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


def _assess_yekutieli(facts: Facts, level: float, q: float) -> Guarantee:
    unmet = {
        f"level=q/{YEKUTIELI_FACTOR}": level * YEKUTIELI_FACTOR > q * SLACK,
        "neither smoothing nor items": facts.smoothing != "none",
        'dependence="independent"': facts.dependence != "independent",
    }
    if any(unmet.values()):
        needs = " and ".join(words for words, is_unmet in unmet.items() if is_unmet)
        return Guarantee("none", f"Yekutieli's bound on the full-tree FDR needs {needs}.")
    return Guarantee("proven", f"The FDR is at or below {q:g} if the p-values are independent.")
