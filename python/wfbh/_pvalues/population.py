"""The annotated genes that a user's genes are compared with."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from wfbh._base.errors import InputError, ProminentWarning, counted, examples
from wfbh._base.notes import warn
from wfbh._base.types import Mask, Positions
from wfbh._genes.annotations import Annotations, ItemLinks, all_genes, link_items, mapping_advice
from wfbh._genes.ids import match_genes
from wfbh._graph.dag import Dag

SWAPPED = "Check that the two lists are not the same, or swapped."
_POOR_MATCH = 1 / 3


class Population(NamedTuple):
    ids: list[str]
    """Sorted, so that a seed's shuffles do not depend on the order of a file."""
    links: ItemLinks
    rows: Positions
    """Each gene's position among the user's genes, or -1."""
    matching: str
    """How many of the measured ids are annotated, in words."""

    @classmethod
    def of(
        cls, measured: Sequence[str], links: ItemLinks, rows: Positions, *, keep_all: bool = False
    ) -> "Population":
        """The annotated ones of the measured genes, or all. `links` and `rows` follow those."""
        is_annotated = np.bincount(links.items, minlength=len(measured)) > 0
        annotated = np.flatnonzero(is_annotated | keep_all)
        kept = sorted(annotated.tolist(), key=measured.__getitem__)
        renumbered = np.zeros(len(measured), dtype=np.uint32)
        renumbered[kept] = np.arange(len(kept))
        kept_links = ItemLinks(len(kept), renumbered[links.items], links.nodes, links.kind)
        return cls([measured[gene] for gene in kept], kept_links, rows[kept], links.summary)


def population_around(
    study: Sequence[str],
    measured: Sequence[str] | None,
    annotations: Annotations,
    dag: Dag,
    notes: list[str],
    *,
    noun: str = "study gene",
    warn_unused: bool = False,
    keep_all: bool = False,
) -> Population:
    """The annotated genes among those measured, or all of them, with the study genes located."""
    if not study:
        raise InputError("There is no gene of interest: the list is empty. Give their ids.")
    if measured is not None and not measured:
        raise InputError("The population is empty. Give the ids of all measured genes.")
    known = all_genes(annotations, study) if measured is None else measured
    what = None if measured is None else "the population"
    links = link_items(annotations, dag, known, what, notes, warn_unused=warn_unused)
    found = match_genes(study, known, f"the {noun}s", notes)
    rows = np.full(len(known), -1)
    rows[found[found >= 0]] = np.flatnonzero(found >= 0)
    population = Population.of(known, links, rows, keep_all=keep_all)
    inside, total = set(population.rows.tolist()) - {-1}, counted(len(study), noun)
    lost = [gene for row, gene in enumerate(study) if row not in inside]
    samples = (
        f"They look like {examples(lost)}; the population's look like {examples(population.ids)}. "
        f"Check the species, and that both have the same kind of id.{mapping_advice()}"
    )
    if not inside:
        raise InputError(f"No {noun} is in the annotated population. {samples}")
    left_out = f"{len(lost):,} of the {total} are not in the annotated population and are left out"
    if np.count_nonzero(found >= 0) < _POOR_MATCH * min(len(study), len(known)):
        warn(f"POOR MATCH: {left_out}. {samples}", notes, ProminentWarning)
    elif lost:
        warn(f"{left_out}: {examples(sorted(lost))}.", notes)
    if measured is not None:
        return population
    matching = f"{len(inside):,} of {counted(len(study), 'id')} are annotated to the graph"
    return population._replace(matching=f"{matching}, by {links.kind}")


def require_others(is_hit: Mask, remedy: str) -> None:
    if is_hit.all():
        raise InputError(
            f"Every gene of the population is a gene of interest ({len(is_hit):,} of them), so "
            f"nothing can be over-represented. The population is all measured genes, changed or "
            f"not. {remedy}"
        )
