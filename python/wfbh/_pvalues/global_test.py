"""Global ANCOVA of each node's genes, by permutation."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np

from wfbh._base.errors import whole_number
from wfbh._base.lazy import DataFrame, Series
from wfbh._base.progress import progress_bar
from wfbh._base.types import Floats, Id, Positions
from wfbh._engine.protocol import Sets
from wfbh._graph.annotations import as_annotations, link_items
from wfbh._graph.package import Hierarchy, Package
from wfbh._pvalues.design import Design, match_samples
from wfbh._pvalues.series import node_series

_VALUES_AT_ONCE = 2_000_000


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
) -> Series:
    """Test whether each node's genes differ between groups: Global ANCOVA, by permutation.

    `expression` has a row per gene and a column per sample, or the reverse. All nodes see the
    same permutations, and no p-value can be below 1 / (1 + permutations). Nodes without a
    measured gene are left out.

    >>> dag = wfbh.read_dag("examples/cell_cycle/go.obo")
    >>> items = wfbh.read_annotations("examples/gene_sets/annotations.tsv")
    >>> expression = wfbh.read_counts("examples/gene_sets/expression.tsv")
    >>> groups = wfbh.read_samples("examples/gene_sets/samples.tsv")
    >>> float(wfbh.global_test(expression, groups, dag, items, permutations=999)["GO:0007049"])
    0.001
    """
    permutations = whole_number("permutations", permutations, 1)
    seed = whole_number("seed", seed, 0)
    notes: list[str] = []
    graph, what = package.as_dag(dag), "the expression data"
    design = match_samples(expression, groups, what, notes)
    links = link_items(as_annotations(items), graph, design.features, what, notes)
    sets = links.sets(graph, package.engine)
    with progress_bar("Permutations", permutations, progress) as advance:
        p = permutation_test(design, sets, permutations, seed, advance)
    return node_series(graph, p, sets.sizes() > 0, notes)


def permutation_test(
    design: Design, sets: Sets, permutations: int, seed: int, advance: Callable[[int], None]
) -> Floats:
    """Global ANCOVA. A set's total sum of squares is the same under every permutation, so its
    between-group sum ranks the permutations as the ratio does."""
    centred = design.values - design.values.mean(axis=0)

    def between(labels: Positions) -> Floats:
        indicators = design.indicators(labels)
        projections = indicators.reshape(-1, len(centred)) @ centred
        return sets.sums((projections**2).reshape(*indicators.shape[:2], -1).sum(axis=1))

    total = sets.sums((centred**2).sum(axis=0)[None])
    # Relabellings that tie with the observed one must count, whatever their rounding.
    observed = between(design.groups[None]) - 1e-12 * total
    widest = max(
        observed.size, centred.shape[1] * (int(design.groups.max()) + 1), centred.shape[0] ** 2
    )
    step = max(1, _VALUES_AT_ONCE // widest)
    stream, at_least = np.random.PCG64(seed), np.zeros(observed.size)
    for done in range(0, permutations, step):
        count = min(step, permutations - done)
        shuffles = stream.random_raw((count, len(centred))).argsort(axis=1)
        at_least += (between(design.groups[shuffles]) >= observed).sum(axis=0)
        advance(count)
    return (1 + at_least) / (1 + permutations)
