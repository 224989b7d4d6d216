"""Why a procedure that works from the top down found nothing."""

import numpy as np

from wfbh._base.errors import counted, quoted
from wfbh._base.spelling import command, option
from wfbh._base.types import Floats, Positions
from wfbh._graph.dag import Dag, indexed


def worst_blocker(dag: Dag, p: Floats, blockers: Positions, *, is_smoothed: bool) -> str:
    """The node that keeps the most others from being discoveries, and what to do about it."""
    blocked = np.bincount(blockers[blockers >= 0])
    node = int(blocked.argmax())
    is_root = dag.depth[node] == 1
    words = (
        f"the {'root' if is_root else 'node'} {quoted(indexed(dag).ids[node])} has "
        f"p = {p[node]:.3g}, which blocks {counted(int(blocked[node]), 'node')} that would be "
        f"selected. Try {option('filter', 'outer')} with {option('dependence', 'arbitrary')}, "
        f"which reshapes; or {'another ' if is_smoothed else ''}smoothing, if a true null has only "
        "true nulls below it (not so for over-representation)."
    )
    if not is_root or p[node] <= 0.999:
        return words
    return (
        f"{words} Over-representation p-values always end so, as a root holds every gene and "
        f"cannot be enriched: for those, use {command('enrich')}."
    )
