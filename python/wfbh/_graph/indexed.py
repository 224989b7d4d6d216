"""The inside of a `Dag`: its nodes by position, and what the engines have made of it."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, Self, TypeVar

import numpy as np

from wfbh._base import limits
from wfbh._base.errors import InputError
from wfbh._base.types import Id, Indices, Mask, masked
from wfbh._engine.protocol import CycleError, Engine, Graph, Layout, Sets, TooManyPairsError
from wfbh._graph.edges import describe_cycle
from wfbh._graph.ids import Vocabulary
from wfbh._graph.restrict import restricted_edges

_T = TypeVar("_T")
_MEMO_ENTRIES = 16


class IndexedGraph:
    def __init__(
        self,
        engine: Engine,
        ids: Sequence[Id],
        parents: Indices,
        children: Indices,
        vocabulary: Vocabulary,
    ) -> None:
        if not ids:
            raise InputError("The graph has no nodes.")
        limits.NODES.check(len(ids), "The graph")
        try:
            graph = engine.graph(len(ids), parents, children)
        except CycleError:
            cycle = describe_cycle(ids, parents, children)
            raise InputError(f"The graph has a cycle: {cycle}. Remove one of its edges.") from None
        self.engine, self.ids, self.vocabulary = engine, ids, vocabulary
        self.layout = Layout(*graph.layout())
        self.recent: dict[Hashable, Any] = {}
        self._graphs = {engine.name: graph}
        self._sets: dict[str, Sets] = {}

    @cached_property
    def position(self) -> dict[Id, int]:
        return dict(zip(self.ids, range(len(self.ids)), strict=True))

    @cached_property
    def leaf_count(self) -> int:
        return len(self.ids) - int(np.count_nonzero(np.bincount(self.layout.parents)))

    @cached_property
    def is_forest(self) -> bool:
        return len(self.layout.children) == int(np.count_nonzero(self.layout.depth > 1))

    def on(self, engine: Engine | None = None) -> Graph:
        """This graph as an engine indexes it; by default the one that built it."""
        engine, layout = engine or self.engine, self.layout
        if engine.name not in self._graphs:
            self._graphs[engine.name] = engine.graph(len(self.ids), layout.parents, layout.children)
        return self._graphs[engine.name]

    def descendant_sets(self, engine: Engine) -> Sets:
        limit = limits.CLOSURE_PAIRS
        if engine.name not in self._sets:
            if not self.is_forest:
                # A node at depth d is in at least d sets, which often settles it at once.
                limit.check(int(self.layout.depth.sum()), "The graph")
            try:
                self._sets[engine.name] = self.on(engine).descendant_sets(limit.most)
            except TooManyPairsError:
                raise limit.error("The graph") from None
        return self._sets[engine.name]

    def restricted(self, keep: Mask) -> Self:
        leads_to_kept = self.on().min_below(np.where(keep, 0.0, 1.0)[None])[0] == 0
        edges = restricted_edges(self.layout, keep, leads_to_kept)
        vocabulary = replace(self.vocabulary, wider=self.vocabulary.wider or self.ids)
        return type(self)(self.engine, tuple(masked(self.ids, keep)), *edges, vocabulary)

    def memo(self, key: Hashable, make: Callable[[], _T]) -> _T:
        """Reuse what a recent call prepared, where the key is hashable."""
        try:
            found: _T | None = self.recent.get(key)
        except TypeError:
            return make()
        if found is None:
            if len(self.recent) >= _MEMO_ENTRIES:
                self.recent.clear()
            found = self.recent[key] = make()
        return found
