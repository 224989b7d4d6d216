"""The features that are counted, the nodes that hold them, and the taxa of one rank."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from wfbh._base.errors import InputError, examples, quoted
from wfbh._base.notes import warn
from wfbh._base.spelling import option
from wfbh._base.types import Id, Mask, Positions
from wfbh._graph.dag import Dag
from wfbh._workflows.clades.lineages import Ancestry, graph_lineages, spelt_out

_TOP_RANKS = {"kingdom": "domain", "domain": "kingdom"}
_NO_TAXON = "(unclassified)"


class Features(NamedTuple):
    """The columns of the samples' sparse `values`."""

    ids: list[Id]
    nodes: Positions
    dag: Dag
    unplaced: int
    """How many of the table's features are not in the graph."""
    lineages: list[Ancestry] | None
    """From the taxonomy, if there is one."""
    eligible: Mask
    """The nodes that may be hypotheses."""
    rank: str | None = None

    def at_rank(self, rank: str, notes: list[str]) -> "Features":
        """On a new graph, which ends at the taxa of this rank. Only they are eligible."""
        lineages = self.lineages
        if lineages is None:
            by_node = graph_lineages(self.dag)
            lineages = [by_node[node] for node in self.nodes.tolist()]
        rank = _known_rank(rank, lineages)
        cut = {lineage: _down_to(rank, lineage) for lineage in dict.fromkeys(lineages)}
        taxa = sorted({kept[: end + 1] for kept in cut.values() for end in range(len(kept))})
        tested = [taxon for taxon in taxa if taxon[-1].rank == rank]
        if any(taxon[-1].is_by_place for taxon in tested):
            warn(
                f"The taxonomy does not name its ranks, so {quoted(rank)} is found by its usual "
                f"place in a lineage. Check these: {examples(taxon[-1].name for taxon in tested)}.",
                notes,
            )
        namesakes = Counter(taxon[-1].name for taxon in tested)
        ids = {taxon: f"{spelt_out(taxon)};" for taxon in taxa} | {(): _NO_TAXON}
        for taxon in tested:
            ids[taxon] = taxon[-1].name if namesakes[taxon[-1].name] == 1 else spelt_out(taxon)
        edges = [(ids[taxon[:-1]], ids[taxon]) for taxon in taxa if len(taxon) > 1]
        names = {ids[taxon]: taxon[-1].name for taxon in taxa}
        dag = type(self.dag).from_edges(edges, dict.fromkeys(ids.values()), names=names)
        place = {key: node for node, key in enumerate(dag.nodes)}
        eligible = np.zeros(len(dag), dtype=bool)
        eligible[[place[ids[taxon]] for taxon in tested]] = True
        lineages = [cut[lineage] for lineage in lineages]
        nodes = np.array([place[ids[lineage]] for lineage in lineages])
        return Features(self.ids, nodes, dag, self.unplaced, lineages, eligible, rank)


def _known_rank(rank: str, lineages: list[Ancestry]) -> str:
    longest_first = sorted(dict.fromkeys(lineages), key=len, reverse=True)
    ranks = dict.fromkeys(taxon.rank for taxa in longest_first for taxon in taxa if taxon.rank)
    if not ranks:
        raise InputError(
            f"{option('rank')} needs a taxonomy, and the graph names no ranks. Give one with "
            f"{option('taxonomy')}."
        )
    for spelling in (rank.casefold(), _TOP_RANKS.get(rank.casefold())):
        if spelling in ranks:
            return spelling
    raise InputError(
        f"The taxonomy has no rank {quoted(rank)}, which {option('rank')} names. It has "
        f"{examples(ranks, 30)}."
    )


def _down_to(rank: str, lineage: Ancestry) -> Ancestry:
    ranks = [taxon.rank for taxon in lineage]
    return lineage[: ranks.index(rank) + 1] if rank in ranks else lineage
