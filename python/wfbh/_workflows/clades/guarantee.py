"""How far the procedure's guarantee carries over to p-values that `clades` has made itself."""

from dataclasses import replace

from wfbh._analysis.guarantee import Guarantee, Status, capped
from wfbh._workflows.clades.choices import YardstickKind
from wfbh._workflows.clades.run import CladeTest
from wfbh._workflows.clades.yardstick import Yardstick

_SHARES = (
    "Shares of the reads are tested, not amounts: when one taxon blooms, or more reads go "
    "unclassified, the others' shares fall."
)
_MEANINGS: dict[YardstickKind | None, str] = {
    None: _SHARES,
    "reads": _SHARES,
    "stable": (
        "A discovery changes against the typical taxon. It is a change in amount only if most "
        "common taxa do not change, and a shift in a large part of them can raise the FDR above q."
    ),
    "listed": (
        "A discovery changes against the listed nodes. It is a change in amount only if each "
        "sample holds the same amount of them."
    ),
    "load": "A discovery changes in amount, if the loads are measured alike in all groups.",
}
_CROWDED = (
    "Here about a third of them or more shift one way. If those are the majority, the reference "
    "can follow them, and the taxa that did not change are reported instead."
)
_ALIKE = (
    "Whatever else sets the groups apart, such as a batch that is no covariate or the reason why "
    "samples are missing, is found too."
)


def guarantee(own: Guarantee, test: CladeTest, dependence: str) -> Guarantee:
    choices, variables = test.choices, test.design.variables
    if choices.yardstick is not None:
        evidence = "on random splits of real cohorts, also with unequal depth or visits"
        caveats = [f"The p-values are approximate; the FDR was about q or less {evidence}."]
    elif dependence != "arbitrary":
        caveats = [
            "Two-sided tests of clades need not be positively dependent, but the FDR was about q "
            "or less on random splits of real cohorts."
        ]
    elif choices.rarefy in ("auto", False):
        caveats = ["The samples are exchangeable only at one depth that is fixed beforehand."]
    else:
        caveats = []
    if variables.covariates:
        caveats.append(
            "With covariates the p-values are approximate, as only linear effects are removed. "
            "One that nearly determines the variable can raise the FDR above q."
        )
    if variables.subject is not None:
        caveats.append("Subjects are taken as independent, and their samples as exchangeable.")
    if caveats and own.status != Status.NONE:
        own = capped(own, Status.SIMULATED, " ".join(caveats))
    limits, scale = [own.reason, _MEANINGS[choices.yardstick]], test.scored.scale
    if isinstance(scale, Yardstick) and scale.reference is not None and scale.reference.is_trimmed:
        limits.append(_CROWDED)
    limits.append(_ALIKE)
    if not test.scored.has_whole_counts:
        limits.append("So is a difference in depth, which only whole counts can allow for.")
    elif choices.yardstick is None and choices.rarefy is False:
        limits.append("So is a difference in depth, since the samples were not rarefied.")
    return replace(own, reason=" ".join(limits))
