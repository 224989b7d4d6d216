"""The distinct filter, as users and workflows make it, and the columns that it adds."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wfbh._analysis.analysis import Analysis
from wfbh._analysis.filters import FilterRecipe
from wfbh._analysis.scope import Scope
from wfbh._base.errors import counted, examples, real_number
from wfbh._base.lists import starts_of
from wfbh._base.notes import warn
from wfbh._base.types import Id, Mask, masked
from wfbh._engine.distinct import DistinctSets
from wfbh._engine.filters import Filter
from wfbh._engine.protocol import Engine, Outcome, Sets
from wfbh._genes.annotations import all_genes, as_annotations, link_items
from wfbh._graph.dag import indexed


class Distinct(FilterRecipe):
    """Keep the best of each family of overlapping nodes, so that no two discoveries say the same.

    The selected nodes are taken by rising weighted p-value, then size. Each is kept unless it
    shares more than `overlap` of the smaller one's items with a node that was kept. The first such
    node is its `blocked_by`, and lists it in the column `stands_for`. The filter is not monotonic,
    so only reshaping proves the FDR.

    Parameters
    ----------
    items
        Each node's items, such as genes. A node also holds those of its descendants.
    overlap
        From 0, where any shared item blocks, to 1, where nothing does.
    directions
        A label for each node, such as "up" or "down", by id or in node order. Only nodes with the
        same label block each other.

    Examples
    --------
    >>> items = {"a": ["g1", "g2", "g3"], "b": ["g2", "g3", "g4"], "c": ["g4", "g5"]}
    >>> p = {"a": 0.001, "b": 0.002, "c": 0.003}
    >>> wfbh.focused_bh(p, None, filter=wfbh.Distinct(items)).discoveries
    ['a', 'c']
    """

    def __init__(
        self,
        items: Mapping[Any, Iterable[Id]],
        overlap: float = 0.5,
        *,
        directions: Mapping[Any, Id] | Iterable[Id] | None = None,
    ) -> None:
        self._annotations, self._directions = as_annotations(items), directions
        self._overlap = real_number("overlap", overlap, 0, 1)

    def __repr__(self) -> str:
        return f"Distinct(overlap={self._overlap:g})"

    def _made_for(self, scope: Scope, engine: Engine, notes: list[str]) -> Filter:
        annotations, given = self._annotations, indexed(scope.given)
        if not len(given.layout.children):
            # Without a hierarchy, the sets that have no p-value are no sign of a wrong graph.
            own = {node: annotations[node] for node in given.ids if node in annotations}
            annotations = as_annotations(own) if 2 * len(own) > len(given.ids) else annotations
        links = link_items(annotations, scope.given, all_genes(annotations, []), None, notes)
        sets, directions = links.sets(scope.given, engine), self._directions
        tested = np.full(len(scope.given), scope.kept is None)
        if scope.kept is not None:
            tested[scope.kept] = True
        if bare := masked(indexed(scope.tested).ids, sets.sizes()[tested] == 0):
            warn(
                f"The distinct filter has no items for {counted(len(bare), 'node')}, which it "
                f"cannot compare with any other: {examples(bare)}.",
                notes,
            )
        labels = None if directions is None else scope.per_node(directions, "directions", notes)
        return distinct_sets(sets, tested, self._overlap, labels)


class _Prepared(FilterRecipe):
    def __init__(self, filter: Filter) -> None:
        self._filter = filter

    def __repr__(self) -> str:
        return self._filter.name

    def _made_for(self, scope: Scope, engine: Engine, notes: list[str]) -> Filter:
        return self._filter


def distinct_among(
    sets: Sets, tested: Mask, overlap: float, directions: NDArray[Any] | None = None
) -> FilterRecipe:
    """A procedure's `filter`, for a workflow that has its terms' item sets."""
    return _Prepared(distinct_sets(sets, tested, overlap, directions))


def distinct_sets(
    sets: Sets, tested: Mask, overlap: float, directions: NDArray[Any] | None = None
) -> DistinctSets:
    """Over the tested nodes, which `directions` follow."""
    closure = sets.closure()
    assert closure is not None
    starts, owners = closure
    is_tested, count = tested[owners], len(starts) - 1
    items = np.arange(count).repeat(np.diff(starts))[is_tested]
    owners = (tested.cumsum() - 1).astype(np.uint32)[owners[is_tested]]
    if directions is not None:
        # Each direction has its own copy of the items, so that opposed nodes share none.
        items += count * np.unique(directions, return_inverse=True)[1][owners]
        owners = owners[np.argsort(items, kind="stable")]
    starts = starts_of(np.bincount(items)).astype(np.uint32)
    return DistinctSets(int(tested.sum()), starts, owners, overlap)


def filter_columns(analysis: Analysis, filter: Filter, outcome: Outcome) -> dict[str, NDArray[Any]]:
    """Under the distinct filter, the selected nodes that each discovery blocks, the best first."""
    if not isinstance(filter, DistinctSets):
        return {}
    ids, stands_for = indexed(analysis.dag).ids, np.full(outcome.p.shape, "", dtype=object)
    similar = np.zeros(outcome.p.shape, dtype=np.intp)
    for row, weighted in enumerate(analysis.weights(outcome) * outcome.p):
        blockers = analysis.blockers(outcome.row(row), weighted)
        blocked, families = np.flatnonzero(blockers >= 0), dict[int, list[str]]()
        for node in blocked[np.argsort(weighted[blocked], kind="stable")].tolist():
            families.setdefault(int(blockers[node]), []).append(str(ids[node]))
        for leader, family in families.items():
            stands_for[row, leader], similar[row, leader] = ", ".join(family), len(family)
    return {"similar": similar, "stands_for": stands_for}
