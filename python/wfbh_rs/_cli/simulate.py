"""`wfbh simulate`."""

from pathlib import Path
from typing import Annotated, Any, get_args

from typer import Argument, Option

import wfbh_rs
from wfbh._base.errors import one_of
from wfbh._base.files import exists
from wfbh._base.options import GraphName
from wfbh._base.suffixes import PICTURE_SUFFIXES, TABLE_SUFFIXES
from wfbh._base.text import text_table
from wfbh_rs._cli import options
from wfbh_rs._cli.cluster import connected
from wfbh_rs._cli.graph_options import GraphOptions
from wfbh_rs._cli.levels import METHODS, Level, level_names, level_words
from wfbh_rs._cli.options import in_panel, method_option, parsed, split, with_option_groups
from wfbh_rs._cli.output import Outputs
from wfbh_rs._cli.rendering import new_panels, rendered

GRAPHS = get_args(GraphName)
_model_option = in_panel("Model (lists, separated by commas, make a grid)")


@with_option_groups
def simulate(
    graph: Annotated[
        str, Argument(metavar="GRAPH|NAME", help=f"A graph file, or {', '.join(GRAPHS)}.")
    ],
    *,
    graph_options: GraphOptions,
    methods: Annotated[
        list[str] | None, method_option(f"Of {', '.join(METHODS)}. Or all. Default: wfbh,fbh.")
    ] = None,
    nonnull: Annotated[
        list[str] | None, _model_option("Share of non-null leaves. Default: 0.1.")
    ] = None,
    signal: Annotated[
        list[str] | None, _model_option("global (the default), decremental or incremental.")
    ] = None,
    rho: Annotated[
        list[str] | None, _model_option("Correlation of the statistics. Default: 0.")
    ] = None,
    smoothing: Annotated[
        list[str] | None, _model_option("none (the default), simes, fisher, ...")
    ] = None,
    q: Level = 0.05,
    lam: options.Lam = None,
    mu: Annotated[float, Option(help="The weakest mean of a non-null.")] = 2.0,
    step: Annotated[float, Option(help="Its change from one depth to the next.")] = 1.5,
    noise: Annotated[
        str, Option(help="equicorrelated, or paper for the paper's form.")
    ] = "equicorrelated",
    replicates: Annotated[int, Option("--replicates", "-n", help="Per cell of the grid.")] = 1000,
    seed: options.Seed = 0,
    threads: Annotated[
        int | None, Option(help="Default: one per core, or one per Dask task.")
    ] = None,
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="A running Dask scheduler.")
    ] = None,
    out: options.TableOut = None,
    plot: options.PlotOut = None,
) -> None:
    """Estimate the FDR, the FWER and the power of methods on a graph."""
    outputs = Outputs(
        [Path(graph), graph_options.names], (out, TABLE_SUFFIXES), (plot, PICTURE_SUFFIXES)
    )
    if not exists(graph):
        one_of("GRAPH", graph, GRAPHS, also="or an existing file")
    dag: Any = graph if graph in GRAPHS else graph_options.read(Path(graph))
    grid: dict[str, Any] = {
        "methods": split(*methods or ["wfbh,fbh"]),
        "nonnull": parsed("--nonnull", split(*nonnull or ["0.1"]), float),
        "signal": split(*signal or ["global"]),
        "rho": parsed("--rho", split(*rho or ["0"]), float),
        "smoothing": split(*smoothing or ["none"]),
        "noise": noise,
    }
    with connected(scheduler) as client:
        table = wfbh_rs.simulate(
            dag,
            **grid,
            q=q,
            lam=lam,
            mu=mu,
            step=step,
            replicates=replicates,
            seed=seed,
            threads=threads,
            executor=client,
        )

    def render(suffix: str) -> bytes:
        if suffix in TABLE_SUFFIXES:
            return rendered(table, suffix)
        levels = level_names(table["method"])
        *panels, last = new_panels(len(levels) + 1)
        for ax, level in zip(panels, levels, strict=True):
            wfbh_rs.plot_simulation(table, ax, y="fdr" if level == "q" else "fwer")
        return rendered(wfbh_rs.plot_simulation(table, last, y="power"), suffix)

    rows = text_table(list(table), table.itertuples(index=False))
    level = level_words(table["method"], q)
    outputs.finish(f"{level}, {replicates:,} replicates a cell, seed {seed}\n{rows}", render)
