"""`wfbh enrich`."""

from contextlib import nullcontext
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import wfbh_rs
from wfbh._base.errors import CutTableWarning, one_of
from wfbh._base.notes import muted
from wfbh_rs._cli import options
from wfbh_rs._cli.gene_set_tests import Annotations, Threads
from wfbh_rs._cli.graph_options import GraphOptionsWithEdgeDirection
from wfbh_rs._cli.options import in_panel, method_option, output_option, with_option_groups
from wfbh_rs._cli.result_options import ResultOptions
from wfbh_rs._cli.table_options import AnnotationOptions, GeneOptions

_gene_option = in_panel("Genes of interest")


@dataclass
class EnrichOptions:
    cut: Annotated[float, _gene_option("They have an adjusted p-value below this.")] = 0.05
    min_fold: Annotated[
        float, _gene_option("Their least absolute log2 fold change: 1 for twofold.")
    ] = 0.0
    direction: Annotated[str, _gene_option("Of their change: any, up or down.")] = "any"
    q: options.Q = 0.05
    test: Annotated[
        str, method_option("count the genes of interest, or rank all genes, which needs no cut.")
    ] = "count"
    filter: Annotated[str, method_option("outer for the most specific terms, or none.")] = "outer"
    dependence: Annotated[
        str, method_option("Between terms: learnt from shuffles, or arbitrary for a proven bound.")
    ] = "learnt"
    min_size: Annotated[int, method_option("Test terms with at least this many genes.")] = 1
    max_size: Annotated[int | None, method_option("Test terms with at most this many.")] = None
    permutations: Annotated[int, method_option("How often the genes are shuffled.")] = 1000
    seed: options.Seed = 0
    threads: Threads = None


@with_option_groups
def enrich(
    graph: options.GraphFile,
    genes: Annotated[
        Path,
        Argument(
            metavar="GENES",
            help="The whole result table of DESeq2, edgeR, limma, Seurat or Scanpy; or a list.",
        ),
    ],
    annotations: Annotations,
    *,
    population: Annotated[
        Path | None, Option(help="For a list or a cut table: the genes that were measured.")
    ] = None,
    picture: Annotated[str, output_option("What --plot draws: dots or hierarchy.")] = "dots",
    choices: EnrichOptions,
    graph_options: GraphOptionsWithEdgeDirection,
    gene_options: GeneOptions,
    annotation_options: AnnotationOptions,
    result_options: ResultOptions,
) -> None:
    """Find the most specific terms that your genes are enriched in, with FDR control."""
    outputs = result_options.outputs((graph, genes, annotations, population, graph_options.names))
    one_of("--picture", picture, ("dots", "hierarchy"))
    dag, items = graph_options.read(graph), annotation_options.read_annotations(annotations)
    # A population is the remedy for a cut table.
    with muted(CutTableWarning) if population else nullcontext():
        given = gene_options.read(genes, items)
    measured = wfbh_rs.read_genes(population, items=items, as_dict=True) if population else None
    result = wfbh_rs.enrich(given, dag, items, population=measured, **vars(choices))
    result_options.finish(outputs, result, picture)
