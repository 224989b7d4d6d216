"""The paper's test of summed counts."""

from __future__ import annotations

from collections.abc import Mapping
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from wfbh._base.errors import counted, examples
from wfbh._base.lazy import DataFrame, Series
from wfbh._base.notes import warn
from wfbh._base.types import Floats, Mask, masked
from wfbh._engine.protocol import Engine, Sets
from wfbh._graph.dag import Dag, indexed
from wfbh._graph.package import Hierarchy, Package
from wfbh._pvalues.count_checks import empty_samples, warn_of_depth, warn_of_zeros
from wfbh._pvalues.design import group_codes, labelled_samples
from wfbh._pvalues.placement import place_counts
from wfbh._pvalues.series import node_series

_ROUNDING = 1e-13  # Spread below this share of a value is rounding, as in sums of proportions.
_PRINTED_ROUNDING = 1e-3  # The same for a sum of shares that were printed to a few decimals.
_CELLS_AT_ONCE = 1 << 22


class _Spread(NamedTuple):
    """Of each node's summed counts in a set of samples."""

    size: int
    mean: Floats
    squares: Floats
    """About the mean."""

    def joined(self, other: _Spread) -> _Spread:
        size, step = self.size + other.size, other.mean - self.mean
        between = step**2 * (self.size * other.size / size)
        mean = self.mean + step * (other.size / size)
        return _Spread(size, mean, self.squares + other.squares + between)

    @classmethod
    def of(cls, rows: Floats) -> _Spread:
        mean = rows.mean(axis=0)
        return cls(len(rows), mean, ((rows - mean) ** 2).sum(axis=0))


def abundance_test(
    package: Package, counts: DataFrame, groups: Mapping[Any, Any] | Series, dag: Hierarchy
) -> Series:
    """Sum the tips' counts up to each node, and F-test the sums across the sample groups.

    This is the paper's test. Its p-values are not valid for sparse counts or unequal depth, of
    which it warns: use `clades` for those.

    Parameters
    ----------
    counts : DataFrame
        A row per tip and a column per sample, or the reverse.
    groups : Series or mapping
        Each sample's group, by the sample's name.
    dag : Dag or networkx.DiGraph
        A phylogeny or a taxonomy that holds the tips.

    Returns
    -------
    Series
        P-values by node. A node without any variance gets NaN, and one that varies only between
        groups gets 0. Nodes with no counted tip below them are left out, and so is a root that
        is the same in every sample.

    Examples
    --------
    >>> import pandas as pd
    >>> dag = wfbh.Dag.from_edges([("genus", "a"), ("genus", "b")])
    >>> counts = pd.DataFrame([[20, 22, 31, 33], [50, 47, 46, 49]], ["a", "b"], list("wxyz"))
    >>> groups = {"w": "wet", "x": "wet", "y": "dry", "z": "dry"}
    >>> round(float(wfbh.abundance_test(counts, groups, dag)["a"]), 4)
    0.0161
    """
    from scipy.sparse import csr_array

    notes: list[str] = []
    graph = package.as_dag(dag)
    paired, labels = labelled_samples(counts, groups, "the counts", notes)
    nodes, values = place_counts(graph, paired.features, paired.values, notes)
    is_whole = bool((values.data == values.data.round()).all() and (values.data >= 0).all())
    kept = ~empty_samples(values, paired.samples, notes)
    values, codes = (
        values[kept],
        group_codes(masked(labels, kept), getattr(groups, "name", None), notes),
    )
    rows = np.flatnonzero(nodes >= 0)
    on_node = csr_array((np.ones(len(rows)), (rows, nodes[rows])), (len(nodes), len(graph)))
    sets = indexed(graph).descendant_sets(package.engine)
    tested = sets.sums(on_node.sum(axis=0)[None])[0] > 0
    if bare := masked(indexed(graph).ids, ~tested):
        warn(f"No counts on or below {counted(len(bare), 'node')}: {examples(bare)}.", notes)
    warn_of_zeros(values[:, rows], notes)
    own = values @ on_node
    if is_whole:
        totals = values.sum(axis=1)[:, None]
        depths = [_Spread.of(totals[codes == code]) for code in range(codes.max() + 1)]
        warn_of_depth([float(depth.mean[0]) for depth in depths], _f_test(depths)[0], notes)
    spreads = [_summed(own[codes == code], sets) for code in range(codes.max() + 1)]
    constant = _constant_roots(graph, package.engine, reduce(_Spread.joined, spreads), is_whole)
    if roots := masked(indexed(graph).ids, constant):
        warn(
            f"Left out {examples(roots)}: a root with the same total in every sample, as after "
            "rarefying or any conversion to shares, cannot differ and so is no hypothesis.",
            notes,
        )
    p = node_series(graph, _f_test(spreads), tested & ~constant, notes)
    p.attrs["samples"] = tuple(masked(paired.samples, kept))
    return p


def _summed(own: Any, sets: Sets) -> _Spread:
    """A few samples at a time, since the sums are dense."""
    step = max(1, _CELLS_AT_ONCE // own.shape[1])
    pieces = (own[start : start + step].toarray() for start in range(0, own.shape[0], step))
    return reduce(_Spread.joined, (_Spread.of(sets.sums(piece)) for piece in pieces))


def _f_test(groups: list[_Spread]) -> Floats:
    """One-way F-test of each node: NaN without any variance, 0 with none within the groups."""
    from scipy.special import fdtrc

    size, grand_mean, _ = reduce(_Spread.joined, groups)
    between = np.sum([group.size * (group.mean - grand_mean) ** 2 for group in groups], axis=0)
    within = np.sum([group.squares for group in groups], axis=0)
    noise = size * (_ROUNDING * grand_mean) ** 2
    degrees = len(groups) - 1, size - len(groups)
    with np.errstate(divide="ignore", invalid="ignore"):
        p = fdtrc(*degrees, (between / degrees[0]) / (within / degrees[1]))
    return np.where(within > noise, p, np.where(between > noise, 0.0, np.nan))


def _constant_roots(dag: Dag, engine: Engine, spread: _Spread, is_whole: bool) -> Mask:
    """The clades with one total in all samples, as far down from a root as that holds."""
    deviation = np.sqrt(spread.squares / spread.size)
    # Shares are known by their total of 1, 100 or a million.
    is_share = np.isclose(spread.mean[:, None], [1, 100, 1e6], rtol=_PRINTED_ROUNDING).any(axis=1)
    rounding = np.where(is_share & (not is_whole), _PRINTED_ROUNDING, _ROUNDING)
    is_constant = (spread.mean > 0) & (deviation <= rounding * spread.mean)
    is_constant &= np.bincount(indexed(dag).layout.parents, minlength=len(dag)) > 0
    found: Mask = indexed(dag).on(engine).max_above(np.where(is_constant, 0.0, 1.0)[None])[0] == 0
    return found
