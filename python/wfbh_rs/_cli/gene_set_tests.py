"""`wfbh pvalues global` and `wfbh pvalues overrepresentation`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import wfbh_rs
from wfbh import Dag, InputError
from wfbh_rs._cli import options
from wfbh_rs._cli.data_options import DataOptions, Samples, describe_groups
from wfbh_rs._cli.graph_options import GraphOptions, GraphOptionsWithEdgeDirection
from wfbh_rs._cli.options import with_option_groups
from wfbh_rs._cli.output import Outputs
from wfbh_rs._cli.pvalues import SUFFIXES, Out, finish
from wfbh_rs._cli.table_options import AnnotationOptions

Annotations = Annotated[
    Path, Argument(metavar="ANNOTATIONS", help="GAF, GPAD, GMT, or a table of terms and genes.")
]
Threads = Annotated[int | None, Option(help="Default: one per core.")]
Ids = Annotated[
    Path | None,
    Option(metavar="FILE", help="A table that maps your kind of gene id to the annotations'."),
]
SetGraph = Annotated[
    Path,
    Argument(metavar="GRAPH", help="An ontology; or none, for flat gene sets such as Hallmark's."),
]


def read_set_graph(graph_options: GraphOptionsWithEdgeDirection, path: Path) -> Dag | None:
    if str(path).casefold() != "none":
        return graph_options.read(path)
    for name, default in vars(type(graph_options)()).items():
        if getattr(graph_options, name) != default:
            raise InputError(f"--{name.replace('_', '-')} needs a graph, and none was given.")
    return None


@with_option_groups
def global_test(
    graph: options.GraphFile,
    expression: Annotated[
        Path, Argument(metavar="EXPRESSION", help="A row per gene, a column per sample.")
    ],
    samples: Samples,
    annotations: Annotations,
    *,
    graph_options: GraphOptions,
    data_options: DataOptions,
    annotation_options: AnnotationOptions,
    permutations: Annotated[int, Option(help="The least p-value is 1 / (1 + this).")] = 9999,
    seed: options.Seed = 0,
    threads: Threads = None,
    out: Out = "-",
) -> None:
    """Test each term's genes for a difference between groups: Global ANCOVA, by permutation."""
    outputs = Outputs(
        (graph, expression, samples, annotations, graph_options.names), (out, SUFFIXES)
    )
    dag, (matrix, groups) = graph_options.read(graph), data_options.read(expression, samples)
    items = annotation_options.read_annotations(annotations)
    p = wfbh_rs.global_test(
        matrix, groups, dag, items, permutations=permutations, seed=seed, threads=threads
    )
    finish(outputs, dag, p, describe_groups(groups))


@with_option_groups
def overrepresentation(
    graph: options.GraphFile,
    genes: Annotated[Path, Argument(metavar="GENES", help="The genes of interest, one a line.")],
    annotations: Annotations,
    *,
    graph_options: GraphOptions,
    annotation_options: AnnotationOptions,
    population: Annotated[
        Path | None,
        Option(help="The genes that were measured, one a line. Default: all annotated."),
    ] = None,
    out: Out = "-",
) -> None:
    """Test each term for more genes of interest than chance would give: the hypergeometric tail."""
    outputs = Outputs((graph, genes, annotations, population, graph_options.names), (out, SUFFIXES))
    dag, items = graph_options.read(graph), annotation_options.read_annotations(annotations)
    background = None if population is None else wfbh_rs.read_ids(population)
    study = wfbh_rs.read_ids(genes, of_interest=True)
    p = wfbh_rs.overrepresentation(study, dag, items, population=background)
    advice = (
        "The root is never over-represented, so run these with --filter outer "
        "--dependence arbitrary, which reshapes. `wfbh enrich` does both steps, and finds more. "
        "The p-values are valid for this list if genes are exchangeable, and not for the "
        "experiment: for that, use `wfbh pathways`."
    )
    finish(outputs, dag, p, advice)
