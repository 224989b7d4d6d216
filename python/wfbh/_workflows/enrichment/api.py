"""`enrich`."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

from wfbh._analysis.analysis import Detail
from wfbh._base.lazy import DataFrame
from wfbh._base.types import FilePath, Id
from wfbh._genes.annotations import as_annotations
from wfbh._graph.package import Hierarchy, Package
from wfbh._pvalues.shuffling import Shuffling
from wfbh._pvalues.term_sets import graph_of_sets
from wfbh._read.formats.genes.result_table import Genes
from wfbh._read.genes import gene_table
from wfbh._read.id_table import GeneIds, id_table
from wfbh._result import Result
from wfbh._workflows.contrasts import each_contrast
from wfbh._workflows.enrichment.inputs import Background, contrasts_of
from wfbh._workflows.enrichment.options import (
    DEFAULT_CUT,
    DEFAULT_OVERLAP,
    Direction,
    EnrichmentFilter,
    EnrichmentOptions,
    TermDependence,
    Test,
)
from wfbh._workflows.enrichment.run import enrich_one
from wfbh._workflows.gene_ids import with_ids


def enrich(
    package: Package,
    genes: Iterable[Id] | DataFrame | FilePath,
    dag: Hierarchy | None,
    items: Mapping[Any, Iterable[Id]],
    *,
    population: Iterable[Id] | DataFrame | FilePath | None = None,
    contrast: str | None = None,
    ids: GeneIds | None = None,
    q: float = 0.05,
    cut: float = DEFAULT_CUT,
    min_fold: float = 0.0,
    direction: Direction = "any",
    test: Test = "count",
    filter: EnrichmentFilter | None = "outer",
    overlap: float = DEFAULT_OVERLAP,
    dependence: TermDependence | None = None,
    min_size: int = 1,
    max_size: int | None = None,
    permutations: int = 1000,
    seed: int = 0,
    threads: int | None = None,
    progress: bool | None = None,
) -> Result:
    """The most specific terms that are enriched in the genes, with FDR control for that list.

    It asks whether the genes of interest fall into a term more often than genes drawn at random.
    That is a question about the list. For whether a term changes in the experiment, which has to
    allow for co-expression, use `pathways`.

    Parameters
    ----------
    genes
        A result table of DESeq2, edgeR, limma, Seurat or Scanpy, or a collection of ids, or the
        file of either. A table's genes of interest are compared with its other annotated genes.
    dag
        The ontology; or None for flat gene sets such as Hallmark's. The population is then all
        measured genes, annotated or not.
    items
        Each term's genes, as `read_annotations` returns them.
    population
        For a list, or a table that was cut to its top rows: the genes that were measured.
    contrast
        The label of one contrast or cluster of a table that has several. "all" tests each, and
        the FDR then holds per contrast.
    ids
        A table that maps the genes' kind of id to the annotations', such as BioMart's.
    q
        The target false discovery rate.
    cut, min_fold, direction
        A table's genes of interest have an adjusted p-value below `cut`, an absolute log2 fold of
        at least `min_fold`, and changed in the `direction`: "any", "up" or "down". "both" tests
        each term for the genes that go up and for those that go down, with one FDR over both.
    test
        "count" takes the hypergeometric tail of a term's genes of interest. "rank" takes the rank
        sum of its genes, and has no FDR guarantee on real data: use `pathways`.
    filter
        "outer" keeps the terms with no selected term below them, "distinct" the best of each family
        of overlapping terms, and None all that are selected.
    overlap
        Under "distinct", two terms are of one family if they share more than this part of the
        smaller one's genes.
    dependence
        "learnt", the default, learns the threshold from shuffles of the genes (permutation Focused
        BH; Katsevich, Sabatti and Bogomolov 2023). "arbitrary" takes it from a proven bound
        (Doehler 2018), and finds fewer terms.
    min_size, max_size
        The terms with so many genes of the population are tested.
    permutations, seed, threads
        The number of shuffles, and their seed. One seed gives one answer, whatever the engine and
        the number of threads.
    progress
        Whether to show a progress bar; by default, only in a terminal.

    Returns
    -------
    Result
        With the further columns size, hits, expected, fold_enrichment and genes. Its picture is a
        dot plot. With all contrasts, those are its `experiments`.

    Examples
    --------
    >>> dag = wfbh.read_dag("examples/cell_cycle/go.obo")
    >>> items = wfbh.read_annotations("examples/gene_sets/annotations.tsv")
    >>> genes = wfbh.read_genes("examples/gene_sets/results.csv")
    >>> result = wfbh.enrich(genes, dag, items, direction="up")
    >>> result.to_frame().query("discovery").nsmallest(1, "p")["name"].item()
    'maintenance of mitotic sister chromatid cohesion'
    """
    shuffling = Shuffling.checked(permutations, seed, threads, progress)
    named = "learnt" if dependence is None else dependence
    options = EnrichmentOptions(
        q, test, cut, min_fold, direction, filter, overlap, named, min_size, max_size, shuffling
    ).checked()
    annotations = as_annotations(items)
    background = Background(annotations, graph_of_sets(package, dag, annotations), dag is None)
    table = None if ids is None else id_table(ids)

    def translated(given: Genes) -> tuple[Genes, list[Detail]]:
        if table is None:
            return given, []
        notes = list(given.notes)
        found, line = with_ids(given, table, annotations, notes)
        return found._replace(notes=notes), [line]

    of_population: list[Detail] = []
    if population is not None:
        measured, lines = translated(gene_table(population, annotations))
        background = background.with_population(measured)
        of_population = [("Population's ids", text) for _, text in lines]

    def run(given: Genes) -> Result:
        found, lines = translated(given)
        return enrich_one(package.engine, found, background, options, [*lines, *of_population])

    return each_contrast(contrasts_of(genes, contrast, background), run)
