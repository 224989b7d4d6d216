"""`wfbh pvalues`: from raw data to a table that `wfbh run` reads."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

import wfbh_rs
from wfbh import Dag
from wfbh._base.errors import counted
from wfbh._read.lists import read_ids
from wfbh._render.tables import table_bytes
from wfbh_rs._cli import options
from wfbh_rs._cli.options import GraphOptions, in_panel, output_option, with_option_groups
from wfbh_rs._cli.output import Outputs

app = typer.Typer(help="Compute a p-value per node from raw data.", no_args_is_help=True)

_SUFFIXES = (".tsv", ".csv", ".xlsx")
_data_option = in_panel("Reading the data")
_Samples = Annotated[Path, Argument(metavar="SAMPLES", help="A table of sample names and groups.")]
_Annotations = Annotated[
    Path, Argument(metavar="ANNOTATIONS", help="GAF, GMT, or a table of terms and genes.")
]
_Out = Annotated[
    str, output_option("Write .tsv, .csv or .xlsx; - for TSV on standard output.", metavar="FILE")
]


@dataclass
class DataOptions:
    sample_column: Annotated[
        str | None, _data_option("Of SAMPLES: a name, or a number from 1.")
    ] = None
    group_column: Annotated[str | None, _data_option("Of SAMPLES: a name, or a number from 1.")] = (
        None
    )
    similar_groups: Annotated[
        str, _data_option("Groups such as Soil and soil: refuse, merge or keep.")
    ] = "refuse"
    decimal: Annotated[str | None, _data_option("The decimal mark, where 1.234 is ambiguous.")] = (
        None
    )
    sheet: Annotated[str | None, _data_option("The sheet that holds the measurements.")] = None
    samples_sheet: Annotated[str | None, _data_option("The sheet that holds the samples.")] = None

    def read(self, matrix: Path, samples: Path) -> tuple[Any, Any]:
        groups = wfbh_rs.read_samples(
            samples,
            sample_column=self.sample_column,
            group_column=self.group_column,
            similar_groups=self.similar_groups,
            sheet=self.samples_sheet,
        )
        return wfbh_rs.read_counts(matrix, decimal=self.decimal, sheet=self.sheet), groups


@app.command(no_args_is_help=True)
@with_option_groups
def abundance(
    graph: options.GraphFile,
    counts: Annotated[Path, Argument(metavar="COUNTS", help="A row per tip, a column per sample.")],
    samples: _Samples,
    *,
    graph_options: GraphOptions,
    data_options: DataOptions,
    out: _Out = "-",
) -> None:
    """F-test each node's summed counts across the groups of samples."""
    outputs = Outputs((graph, counts, samples), (out, _SUFFIXES))
    dag, (matrix, groups) = graph_options.read(graph), data_options.read(counts, samples)
    _finish(outputs, dag, wfbh_rs.abundance_test(matrix, groups, dag), _design(groups))


@app.command("global", no_args_is_help=True)
@with_option_groups
def global_test(
    graph: options.GraphFile,
    expression: Annotated[
        Path, Argument(metavar="EXPRESSION", help="A row per gene, a column per sample.")
    ],
    samples: _Samples,
    annotations: _Annotations,
    *,
    graph_options: GraphOptions,
    data_options: DataOptions,
    permutations: Annotated[int, Option(help="The least p-value is 1 / (1 + this).")] = 9999,
    seed: options.Seed = 0,
    out: _Out = "-",
) -> None:
    """Test each term's genes for a difference between groups: Global ANCOVA, by permutation."""
    outputs = Outputs((graph, expression, samples, annotations), (out, _SUFFIXES))
    dag, (matrix, groups) = graph_options.read(graph), data_options.read(expression, samples)
    items = wfbh_rs.read_annotations(annotations)
    p = wfbh_rs.global_test(matrix, groups, dag, items, permutations=permutations, seed=seed)
    _finish(outputs, dag, p, _design(groups))


@app.command(no_args_is_help=True)
@with_option_groups
def overrepresentation(
    graph: options.GraphFile,
    genes: Annotated[Path, Argument(metavar="GENES", help="The genes of interest, one a line.")],
    annotations: _Annotations,
    *,
    graph_options: GraphOptions,
    population: Annotated[
        Path | None,
        Option(help="The genes that were measured, one a line. Default: all annotated."),
    ] = None,
    out: _Out = "-",
) -> None:
    """Test each term for more genes of interest than chance would give: the hypergeometric tail."""
    outputs = Outputs((graph, genes, annotations, population), (out, _SUFFIXES))
    dag, items = graph_options.read(graph), wfbh_rs.read_annotations(annotations)
    background = None if population is None else read_ids(population)
    p = wfbh_rs.overrepresentation(read_ids(genes), dag, items, population=background)
    advice = (
        "The root is never over-represented, so run these with --filter outer "
        "--dependence arbitrary, which reshapes."
    )
    _finish(outputs, dag, p, advice)


def _design(groups: Any) -> str:
    return f"{counted(len(groups), 'sample')} in {groups.nunique()} groups, by {groups.name!r}."


def _finish(outputs: Outputs, dag: Dag, p: Any, note: str) -> None:
    columns = {"id": p.index.tolist()}
    if dag.names:
        columns["name"] = [dag.names.get(node, "") for node in p.index]
    summary = f"P-values for {len(p):,} of {counted(len(dag), 'node')}. {note}"
    outputs.finish(summary, lambda suffix: table_bytes(columns | {"p": p.to_numpy()}, suffix))
