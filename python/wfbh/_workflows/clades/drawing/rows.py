"""Which clades a picture names, their labels, and their colours."""

import re
from collections import Counter
from typing import NamedTuple

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import to_hex

from wfbh._analysis.record import Record
from wfbh._base.errors import shorten
from wfbh._base.types import Floats, Mask, Positions
from wfbh._graph.dag import indexed
from wfbh._render.plots.style import BLUE, GROUP_COLOURS, VERMILION
from wfbh._workflows.clades.drawing.view import CladeView

SMALL, ROW, GAP = 6.5, 10.5, 7.0
PALE, MUTED = "#b5b5b5", "#5f5f5f"
_NEAREST_MISSES = 10
_HASH = re.compile("[0-9a-f]{32,}")


class Label(NamedTuple):
    name: str
    detail: str
    """What tells the clade from its namesakes."""
    p: str


def main_clades(record: Record, view: CladeView, finest: Mask, most: int) -> Positions:
    """The sides take turns at giving their best, or for shares their most abundant. With no
    discovery, the least p-values."""
    if not finest.any():
        return np.argsort(record.p, kind="stable")[: min(most, _NEAREST_MISSES)]
    order = (
        record.ranking() if view.yardstick else np.argsort(-view.shares.max(axis=1), kind="stable")
    )
    rows = order[finest[order]]
    turns, sides = np.zeros(len(rows)), view.sides[rows]
    for side in np.unique(sides):
        turns[sides == side] = np.arange((sides == side).sum())
    return rows[np.argsort(turns, kind="stable")][:most]


def group_scores(record: Record, view: CladeView) -> Floats:
    """Each group's mean score, less the mean of the groups."""
    scores = np.array([record.extras.columns[f"score_{group}"] for group in view.groups]).T
    centred: Floats = scores - scores.mean(axis=1, keepdims=True)
    return centred


def short_id(view: CladeView, node: int) -> str:
    """Of a hash, as QIIME 2 names its features, the start is enough. A support value is no id."""
    key, vocabulary = view.tree.nodes[node], indexed(view.tree).vocabulary
    if key in vocabulary.supports:
        ends = vocabulary.names[key].removeprefix("ancestor of ").split(" and ")
        return " to ".join(shorten(end[:8] if _HASH.fullmatch(end) else end, 14) for end in ends)
    return str(key)[:8] if _HASH.fullmatch(str(key)) else str(key)


def labels(record: Record, view: CladeView, rows: Positions) -> list[Label]:
    """No two are the same."""
    found = [_label(record, view, row) for row in rows.tolist()]
    totals, seen = Counter(label[:2] for label in found), Counter[tuple[str, str]]()
    for place, label in enumerate(found):
        if totals[label[:2]] > 1:
            seen[label[:2]] += 1
            found[place] = label._replace(detail=f"{label.detail} ({seen[label[:2]]})".strip())
    return found


def _label(record: Record, view: CladeView, row: int) -> Label:
    node, tips = int(view.hypotheses[row]), int(record.extras.columns["tips"][row])
    key, name = short_id(view, node), view.names[node]
    # A taxon's id is its lineage, which only repeats the name.
    is_known = not name or name.replace(" ", "_") in key.replace(" ", "_") or ";" in key
    parts = [] if is_known else [shorten(key, 32)]
    if tips > 1:
        parts.append(f"{tips:,} tips")
    return Label(shorten(name or key, 38), ", ".join(parts), f"{record.p[row]:.2g}")


def sides_of(view: CladeView) -> tuple[list[str], list[str]]:
    """Their names and their colours."""
    if view.is_number:
        return ["Falls", "Rises"], [BLUE, VERMILION]
    return list(view.groups), group_colours(view)


def group_colours(view: CladeView) -> list[str]:
    count = len(view.groups)
    if view.is_number:
        return [to_hex(colormaps["viridis"](place)) for place in np.linspace(0, 0.85, count)]
    if count == 2 and view.yardstick:
        return [BLUE, VERMILION]
    if count <= len(GROUP_COLOURS):
        return list(GROUP_COLOURS[:count])
    return [to_hex(colormaps["turbo"](place)) for place in np.linspace(0.05, 0.95, count)]


def group_labels(view: CladeView) -> list[str]:
    pairs = zip(view.groups, view.sizes.tolist(), strict=True)
    return [f"{shorten(group, 28)} ({size:,})" for group, size in pairs]
