"""From a list or a table of genes to the population, and the genes of interest in it."""

from collections.abc import Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np

from wfbh._base.errors import InputError, counted
from wfbh._base.notes import warn
from wfbh._base.types import Floats, Mask, Positions, masked
from wfbh._genes.annotations import Annotations, link_items
from wfbh._graph.dag import Dag
from wfbh._pvalues.population import SWAPPED, Population, population_around, require_others
from wfbh._read.formats.genes.result_table import Genes
from wfbh._workflows.enrichment.options import Choice

RANKINGS = {
    "any": "by p-value",
    "up": "by signed p-value, from up to down",
    "down": "by signed p-value, from down to up",
}
_NO_POPULATION = (
    "No population was given, so all annotated genes stand in for it. Genes that could not have "
    "been on the list, such as those not expressed in the tissue, then make the terms of that "
    "tissue look enriched. Give the measured genes as population (--population), or the whole "
    "result table in place of the list."
)
_WHOLE_TABLE = (
    "Give the whole result table, or the measured genes as population (--population), or a "
    "smaller cut (--cut)."
)


class Study(NamedTuple):
    """The arrays follow the population's genes."""

    population: Population
    is_hit: Mask
    evidence: Floats
    """Greater for a gene that ranks higher, and is listed earlier."""
    rule: str
    """What makes a gene one of interest, in words."""
    scope: str
    """What the population is, in words."""


def measured_ids(population: Genes) -> list[str]:
    """A table's genes without a result could not have been of interest."""
    tests = population.p if population.adjusted is None else population.adjusted
    return population.ids if tests is None else list(compress(population.ids, ~np.isnan(tests)))


def from_list(
    genes: Genes,
    measured: Sequence[str] | None,
    choice: Choice,
    annotated: tuple[Annotations, Dag],
    notes: list[str],
) -> Study:
    if choice.needs_table:
        raise InputError(
            "A list of genes has no p-values and no folds, so a cut, a least fold, a direction and "
            "the rank test do not apply. Leave those out, or give the whole result table."
        )
    population = population_around(genes.ids, measured, *annotated, notes)
    require_others(population.rows >= 0, SWAPPED)
    if measured is None:
        warn(_NO_POPULATION, notes)
    scope = "all annotated genes" if measured is None else "the annotated genes of those given"
    rule = f"of the {counted(len(genes.ids), 'gene')} in the list"
    return Study(population, population.rows >= 0, -population.rows.astype(float), rule, scope)


def from_table(
    genes: Genes,
    measured: Sequence[str] | None,
    choice: Choice,
    annotated: tuple[Annotations, Dag],
    notes: list[str],
) -> Study:
    table = _Table.of(genes, choice, notes)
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
    if choice.test == "rank":
        return _ranked(table, population, choice, scope)
    passes = np.append(table.passes(choice), False)
    is_hit = passes[population.rows]
    if not is_hit.any():
        raise InputError(_why_none(table, choice, passes))
    require_others(is_hit, _WHOLE_TABLE)
    return Study(population, is_hit, -table.p[population.rows], _rule(choice), scope)


class _Table(NamedTuple):
    """The genes with an adjusted p-value."""

    ids: list[str]
    p: Floats
    adjusted: Floats
    log2_fold: Floats

    @classmethod
    def of(cls, genes: Genes, choice: Choice, notes: list[str]) -> "_Table":
        fold, adjusted = genes.log2_fold, genes.adjusted
        if fold is None and (choice.min_fold or choice.direction != "any"):
            raise InputError(
                "The table has no column of log2 fold changes, which a direction and a least fold "
                "need. Name it with fold_column (--fold-column)."
            )
        if adjusted is None:
            assert genes.p is not None
            adjusted = _benjamini_hochberg(genes.p)
            if choice.test == "count":
                warn("The table has no adjusted p-values, so BH's are made from its p.", notes)
        elif genes.p is None and choice.test == "rank":
            warn("The table has no raw p-values, so the adjusted ones are ranked.", notes)
        p = adjusted if genes.p is None else np.where(np.isnan(genes.p), adjusted, genes.p)
        if not (kept := ~np.isnan(adjusted)).any():
            raise InputError("No gene of the table has an adjusted p-value. Check its columns.")
        fold = np.full(len(kept), np.nan) if fold is None else fold
        return cls(list(compress(genes.ids, kept.tolist())), p[kept], adjusted[kept], fold[kept])

    def passes(self, choice: Choice) -> Mask:
        passes = self.adjusted < choice.cut
        if choice.min_fold:
            passes &= abs(self.log2_fold) >= choice.min_fold
        return passes if choice.direction == "any" else passes & (self.signs(choice) > 0)

    def signs(self, choice: Choice) -> Floats:
        """1 for a change in the chosen direction, -1 against it, and 0 if there is none."""
        signs: Floats = np.sign(np.nan_to_num(self.log2_fold))
        return signs if choice.direction == "up" else -signs


def _benjamini_hochberg(p: Floats) -> Floats:
    falling: Positions = np.argsort(p)[: np.count_nonzero(~np.isnan(p))][::-1]
    adjusted = np.full(len(p), np.nan)
    scaled = p[falling] * len(falling) / np.arange(len(falling), 0, -1)
    adjusted[falling] = np.minimum.accumulate(scaled)
    return adjusted


def _ranked(table: _Table, population: Population, choice: Choice, scope: str) -> Study:
    if absent := masked(population.ids, population.rows < 0):
        raise InputError(
            f"The rank test needs a p-value for every gene of the population, and the table has "
            f"none for {len(absent):,} of them. Leave the population out, or use the count test."
        )
    evidence = -table.p
    if choice.direction != "any":
        # A p-value of 0 comes before the least one that a float can hold.
        with np.errstate(divide="ignore"):
            evidence = table.signs(choice) * np.minimum(-np.log(table.p), 1e3)
    evidence = evidence[population.rows]
    if evidence.min() == evidence.max():
        raise InputError(
            f"The rank test has nothing to rank: the {counted(len(evidence), 'gene')} of the "
            "population all tie. Give the whole result table, with raw p-values."
        )
    rule = f"in the top half of the ranking {RANKINGS[choice.direction]}"
    return Study(population, mid_ranks(evidence) > (len(evidence) + 1) / 2, evidence, rule, scope)


def mid_ranks(values: Floats) -> Floats:
    rising = np.sort(values)
    return (rising.searchsorted(values, "left") + rising.searchsorted(values, "right") + 1) / 2


def _rule(choice: Choice) -> str:
    parts = [f"adjusted p < {choice.cut:g}"]
    if choice.min_fold:
        parts.append(f"|log2 fold| >= {choice.min_fold:g}")
    if choice.direction != "any":
        parts.append(f"log2 fold {'>' if choice.direction == 'up' else '<'} 0")
    return f"with {' and '.join(parts)}"


def _why_none(table: _Table, choice: Choice, passes: Mask) -> str:
    cause = f"the least adjusted p is {table.adjusted.min():.3g}"
    remedy = "Raise the cut (--cut)"
    if passes.any():
        cause = f"the table has {int(passes.sum()):,}, but none in the annotated population"
    elif within := int((table.adjusted < choice.cut).sum()):
        cause, remedy = f"{within:,} pass the cut alone", "Relax the fold or the direction"
    return (
        f"There is no gene of interest, {_rule(choice)}: {cause}. {remedy}, or use the rank test "
        "(--test rank), which needs no cut."
    )
