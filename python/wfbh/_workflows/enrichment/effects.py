"""The columns that an enrichment adds to the result, and each term's genes."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wfbh._analysis.record import Members
from wfbh._base.lists import ranges, run_starts
from wfbh._base.types import Mask
from wfbh._genes.annotations import Annotations, symbols_of
from wfbh._pvalues.population import Population
from wfbh._pvalues.term_sets import TermSets
from wfbh._workflows.enrichment.hits import Hits
from wfbh._workflows.enrichment.statistic import RankSum, TermStatistic


class Side(NamedTuple):
    hits: Hits
    statistic: TermStatistic
    members: Members
    is_shown: Mask
    """The tested terms whose row tells of this side."""


def members_of(
    terms: TermSets, tested: Mask, chosen: Hits, population: Population, annotations: Annotations
) -> Members:
    """The tested terms' genes of interest, numbered from the best down."""
    closure = terms.sets.closure()
    assert closure is not None
    starts, owners = closure[0].astype(np.intp), closure[1]
    hits = np.flatnonzero(chosen.mask)
    hits = hits[np.argsort(-chosen.evidence[hits], kind="stable")]
    lengths = np.diff(starts)[hits]
    nodes = owners[ranges(starts[hits], lengths)]
    genes, kept = np.arange(len(hits), dtype=np.uint32).repeat(lengths), tested[nodes]
    labels = [population.ids[gene] for gene in hits.tolist()]
    symbols = labels if population.links.kind == "symbol" else symbols_of(annotations, labels)
    renumbered = (tested.cumsum() - 1).astype(np.uint32)
    return Members(
        labels, genes[kept], renumbered[nodes[kept]], () if symbols == labels else symbols
    )


def columns_of(
    terms: TermSets, tested: Mask, sides: Mapping[str, Side], selected: Mask, is_two_sided: bool
) -> dict[str, NDArray[Any]]:
    """A term that is found in both directions has the hits of both."""
    sizes, count = terms.sizes[tested], len(selected)
    hits, expected, mean_ranks = np.zeros(count, np.intp), np.zeros(count), np.zeros(count)
    directions = np.full(count, "", dtype=object)
    p: dict[str, NDArray[Any]] = {"p_up": np.ones(count), "p_down": np.ones(count)}
    lists: dict[str, NDArray[Any]] = {}
    for name, (chosen, statistic, members, shown) in sides.items():
        population = len(chosen.mask)
        hits[shown] += terms.sums(chosen.mask)[tested][shown].astype(np.intp)
        expected[shown] += sizes[shown] * chosen.mask.sum() / population
        mean_ranks[shown] = (statistic.sums[tested] / sizes - 0.5)[shown] / population
        directions[shown] = np.where(directions[shown] == "", name, "both")
        if is_two_sided:
            p[f"p_{name}"] = statistic.p_of(statistic.keys[tested])
        for column, own in _gene_lists(members, selected & shown).items():
            lists[column] = _joined(lists[column], own) if column in lists else own
    columns: dict[str, NDArray[Any]] = {"direction": directions, **p} if is_two_sided else {}
    columns |= {"size": sizes, "hits": hits, "expected": expected}
    columns["fold_enrichment"] = hits / expected
    if isinstance(statistic, RankSum):
        columns["mean_rank"] = mean_ranks
    return columns | lists


def _joined(first: NDArray[Any], second: NDArray[Any]) -> NDArray[Any]:
    joined: NDArray[Any] = first + second
    has_both = (first != "") & (second != "")
    joined[has_both] = first[has_both] + ", " + second[has_both]
    return joined


def _gene_lists(members: Members, selected: Mask) -> dict[str, NDArray[Any]]:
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
