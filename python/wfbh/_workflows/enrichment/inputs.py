"""From a list or a table of genes to the population, and the genes of interest in it."""

from collections.abc import Sequence
from itertools import compress
from typing import Any, NamedTuple

import numpy as np

from wfbh._analysis.analysis import Detail
from wfbh._base.errors import CutTableWarning, InputError, counted
from wfbh._base.notes import is_of, muted, warn
from wfbh._base.spelling import option
from wfbh._base.types import Floats, Mask, Positions, masked
from wfbh._genes.annotations import Annotations, link_items
from wfbh._graph.dag import Dag, indexed
from wfbh._pvalues.population import SWAPPED, Population, population_around, require_others
from wfbh._read.formats.genes.result_table import Genes
from wfbh._read.genes import gene_table
from wfbh._workflows.enrichment.options import EnrichmentOptions

RANKINGS = {
    "any": "by p-value",
    "up": "by signed p-value, from up to down",
    "down": "by signed p-value, from down to up",
}


class GeneStudy(NamedTuple):
    """The arrays follow the population's genes."""

    population: Population
    is_hit: Mask
    evidence: Floats
    """Greater for a gene that ranks higher, and is listed earlier."""
    rule: str
    """What makes a gene one of interest, in words."""
    scope: str
    """What the population is, in words."""
    is_list: bool = False
    notes: Sequence[str] = ()
    sources: Sequence[Detail] = ()


def study_of(
    genes: Any, population: Any, options: EnrichmentOptions, annotated: tuple[Annotations, Dag]
) -> GeneStudy:
    annotations, graph = annotated
    if getattr(genes, "dtype", None) == np.bool_:
        raise InputError("genes is a mask, not ids. Give the ids, as in table.index[mask].")
    given = gene_table(genes, annotations) if population is None else _part(genes, annotations)
    notes, sources, measured = [*given.notes], _source("Genes", given), None
    if population is not None:
        table = gene_table(population, annotations)
        notes += table.notes
        sources += _source("Measured", table)
        # A table's genes without a result could not have been of interest.
        tests = table.p if table.adjusted is None else table.adjusted
        measured = table.ids if tests is None else list(compress(table.ids, ~np.isnan(tests)))
    notes += indexed(graph).vocabulary.notes
    make = _from_list if given.is_list else _from_table
    study = make(given, measured, options, annotated, notes)
    return study._replace(is_list=given.is_list, notes=notes, sources=sources)


def _part(genes: Any, annotations: Annotations) -> Genes:
    """Genes that come with their population, so that their table may be a cut one."""
    with muted(CutTableWarning):
        found = gene_table(genes, annotations)
    return found._replace(notes=[note for note in found.notes if not is_of(CutTableWarning, note)])


def _source(label: str, genes: Genes) -> list[Detail]:
    return [(label, f"{genes.source}, {counted(len(genes.ids), 'gene')}")] if genes.source else []


def _from_list(
    genes: Genes,
    measured: Sequence[str] | None,
    options: EnrichmentOptions,
    annotated: tuple[Annotations, Dag],
    notes: list[str],
) -> GeneStudy:
    if options.has_cut or options.test == "rank" or options.direction != "any":
        raise InputError(
            "A list of genes has no p-values and no folds, so a cut, a least fold, a direction and "
            "the rank test do not apply. Leave those out, or give the whole result table."
        )
    population = population_around(genes.ids, measured, *annotated, notes)
    require_others(population.rows >= 0, SWAPPED)
    if measured is None:
        warn(
            "No population was given, so all annotated genes stand in for it. Genes that could not "
            "have been on the list, such as those not expressed in the tissue, then make the terms "
            f"of that tissue look enriched. Give the measured genes with {option('population')}, "
            "or the whole result table in place of the list.",
            notes,
        )
    scope = "all annotated genes" if measured is None else "the annotated genes of those given"
    rule = f"of the {counted(len(genes.ids), 'gene')} in the list"
    return GeneStudy(population, population.rows >= 0, -population.rows.astype(float), rule, scope)


def _from_table(
    genes: Genes,
    measured: Sequence[str] | None,
    options: EnrichmentOptions,
    annotated: tuple[Annotations, Dag],
    notes: list[str],
) -> GeneStudy:
    table = _Table.of(genes, options, notes)
    if measured is None:
        links = link_items(*annotated, table.ids, "the table", notes, warn_unused=False)
        population = Population.of(table.ids, links, np.arange(len(table.ids)))
        if lacking := len(genes.ids) - len(table.ids):
            more = f"; {lacking:,} more have no adjusted p-value"
            population = population._replace(matching=population.matching + more)
        scope = "the table's annotated genes with an adjusted p-value"
    else:
        population = population_around(table.ids, measured, *annotated, notes, noun="table gene")
        scope = "the annotated genes of those given"
    if options.test == "rank":
        return _ranked(table, population, options, scope)
    passes = np.append(table.passes(options), False)
    is_hit = passes[population.rows]
    if not is_hit.any():
        raise InputError(_why_none(table, options, passes))
    others = f"the measured genes with {option('population')}, or a smaller {option('cut')}"
    require_others(is_hit, f"Give the whole result table, or {others}.")
    return GeneStudy(population, is_hit, -table.p[population.rows], _rule(options), scope)


class _Table(NamedTuple):
    """The genes with an adjusted p-value."""

    ids: list[str]
    p: Floats
    adjusted: Floats
    log2_fold: Floats

    @classmethod
    def of(cls, genes: Genes, options: EnrichmentOptions, notes: list[str]) -> "_Table":
        fold, adjusted = genes.log2_fold, genes.adjusted
        if fold is None and (options.min_fold or options.direction != "any"):
            raise InputError(
                "The table has no column of log2 fold changes, which a direction and a least fold "
                f"need. Name it with {option('fold_column')}."
            )
        if adjusted is None:
            assert genes.p is not None
            adjusted = _benjamini_hochberg(genes.p)
            if options.test == "count":
                warn("The table has no adjusted p-values, so BH's are made from its p.", notes)
        elif genes.p is None and options.test == "rank":
            warn("The table has no raw p-values, so the adjusted ones are ranked.", notes)
        p = adjusted if genes.p is None else np.where(np.isnan(genes.p), adjusted, genes.p)
        if not (kept := ~np.isnan(adjusted)).any():
            raise InputError("No gene of the table has an adjusted p-value. Check its columns.")
        fold = np.full(len(kept), np.nan) if fold is None else fold
        return cls(list(compress(genes.ids, kept.tolist())), p[kept], adjusted[kept], fold[kept])

    def passes(self, options: EnrichmentOptions) -> Mask:
        passes = self.adjusted < options.cut
        if options.min_fold:
            passes &= abs(self.log2_fold) >= options.min_fold
        return passes if options.direction == "any" else passes & (self.signs(options) > 0)

    def signs(self, options: EnrichmentOptions) -> Floats:
        """1 for a change in the chosen direction, -1 against it, and 0 if there is none."""
        signs: Floats = np.sign(np.nan_to_num(self.log2_fold))
        return signs if options.direction == "up" else -signs


def _benjamini_hochberg(p: Floats) -> Floats:
    falling: Positions = np.argsort(p)[: np.count_nonzero(~np.isnan(p))][::-1]
    adjusted = np.full(len(p), np.nan)
    scaled = p[falling] * len(falling) / np.arange(len(falling), 0, -1)
    adjusted[falling] = np.minimum.accumulate(scaled)
    return adjusted


def _ranked(
    table: _Table, population: Population, options: EnrichmentOptions, scope: str
) -> GeneStudy:
    if absent := masked(population.ids, population.rows < 0):
        raise InputError(
            f"The rank test needs a p-value for every gene of the population, and the table has "
            f"none for {len(absent):,} of them. Leave the population out, or use the count test."
        )
    evidence = -table.p
    if options.direction != "any":
        # A p-value of 0 comes before the least one that a float can hold.
        with np.errstate(divide="ignore"):
            evidence = table.signs(options) * np.minimum(-np.log(table.p), 1e3)
    evidence = evidence[population.rows]
    if evidence.min() == evidence.max():
        raise InputError(
            f"The rank test has nothing to rank: the {counted(len(evidence), 'gene')} of the "
            "population all tie. Give the whole result table, with raw p-values."
        )
    rule = f"in the top half of the ranking {RANKINGS[options.direction]}"
    return GeneStudy(
        population, mid_ranks(evidence) > (len(evidence) + 1) / 2, evidence, rule, scope
    )


def mid_ranks(values: Floats) -> Floats:
    rising = np.sort(values)
    return (rising.searchsorted(values, "left") + rising.searchsorted(values, "right") + 1) / 2


def _rule(options: EnrichmentOptions) -> str:
    parts = [f"adjusted p < {options.cut:g}"]
    if options.min_fold:
        parts.append(f"|log2 fold| >= {options.min_fold:g}")
    if options.direction != "any":
        parts.append(f"log2 fold {'>' if options.direction == 'up' else '<'} 0")
    return f"with {' and '.join(parts)}"


def _why_none(table: _Table, options: EnrichmentOptions, passes: Mask) -> str:
    cause = f"the least adjusted p is {table.adjusted.min():.3g}"
    remedy = f"Raise the cut with {option('cut')}"
    if passes.any():
        cause = f"the table has {int(passes.sum()):,}, but none in the annotated population"
    elif within := int((table.adjusted < options.cut).sum()):
        cause, remedy = f"{within:,} pass the cut alone", "Relax the fold or the direction"
    return (
        f"There is no gene of interest, {_rule(options)}: {cause}. {remedy}, or use "
        f"{option('test', 'rank')}, which needs no cut."
    )
