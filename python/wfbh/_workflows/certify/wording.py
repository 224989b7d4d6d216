"""What a list that holds is guaranteed, on the whole route from the user's data."""

from dataclasses import replace

from wfbh._analysis.findings import Findings
from wfbh._analysis.guarantee import (
    Facts,
    FilterKind,
    Guarantee,
    Status,
    WeightKind,
    capped,
    premises,
    unless_cut,
)
from wfbh._procedures.registry import METHODS
from wfbh._procedures.sequential import unproven_combination
from wfbh._workflows.certify.inputs import Tested

POSITIVE = ("independent", "positive")
_INHERITED = "Any limit of the test that made the p-values still applies."


def if_it_holds(tested: Tested, q: float, dependence: str) -> Guarantee:
    findings = tested.findings
    has_items = findings is not None and findings.analysis.has_items
    facts = Facts(
        reshaped=dependence not in POSITIVE,
        filter=FilterKind.MONOTONIC,
        dependence=dependence,
        smoothing=findings.analysis.facts().smoothing if findings and has_items else "none",
        weights=WeightKind.FIXED,
    )
    if not facts.is_proven():
        return unproven_combination(facts)
    if dependence == "across_depths":
        facts = replace(facts, dependence="arbitrary")
    assumed = [*premises(facts, has_items=has_items, one_way=False), "q was fixed beforehand"]
    own = Guarantee(
        Status.PROVEN,
        f"However the list was chosen, its FDR is at or below {q:g} if {', and '.join(assumed)}.",
    )
    if findings is not None and _is_from_workflow(findings):
        own = _within_workflow(own, findings, dependence)
    else:
        own = replace(own, reason=f"{own.reason} {_INHERITED}")
    return unless_cut(own, tested.notes)


def if_it_fails(otherwise: Guarantee, has_part: bool) -> Guarantee:
    reason = "The list as a whole is not certified, which does not show that its FDR is too high."
    if has_part:
        reason += f" For its largest part that holds, the status is {otherwise}"
    return Guarantee(Status.NONE, reason)


def _is_from_workflow(findings: Findings) -> bool:
    is_procedure = any(type(findings.analysis) is entry.kind for entry in METHODS.values())
    return findings.extras.guarantee is not None or not is_procedure


def _within_workflow(own: Guarantee, findings: Findings, dependence: str) -> Guarantee:
    """A list cannot be surer than the p-values that a workflow has made."""
    if dependence in POSITIVE:
        caveat = "Tests on shared samples or genes are not known to be positively dependent."
        own = capped(own, Status.SIMULATED, caveat)
    source = findings.guarantee
    limits = f"The result that gave the p-values has its own limits, with the status {source}"
    return Guarantee(capped(own, Status(source.status), "").status, f"{own.reason} {limits}")
