"""What an enrichment did, what can be trusted of it, and why it found nothing, in words."""

import math

from wfbh._analysis.analysis import Detail
from wfbh._analysis.findings import Findings
from wfbh._analysis.guarantee import Guarantee, Status, unless_cut
from wfbh._base.errors import counted, quoted
from wfbh._base.spelling import command, option
from wfbh._graph.dag import indexed
from wfbh._read.formats.genes.result_table import Genes
from wfbh._workflows.enrichment.inputs import Background, GeneStudy
from wfbh._workflows.enrichment.options import EnrichmentOptions


def describe(
    study: GeneStudy, options: EnrichmentOptions, tested: int, total: int
) -> tuple[list[Detail], str]:
    """The summary's lines and the methods, for so many tested terms of the graph's total."""
    population = counted(len(study.population.ids), "gene")
    counts = {side: int(hits.mask.sum()) for side, hits in study.sides.items()}
    hits = f"{sum(counts.values()):,}"
    least, most = options.min_size, options.max_size
    size = f"{least:,} or more" if most is None else f"{least:,} to {most:,}"
    if options.direction == "both":
        hits += f" ({counts.get('up', 0):,} up and {counts.get('down', 0):,} down)"
    if options.test == "rank":
        chosen = ("Hits", f"the genes in the top half of the ranking {study.rule}: {hits}")
        test = "the rank sum of a term's genes, by its upper normal tail"
        method = (
            f"We ranked {population} ({study.scope}) {study.rule}, and scored each term by the "
            "rank sum of its genes."
        )
    else:
        chosen = ("Of interest", f"{hits} {study.rule}")
        test = "a term's number of genes of interest, by its upper hypergeometric tail"
        method = (
            f"Among {population} ({study.scope}), those of interest were {hits} {study.rule}. We "
            "scored each term's over-representation by the hypergeometric tail."
        )
    if options.direction == "both":
        test += "; for up and for down, with one FDR over both"
        method += " Each term was tested in each direction, with one threshold for both."
    details = [
        ("Matched", study.population.matching),
        ("Population", f"{population}: {study.scope}"),
        chosen,
        ("Terms", f"{tested:,} of {total:,} hold {size} genes of the population"),
        ("Test", test),
    ]
    return details, (
        f"{method} The test treats genes as exchangeable, and so does not allow for their "
        f"co-expression. Terms with {size} of the genes were included."
    )


def rank_test_warning() -> str:
    return (
        "The rank test has NO FDR GUARANTEE. Genes of a term rise and fall together in any two "
        "groups of samples, and it takes that for a change: between random halves of one cohort, "
        f"it nearly always finds terms. Use {command('pathways')}, which allows for this."
    )


def guarantee(
    own: Guarantee, genes: Genes, background: Background, options: EnrichmentOptions
) -> Guarantee:
    """The procedure's own, with what is known of real genes."""
    if options.test == "rank":
        return Guarantee(
            Status.NONE,
            "The rank test takes co-expression for a change, and nearly always finds terms "
            f"between random halves of one cohort. Use {command('pathways')}.",
        )
    reason = (
        f"{own.reason} That holds for this list of genes, and not for the experiment: co-expressed "
        "genes enter a list together, so random halves of one cohort often give discoveries too. "
        f"For the experiment, use {command('pathways')}."
    )
    if background.measured is None and genes.is_list:
        reason += (
            " Here the population is not the measured genes, so even the list's guarantee may "
            f"fail; give them with {option('population')}."
        )
    return unless_cut(Guarantee(own.status, reason), genes.notes)


def why_no_discovery(found: Findings, genes: Genes, options: EnrichmentOptions) -> str:
    shuffles = options.shuffling.permutations
    if options.dependence == "learnt" and (1 + shuffles) * options.q < 1:
        enough = option("permutations", math.ceil(5 / options.q))
        return (
            f"with {counted(shuffles, 'permutation')} none can be found at this q, as no adjusted "
            f"p is below 1 / {1 + shuffles:,}. Use {enough}."
        )
    p, graph = found.p[0], indexed(found.analysis.dag)
    best = graph.ids[p.argmin()]
    cause = (
        f"the best term, {quoted(graph.vocabulary.names.get(best, best))}, has p = {p.min():.3g}, "
        f"which chance explains among {counted(len(p), 'term')}; the least adjusted p is "
        f"{found.adjusted.min():.3g}."
    )
    if options.dependence == "arbitrary":
        cause += f" Without {option('dependence', 'arbitrary')} the threshold is less strict."
    if options.test == "rank" or genes.p is None or genes.signs is None:
        return cause
    return f"{cause} Many small changes show better with {command('pathways')}, which needs no cut."
