"""`wfbh enrich`."""

from contextlib import nullcontext
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import wfbh_rs
from wfbh._base.errors import CutTableWarning, one_of
from wfbh._base.notes import muted
from wfbh._base.spelling import spelt_as
from wfbh_rs._cli import options
from wfbh_rs._cli.gene_set_tests import Annotations, Ids, SetGraph, Threads, read_set_graph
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
    direction: Annotated[
        str, _gene_option("Of their change: any, up, down, or both apart with one FDR.")
    ] = "any"
    q: options.Q = 0.05
    test: Annotated[
        str, method_option("count the genes of interest; or rank all genes, with no FDR guarantee.")
    ] = "count"
    filter: Annotated[
        str,
        method_option(
            "outer: the most specific terms. distinct: the best of those that overlap. Or none."
        ),
    ] = "outer"
    overlap: Annotated[
        float,
        method_option("For distinct: the most of the smaller term's genes that two may share."),
    ] = 0.5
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
    graph: SetGraph,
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
    ids: Ids = None,
    picture: Annotated[str, output_option("What --plot draws: dots or hierarchy.")] = "dots",
    choices: EnrichOptions,
    graph_options: GraphOptionsWithEdgeDirection,
    gene_options: GeneOptions,
    annotation_options: AnnotationOptions,
    result_options: ResultOptions,
) -> None:
    """Find the most specific terms that your genes are enriched in, with FDR control."""
    outputs = result_options.outputs(
        (graph, genes, annotations, population, ids, graph_options.names)
    )
    one_of("--picture", picture, ("dots", "hierarchy"))
    dag = read_set_graph(graph_options, graph)
    items = annotation_options.read_annotations(annotations)
    # A population is the remedy for a cut table.
    with muted(CutTableWarning) if population else nullcontext():
        given = gene_options.read(genes, items)
    with spelt_as({}):  # The flags for columns apply to the genes alone.
        measured = wfbh_rs.read_genes(population, items=items, as_dict=True) if population else None
    result = wfbh_rs.enrich(given, dag, items, population=measured, ids=ids, **vars(choices))
    result_options.finish(outputs, result, picture)
