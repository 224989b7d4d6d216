"""The weights and the filter in words."""

import numpy as np

from wfbh._analysis.settings import Settings
from wfbh._base.errors import counted, quoted
from wfbh._base.types import Floats, Positions
from wfbh._graph.dag import Dag

_FILTER_WORDS = {
    "dag": "keeping only nodes whose ancestors were all selected",
    "outer": "keeping only nodes with no selected descendant",
}
_WEIGHT_WORDS = {
    "dag": "weights learnt in sibling groups",
    "balanced": "wfbh's balanced weights learnt in sibling groups",
    "storey": "Storey's estimate of the share of nulls",
    "fixed": "fixed weights",
}


def weights_clause(settings: Settings) -> list[str]:
    if not (weights := settings.to_dict()["weights"]):
        return []
    lam = f" (\u03bb = {settings.lam:g})" if settings.lam else ""
    return [f"with {_WEIGHT_WORDS.get(weights, f'weights from {weights}')}{lam}"]


def filter_clause(settings: Settings) -> list[str]:
    chosen = settings.to_dict()["filter"]
    return [_FILTER_WORDS.get(chosen, f"filtering by {chosen}")] if chosen else []


def worst_blocker(dag: Dag, p: Floats, blockers: Positions, *, is_smoothed: bool) -> str:
    """The node that keeps the most others from being discoveries, and what to do about it."""
    blocked = np.bincount(blockers[blockers >= 0])
    node = int(blocked.argmax())
    is_root = dag.depth[node] == 1
    enrich = (
        " Over-representation p-values always end so, as a root holds every gene and cannot be "
        "enriched: for those, use enrich (wfbh enrich)."
    )
    return (
        f"the {'root' if is_root else 'node'} {quoted(dag._ids[node])} has "
        f"p = {p[node]:.3g}, which blocks {counted(int(blocked[node]), 'node')} that would be "
        'selected. Try filter="outer" with dependence="arbitrary", which reshapes; or '
        f"{'another ' if is_smoothed else ''}smoothing, if a true null has only true nulls below "
        f"it (not so for over-representation).{enrich if is_root and p[node] > 0.999 else ''}"
    )
