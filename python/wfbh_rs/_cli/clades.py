"""`wfbh clades`."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

import wfbh_rs
from wfbh import InputError
from wfbh._base.errors import one_of, quoted
from wfbh._base.suffixes import DATA_SUFFIXES, PICTURE_SUFFIXES, REPORT_SUFFIXES, TREE_SUFFIXES
from wfbh_rs._cli import options
from wfbh_rs._cli.data_options import SheetOptions
from wfbh_rs._cli.graph_options import GraphOptions
from wfbh_rs._cli.options import in_panel, method_option, output_option, with_option_groups
from wfbh_rs._cli.output import Outputs
from wfbh_rs._cli.rendering import rendered
from wfbh_rs._cli.result_options import ResultOptions

_design_option, _test_option = in_panel("Design"), in_panel("What is tested")
_KINDS = ("clades", "samples", "hierarchy")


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
    contrast: Annotated[
        list[str] | None,
        _design_option("Test group A against group B, and leave other groups out.", metavar="A,B"),
    ] = None
    relative_to: Annotated[
        list[str] | None,
        _test_option(
            "The yardstick: stable (the typical taxon), reads (shares), or the ids of spike-ins. "
            "Without it or --load, shares are ranked, and there is no fold change.",
            metavar="stable|reads|IDS",
        ),
    ] = None
    load: Annotated[
        str | None,
        _test_option(
            "The column of loads, such as cells per gram, to test amounts.", metavar="COL"
        ),
    ] = None
    rank: Annotated[
        str | None, _test_option("Test only the taxa of one rank, such as genus.", metavar="NAME")
    ] = None
    min_prevalence: Annotated[
        float | None,
        _test_option("Test only the nodes that this share of the samples shows.", metavar="F"),
    ] = None
    rarefy: Annotated[
        str,
        _test_option(
            "For ranked shares, draw all samples down to one depth: auto (if depth may go with the "
            "variable), no, or a number of reads.",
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
        contrast = self.contrast or None
        if contrast is not None and len(contrast) == 1:
            contrast = options.split(*contrast)
        return (
            vars(self) | self.roles(columns) | {"rarefy": _depth(self.rarefy), "contrast": contrast}
        )

    def yardstick(self, counts: Any, dag: Any) -> str | list[str] | None:
        if not self.relative_to:
            return None
        if self.relative_to in (["stable"], ["reads"]):
            return self.relative_to[0]
        return _names(
            self.relative_to, {*counts.index, *counts.columns, *(dag.nodes if dag else ())}
        )


@dataclass
class CladeOutputs(ResultOptions):
    out: Annotated[
        list[str] | None,
        output_option(
            "Write a .tsv, .csv, .json, .xlsx or .graphml table, a .nwk tree, or an .itol or "
            ".itol.txt dataset; - for TSV on standard output. May be repeated.",
            metavar="FILE",
        ),
    ] = None
    picture: Annotated[
        str | None,
        output_option("What --plot draws: forest, samples, clades (the tree) or hierarchy."),
    ] = None

    def outputs(self, inputs: Iterable[Path | None]) -> Outputs:
        files = [
            (path, (".txt",) if path.endswith(".itol.txt") else (*DATA_SUFFIXES, *TREE_SUFFIXES))
            for path in dict.fromkeys(self.out or ())
        ]
        return Outputs(
            inputs, *files, (self.plot, PICTURE_SUFFIXES), (self.report, REPORT_SUFFIXES)
        )

    def write(self, outputs: Outputs, result: wfbh_rs.Result) -> None:
        def render(suffix: str) -> bytes:
            suffix = ".itol" if suffix == ".txt" else suffix
            return rendered(result, suffix, max_nodes=self.max_nodes, kind=self.picture)

        outputs.finish(result.summary(max(0, self.top)), render)


def _names(given: list[str] | None, known: Any) -> list[str]:
    """Split at commas, unless they are part of a name."""
    return [x for text in given or () for x in ([text] if text in known else options.split(text))]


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
    result_options: CladeOutputs,
) -> None:
    """Find the clades that differ between groups, or follow a number."""
    outputs = result_options.outputs((graph, counts, samples, taxonomy, graph_options.names))
    if result_options.picture is not None:
        has_yardstick = choices.relative_to or choices.load is not None
        one_of(
            "--picture", result_options.picture, ("forest", *_KINDS) if has_yardstick else _KINDS
        )
    sheet = sheet_options.read_sheet(samples)
    arguments = choices.arguments(sheet.columns)
    dag = None if str(graph) == "none" and not graph.exists() else graph_options.read(graph)
    lineages = None if taxonomy is None else wfbh_rs.read_taxonomy(taxonomy)
    reads = sheet_options.read_counts(counts)
    arguments["relative_to"] = choices.yardstick(reads, dag)
    result = wfbh_rs.clades(reads, sheet, dag, taxonomy=lineages, **arguments)
    result_options.write(outputs, result)
