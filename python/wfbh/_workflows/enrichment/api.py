"""`enrich`."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any, Literal

import numpy as np

from wfbh._analysis.alignment import Data
from wfbh._analysis.analysis import Detail
from wfbh._analysis.findings import Findings
from wfbh._analysis.scope import Scope
from wfbh._analysis.sources import graph_source, source
from wfbh._base.errors import CutTableWarning, InputError, counted, real_number
from wfbh._base.lazy import DataFrame
from wfbh._base.notes import is_of, muted
from wfbh._base.types import FilePath, Id, Mask
from wfbh._genes.annotations import Annotations, as_annotations
from wfbh._graph.dag import indexed, part_of
from wfbh._graph.package import Hierarchy, Package
from wfbh._pvalues.shuffling import Shuffling
from wfbh._pvalues.term_sets import TermSets
from wfbh._read.formats.genes.result_table import Genes
from wfbh._read.genes import gene_table
from wfbh._result import Result
from wfbh._workflows.enrichment import extras, scoring, study
from wfbh._workflows.enrichment.analysis import Bounded, Shuffled
from wfbh._workflows.enrichment.options import (
    DEFAULT_CUT,
    Choice,
    Direction,
    Options,
    TermDependence,
    Test,
    is_outer,
    shuffling_for,
    size_limits,
)
from wfbh._workflows.enrichment.threshold import fdp_curve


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

    `genes` is a result table of DESeq2, edgeR, limma, Seurat or Scanpy, or a collection of ids, or
    the file of either. A table's genes of interest have an adjusted p-value below `cut`, an
    absolute log2 fold of at least `min_fold`, and the `direction`; they are compared with its
    other annotated genes. A list is compared with `population`, the genes that were measured.

    The terms with `min_size` to `max_size` genes are tested: by the hypergeometric tail, or with
    test="rank" by the rank sum of their genes, which needs no cut. The threshold is learnt from
    shuffles of the genes (permutation Focused BH; Katsevich, Sabatti and Bogomolov 2023). With
    dependence="arbitrary" it comes from a proven bound instead (Doehler 2018), and finds fewer
    terms. filter=None keeps the general terms too.

    The result has the further columns size, hits, expected, fold_enrichment and genes, and its
    picture is a dot plot. One seed gives one answer, whatever the engine and the `threads`.

    >>> dag = wfbh.read_dag("examples/cell_cycle/go.obo")
    >>> items = wfbh.read_annotations("examples/gene_sets/annotations.tsv")
    >>> genes = wfbh.read_genes("examples/gene_sets/results.csv")
    >>> result = wfbh.enrich(genes, dag, items, direction="up")
    >>> result.to_frame().query("discovery").nsmallest(1, "p")["name"].item()
    'maintenance of mitotic sister chromatid cohesion'
    """
    choice = Choice.checked(test, cut, min_fold, direction)
    options = Options(
        real_number("q", q, 0, 1, ends=False),
        choice,
        is_outer(filter),
        *size_limits(min_size, max_size),
        shuffling_for(dependence, test, Shuffling.checked(permutations, seed, threads, progress)),
    )
    if getattr(genes, "dtype", None) == np.bool_:
        raise InputError("genes is a mask, not ids. Give the ids, as in table.index[mask].")
    graph, annotations = package.as_dag(dag), as_annotations(items)
    given = gene_table(genes, annotations) if population is None else _part(genes, annotations)
    measured = None if population is None else gene_table(population, annotations)
    notes = [*given.notes, *(measured.notes if measured else ()), *indexed(graph).vocabulary.notes]
    make = study.from_list if given.is_list else study.from_table
    chosen = make(
        given, measured and study.measured_ids(measured), choice, (annotations, graph), notes
    )

    terms = TermSets.of(graph, chosen.population.links, package.engine)
    tested = _within_limits(terms, options)
    if test == "rank":
        scores = scoring.rank_test(terms, tested, chosen.evidence)
    else:
        scores = scoring.count_test(terms, tested, chosen.is_hit)
    curve = fdp_curve(terms, tested, scores, options)
    hypotheses = part_of(terms.dag, tested)
    data = Data(Scope(hypotheses, hypotheses), scores.p[tested][None], None, notes)
    kind = Shuffled if options.shuffling else Bounded
    analysis = kind(package.engine, data, options.settings(is_list=given.is_list), curve)
    outcome = analysis.decide(data.p)

    sources = [*graph_source(graph), *_source("Genes", given), *_source("Measured", measured)]
    sources += source("Annotations", annotations, "term")
    described = extras.describe(chosen, options, (len(hypotheses), len(graph)), sources)
    members = extras.members_of(terms, tested, chosen, annotations)
    columns = extras.columns_of(terms, tested, chosen, scores)
    columns |= extras.gene_lists(members, outcome.selected[0])
    added = replace(described, columns=columns, members=members)
    return Result(Findings(analysis, data, outcome, added))


def _part(genes: Any, annotations: Annotations) -> Genes:
    """Genes that come with their population, so that their table may be a cut one."""
    with muted(CutTableWarning):
        found = gene_table(genes, annotations)
    return found._replace(notes=[note for note in found.notes if not is_of(CutTableWarning, note)])


def _within_limits(terms: TermSets, options: Options) -> Mask:
    sizes = terms.sizes
    tested: Mask = (sizes >= options.min_size) & (sizes <= (options.max_size or sizes.max()))
    if not tested.any():
        raise InputError(
            f"No term is within the limits on size: they hold {sizes.min():,} to {sizes.max():,} "
            "genes of the population. Widen min_size and max_size (--min-size, --max-size)."
        )
    return tested


def _source(label: str, genes: Genes | None) -> list[Detail]:
    if genes is None or not genes.source:
        return []
    return [(label, f"{genes.source}, {counted(len(genes.ids), 'gene')}")]
