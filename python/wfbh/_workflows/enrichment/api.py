"""`enrich`."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any, Literal

from wfbh._analysis.alignment import Data
from wfbh._analysis.findings import Findings
from wfbh._analysis.record import Extras
from wfbh._analysis.scope import Scope
from wfbh._analysis.sources import graph_source, source
from wfbh._base.errors import InputError
from wfbh._base.lazy import DataFrame
from wfbh._base.spelling import option
from wfbh._base.types import FilePath, Id, Mask
from wfbh._genes.annotations import as_annotations
from wfbh._graph.dag import part_of
from wfbh._graph.package import Hierarchy, Package
from wfbh._procedures.permutation_focused_bh import DiscreteFocusedBH, PermutationFocusedBH
from wfbh._pvalues.shuffling import Shuffling
from wfbh._pvalues.term_sets import TermSets
from wfbh._result import Result
from wfbh._workflows.enrichment import effects, picture, wording
from wfbh._workflows.enrichment.inputs import study_of
from wfbh._workflows.enrichment.options import (
    DEFAULT_CUT,
    Direction,
    EnrichmentOptions,
    TermDependence,
    Test,
)
from wfbh._workflows.enrichment.statistic import STATISTICS, ShuffledGenes


def enrich(
    package: Package,
    genes: Iterable[Id] | DataFrame | FilePath,
    dag: Hierarchy,
    items: Mapping[Any, Iterable[Id]],
    *,
    population: Iterable[Id] | DataFrame | FilePath | None = None,
    q: float = 0.05,
    cut: float = DEFAULT_CUT,
    min_fold: float = 0.0,
    direction: Direction = "any",
    test: Test = "count",
    filter: Literal["outer", "none"] | None = "outer",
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

    Parameters
    ----------
    genes
        A result table of DESeq2, edgeR, limma, Seurat or Scanpy, or a collection of ids, or the
        file of either. A table's genes of interest are compared with its other annotated genes.
    dag
        The ontology.
    items
        Each term's genes, as `read_annotations` returns them.
    population
        For a list, or a table that was cut to its top rows: the genes that were measured.
    q
        The target false discovery rate.
    cut, min_fold, direction
        A table's genes of interest have an adjusted p-value below `cut`, an absolute log2 fold of
        at least `min_fold`, and changed in the `direction`: "any", "up" or "down".
    test
        "count" takes the hypergeometric tail of a term's genes of interest. "rank" takes the rank
        sum of its genes, and needs no cut.
    filter
        "outer" keeps the terms with no selected term below them, and None all that are selected.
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
        dot plot.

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
        q, test, cut, min_fold, direction, filter, named, min_size, max_size, shuffling
    ).checked()
    graph, annotations = package.as_dag(dag), as_annotations(items)
    study = study_of(genes, population, options, (annotations, graph))
    terms = TermSets.of(graph, study.population.links, package.engine)
    tested = _within_limits(terms, options)
    statistic = STATISTICS[test](terms, tested, study)

    hypotheses = part_of(terms.dag, tested)
    data = Data(Scope(hypotheses, hypotheses), statistic.p[tested][None], None, [*study.notes])
    kind = PermutationFocusedBH if options.dependence == "learnt" else DiscreteFocusedBH
    nulls = ShuffledGenes(terms, tested, statistic, options.shuffling)
    settings = options.settings(is_list=study.is_list)
    analysis = kind(package.engine, data, settings, statistic.observed(tested), nulls)
    found = Findings(analysis, data, analysis.decide(data.p), Extras())

    members = effects.members_of(terms, tested, study, annotations)
    extras = Extras(
        [*graph_source(graph), *study.sources, *source("Annotations", annotations, "term")],
        *wording.describe(study, options, len(hypotheses), len(graph)),
        no_discovery=wording.why_no_discovery(found, options),
        columns=effects.columns_of(terms, tested, study, statistic)
        | effects.gene_lists(members, found.outcome.selected[0]),
        listed=("hits", "size", "fold_enrichment"),
        pictures={"dots": picture.draw},
        members=members,
    )
    return Result(Findings(analysis, data, found.outcome, extras))


def _within_limits(terms: TermSets, options: EnrichmentOptions) -> Mask:
    sizes = terms.sizes
    tested: Mask = (sizes >= options.min_size) & (sizes <= (options.max_size or sizes.max()))
    if not tested.any():
        raise InputError(
            f"No term is within the limits on size: they hold {sizes.min():,} to {sizes.max():,} "
            f"genes of the population. Widen {option('min_size')} and {option('max_size')}."
        )
    return tested
