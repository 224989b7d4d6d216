"""Global ANCOVA of each node's genes, by permutation."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from wfbh._base.lazy import DataFrame, Series
from wfbh._base.types import Floats, Id
from wfbh._engine.gene_sets import GlobalPlan
from wfbh._engine.numpy.global_test import between_groups
from wfbh._genes.annotations import as_annotations, link_items
from wfbh._graph.package import Hierarchy, Package
from wfbh._pvalues.design import GroupedSamples, match_samples
from wfbh._pvalues.series import node_series
from wfbh._pvalues.shuffling import Shuffling
from wfbh._pvalues.term_sets import TermSets


def global_test(
    package: Package,
    expression: DataFrame,
    groups: Mapping[Any, Any] | Series,
    dag: Hierarchy,
    items: Mapping[Any, Iterable[Id]],
    *,
    permutations: int = 9999,
    seed: int = 0,
    progress: bool | None = None,
    threads: int | None = None,
) -> Series:
    """Test whether each node's genes differ between groups: Global ANCOVA, by permutation.

    Parameters
    ----------
    expression
        Logged values with a row per gene and a column per sample, or the reverse.
    groups
        Each sample's group.
    dag, items
        The ontology, and each term's genes.
    permutations
        All nodes see the same ones, and no p-value can be below 1 / (1 + permutations).
    seed, threads
        One seed gives one answer, whatever the engine and the number of threads.
    progress
        Whether to show a progress bar; by default, only in a terminal.

    Returns
    -------
    Series
        The p-value of each node that has a measured gene.

    Examples
    --------
    >>> dag = wfbh.read_dag("examples/cell_cycle/go.obo")
    >>> items = wfbh.read_annotations("examples/gene_sets/annotations.tsv")
    >>> expression = wfbh.read_counts("examples/gene_sets/expression.tsv")
    >>> groups = wfbh.read_samples("examples/gene_sets/samples.tsv")
    >>> float(wfbh.global_test(expression, groups, dag, items, permutations=999)["GO:0007049"])
    0.001
    """
    shuffling = Shuffling.checked(permutations, seed, threads, progress)
    notes: list[str] = []
    graph, what = package.as_dag(dag), "the expression data"
    design = match_samples(expression, groups, what, notes)
    links = link_items(as_annotations(items), graph, design.features, what, notes)
    terms = TermSets.of(graph, links, package.engine)
    return node_series(terms.dag, _permutation_test(design, terms, shuffling), slice(None), notes)


def _permutation_test(design: GroupedSamples, terms: TermSets, shuffling: Shuffling) -> Floats:
    """A set's total sum of squares is the same under every permutation, so its between-group
    sum ranks the permutations as the ratio does."""
    centred = np.ascontiguousarray(design.values - design.values.mean(axis=0))
    groups = design.groups.astype(np.uint32)
    observed = terms.sums(between_groups(centred, groups[None])[0])
    # Relabellings that tie with the observed one must count, whatever their rounding.
    least = observed - 1e-12 * terms.sums((centred**2).sum(axis=0))
    tally = terms.graph.global_test(
        terms.sets, GlobalPlan(centred, groups, least, shuffling.stream)
    )
    return (1 + shuffling.total(tally)) / (1 + shuffling.permutations)
