"""What each clade is called, and how many tips it has."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from wfbh._base.errors import InputError, counted, examples, quoted
from wfbh._base.notes import warn
from wfbh._base.types import Id, Positions, is_pandas
from wfbh._graph.dag import Dag, indexed
from wfbh._graph.ids import loose

Lineage = tuple[str, ...]


def graph_names(tree: Dag) -> list[str]:
    """The taxa that the graph itself names. A taxonomy's features take their taxon's name."""
    supports = set(indexed(tree).vocabulary.supports)
    names = ["" if key in supports else tree.names.get(key, "") for key in tree.nodes]
    parents, children = indexed(tree).layout.parents, indexed(tree).layout.children
    to_tip = ~np.isin(children, parents)
    for parent, tip in zip(parents[to_tip].tolist(), children[to_tip].tolist(), strict=True):
        names[tip] = names[tip] or names[parent]
    return names


def feature_lineages(taxonomy: Any, features: list[Id], notes: list[str]) -> list[Lineage]:
    if is_pandas(taxonomy, "DataFrame"):
        ranks = taxonomy.to_numpy(dtype=object)
        pairs = zip(taxonomy.index, ranks[:, 0] if ranks.shape[1] == 1 else ranks, strict=True)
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
    return [_lineage(known.get(feature)) for feature in features]


def _lineage(taxa: Any) -> Lineage:
    if isinstance(taxa, str):
        taxa = taxa.split(";")
    if not isinstance(taxa, Iterable):
        return ()
    names = (taxon.strip() for taxon in taxa if isinstance(taxon, str))
    return tuple(name for name in names if name and not name.endswith("__"))


def shared_taxa(tree: Dag, nodes: Positions, lineages: list[Lineage]) -> list[str]:
    """The deepest taxon that all the features at or below each node share, or ""."""
    # What the first and the last of some sorted lineages share, all of them do.
    distinct = sorted(set(lineages))
    place = {lineage: index for index, lineage in enumerate(distinct)}
    places = np.array([place[lineage] for lineage in lineages], dtype=np.float64)
    ends = np.full((2, len(tree)), np.inf)
    np.minimum.at(ends[0], nodes, places)
    np.minimum.at(ends[1], nodes, -places)
    ends = np.abs(np.minimum(ends, indexed(tree).on().min_below(ends))).astype(np.intp)
    return [_deepest_shared(distinct[first], distinct[last]) for first, last in ends.T.tolist()]


def _deepest_shared(first: Lineage, last: Lineage) -> str:
    deepest = ""
    for one, other in zip(first, last, strict=False):
        if one != other:
            break
        deepest = one
    return deepest
