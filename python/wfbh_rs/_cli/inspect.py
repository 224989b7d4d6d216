"""`wfbh inspect`."""

from pathlib import Path
from typing import Annotated

import numpy as np
from typer import Argument

from wfbh import Dag, InputError
from wfbh._analysis import weights as schemes
from wfbh._analysis.alignment import Data, align
from wfbh._analysis.analysis import Analysis
from wfbh._analysis.settings import Options, resolve
from wfbh._base.errors import counted, one_of, printable
from wfbh_rs import _engine
from wfbh_rs._cli import options
from wfbh_rs._cli.graph_options import GraphOptions
from wfbh_rs._cli.options import method_option, with_option_groups
from wfbh_rs._cli.output import text_table
from wfbh_rs._cli.table_options import TableOptions

_MOST_DEPTHS = 100
_KEY = """\
A depth gets weights if its smallest possible weight, with every p <= lam, is at most 1.
Disjoint: its nodes share no descendant or item, as a proof for smoothing with weights needs."""


@with_option_groups
def inspect(
    graph: options.GraphFile,
    pvalues: Annotated[
        Path | None,
        Argument(metavar="[PVALUES]", help="Inspect only the nodes that have a p-value."),
    ] = None,
    *,
    graph_options: GraphOptions,
    table_options: TableOptions,
    q: options.Q = 0.05,
    dependence: options.Dependence = "positive",
    weights: Annotated[str, method_option("dag or balanced.")] = "dag",
    lam: options.Lam = None,
    small_group: options.SmallGroup = 1,
) -> None:
    """Show a graph's size, depths and groups, and which depths get weights and why."""
    one_of("--weights", weights, schemes.DAG_SCHEMES)
    given = graph_options.read(graph)
    p, items = (np.ones(len(given)), None) if pvalues is None else table_options.read(pvalues)
    data = align(_engine.Dag, p, given, items, table_options.unlisted)
    chosen = Options("weighted_focused_bh", q, dependence, None, "dag", weights, lam, small_group)
    analysis = Analysis(_engine.RUST, data, resolve(chosen, has_items=items is not None))
    print(f"{printable(graph)}: {_describe(analysis.dag)}")
    print(f"Weights: {weights}, lam = {analysis.settings.lam:g}, small_group = {small_group}")
    print(_depth_table(analysis, data), _KEY, sep="\n")


def _describe(dag: Dag) -> str:
    layout = dag._layout
    shared = int((np.bincount(layout.children) > 1).sum())
    sizes = (
        counted(len(dag), "node"),
        counted(len(layout.parents), "edge"),
        counted(int((dag.depth == 1).sum()), "root"),
        counted(dag._leaf_count, "leaf", "leaves"),
        counted(int(dag.depth.max()), "depth"),
        f"{counted(shared, 'node')} with several parents" if shared else "a forest",
    )
    return ", ".join(sizes)


def _depth_table(analysis: Analysis, data: Data) -> str:
    dag, settings, weighted = analysis.dag, analysis.settings, analysis.weighted_depths
    assert settings.lam is not None
    assert settings.small_group is not None
    assert weighted is not None
    groups, group_depth = schemes.sibling_budgets(dag, str(settings.weights))
    smallest = schemes.smallest_by_depth(dag, groups, settings.lam, settings.small_group)
    try:
        disjoint = np.where(schemes.disjoint_depths(dag, data.sets(_engine.RUST)), "yes", "no")
    except InputError:  # The graph is past the limit for smoothing, so the question cannot arise.
        disjoint = np.full(len(weighted), "-")
    rows = []
    for depth in range(1, min(len(weighted), _MOST_DEPTHS + 1)):
        sizes = groups.sizes[group_depth == depth]
        if weighted[depth]:
            is_learnt = sizes.max() > settings.small_group
            verdict = "yes" if is_learnt else "yes, but fixed: the groups are small"
        elif settings.dependence == "arbitrary":
            verdict = "no: arbitrary dependence"
        else:
            verdict = "no: all would be above 1"
        counts = (int((dag.depth == depth).sum()), len(sizes), int(sizes.max()))
        rows.append((depth, *counts, float(smallest[depth]), disjoint[depth], verdict))
    header = ("depth", "nodes", "groups", "largest", "smallest weight", "disjoint", "weights")
    rest = weighted[_MOST_DEPTHS + 1 :]
    more = (
        f"\n... and {len(rest):,} more depths, {rest.sum():,} of them with weights"
        if len(rest)
        else ""
    )
    return text_table(header, rows) + more
