"""`wfbh compare`."""

from typing import Annotated, Any

import wfbh_rs
from wfbh._base.suffixes import PICTURE_SUFFIXES, TABLE_SUFFIXES
from wfbh._base.text import text_table
from wfbh_rs._cli import options
from wfbh_rs._cli.graph_options import GraphOptions
from wfbh_rs._cli.levels import METHODS, Level, level_words
from wfbh_rs._cli.options import method_option, with_option_groups
from wfbh_rs._cli.output import Outputs
from wfbh_rs._cli.rendering import new_panels, rendered
from wfbh_rs._cli.table_options import TableOptions

_KEY = """
orphans: discoveries with an ancestor that is not one. {overlaps}
Choose your method before you look: picking the one that finds most voids its guarantee."""
_MOST_OVERLAPS = 8
"""More columns would not fit a terminal."""


@with_option_groups
def compare(
    graph: options.GraphFile,
    pvalues: options.PValueFile,
    *,
    graph_options: GraphOptions,
    table_options: TableOptions,
    q: Level = 0.05,
    methods: Annotated[
        list[str] | None,
        method_option(f"all, or of {', '.join(METHODS)}. Default: up to lookahead."),
    ] = None,
    dependence: options.Dependence = "positive",
    lam: options.Lam = None,
    smoothing: options.Smoothing = None,
    reshape: Annotated[
        str | None, method_option("by, su or none. su leaves out the methods that refuse it.")
    ] = None,
    out: options.TableOut = None,
    plot: options.PlotOut = None,
) -> None:
    """Run all methods side by side; --plot draws their discoveries against the level."""
    outputs = Outputs(
        (graph, graph_options.names, pvalues, table_options.items),
        (out, TABLE_SUFFIXES),
        (plot, PICTURE_SUFFIXES),
    )
    dag = graph_options.read(graph)
    p, items = table_options.read(pvalues)
    shared: dict[str, Any] = {
        "methods": options.split(*methods) if methods else None,
        "dependence": dependence,
        "lam": lam,
        "smoothing": smoothing,
        "reshape": reshape,
        "items": items,
        "unlisted": table_options.unlisted,
    }
    table = wfbh_rs.compare(p, dag, q=q, **shared).reset_index()

    def render(suffix: str) -> bytes:
        if suffix in TABLE_SUFFIXES:
            return rendered(table, suffix)
        (ax,) = new_panels(1)
        return rendered(wfbh_rs.plot_discoveries(p, dag, ax, **shared), suffix)

    shown, overlaps = table, "Under each method: the shared discoveries."
    if len(table) > _MOST_OVERLAPS:
        shown = table.drop(columns=table["method"])
        overlaps = "--out also has the discoveries that methods share."
    rows = text_table(list(shown), shown.itertuples(index=False))
    heading = f"{level_words(table['method'], q)}, dependence = {dependence}"
    outputs.finish(f"{heading}\n{rows}{_KEY.format(overlaps=overlaps)}", render)
