"""From a list or a table of genes to the population, and the genes of interest in it."""

from collections.abc import Mapping, Sequence
from contextlib import nullcontext
from itertools import compress
from typing import Any, NamedTuple

import numpy as np

from wfbh._analysis.analysis import Detail
from wfbh._base.errors import CutTableWarning, InputError, counted
from wfbh._base.notes import is_of, muted, warn
from wfbh._base.spelling import option
from wfbh._genes.annotations import Annotations, link_items
from wfbh._graph.dag import Dag, indexed
from wfbh._pvalues.population import SWAPPED, Population, population_around, require_others
from wfbh._read.formats.genes.result_table import Genes
from wfbh._read.genes import GeneContrasts, gene_table, gene_tables
from wfbh._workflows.enrichment.hits import Hits, TestedGenes
from wfbh._workflows.enrichment.options import EnrichmentOptions
from wfbh._workflows.gene_ids import gene_source


class GeneStudy(NamedTuple):
    population: Population
    sides: Mapping[str, Hits]
    """By direction: "any", "up" or "down", or the last two."""
    rule: str
    """What makes a gene one of interest, or how the genes are ranked, in words."""
    scope: str
    """What the population is, in words."""


class Background(NamedTuple):
    """What every contrast's genes are set against."""

    annotations: Annotations
    graph: Dag
    is_flat: bool
    """Flat gene sets cover few genes, so the genes without one stay in the population."""
    measured: Sequence[str] | None = None
    sources: Sequence[Detail] = ()
    notes: Sequence[str] = ()

    def with_population(self, table: Genes) -> "Background":
        # A table's genes without a result could not have been of interest.
        tests = table.p if table.adjusted is None else table.adjusted
        measured = table.ids if tests is None else list(compress(table.ids, ~np.isnan(tests)))
        sources = gene_source("Measured", table)
        return self._replace(measured=measured, sources=sources, notes=table.notes)

    def around(self, ids: Sequence[str], notes: list[str], noun: str) -> Population:
        annotated = (self.annotations, self.graph)
        return population_around(
            ids, self.measured, *annotated, notes, noun=noun, keep_all=self.is_flat
        )


def contrasts_of(genes: Any, contrast: str | None, background: Background) -> dict[str, Genes]:
    """Each contrast that is asked for; a single one has no label."""
    if getattr(genes, "dtype", None) == np.bool_:
        raise InputError("genes is a mask, not ids. Give the ids, as in table.index[mask].")
    annotations, may_be_cut = background.annotations, background.measured is not None
    # A population is the remedy for a cut table.
    with muted(CutTableWarning) if may_be_cut else nullcontext():
        if contrast == "all" or isinstance(genes, GeneContrasts):
            tables = gene_tables(genes, annotations)
        else:
            tables = {"": gene_table(genes, annotations, contrast)}
    if not may_be_cut:
        return tables
    return {
        label: table._replace(notes=[x for x in table.notes if not is_of(CutTableWarning, x)])
        for label, table in tables.items()
    }


def study_of(
    genes: Genes, background: Background, options: EnrichmentOptions, notes: list[str]
) -> GeneStudy:
    notes += [*genes.notes, *background.notes, *indexed(background.graph).vocabulary.notes]
    return (_from_list if genes.is_list else _from_table)(genes, background, options, notes)


def _from_list(
    genes: Genes, background: Background, options: EnrichmentOptions, notes: list[str]
) -> GeneStudy:
    if options.has_cut or options.test == "rank" or options.direction != "any":
        raise InputError(
            "A list of genes has no p-values and no folds, so a cut, a least fold, a direction and "
            "the rank test do not apply. Leave those out, or give the whole result table."
        )
    population = background.around(genes.ids, notes, "study gene")
    hits = Hits(population.rows >= 0, -population.rows.astype(float))
    require_others(hits.mask, SWAPPED)
    if background.measured is None:
        warn(
            "No population was given, so all annotated genes stand in for it. Genes that could not "
            "have been on the list, such as those not expressed in the tissue, then make the terms "
            f"of that tissue look enriched. Give the measured genes with {option('population')}, "
            "or the whole result table in place of the list.",
            notes,
        )
    scope = "all annotated genes" if background.measured is None else _given_scope(background)
    rule = f"of the {counted(len(genes.ids), 'gene')} in the list"
    return GeneStudy(population, {"any": hits}, rule, scope)


def _from_table(
    genes: Genes, background: Background, options: EnrichmentOptions, notes: list[str]
) -> GeneStudy:
    table = TestedGenes.of(genes, options, notes)
    if background.measured is None:
        population, scope = _own_population(genes, table.ids, background, notes)
    else:
        population = background.around(table.ids, notes, "table gene")
        scope = _given_scope(background)
    table.warn_of_missing_folds(options, notes)
    if options.test == "rank":
        sides = table.ranked(population.rows, options)
    else:
        sides = table.passing(population.rows, options)
        others = f"the measured genes with {option('population')}, or a smaller {option('cut')}"
        for hits in sides.values():
            require_others(hits.mask, f"Give the whole result table, or {others}.")
    return GeneStudy(population, sides, table.rule(options), scope)


def _own_population(
    genes: Genes, tested: list[str], background: Background, notes: list[str]
) -> tuple[Population, str]:
    annotated = (background.annotations, background.graph)
    links = link_items(*annotated, tested, "the table", notes, warn_unused=False)
    population = Population.of(tested, links, np.arange(len(tested)), keep_all=background.is_flat)
    result = (
        "a score" if genes.is_ranked else "a yes or no" if genes.flag else "an adjusted p-value"
    )
    if lacking := len(genes.ids) - len(tested):
        more = f"; {lacking:,} more have no {result.partition(' ')[2]}"
        population = population._replace(matching=population.matching + more)
    which = "genes" if background.is_flat else "annotated genes"
    return population, f"the table's {which} with {result}"


def _given_scope(background: Background) -> str:
    return "the genes given" if background.is_flat else "the annotated genes of those given"
