"""What `clades` did, in words: for the summary, for a paper, and in the guarantee."""

import math

import numpy as np

from wfbh._analysis.analysis import Detail
from wfbh._analysis.guarantee import Guarantee
from wfbh._base.errors import counted, quoted, shorten
from wfbh._design.columns import Column
from wfbh._design.model import Design
from wfbh._workflows.clades.depth import CommonDepth
from wfbh._workflows.clades.run import CladeTest

_LISTED_GROUPS = 12
_FEW_READS = 100
_FEW_ARRANGEMENTS = 1000
_SHARES = (
    "Shares of the reads are tested, not amounts: when one taxon blooms, the others' shares fall."
)


def details(test: CladeTest) -> list[Detail]:
    design, samples = test.statistic.design, test.samples
    left_out = f", after leaving out {samples.left_out:,}" if samples.left_out else ""
    lines = [("Samples", f"{len(samples.names):,}{left_out}"), ("Variable", _variable(design))]
    if design.variables.covariates:
        lines.append(("Covariates", ", ".join(map(_kind, design.variables.covariates))))
    if design.variables.subject is not None:
        lines.append(("Subjects", _subjects(design, design.variables.subject)))
    if test.features.unplaced:
        outside = "are not in the graph, and so not in the samples' totals"
        lines.append(("Features", f"{test.features.unplaced:,} {outside}"))
    lines += [("Depth", _depth(test.depth)), ("Test", _test(test))]
    if constant := int(np.isnan(test.p).sum()):
        lines.append(("Not tested", f"{counted(constant, 'node')} with one share in all samples"))
    return lines


def _variable(design: Design) -> str:
    variable = design.variable
    if not variable.levels:
        return f"{_kind(variable)}, from {variable.values.min():g} to {variable.values.max():g}"
    pairs = zip(variable.levels[:_LISTED_GROUPS], np.bincount(variable.codes), strict=False)
    listed = ", ".join(f"{shorten(level, 30)} ({size:,})" for level, size in pairs)
    more = " and more" if len(variable.levels) > _LISTED_GROUPS else ""
    return f"{_kind(variable)}: {listed}{more}"


def _kind(column: Column) -> str:
    kind = counted(len(column.levels), "group") if column.levels else "a number"
    return f"{quoted(column.name)} as {kind}"


def _subjects(design: Design, subject: Column) -> str:
    named = f"{len(subject.levels):,} by {quoted(subject.name)}"
    if design.scheme == "between subjects":
        return f"{named}; the variable is constant within them, so their mean shares are tested"
    varying = int(design.variables.variable.varies_within(subject).sum())
    return f"{named}; the variable varies within {varying:,}, and is permuted within subjects"


def _depth(depth: CommonDepth) -> str:
    if depth.reads is None:
        return f"not rarefied: {depth.reason}"
    advice = ". So few reads show little; if the table is part of a larger one, test the whole"
    drawn = f"rarefied to {counted(depth.reads, 'read')}: {depth.reason}"
    return drawn + advice if depth.reads < _FEW_READS else drawn


def _test(test: CladeTest) -> str:
    statistic = "Kruskal-Wallis" if test.statistic.design.variable.levels else "rank trend"
    return (
        f"{statistic} of each node's share of the reads, with up to "
        f"{test.shuffling.permutations:,} permutations (seed {test.shuffling.seed})"
    )


def methods(test: CladeTest) -> str:
    design, depth, sheet = test.statistic.design, test.depth, test.samples.variables
    statistic = "the Kruskal-Wallis" if design.variable.levels else "a rank trend"
    sentences = [
        f"Each clade's share of the reads in {len(test.samples.names):,} samples was tested "
        f"against {design.variable.name} with {statistic} statistic, and sequential p-values from "
        f"up to {test.shuffling.permutations:,} permutations (Besag and Clifford 1991).",
    ]
    if depth.reads is not None:
        sentences.insert(0, f"Samples were rarefied to {counted(depth.reads, 'read')}.")
    if sheet.covariates:
        names = ", ".join(column.name for column in sheet.covariates)
        sentences.append(f"Covariates ({names}) were regressed out of the ranks and the variable.")
    if sheet.subject is not None:
        is_between = design.scheme == "between subjects"
        step = "Shares were averaged" if is_between else "The variable was permuted"
        sentences.append(f"{step} within each of {len(sheet.subject.levels):,} subjects.")
    return " ".join(sentences)


def guarantee(own: Guarantee, test: CladeTest) -> Guarantee:
    """The procedure's, as far as the p-values are valid."""
    if len(test.statistic.design.covariate_basis) and own.status != "none":
        caveat = (
            "With covariates the p-values are approximate; the FDR was about q or less in "
            "simulations where a covariate drove both the variable and the taxa."
        )
        return Guarantee("simulated", f"{caveat} {own.reason} {_SHARES}")
    return Guarantee(own.status, f"{own.reason} {_SHARES}")


def no_discovery(test: CladeTest, q: float) -> str:
    hypotheses = int(np.isfinite(test.p).sum())
    least, permutations = float(np.nanmin(test.p)), test.shuffling.permutations
    found = f"the least p-value, {least:.2g}, is too large among {counted(hypotheses, 'test')}."
    if (log_ways := test.statistic.design.log_arrangements()) < math.log(_FEW_ARRANGEMENTS):
        return (
            f"{found} The {test.statistic.design.unit}s can be relabelled in only "
            f"{round(math.exp(log_ways)):,} ways, so no p-value can be small. It takes more."
        )
    if least == 1 / (1 + permutations) and least > q / hypotheses:
        return f"{found} It is the least that {permutations:,} permutations can give: use more."
    return found
