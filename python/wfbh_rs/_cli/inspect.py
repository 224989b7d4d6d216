"""`wfbh inspect`."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument

import wfbh_rs
from wfbh._base.errors import printable
from wfbh_rs._cli import options
from wfbh_rs._cli.graph_options import GraphOptions
from wfbh_rs._cli.options import method_option, with_option_groups
from wfbh_rs._cli.table_options import TableOptions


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
    dag = graph_options.read(graph)
    p, items = (None, None) if pvalues is None else table_options.read(pvalues)
    typed: dict[str, Any] = {
        "dependence": dependence,
        "weights": weights,
        "unlisted": table_options.unlisted,
    }
    found = wfbh_rs.inspect(dag, p, q=q, lam=lam, small_group=small_group, items=items, **typed)
    print(f"{printable(graph)}: {found}")
