"""`wfbh pathways` and `wfbh pvalues genes`."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any

from typer import Argument

import wfbh_rs
from wfbh._base.errors import CutTableWarning, InputError, counted, one_of, printable
from wfbh._base.notes import announce, is_of, withheld
from wfbh_rs._cli import options
from wfbh_rs._cli.clades import DesignOptions
from wfbh_rs._cli.gene_set_tests import Annotations, Ids, SetGraph, read_set_graph
from wfbh_rs._cli.graph_options import GraphOptionsWithEdgeDirection
from wfbh_rs._cli.options import in_panel, method_option, output_option, with_option_groups
from wfbh_rs._cli.output import Outputs
from wfbh_rs._cli.pvalues import SUFFIXES, Out
from wfbh_rs._cli.rendering import rendered
from wfbh_rs._cli.result_options import ResultOptions
from wfbh_rs._cli.table_options import AnnotationOptions, GeneOptions

_design_option, _matrix_option = in_panel("Design"), in_panel("Reading the matrix")
_Contrast = Annotated[
    list[str] | None,
    _design_option(
        "A,B compares group A with B, and A alone with the rest. For a stacked table, one label. "
        "all tests each group against the rest, or each contrast of the table.",
        metavar="A,B",
    ),
]
_TABLE_ONLY = ("p_column", "adjusted_column", "fold_column", "repeats")


@dataclass
class MatrixOptions:
    sample_column: Annotated[
        str | None, _matrix_option("Of the sheet: a name, or a number from 1.")
    ] = None
    samples_sheet: Annotated[str | None, _matrix_option("The sheet that holds the samples.")] = None
    decimal: Annotated[
        str | None, _matrix_option("The decimal mark, where 1.234 is ambiguous.")
    ] = None
    layer: Annotated[
        str | None,
        _matrix_option("Of an .h5ad: X, raw or a layer. Default: counts, if it has any."),
    ] = None

    def read(
        self, path: Path, samples: Path | None, design: DesignOptions, **reading: Any
    ) -> dict[str, Any]:
        """The arguments that `pathways` and `gene_test` share."""
        matrix = wfbh_rs.read_expression(path, samples, **vars(self), **reading)
        return {"genes": matrix, **design.roles(matrix.sheet_columns)}


@dataclass
class GeneOptionsWithGroups(GeneOptions):
    contrast: _Contrast = None  # type: ignore[assignment]


@dataclass
class PathwayOptions:
    q: options.Q = 0.05
    filter: Annotated[
        str,
        method_option(
            "distinct: the best of each family of overlapping terms. outer: the most specific. "
            "none: all."
        ),
    ] = "distinct"
    overlap: Annotated[
        float,
        method_option("Terms of one family share more than this part of the smaller's genes."),
    ] = 0.5
    min_size: Annotated[int, method_option("Test terms with at least this many genes.")] = 10
    max_size: Annotated[int, method_option("Test terms with at most this many.")] = 500
    weights: Annotated[
        str, method_option("balanced favours the parts of the graph that are rich in signal.")
    ] = "none"
    correlation: Annotated[
        float | None,
        method_option(
            "Without a matrix: that between a term's genes. Default: 0.02 for GO's biological "
            "processes, else 0.05."
        ),
    ] = None
    scores: Annotated[
        str | None,
        method_option("Of a ranked list: z if they are z or t statistics. Default: ranks."),
    ] = None


@with_option_groups
def pathways(
    graph: SetGraph,
    genes: Annotated[
        Path,
        Argument(
            metavar="GENES",
            help="With --samples, a matrix of counts or expression. Or an .h5ad, the whole result "
            "table of DESeq2, edgeR, limma, Seurat or Scanpy, or a ranked list.",
        ),
    ],
    annotations: Annotations,
    *,
    samples: Annotated[
        Path | None, _design_option("A table with a row per sample of GENES.", metavar="SHEET")
    ] = None,
    ids: Ids = None,
    picture: Annotated[
        str | None, output_option("What --plot draws: evidence, heatmap or hierarchy.")
    ] = None,
    design: DesignOptions,
    choices: PathwayOptions,
    graph_options: GraphOptionsWithEdgeDirection,
    gene_options: GeneOptionsWithGroups,
    matrix_options: MatrixOptions,
    annotation_options: AnnotationOptions,
    result_options: ResultOptions,
) -> None:
    """Find the gene sets that go up or down, allowing for genes that rise and fall together."""
    outputs = result_options.outputs((graph, genes, annotations, samples, ids, graph_options.names))
    is_matrix = samples is not None or design.variable is not None
    if picture is not None:
        one_of("--picture", picture, ("evidence", "heatmap", "hierarchy"))
    if picture == "heatmap" and not is_matrix:
        raise InputError("A heat map shows samples, so it needs a matrix and --samples.")
    dag = read_set_graph(graph_options, graph)
    items = annotation_options.read_annotations(annotations)
    contrast = _contrast(gene_options.contrast)
    if is_matrix:
        _refuse(gene_options, _TABLE_ONLY, "a result table, not to a matrix")
        reading = {"id_column": gene_options.id_column, "sheet": gene_options.sheet}
        given = matrix_options.read(genes, samples, design, **reading)
        given["contrast"] = contrast
    else:
        _refuse(matrix_options, vars(matrix_options), "a matrix, with --samples or --variable")
        if isinstance(contrast, tuple):
            raise InputError("A table's contrast is one label, so give --contrast once.")
        with withheld() as remarks:
            table = replace(gene_options, contrast=contrast).read(genes, items)
        # A list and a cut table are refused below, and the reader's advice would be for enrich.
        if not isinstance(table, list):
            announce([note for note in remarks if not is_of(CutTableWarning, note)], [])
        given = {"genes": table, **design.roles(())}
        given["contrast"] = "all" if contrast == "all" else None
    result = wfbh_rs.pathways(dag=dag, items=items, ids=ids, **given, **vars(choices))
    result_options.finish(outputs, result, picture)


def _contrast(given: list[str] | None) -> Any:
    """Given twice, it names two groups whatever commas they hold."""
    if not given:
        return None
    return given[0] if len(given) == 1 else tuple(given)


def _refuse(group: object, names: Any, applies_to: str) -> None:
    for name in names:
        if getattr(group, name) is not None:
            raise InputError(f"--{name.replace('_', '-')} applies only to {applies_to}.")


@with_option_groups
def genes(
    expression: Annotated[
        Path, Argument(metavar="EXPRESSION", help="Counts or expression by gene and sample.")
    ],
    samples: Annotated[
        Path | None,
        Argument(metavar="SAMPLES", help="A table with a row per sample. An .h5ad needs none."),
    ] = None,
    *,
    contrast: _Contrast = None,
    id_column: Annotated[str | None, _matrix_option("A name, or a number from 1.")] = None,
    sheet: Annotated[str | None, _matrix_option("The sheet that holds the matrix.")] = None,
    design: DesignOptions,
    matrix_options: MatrixOptions,
    out: Out = "-",
) -> None:
    """Test each gene by the moderated t of `wfbh pathways`, for a table that `enrich` reads."""
    outputs = Outputs((expression, samples), (out, SUFFIXES))
    given = matrix_options.read(expression, samples, design, id_column=id_column, sheet=sheet)
    table = wfbh_rs.gene_test(contrast=_contrast(contrast), **given)
    lines = [f"{label}: {printable(text)}" for label, text in table.attrs["details"]]
    summary = "\n".join([f"P-values for {counted(table.index.nunique(), 'gene')}.", *lines])
    outputs.finish(summary, lambda suffix: rendered(table.reset_index(), suffix))
