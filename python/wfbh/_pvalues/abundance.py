"""The paper's test of summed counts."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from wfbh._base.errors import counted, examples, warn
from wfbh._base.lazy import DataFrame, Series
from wfbh._base.types import Floats, Positions, masked
from wfbh._graph.matching import locate
from wfbh._graph.package import Hierarchy, Package
from wfbh._pvalues.design import match_samples
from wfbh._pvalues.series import node_series

_ROUNDING = 1e-13  # Spread below this share of a value is rounding, as in sums of proportions.


def abundance_test(
    package: Package, counts: DataFrame, groups: Mapping[Any, Any] | Series, dag: Hierarchy
) -> Series:
    """Sum the tips' counts up to each node, and F-test the sums across the sample groups.

    `counts` has a row per tip and a column per sample, or the reverse; `groups` gives each
    sample's group by name. A node without any variance gets NaN, and one that varies only
    between groups gets 0. Nodes with no counted tip below them are left out.

    >>> dag = wfbh.read_dag("examples/chlamydiae/tree.nwk")
    >>> counts = wfbh.read_counts("examples/chlamydiae/counts.csv")
    >>> groups = wfbh.read_samples("examples/chlamydiae/samples.csv")
    >>> round(float(wfbh.abundance_test(counts, groups, dag)["Node1"]), 4)
    0.0636
    """
    notes: list[str] = []
    graph, design = package.as_dag(dag), match_samples(counts, groups, "the counts", notes)
    nodes = locate(graph, design.features, "the counts", notes)
    rows = np.flatnonzero(nodes >= 0)
    # The last row marks the nodes that have counts.
    own = np.zeros((len(design.values) + 1, len(graph)))
    np.add.at(own[:-1].T, nodes[rows], design.values.T[rows])
    own[-1, nodes[rows]] = 1
    totals = graph._descendant_sets(package.engine).sums(own)
    if bare := masked(graph._ids, totals[-1] == 0):
        warn(f"No counts on or below {counted(len(bare), 'node')}: {examples(bare)}.", notes)
    return node_series(graph, f_test(totals[:-1], design.groups), totals[-1] > 0, notes)


def f_test(totals: Floats, groups: Positions) -> Floats:
    """One-way F-test of each column: NaN without any variance, 0 with none within the groups."""
    from scipy.special import fdtrc

    sizes, grand_mean = np.bincount(groups), totals.mean(axis=0)
    between, within = np.zeros((2, totals.shape[1]))
    for group, size in enumerate(sizes):
        rows = totals[groups == group]
        mean = rows.mean(axis=0)
        between += size * (mean - grand_mean) ** 2
        within += ((rows - mean) ** 2).sum(axis=0)
    noise = len(groups) * (_ROUNDING * grand_mean) ** 2
    degrees = len(sizes) - 1, len(groups) - len(sizes)
    with np.errstate(divide="ignore", invalid="ignore"):
        p = fdtrc(*degrees, (between / degrees[0]) / (within / degrees[1]))
    return np.where(within > noise, p, np.where(between > noise, 0.0, np.nan))
