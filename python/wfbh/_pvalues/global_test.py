"""Global ANCOVA of each node's genes, by permutation."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from wfbh._base.errors import InputWarning, ProminentWarning, counted
from wfbh._base.lazy import DataFrame, Series
from wfbh._base.notes import warn
from wfbh._base.spelling import command
from wfbh._base.types import Floats, Id, Positions
from wfbh._engine.gene_sets import GlobalPlan
from wfbh._engine.numpy.global_test import between_groups
from wfbh._genes.annotations import as_annotations, link_items
from wfbh._graph.package import Hierarchy, Package
from wfbh._pvalues.design import GroupedSamples, match_samples
from wfbh._pvalues.series import node_series
from wfbh._pvalues.shuffling import Shuffling
from wfbh._pvalues.term_sets import TermSets

_USUAL_Q = 0.05
_MOST_LOGGED = 100
"""No value on a logarithmic scale is larger."""
_MANY_GENES, _MOSTLY = 100, 0.8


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
        Normalised logarithms, with a row per gene and a column per sample, or the reverse.
    groups
        Each sample's group. The samples must be independent: one per subject.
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
    _warn_of_scale(design, notes)
    _warn_of_few_splits(design.groups, len(terms.dag), shuffling.permutations, notes)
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


def _warn_of_scale(design: GroupedSamples, notes: list[str]) -> None:
    """The test takes the values as they are, so whatever shifts a whole group shifts each term."""
    values = design.values
    if values.min() >= 0 and values.max() > _MOST_LOGGED:
        is_whole = bool((values == np.round(values)).all())
        warn(
            f"The expression data look like {'RAW COUNTS' if is_whole else 'values NOT LOGGED'}, "
            "and the global test takes them as they are. A term's most abundant genes then decide "
            "its test, and a difference in the samples' depth counts as a change. Give normalised "
            f"logarithms, or use {command('pathways')}, which makes them.",
            notes,
            ProminentWarning,
        )
    elif values.shape[1] >= _MANY_GENES:
        means = [values[design.groups == group].mean(axis=0) for group in np.unique(design.groups)]
        shifts = np.array(means) - values.mean(axis=0)
        if (
            share := max((shifts > 0).mean(axis=1).max(), (shifts < 0).mean(axis=1).max())
        ) > _MOSTLY:
            warn(
                f"In one group, {share:.0%} of the genes lie on the same side of their mean. The "
                "global test counts such a shift as a change in every term. Check that the samples "
                "are normalised.",
                notes,
            )


def _warn_of_few_splits(groups: Positions, terms: int, permutations: int, notes: list[str]) -> None:
    """Few samples put a floor under the p-values, which more permutations cannot lower."""
    sizes = np.bincount(groups)
    # Groups of one size can swap their labels without changing the statistic.
    repeats = [*sizes.tolist(), *np.bincount(sizes).tolist()]
    log_splits = math.lgamma(len(groups) + 1) - sum(math.lgamma(n + 1) for n in repeats)
    if log_splits > math.log(1 + permutations):
        return
    splits = round(math.exp(log_splits))
    if (needed := math.ceil(terms / splits / _USUAL_Q)) <= 1:
        return
    if needed > terms:
        outlook = "no term can be found"
    else:
        outlook = f"a term can be found only if about {needed:,} of the {terms:,} reach that floor"
    warn(
        f"TOO FEW SAMPLES: groups of {' and '.join(map(str, sizes))} can be formed in only "
        f"{counted(splits, 'way')}, so no p-value can be much below {1 / splits:.2g}, however many "
        f"permutations are made. At q = {_USUAL_Q}, {outlook}. Use {command('pathways')}, which "
        "works with few samples.",
        notes,
        ProminentWarning if 10 * needed > terms else InputWarning,
    )
