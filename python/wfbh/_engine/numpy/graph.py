"""The indexed graph, and what can be prepared on it."""

import numpy as np

from wfbh._base.types import Indices
from wfbh._engine.filters import Passes
from wfbh._engine.gene_sets import EnrichmentPlan, GlobalPlan
from wfbh._engine.numpy.dag import ArrayDag
from wfbh._engine.numpy.enrichment import Enrichment
from wfbh._engine.numpy.focused import Focused
from wfbh._engine.numpy.global_test import GlobalTest
from wfbh._engine.numpy.sets import Closure, Subtrees
from wfbh._engine.numpy.simulation import NumpyModel
from wfbh._engine.protocol import FocusedPlan, Kernel, Procedure, Sets
from wfbh._engine.simulation import ModelPlan


class NumpyGraph(ArrayDag):
    def descendant_sets(self, max_pairs: int) -> Subtrees | Closure:
        if self.parent_counts.max() <= 1:
            return Subtrees(self)
        nodes = np.arange(self.size, dtype=np.uint32)
        return Closure(self, self.size, nodes, nodes, max_pairs)

    def item_sets(self, item_count: int, items: Indices, nodes: Indices, max_pairs: int) -> Closure:
        return Closure(self, item_count, items, nodes, max_pairs)

    def focused(self, plan: FocusedPlan) -> Focused:
        return Focused(self, plan)

    def procedure(self, kernel: Kernel) -> Procedure:
        return kernel.numpy(self, **kernel.options)

    def global_test(self, sets: Sets, plan: GlobalPlan) -> GlobalTest:
        return GlobalTest(sets, plan)

    def enrichment(self, sets: Sets, hypotheses: Passes, plan: EnrichmentPlan) -> Enrichment:
        return Enrichment(hypotheses, sets, plan)

    def model(self, plan: ModelPlan[Sets]) -> NumpyModel:
        return NumpyModel(self, plan)
