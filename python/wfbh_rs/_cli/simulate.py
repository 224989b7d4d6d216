"""`wfbh simulate`."""

import math
from pathlib import Path
from typing import Annotated, Any, get_args

from typer import Argument, Option

import wfbh_rs
from wfbh._base import limits
from wfbh._base.errors import InputError, counted, one_of
from wfbh._base.files import exists, identity
from wfbh._base.options import GraphName
from wfbh._base.suffixes import PICTURE_SUFFIXES, TABLE_SUFFIXES
from wfbh._base.text import text_table
from wfbh_rs._cli import options
from wfbh_rs._cli.cluster import connected
from wfbh_rs._cli.graph_options import GraphOptions
from wfbh_rs._cli.levels import METHODS, level_names
from wfbh_rs._cli.model_options import ModelOptions
from wfbh_rs._cli.options import method_option, output_option, parsed, split, with_option_groups
from wfbh_rs._cli.output import Outputs
from wfbh_rs._cli.rendering import new_panels, rendered

GRAPHS = get_args(GraphName)
_SHEET_ROWS = 2**20 - 1


@with_option_groups
def simulate(
    graph: Annotated[
        str, Argument(metavar="GRAPH|NAME", help=f"A graph file, or {', '.join(GRAPHS)}.")
    ],
    *,
    graph_options: GraphOptions,
    model: ModelOptions,
    methods: Annotated[
        list[str] | None, method_option(f"Of {', '.join(METHODS)}. Or all. Default: wfbh,fbh.")
    ] = None,
    q: Annotated[
        str,
        method_option("Each method's level, or a list of levels.", "-q", "--q", "--alpha"),
    ] = "0.05",
    lam: options.Lam = None,
    gamma: Annotated[float, output_option("fdx is the chance that the FDP exceeds this.")] = 0.1,
    baseline: Annotated[
        str | None,
        output_option("Add the gain in power over this method.", metavar="METHOD"),
    ] = None,
    keep: Annotated[
        str | None, output_option("replicates: write and plot each replicate, not the means.")
    ] = None,
    replicates: Annotated[int, Option("--replicates", "-n", help="Per cell of the grid.")] = 1000,
    precision: Annotated[
        float | None, Option(help="Stop a cell once the FDR's standard error is this small.")
    ] = None,
    checkpoint: Annotated[
        Path | None, Option(metavar="FILE", help="Save progress here, and carry on from it.")
    ] = None,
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
    inputs = [Path(graph), graph_options.names, *model.files()]
    if checkpoint is not None and identity(checkpoint) in map(identity, filter(None, [out, plot])):
        raise InputError(f"{checkpoint} is the checkpoint. Give each output a file of its own.")
    outputs = Outputs(inputs, (out, TABLE_SUFFIXES), (plot, PICTURE_SUFFIXES))
    if not exists(graph):
        one_of("GRAPH", graph, GRAPHS, also="or an existing file")
    dag: Any = graph if graph in GRAPHS else graph_options.read(Path(graph))
    arguments: dict[str, Any] = {
        **model.arguments(),
        "methods": split(*methods or ["wfbh,fbh"]),
        "q": parsed("-q", split(q), float),
        "keep": keep,
    }
    if keep == "replicates":
        _require_a_place(arguments, replicates, out, plot)
    with connected(scheduler) as client:
        table = wfbh_rs.simulate(
            dag,
            **arguments,
            lam=lam,
            gamma=gamma,
            baseline=baseline,
            replicates=replicates,
            precision=precision,
            checkpoint=checkpoint,
            seed=seed,
            threads=threads,
            executor=client,
        )

    def render(suffix: str) -> bytes:
        return rendered(table if suffix in TABLE_SUFFIXES else _picture(table), suffix)

    outputs.finish(_summary(table, precision), render)


def _require_a_place(
    arguments: dict[str, Any], replicates: int, out: str | None, plot: str | None
) -> None:
    """Before the run, so that it is not lost for want of a file that can hold it."""
    if out is None and plot is None:
        raise InputError("--keep replicates needs --out or --plot; --out - prints the rows.")
    axes = [arguments[name] for name in ("nonnull", "signal", "rho", "smoothing", "q", "mu")]
    methods = METHODS if arguments["methods"] == ["all"] else arguments["methods"]
    cells = math.prod(len(axis) for axis in axes if isinstance(axis, list))
    most = _SHEET_ROWS if str(out).lower().endswith(".xlsx") else limits.TABLE_ROWS.most
    if out is not None and (rows := cells * len(methods) * replicates) > most:
        raise InputError(
            f"--keep replicates would make up to {rows:,} rows, too many for memory or for that "
            f"file, which takes {most:,}. Use fewer replicates, cells or methods."
        )


def _picture(table: Any) -> Any:
    if "replicate" in table:
        return wfbh_rs.plot_simulation(table, *new_panels(1))
    measures: list[Any] = ["fdr" if name == "q" else "fwer" for name in _level_names(table)]
    measures += ["power", "gain"] if "gain" in table else ["power"]
    panels = new_panels(len(measures))
    for ax, measure in zip(panels, measures, strict=True):
        wfbh_rs.plot_simulation(table, ax, y=measure)
    return panels[-1]


def _level_names(table: Any) -> list[str]:
    return level_names(table["method"].unique())


def _summary(table: Any, precision: float | None) -> str:
    levels = ", ".join(f"{level:g}" for level in table["q"].unique())
    count = f"{table.attrs['replicates']:,} replicates a cell"
    if precision is not None:
        count = f"at most {count} for a precision of {precision:g}"
    lines = [f"{' = '.join([*_level_names(table), levels])}, {count}, seed {table.attrs['seed']}"]
    if "tested_nodes" in table.attrs:
        lines.append(f"{counted(table.attrs['tested_nodes'], 'node')} with an item are tested.")
    if "replicate" in table:
        return "\n".join([*lines, f"{counted(len(table), 'row')}, one per replicate and method."])
    lines.append(text_table(list(table), table.itertuples(index=False)))
    if precision is not None and (missed := int((table["fdr_se"] > precision).sum())):
        lines.append(f"The precision is not reached in {counted(missed, 'row')}; raise -n.")
    return "\n".join(lines)
