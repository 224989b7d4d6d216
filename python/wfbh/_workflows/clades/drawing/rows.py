"""Which clades the picture of `clades` names, and its words."""

import re
from typing import NamedTuple

import numpy as np

from wfbh._analysis.record import Record
from wfbh._base.errors import counted, shorten
from wfbh._base.types import Mask, Positions
from wfbh._graph.dag import indexed
from wfbh._workflows.clades.drawing.view import CladeView

_NEAREST_MISSES = 10
_HASH = re.compile("[0-9a-f]{32,}")


class Label(NamedTuple):
    name: str
    detail: str
    """What tells the clade from its namesakes."""
    p: str


def finest_discoveries(record: Record) -> Mask:
    """Those with no discovery below them."""
    below = indexed(record.dag).on().min_below(np.where(record.rejected, 0.0, 1.0)[None])[0]
    finest: Mask = record.rejected & (below > 0)
    return finest


def main_clades(record: Record, view: CladeView, finest: Mask, most: int) -> Positions:
    """The sides take turns at giving their most abundant; with no discovery, the least p-values."""
    if not finest.any():
        return np.argsort(record.p, kind="stable")[: min(most, _NEAREST_MISSES)]
    rows = np.flatnonzero(finest)
    rows = rows[np.argsort(-view.means[rows].max(axis=1), kind="stable")]
    turns, sides = np.zeros(len(rows)), view.sides[rows]
    for side in np.unique(sides):
        turns[sides == side] = np.arange((sides == side).sum())
    return rows[np.argsort(turns, kind="stable")][:most]


def short_id(view: CladeView, node: int) -> str:
    """Of a hash, as QIIME 2 names its features, the start is enough."""
    key = str(view.tree.nodes[node])
    return key[:8] if _HASH.fullmatch(key) else key


def label(record: Record, view: CladeView, row: int) -> Label:
    node, tips = int(view.hypotheses[row]), int(record.extras.columns["tips"][row])
    key, name = short_id(view, node), view.names[node]
    # A taxon's id is its lineage, which only repeats the name.
    is_known = not name or name.replace(" ", "_") in key.replace(" ", "_") or ";" in key
    parts = [] if is_known else [shorten(key, 20)]
    if tips > 1:
        parts.append(f"{tips:,} tips")
    return Label(shorten(name or key, 38), ", ".join(parts), f"{record.p[row]:.2g}")


def percent(share: float) -> str:
    value = 100 * share
    if 0 < value < 0.005:
        return "<0.01"
    decimals = 0 if value >= 9.95 or not value else 1 if value >= 0.995 else 2
    return f"{value:.{decimals}f}"


def caption(record: Record, view: CladeView, finest: int, named: int) -> str:
    sentences, variable = [], shorten(view.variable, 60)
    if len(indexed(view.tree).layout.parents):
        sentences.append(
            f"Tree: {counted(indexed(view.tree).leaf_count, 'tip')}, branches not to scale."
        )
    if finest:
        kind = "discoveries" if finest == record.rejected.sum() else "finest discoveries"
        side = "direction" if view.is_number else "group"
        some = f"{named:,} of the {finest:,} {kind}, the most abundant of each {side}"
        trend = f"whether the share falls or rises with {variable}"
        highest = f"the {variable} in which a clade's mean share is highest"
        sentences.append(f"Named: {some if named < finest else f'all the {kind}'}.")
        sentences.append(f"Colour: {trend if view.is_number else highest}.")
    else:
        sentences.append(f"No discovery: {record.no_discovery} Listed: the least p-values.")
    if depth := record.extras.options["rarefy"]:
        sentences.append(f"Samples were rarefied to {counted(depth, 'read')}.")
    sentences.append(f"Cells are shaded within their row. In brackets: the number of {view.unit}s.")
    return " ".join(sentences)
