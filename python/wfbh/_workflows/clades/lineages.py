"""The taxa of each feature and clade, from a taxonomy or from the graph itself."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from wfbh._base.errors import InputError, counted, examples, quoted
from wfbh._base.notes import warn
from wfbh._base.types import Id, Positions, is_pandas
from wfbh._graph.dag import Dag, indexed
from wfbh._graph.ids import loose

RANKS = ("kingdom", "phylum", "class", "order", "family", "genus", "species", "strain")
_BY_LETTER = dict(zip("dkpcofgst", ("domain", *RANKS), strict=True))
_PREFIX = re.compile(r"([dkpcofgst])(?:__|:)")
_SEPARATOR = re.compile(r"[;|]\s*")
_LONGEST = 40  # A phylogeny may name each of thousands of nested clades.


class RankedName(NamedTuple):
    name: str
    rank: str
    """Empty if it is not known."""
    is_by_place: bool = False
    """Whether only its place in the lineage gives the rank."""


Ancestry: TypeAlias = tuple[RankedName, ...]


def feature_lineages(taxonomy: Any, features: list[Id], notes: list[str]) -> list[Ancestry]:
    header: list[str] = []
    if is_pandas(taxonomy, "DataFrame"):
        ranks = taxonomy.to_numpy(dtype=object)
        pairs = zip(taxonomy.index, ranks[:, 0] if ranks.shape[1] == 1 else ranks, strict=True)
        header = [str(name).casefold() for name in taxonomy.columns]
    elif is_pandas(taxonomy, "Series") or isinstance(taxonomy, Mapping):
        pairs = taxonomy.items()
    else:
        raise InputError(
            "taxonomy must give each feature's taxa from the top down, as read_taxonomy does; "
            f"got {quoted(taxonomy)}."
        )
    known = dict(pairs)
    if any(feature not in known for feature in features):
        respelt = {loose(key): lineage for key, lineage in known.items()}
        known = {f: respelt[loose(f)] for f in features if loose(f) in respelt} | known
    if missing := [feature for feature in features if feature not in known]:
        if len(missing) == len(features):
            raise InputError(
                f"No feature of the counts is in the taxonomy. They look like {examples(features)}"
                f"; its ids look like {examples(known)}. Check that the two belong together."
            )
        warn(
            f"Not in the taxonomy: {counted(len(missing), 'feature')} ({examples(missing)}). "
            "The clades that hold them have no name.",
            notes,
        )
    header = header if set(header) & set(RANKS) else []
    given = [_taxa(known.get(feature)) for feature in features]
    lineages = {taxa: _lineage(taxa, header) for taxa in dict.fromkeys(given)}
    return [lineages[taxa] for taxa in given]


def _taxa(given: Any) -> tuple[str, ...]:
    if isinstance(given, str):
        given = given.split(";")
    if not isinstance(given, Iterable):
        return ()
    return tuple(taxon if isinstance(taxon, str) else "" for taxon in given)


def _lineage(taxa: Sequence[str], header: list[str]) -> Ancestry:
    names = [str(taxon).strip() for taxon in taxa]
    stated = header if len(header) == len(taxa) else [getattr(x, "rank", "") for x in taxa]
    ranks = [rank or _rank_of_prefix(name) for rank, name in zip(stated, names, strict=True)]
    found = (
        list(map(RankedName, names, ranks))
        if any(ranks)
        else [_by_place(name, place, names[0]) for place, name in enumerate(names)]
    )
    return tuple(taxon for taxon in found if taxon.name and not taxon.name.endswith("__"))


def _rank_of_prefix(label: str) -> str:
    prefix = _PREFIX.match(label)
    return _BY_LETTER[prefix[1]] if prefix else ""


def _by_place(name: str, place: int, top: str) -> RankedName:
    place = place - 1 if top.casefold() == "root" else place
    return RankedName(name, RANKS[place] if 0 <= place < len(RANKS) else "", is_by_place=True)


def graph_lineages(dag: Dag) -> list[Ancestry]:
    """Of each node, the taxa that the graph names at or above it."""
    graph, parents = indexed(dag), single_parents(dag).tolist()
    names, supports = graph.vocabulary.names, graph.vocabulary.supports
    ranks = getattr(graph.vocabulary, "ranks", {})
    lineages: list[Ancestry] = [()] * (len(dag) + 1)
    for node in np.argsort(graph.layout.depth, kind="stable").tolist():
        key, above = graph.ids[node], lineages[parents[node]]
        parts = _SEPARATOR.split(str(key).rstrip(";|"))
        name = "" if key in supports else names.get(key, "")
        if rank := ranks.get(key) or getattr(name, "rank", "") or _rank_of_prefix(parts[-1]):
            above = (*above, RankedName(str(name or parts[-1]), rank))
        elif name and len(parts) == len(above) + 1 and name.endswith(parts[-1].lstrip("_")):
            above = (*above, _by_place(str(name), len(above), parts[0]))
        elif name:
            above = (*above, RankedName(str(name), ""))
        lineages[node] = above[-_LONGEST:]
    return lineages[:-1]


def single_parents(dag: Dag) -> Positions:
    """Each node's parent, or -1. Of several, the deepest."""
    layout, parents = indexed(dag).layout, np.full(len(dag), -1)
    by_depth = np.argsort(layout.depth[layout.parents], kind="stable")
    parents[layout.children[by_depth]] = layout.parents[by_depth]
    return parents


def shared_lineages(tree: Dag, nodes: Positions, lineages: list[Ancestry]) -> list[Ancestry]:
    """The taxa that all the features at or below each node share."""
    # What the first and the last of some sorted lineages share, all of them do.
    distinct = sorted(set(lineages))
    place = {lineage: index for index, lineage in enumerate(distinct)}
    places = np.array([place[lineage] for lineage in lineages], dtype=np.float64)
    ends = np.full((2, len(tree)), np.inf)
    np.minimum.at(ends[0], nodes, places)
    np.minimum.at(ends[1], nodes, -places)
    ends = np.abs(np.minimum(ends, indexed(tree).on().min_below(ends))).astype(np.intp)
    return [_shared(distinct[first], distinct[last]) for first, last in ends.T.tolist()]


def _shared(first: Ancestry, last: Ancestry) -> Ancestry:
    for place, (one, other) in enumerate(zip(first, last, strict=False)):
        if one.name != other.name:
            return first[:place]
    return first[: len(last)]


def spelt_out(lineage: Ancestry) -> str:
    return "; ".join(taxon.name for taxon in lineage)
