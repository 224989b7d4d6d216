"""A taxonomy as a graph: a node per distinct start of a lineage, and a leaf per feature."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from wfbh._base import limits
from wfbh._base.types import Id
from wfbh._graph.ids import Vocabulary
from wfbh._read.formats.taxa.lineages import Lineage, Lineages, names, own_lineage, rank_of, split
from wfbh._read.parsed import Parsed
from wfbh._read.registry import Format
from wfbh._read.source import Source


class ListedTree(NamedTuple):
    """A row per taxon, from the top down."""

    ids: list[str]
    names: list[str]
    parents: list[int]
    aliases: dict[Id, Id]


def tree_formats(
    counts: Format[Any], read: Callable[[Source], ListedTree]
) -> tuple[Format[Parsed], Format[Lineages]]:
    """The graph and the taxonomy in a file of counts that lists its tree."""

    def graph(source: Source) -> Parsed:
        ids, taxa, parents, aliases = read(source)
        vocabulary = _vocabulary(dict(zip(ids, taxa, strict=True)), aliases)
        return _forest(dict(zip(ids, parents, strict=True)), vocabulary)

    def lineages(source: Source) -> Lineages:
        ids, taxa, parents, _ = read(source)
        found: Lineages = {}
        for node, taxon, parent in zip(ids, taxa, parents, strict=True):
            found[node] = (*found[ids[parent]], taxon) if parent >= 0 else (taxon,)
        return found

    return replace(counts, read=graph), replace(counts, read=lineages)


def as_graph(taxonomy: Format[Lineages]) -> Format[Parsed]:
    def read(source: Source) -> Parsed:
        return lineage_graph(source, taxonomy.read(source))

    return Format(taxonomy.name, taxonomy.sniff, read, containers=taxonomy.containers)


def lineage_graph(source: Source, lineages: Lineages) -> Parsed:
    """A taxon's id is its lineage, since one name may stand at two ranks or below two parents."""
    # A row that is named by its own lineage, as MetaPhlAn's are, is that taxon and no further leaf.
    spelt = {
        lineage: feature
        for feature, lineage in lineages.items()
        if lineage and lineage[-1] in feature and own_lineage(feature) == lineage
    }
    separator = "|" if any("|" in feature for feature in spelt.values()) else ";"
    parent_of: dict[Id, int] = {}
    position: dict[Lineage, int] = {(): -1}
    labels: dict[Id, str] = {}
    for feature, lineage in lineages.items():
        for depth in range(1, 1 if lineage in position else len(lineage) + 1):
            if (taxon := lineage[:depth]) not in position:
                node = spelt.get(taxon) or separator.join(taxon)
                while taxon not in spelt and (node in lineages or node in parent_of):
                    node += separator
                position[taxon], labels[node] = len(parent_of), names(taxon)[-1]
                parent_of[node] = position[taxon[:-1]]
        if spelt.get(lineage) != feature:
            parent_of[feature] = position[lineage]
            if lineage and feature.endswith("__") and lineage[-1] in feature:
                labels[feature] = f"unclassified {names(lineage)[-1]}"
        limits.NODES.check(len(parent_of), source.name)
    _nest_unnamed_ranks(lineages, parent_of)
    return _forest(parent_of, _vocabulary(labels, {}))


def _nest_unnamed_ranks(lineages: Lineages, parent_of: dict[Id, int]) -> None:
    """Where both have a row, f__A;g__;s__ is below f__A;g__."""
    unnamed = {tuple(split(x)): x for x in lineages if x.endswith("__") and x in parent_of}
    position = {node: at for at, node in enumerate(parent_of)} if unnamed else {}
    for ranks, feature in unnamed.items():
        if ranks[:-1] in unnamed and lineages[unnamed[ranks[:-1]]] == lineages[feature]:
            parent_of[feature] = position[unnamed[ranks[:-1]]]


def _vocabulary(taxa: dict[Id, str], aliases: dict[Id, Id]) -> Vocabulary:
    ranks = {node: rank for node, taxon in taxa.items() if (rank := rank_of(taxon))}
    return Vocabulary({node: str(taxon) for node, taxon in taxa.items()}, aliases, ranks=ranks)


def _forest(parent_of: dict[Id, int], vocabulary: Vocabulary) -> Parsed:
    """From the position of each node's parent, or -1."""
    parents = np.fromiter(parent_of.values(), np.intp)
    children = np.flatnonzero(parents >= 0)
    ends = parents[children].astype(np.uint32), children.astype(np.uint32)
    return Parsed(tuple(parent_of), *ends, vocabulary)
