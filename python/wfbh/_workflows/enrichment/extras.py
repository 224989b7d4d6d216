"""What an enrichment adds to the result: columns, each term's genes, and what was done."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wfbh._analysis.analysis import Detail
from wfbh._analysis.record import Extras, Members
from wfbh._base.errors import counted
from wfbh._base.lists import ranges, run_starts
from wfbh._base.types import Mask
from wfbh._genes.annotations import Annotations, symbols_of
from wfbh._pvalues.term_sets import TermSets
from wfbh._workflows.enrichment.options import Options
from wfbh._workflows.enrichment.scoring import Scoring
from wfbh._workflows.enrichment.study import RANKINGS, Study


def members_of(terms: TermSets, tested: Mask, study: Study, annotations: Annotations) -> Members:
    """The tested terms' genes of interest, numbered from the best down."""
    closure = terms.sets.closure()
    assert closure is not None
    starts, owners = closure[0].astype(np.intp), closure[1]
    hits = np.flatnonzero(study.is_hit)
    hits = hits[np.argsort(-study.evidence[hits], kind="stable")]
    lengths = np.diff(starts)[hits]
    nodes = owners[ranges(starts[hits], lengths)]
    genes, kept = np.arange(len(hits), dtype=np.uint32).repeat(lengths), tested[nodes]
    labels = [study.population.ids[gene] for gene in hits.tolist()]
    symbols = labels if study.population.links.kind == "symbol" else symbols_of(annotations, labels)
    renumbered = (tested.cumsum() - 1).astype(np.uint32)
    return Members(
        labels, genes[kept], renumbered[nodes[kept]], () if symbols == labels else symbols
    )


def columns_of(
    terms: TermSets, tested: Mask, study: Study, scoring: Scoring
) -> dict[str, NDArray[Any]]:
    sizes, hits = terms.sizes[tested], terms.sums(study.is_hit)[tested].astype(np.intp)
    expected = sizes * study.is_hit.sum() / len(study.is_hit)
    columns = {
        "size": sizes,
        "hits": hits,
        "expected": expected,
        "fold_enrichment": hits / expected,
    }
    if scoring.tails is None:
        columns["mean_rank"] = (scoring.sums[tested] / sizes - 0.5) / len(study.is_hit)
    return columns


def gene_lists(members: Members, selected: Mask) -> dict[str, NDArray[Any]]:
    """For each selected term its genes as text, and their symbols if those are not the ids."""
    pairs = np.flatnonzero(selected[members.nodes])
    pairs = pairs[np.argsort(members.nodes[pairs], kind="stable")]
    nodes, columns = members.nodes[pairs], {}
    for name, known in (("genes", members.labels), ("symbols", members.symbols)):
        if known:
            labels = np.array(known, object)[members.items[pairs]]
            lists = columns[name] = np.full(len(selected), "", dtype=object)
            for first, last in pairwise(run_starts(nodes).tolist()):
                lists[nodes[first]] = ", ".join(labels[first:last])
    return columns


def describe(
    study: Study, options: Options, term_counts: tuple[int, int], sources: Sequence[Detail]
) -> Extras:
    """`term_counts`: how many terms are tested, of how many."""
    population, hits = counted(len(study.is_hit), "gene"), f"{study.is_hit.sum():,}"
    least, most = options.min_size, options.max_size
    size = f"{least:,} or more" if most is None else f"{least:,} to {most:,}"
    tested, total = term_counts
    if options.choice.test == "rank":
        chosen = ("Hits", f"{hits} genes {study.rule}")
        test = "the rank sum of a term's genes, by its upper normal tail"
        method = (
            f"We ranked {population} ({study.scope}) {RANKINGS[options.choice.direction]}, and "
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
    return Extras(
        sources,
        details,
        f"{method} Terms with {size} of the genes were included.",
        listed=("hits", "size", "fold_enrichment"),
        pictures={"dots": None, "hierarchy": None},
    )
