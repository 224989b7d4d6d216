"""An enrichment as a dot plot: a row per term, with its fold enrichment, hits and p-value."""

from __future__ import annotations

from typing import Any

import numpy as np

from wfbh._analysis.record import Record
from wfbh._base.errors import counted
from wfbh._base.lazy import Axes

_WITHOUT_DISCOVERY = 10


def draw(record: Record, target: Any, max_nodes: int) -> Axes:
    from wfbh._render.plots import dots

    found, ranking = int(record.rejected.sum()), record.ranking()
    folds, hits = record.extras.columns["fold_enrichment"], record.extras.columns["hits"]
    nodes = ranking[:found] if found else ranking[hits[ranking] > 0][:_WITHOUT_DISCOVERY]
    nodes = nodes[: dots.room_for(target, max_nodes)]
    directions = record.extras.columns.get("direction", np.full(len(hits), ""))
    # Up comes first, then both, then down.
    nodes = nodes[
        np.lexsort((-folds[nodes], directions[nodes] == "down", directions[nodes] != "up"))
    ]
    ax, rows = dots.term_rows(target, dots.term_labels(record, nodes), _title(record, len(nodes)))
    dots.fold_axis(ax, folds[nodes])
    if len(nodes):
        shown = (folds[nodes], rows, hits[nodes], record.p[nodes], record.rejected[nodes])
        dots.scatter(ax, dots.Marks(*shown, directions[nodes]))
    return ax


def _title(record: Record, shown: int) -> str:
    found = int(record.rejected.sum())
    among = f"among {counted(record.hypotheses, 'term')} at q = {record.settings.q:g}"
    if not found:
        least = f"Shown: the {counted(shown, 'term')} with the least p, from {record.p.min():.2g}"
        return f"No discovery {among}\n{least if shown else 'No term has a hit'}"
    title = f"{counted(found, 'discovery', 'discoveries')} {among}"
    return title if shown == found else f"{title}\nShown: the {shown:,} with the least p"
