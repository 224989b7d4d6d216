"""The hypergeometric test of a list of genes."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from wfbh._base.errors import InputError, quoted
from wfbh._base.lazy import Series
from wfbh._base.types import Id, is_pandas
from wfbh._genes.annotations import as_annotations
from wfbh._graph.ids import as_text
from wfbh._graph.package import Hierarchy, Package
from wfbh._pvalues.hypergeometric import Tails
from wfbh._pvalues.population import SWAPPED, population_around, require_others
from wfbh._pvalues.series import node_series
from wfbh._pvalues.term_sets import TermSets


def overrepresentation(
    package: Package,
    study: Iterable[Id],
    dag: Hierarchy,
    items: Mapping[Any, Iterable[Id]],
    *,
    population: Iterable[Id] | None = None,
) -> Series:
    """The upper hypergeometric tail, for every term with a gene in the population.

    `enrich` goes on from these p-values to discoveries. A sole root's is always 1, so the other
    procedures need filter="outer" and dependence="arbitrary" for them, and find fewer terms.
    They are valid for this list if genes are exchangeable. They say nothing of the experiment, as
    co-expressed genes enter a list together: for that, use `pathways`.

    Parameters
    ----------
    study
        The ids of the genes of interest.
    dag, items
        The ontology, and each term's genes.
    population
        The genes that were measured, of which the annotated ones count. By default, all of those.

    Returns
    -------
    Series
        Each term's p-value.

    Examples
    --------
    >>> dag = wfbh.Dag.from_edges([("all", "a"), ("all", "b")])
    >>> items = {"a": ["g1", "g2"], "b": ["g3", "g4"]}
    >>> wfbh.overrepresentation(["g1", "g2"], dag, items).round(3).to_dict()
    {'all': 1.0, 'a': 0.167, 'b': 1.0}
    """
    graph, annotations = package.as_dag(dag), as_annotations(items)
    chosen = _gene_list("study", study)
    measured = None if population is None else _gene_list("population", population)
    notes: list[str] = []
    genes = population_around(chosen, measured, annotations, graph, notes, warn_unused=True)
    is_hit = genes.rows >= 0
    require_others(is_hit, SWAPPED)
    terms = TermSets.of(graph, genes.links, package.engine)
    tails = Tails(terms.sizes, int(is_hit.sum()), len(is_hit))
    return node_series(terms.dag, tails.at(terms.sums(is_hit).astype(np.intp)), slice(None), notes)


def _gene_list(name: str, genes: Iterable[Id]) -> list[str]:
    if is_pandas(genes, "DataFrame"):
        raise InputError(f"{name} must be a list of gene ids. For a result table, use enrich.")
    if isinstance(genes, str) or not isinstance(genes, Iterable):
        raise InputError(f"{name} must be a list of gene ids; got {quoted(genes)}.")
    return list(dict.fromkeys(map(as_text, genes)))
