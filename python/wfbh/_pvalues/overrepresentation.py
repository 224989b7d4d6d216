"""The hypergeometric test of a list of genes."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from wfbh._base.errors import InputError, counted, examples, quoted, warn
from wfbh._base.lazy import Series
from wfbh._base.types import Floats, Id, Positions
from wfbh._graph.annotations import Annotations, ItemLinks, as_annotations, link_items
from wfbh._graph.dag import Dag
from wfbh._graph.ids import as_text
from wfbh._graph.package import Hierarchy, Package
from wfbh._pvalues.series import node_series


def overrepresentation(
    package: Package,
    study: Iterable[Id],
    dag: Hierarchy,
    items: Mapping[Any, Iterable[Id]],
    *,
    population: Iterable[Id] | None = None,
) -> Series:
    """The upper hypergeometric tail, for every term with a gene in the population.

    The population is the annotated genes: all of them, or those in `population`. A sole
    root's p-value is always 1, so test these with filter="outer" and with
    dependence="arbitrary", which reshapes.

    >>> dag = wfbh.Dag.from_edges([("all", "a"), ("all", "b")])
    >>> items = {"a": ["g1", "g2"], "b": ["g3", "g4"]}
    >>> wfbh.overrepresentation(["g1", "g2"], dag, items).round(3).to_dict()
    {'all': 1.0, 'a': 0.167, 'b': 1.0}
    """
    graph, annotations = package.as_dag(dag), as_annotations(items)
    chosen = _gene_list("study", study)
    notes: list[str] = []
    genes, links = _population(annotations, graph, chosen, population, notes)
    is_annotated = np.bincount(links.items, minlength=len(genes)) > 0
    is_hit = is_annotated & np.isin(genes, chosen)
    if not is_hit.any():
        raise InputError(
            f"No study gene is in the annotated population. They look like {examples(chosen)}; "
            f"the population's look like {examples(genes)}."
        )
    if lost := sorted(set(chosen).difference(np.array(genes)[is_hit].tolist())):
        warn(
            f"{len(lost):,} of the {counted(len(chosen), 'study gene')} are not in the "
            f"annotated population and are left out: {examples(lost)}.",
            notes,
        )
    sets = links.sets(graph, package.engine)
    hits = sets.sums(is_hit[None].astype(np.float64))[0].astype(np.intp)
    sizes = sets.sizes().astype(np.intp)
    p = hypergeometric_tail(hits, sizes, int(is_hit.sum()), int(is_annotated.sum()))
    return node_series(graph, p, sizes > 0, notes)


def _gene_list(name: str, genes: Iterable[Id]) -> list[str]:
    if isinstance(genes, str) or not isinstance(genes, Iterable):
        raise InputError(f"{name} must be a list of gene ids; got {quoted(genes)}.")
    return list(dict.fromkeys(map(as_text, genes)))


def _population(
    annotations: Annotations,
    dag: Dag,
    study: list[str],
    population: Iterable[Id] | None,
    notes: list[str],
) -> tuple[Sequence[str], ItemLinks]:
    if population is None:
        genes = sorted(set(annotations._spelling_of(study).values()))
        return genes, link_items(annotations, dag, genes, None, notes)
    genes = _gene_list("population", population)
    return genes, link_items(annotations, dag, genes, "the population", notes)


def hypergeometric_tail(hits: Positions, sizes: Positions, drawn: int, population: int) -> Floats:
    from scipy.stats import hypergeom

    # Most terms are small, so few (hits, size) pairs are distinct.
    pairs, inverse = np.unique(hits * (population + 1) + sizes, return_inverse=True)
    tails = hypergeom.sf(pairs // (population + 1) - 1, population, pairs % (population + 1), drawn)
    clipped: Floats = np.clip(tails, 0.0, 1.0)
    return clipped[inverse]
