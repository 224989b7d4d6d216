"""The columns that an enrichment adds to the result, and each term's genes."""

from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wfbh._analysis.record import Members
from wfbh._base.lists import ranges, run_starts
from wfbh._base.types import Mask
from wfbh._genes.annotations import Annotations, symbols_of
from wfbh._pvalues.term_sets import TermSets
from wfbh._workflows.enrichment.inputs import GeneStudy
from wfbh._workflows.enrichment.statistic import RankSum, TermStatistic


def members_of(
    terms: TermSets, tested: Mask, study: GeneStudy, annotations: Annotations
) -> Members:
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
    terms: TermSets, tested: Mask, study: GeneStudy, statistic: TermStatistic
) -> dict[str, NDArray[Any]]:
    sizes, hits = terms.sizes[tested], terms.sums(study.is_hit)[tested].astype(np.intp)
    expected = sizes * study.is_hit.sum() / len(study.is_hit)
    columns = {
        "size": sizes,
        "hits": hits,
        "expected": expected,
        "fold_enrichment": hits / expected,
    }
    if isinstance(statistic, RankSum):
        columns["mean_rank"] = (statistic.sums[tested] / sizes - 0.5) / len(study.is_hit)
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
