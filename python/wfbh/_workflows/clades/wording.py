"""What `clades` did, in words: for the summary, and for a paper's methods."""

import math

import numpy as np

from wfbh._analysis.analysis import Detail
from wfbh._base.errors import counted, examples, quoted, shorten
from wfbh._base.spelling import option
from wfbh._design.columns import Column
from wfbh._design.model import Design
from wfbh._workflows.clades.depth import FEW_READS, CommonDepth
from wfbh._workflows.clades.hypotheses import DOMINANT
from wfbh._workflows.clades.run import CladeTest
from wfbh._workflows.clades.yardstick import Yardstick

_LISTED_GROUPS = 12
_FEW_ARRANGEMENTS = 1000


def details(test: CladeTest, confidence: float, reference_p: float | None) -> list[Detail]:
    """`reference_p` is given if the stable reference's share differs between the groups."""
    design, samples, scale = test.design, test.scored.samples, test.scored.scale
    left_out = f", after leaving out {samples.left_out:,}" if samples.left_out else ""
    lines = [("Samples", f"{len(samples.names):,}{left_out}"), ("Variable", _variable(design))]
    if test.choices.has_contrast:
        lines.append(("Contrast", f"{_direction(design)}; any other group is left out"))
    if design.variables.covariates:
        lines.append(("Covariates", ", ".join(map(_kind, design.variables.covariates))))
    if design.variables.subject is not None:
        lines.append(("Subjects", _subjects(test, design.variables.subject)))
    if (visits := test.scored.visits) is not None:
        cause = f"their number goes with {quoted(design.variable.name)} (p = {visits.p:.2g})"
        kept = f"the seed draws {visits.each:,} of each subject, and {visits.dropped:,} go unused"
        lines.append(("Visits", f"{cause}, so {kept}"))
    if test.features.unplaced:
        outside = "are not in the graph"
        if test.choices.yardstick not in ("load", "listed"):
            outside += ", and so not in the samples' totals"
        lines.append(("Features", f"{test.features.unplaced:,} {outside}"))
    if test.features.rank is not None:
        lines.append(("Rank", _rank(test, test.features.rank)))
    if isinstance(scale, Yardstick):
        lines += [("Yardstick", _yardstick(test, scale)), ("Test", _test(test))]
        lines += _folds(design, confidence)
    else:
        lines += [("Depth", _depth(scale)), *_advice(scale, reference_p), ("Test", _test(test))]
    if untested := int(test.features.eligible.sum()) - len(test.hypotheses):
        lines.append(("Not tested", f"{counted(untested, 'node')} {_why_untested(test)}"))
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


def _direction(design: Design) -> str:
    earlier, later = design.variable.levels
    return f"{quoted(later)} against {quoted(earlier)}"


def _subjects(test: CladeTest, subject: Column) -> str:
    named = f"{len(subject.levels):,} by {quoted(subject.name)}"
    if test.design.scheme == "between subjects":
        means = f"their mean {_values(test)} are tested"
        return f"{named}; the variable is constant within them, so {means}"
    varying = int(test.design.variables.variable.varies_within(subject).sum())
    return f"{named}; the variable varies within {varying:,}, and is permuted within subjects"


def _values(test: CladeTest) -> str:
    return "shares" if test.choices.yardstick is None else "scores"


def _rank(test: CladeTest, rank: str) -> str:
    features, reads = test.features, test.scored.samples.values.sum(axis=0)
    taxa = f"{rank}, with {counted(int(features.eligible.sum()), 'taxon', 'taxa')}"
    if not (has_none := ~features.eligible[features.nodes]).any():
        return taxa
    share = reads[has_none].sum() / reads.sum()
    lacking = f"{counted(int(has_none.sum()), 'feature')} ({share:.1%} of the reads)"
    return f"{taxa}; not tested, but still in the samples' totals, are {lacking} with no {rank}"


def _depth(depth: CommonDepth) -> str:
    if depth.reads is None:
        return f"not rarefied: {depth.reason}"
    advice = ". So few reads show little; if the table is part of a larger one, test the whole"
    drawn = f"rarefied to {counted(depth.reads, 'read')}: {depth.reason}"
    return drawn + advice if depth.reads < FEW_READS else drawn


def _advice(depth: CommonDepth, reference_p: float | None) -> list[Detail]:
    stable, reads = option("relative_to", "stable"), option("relative_to", "reads")
    if depth.reads is not None:
        text = (
            "rarefying is one random draw, so another seed can change much of the list, its top "
            f"too. {stable} draws nothing; if the groups share few taxa, use {reads}"
        )
        return [("Advice", text)]
    if reference_p is not None:
        text = (
            f"the typical taxon's share goes with the variable (p = {reference_p:.2g}), so shares "
            f"change where amounts may not. {stable} tests each clade against the typical taxon"
        )
        return [("Advice", text)]
    return []


def _yardstick(test: CladeTest, yardstick: Yardstick) -> str:
    if yardstick.reference is not None:
        kept, common = len(yardstick.reference.features), yardstick.reference.common
        return f"a stable reference, the most typical {kept:,} of {common:,} common features"
    if yardstick.kind == "listed":
        return f"the reads of {examples(test.choices.listed, 10)}"
    if yardstick.kind == "load":
        return f"the total reads over the load in {quoted(test.choices.load)}"
    return "the total reads"


def _test(test: CladeTest) -> str:
    statistic = "Kruskal-Wallis" if test.design.variable.levels else "rank trend"
    what = f"{statistic} of each node's share of the reads"
    if test.choices.yardstick is not None:
        what = "least squares on each node's score, which is about log2 of its reads at equal depth"
    return (
        f"{what}, with up to {test.permutations:,} permutations "
        f"(seed {test.choices.shuffling.seed})"
    )


def _folds(design: Design, confidence: float) -> list[Detail]:
    name, levels = quoted(design.variable.name), design.variable.levels
    if len(levels) > 2:
        return [
            ("Fold change", f"none for {len(levels):,} groups; pick two with {option('contrast')}")
        ]
    way = f"per unit of {name}; up means rising with it"
    if levels:
        way = f"of {_direction(design)}; up means higher in {quoted(levels[1])}"
    return [("Fold change", f"log2 {way}. Intervals are at {percent(confidence)}")]


def percent(confidence: float) -> str:
    """With as many decimals as tell it from 100%."""
    decimals = max(0, 1 - math.floor(math.log10(100 * (1 - confidence))))
    return f"{100 * confidence:.{decimals}f}%"


def _why_untested(test: CladeTest) -> str:
    rare = f"with a prevalence under {test.scored.least_prevalence:.3g}"
    if test.choices.yardstick is not None:
        return f"{rare}, that hardly vary, or with {DOMINANT:.0%} of their reads in one child"
    constant = "with one share in all samples"
    return f"{rare}, or {constant}" if test.scored.least_prevalence else constant


def methods(test: CladeTest, confidence: float) -> str:
    design, scale, sentences = test.design, test.scored.scale, []
    if test.features.rank is not None:
        sentences.append(f"Reads were summed by {test.features.rank}.")
    if test.choices.has_contrast:
        earlier, later = design.variable.levels
        sentences.append(f"Only the groups {later} and {earlier} were compared.")
    if (visits := test.scored.visits) is not None:
        sentences.append(
            f"As the subjects' numbers of samples went with {design.variable.name}, "
            f"{counted(visits.each, 'sample')} of each, drawn at random, stayed in the test."
        )
    if isinstance(scale, Yardstick):
        sentences += _amount_methods(test, scale)
    else:
        sentences += _share_methods(test, scale)
    if design.variables.covariates:
        names = ", ".join(column.name for column in design.variables.covariates)
        scores = "scores" if isinstance(scale, Yardstick) else "ranks"
        sentences.append(
            f"Covariates ({names}) were regressed out of the {scores} and the variable."
        )
    if (subject := design.variables.subject) is not None:
        step = "The variable was permuted"
        if design.scheme == "between subjects":
            step = f"{_values(test).capitalize()} were averaged"
        sentences.append(f"{step} within each of {len(subject.levels):,} subjects.")
    if isinstance(scale, Yardstick) and len(design.variable.levels) <= 2:
        sentences.append(
            "Log2 fold changes are the least-squares slopes of the scores, with HC3 intervals at "
            f"{percent(confidence)}, a level that allows for the selection of the discoveries "
            "(Benjamini and Yekutieli 2005)."
        )
    return " ".join(sentences)


def _permutations(test: CladeTest) -> str:
    return (
        f"sequential p-values from up to {test.permutations:,} permutations "
        "(Besag and Clifford 1991)"
    )


def _share_methods(test: CladeTest, depth: CommonDepth) -> list[str]:
    statistic = "the Kruskal-Wallis" if test.design.variable.levels else "a rank trend"
    sentences = [
        f"Each clade's share of the reads in {len(test.scored.samples.names):,} samples was tested "
        f"against {test.design.variable.name} with {statistic} statistic, and "
        f"{_permutations(test)}."
    ]
    if depth.reads is not None:
        sentences.insert(0, f"Samples were rarefied to {counted(depth.reads, 'read')}.")
    if least := test.scored.least_prevalence:
        sentences.append(f"Clades with a prevalence under {least:.3g} were not tested.")
    return sentences


def _amount_methods(test: CladeTest, yardstick: Yardstick) -> list[str]:
    skipped = f"Clades with a prevalence under {test.scored.least_prevalence:.3g} were not tested"
    if test.features.rank is None and len(test.features.dag.edges):
        skipped += f", nor were those with {DOMINANT:.0%} of their reads in one such child"
    return [
        f"Each clade's reads in {len(test.scored.samples.names):,} samples were measured against "
        f"a yardstick: {_yardstick(test, yardstick)}.",
        "They were scored on a log2 scale by their expected presence at 16 common depths, so no "
        "sample was rarefied and no pseudocount was added.",
        f"{skipped}.",
        f"The scores were tested against {test.design.variable.name} by the sum of squares that "
        f"it explains, discounted where the noisier samples weigh more, with "
        f"{_permutations(test)}.",
    ]


def no_discovery(test: CladeTest, q: float) -> str:
    hypotheses, least = len(test.hypotheses), float(np.nanmin(test.p))
    found = f"the least p-value, {least:.2g}, is too large among {counted(hypotheses, 'test')}."
    if (log_ways := test.design.log_arrangements()) < math.log(_FEW_ARRANGEMENTS):
        return (
            f"{found} The {test.design.unit}s can be relabelled in only "
            f"{round(math.exp(log_ways)):,} ways, so no p-value can be small. It takes more."
        )
    if least == 1 / (1 + test.permutations) and least > q / hypotheses:
        return (
            f"{found} It is the least that {test.permutations:,} permutations can give: use more."
        )
    return found
