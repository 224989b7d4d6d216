"""What an enrichment did, and why it found nothing, in words."""

from wfbh._analysis.analysis import Detail
from wfbh._analysis.findings import Findings
from wfbh._base.errors import counted, quoted
from wfbh._base.spelling import option
from wfbh._graph.dag import indexed
from wfbh._workflows.enrichment.inputs import RANKINGS, GeneStudy
from wfbh._workflows.enrichment.options import EnrichmentOptions


def describe(
    study: GeneStudy, options: EnrichmentOptions, tested: int, total: int
) -> tuple[list[Detail], str]:
    """The summary's lines and the methods, for so many tested terms of the graph's total."""
    population, hits = counted(len(study.is_hit), "gene"), f"{study.is_hit.sum():,}"
    least, most = options.min_size, options.max_size
    size = f"{least:,} or more" if most is None else f"{least:,} to {most:,}"
    if options.test == "rank":
        chosen = ("Hits", f"{hits} genes {study.rule}")
        test = "the rank sum of a term's genes, by its upper normal tail"
        method = (
            f"We ranked {population} ({study.scope}) {RANKINGS[options.direction]}, and "
            "scored each term by the rank sum of its genes."
        )
    else:
        chosen = ("Of interest", f"{hits} {study.rule}")
        test = "a term's number of genes of interest, by its upper hypergeometric tail"
        method = (
            f"Among {population} ({study.scope}), those of interest were {hits} {study.rule}. We "
            "scored each term's over-representation by the hypergeometric tail."
        )
    details = [
        ("Matched", study.population.matching),
        ("Population", f"{population}: {study.scope}"),
        chosen,
        ("Terms", f"{tested:,} of {total:,} hold {size} genes of the population"),
        ("Test", test),
    ]
    return details, f"{method} Terms with {size} of the genes were included."


def why_no_discovery(found: Findings, options: EnrichmentOptions) -> str:
    p, graph = found.p[0], indexed(found.analysis.dag)
    best, shuffles = graph.ids[p.argmin()], options.shuffling.permutations
    cause = (
        f"the best term, {quoted(graph.vocabulary.names.get(best, best))}, has p = {p.min():.3g}, "
        f"which chance explains among {counted(len(p), 'term')}; the least adjusted p is "
        f"{found.adjusted.min():.3g}."
    )
    if options.dependence == "arbitrary":
        cause += f" Without {option('dependence', 'arbitrary')} the threshold is less strict."
    elif (1 + shuffles) * options.q < 1:
        few = counted(shuffles, "permutation")
        return f"{cause} With {few} none can be found at this q; use more."
    if options.test == "rank" or found.settings.options["direction"] is None:
        return cause
    return (
        f"{cause} Many small changes show better with {option('test', 'rank')}, which needs no cut."
    )
