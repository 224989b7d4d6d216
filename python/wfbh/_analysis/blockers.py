"""Which node keeps a selected node from being a discovery."""

import numpy as np

from wfbh._analysis.analysis import Analysis
from wfbh._base.types import Floats, Mask, Positions
from wfbh._engine.numpy.filters import leaders


def find_blockers(analysis: Analysis, p: Floats, x: Floats, selected: Mask) -> Positions:
    """Per selected node: its topmost unselected ancestor, its best selected descendant or its
    block's leader, as the filter has it. Elsewhere -1."""
    plan, size = analysis.plan, len(p)
    graph = analysis.dag._graph(analysis.engine)
    blockers = np.full(size, -1)
    if plan is not None and plan.filter in ("dag", "outer"):
        is_dag = plan.filter == "dag"
        order = np.lexsort((-x, analysis.dag.depth)) if is_dag else np.argsort(x, kind="stable")
        ranks = np.where(selected != is_dag, order.argsort(), float(size))[None]
        best = -graph.max_above(-ranks) if is_dag else graph.min_below(ranks)
        blockers = np.append(order, -1)[np.minimum(best[0], size).astype(np.intp)]
    elif plan is not None and plan.clump_blocks is not None:
        blockers = leaders(plan.clump_blocks, p[None], selected[None])[0]
    return np.where(selected & (blockers != np.arange(size)), blockers, -1)
