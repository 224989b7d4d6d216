"""`wfbh clades`."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

import wfbh_rs
from wfbh import InputError
from wfbh._base.errors import quoted
from wfbh_rs._cli import options
from wfbh_rs._cli.data_options import SheetOptions
from wfbh_rs._cli.graph_options import GraphOptions
from wfbh_rs._cli.options import in_panel, method_option, with_option_groups
from wfbh_rs._cli.result_options import ResultOptions

_design_option = in_panel("Design")


@dataclass
class DesignOptions:
    variable: Annotated[
        str | None,
        _design_option("The column of SAMPLES to test: groups or a number.", metavar="COL"),
    ] = None
    covariates: Annotated[
        list[str] | None, _design_option("Columns to adjust for.", metavar="A,B")
    ] = None
    subject: Annotated[
        str | None, _design_option("The column that tells repeated samples.", metavar="COL")
    ] = None
    categorical: Annotated[
        list[str] | None, _design_option("Columns whose numbers stand for groups.", metavar="A,B")
    ] = None

    def roles(self, columns: Any) -> dict[str, Any]:
        lists = {name: _names(vars(self)[name], columns) for name in ("covariates", "categorical")}
        return {"variable": self.variable, "subject": self.subject, **lists}


@dataclass
class CladeOptions(DesignOptions):
    rarefy: Annotated[
        str,
        _design_option(
            "Draw all samples down to one depth: auto (if depth may go with the variable), no, or "
            "a number of reads.",
            metavar="auto|no|N",
        ),
    ] = "auto"
    q: options.Q = 0.05
    filter: Annotated[
        str,
        method_option("outer: the finest clades that differ. dag: all in which something does."),
    ] = "outer"
    dependence: options.Dependence = "positive"
    permutations: Annotated[
        int | None,
        method_option("The most for a node. Default: hypotheses / q, and at least 20,000."),
    ] = None
    seed: options.Seed = 0
    threads: Annotated[int | None, Option(help="Default: one per core.")] = None

    def arguments(self, columns: Any) -> dict[str, Any]:
        return vars(self) | self.roles(columns) | {"rarefy": _depth(self.rarefy)}


def _names(given: list[str] | None, columns: Any) -> list[str]:
    """Split at commas, unless they are part of a column's name."""
    return [x for text in given or () for x in ([text] if text in columns else options.split(text))]


def _depth(text: str) -> str | int:
    if text in ("auto", "no"):
        return False if text == "no" else text
    if not text.replace(",", "").isdecimal():
        raise InputError(f"--rarefy takes auto, no or a number of reads; got {quoted(text)}.")
    return int(text.replace(",", ""))


@with_option_groups
def clades(
    graph: Annotated[
        Path,
        Argument(metavar="GRAPH", help="A phylogeny or a taxonomy; none tests the features alone."),
    ],
    counts: Annotated[
        Path,
        Argument(metavar="COUNTS", help="Reads by feature and sample: .qza, BIOM or a table."),
    ],
    samples: Annotated[Path, Argument(metavar="SAMPLES", help="A table with a row per sample.")],
    *,
    taxonomy: Annotated[
        Path | None, Option(metavar="FILE", help="Name each clade by the taxon of its tips.")
    ] = None,
    choices: CladeOptions,
    graph_options: GraphOptions,
    sheet_options: SheetOptions,
    result_options: ResultOptions,
) -> None:
    """Find the clades whose share of the reads differs between groups, or follows a number."""
    outputs = result_options.outputs((graph, counts, samples, taxonomy, graph_options.names))
    sheet = sheet_options.read_sheet(samples)
    arguments = choices.arguments(sheet.columns)
    dag = None if str(graph) == "none" and not graph.exists() else graph_options.read(graph)
    lineages = None if taxonomy is None else wfbh_rs.read_taxonomy(taxonomy)
    reads = sheet_options.read_counts(counts)
    result = wfbh_rs.clades(reads, sheet, dag, taxonomy=lineages, **arguments)
    result_options.finish(outputs, result)
