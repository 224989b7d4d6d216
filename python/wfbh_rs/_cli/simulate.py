"""`wfbh simulate`."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

import wfbh_rs
from wfbh import InputError
from wfbh._base.errors import one_of
from wfbh._procedures.registry import METHODS
from wfbh._render.export import PICTURE_SUFFIXES
from wfbh._render.tables import TABLE_SUFFIXES, table_bytes
from wfbh._simulation.graphs import GRAPHS
from wfbh_rs._cli import options
from wfbh_rs._cli.graph_options import GraphOptions
from wfbh_rs._cli.options import (
    in_panel,
    method_option,
    parsed,
    split,
    with_option_groups,
)
from wfbh_rs._cli.output import Outputs, text_table

_CONNECT_SECONDS = 5
_model_option = in_panel("Model (lists, separated by commas, make a grid)")


@with_option_groups
def simulate(
    graph: Annotated[
        str, Argument(metavar="GRAPH|NAME", help=f"A graph file, or {', '.join(GRAPHS)}.")
    ],
    *,
    graph_options: GraphOptions,
    methods: Annotated[
        list[str] | None, method_option(f"Of {', '.join(METHODS)}. Default: wfbh,fbh.")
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
    q: options.Q = 0.05,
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
    """Estimate the FDR and power of methods on a graph."""
    outputs = Outputs([Path(graph)], (out, TABLE_SUFFIXES), (plot, PICTURE_SUFFIXES))
    if not Path(graph).exists():
        one_of("GRAPH", graph, GRAPHS, also="or an existing file")
    dag = graph if graph in GRAPHS else graph_options.read(Path(graph))
    with _cluster(scheduler) as client:
        table = wfbh_rs.simulate(
            dag,
            methods=split(*methods or ["wfbh,fbh"]),
            nonnull=parsed("--nonnull", split(*nonnull or ["0.1"]), float),
            signal=split(*signal or ["global"]),
            rho=parsed("--rho", split(*rho or ["0"]), float),
            smoothing=split(*smoothing or ["none"]),
            q=q,
            lam=lam,
            mu=mu,
            step=step,
            noise=noise,
            replicates=replicates,
            seed=seed,
            threads=threads,
            executor=client,
        )

    def render(suffix: str) -> bytes:
        if suffix in TABLE_SUFFIXES:
            return table_bytes(dict(table.items()), suffix, table.attrs)  # type: ignore[arg-type]
        from wfbh._render.plots.files import figure_bytes, new_panels

        left, right = new_panels(2)
        wfbh_rs.plot_simulation(table, left, y="fdr")
        return figure_bytes(wfbh_rs.plot_simulation(table, right, y="power"), suffix)

    rows = text_table(list(table), table.itertuples(index=False))
    outputs.finish(f"q = {q:g}, {replicates:,} replicates a cell, seed {seed}\n{rows}", render)


@contextmanager
def _cluster(address: str | None) -> Iterator[Any]:
    if address is None:
        yield None
        return
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            '--scheduler needs Dask: in the checkout, pip install ".[cluster]".'
        ) from None
    connect: Any = Client
    try:
        client = connect(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answers at {address} ({error}). Start one with `dask scheduler`, "
            "and use the address that it prints."
        ) from None
    with client:
        yield client
