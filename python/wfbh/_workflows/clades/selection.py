"""From the nodes' p-values to the discoveries."""

import numpy as np

from wfbh._analysis.alignment import align
from wfbh._analysis.record import Extras
from wfbh._base import limits
from wfbh._base.errors import one_of
from wfbh._base.spelling import option
from wfbh._base.types import Floats, Mask
from wfbh._graph.dag import Dag
from wfbh._graph.package import Package
from wfbh._procedures.registry import METHODS
from wfbh._procedures.running import run_aligned
from wfbh._result import Result
from wfbh._workflows.clades.statistic import Statistic

_STEPS_BELOW_THRESHOLD = 5  # Of 1 / permutations, for p-values that are fine enough.
_DOUBTFUL_SHARE, _DOUBTFUL_NODES = 0.1, 2


class CladeProcedure:
    """Focused BH for the finest clades, or look-ahead for all in which something differs."""

    def __init__(
        self, package: Package, q: float = 0.05, filter: str = "outer", dependence: str = "positive"
    ) -> None:
        self.is_outer = one_of("filter", filter, ("outer", "dag")) == "outer"
        entry = METHODS["fbh" if self.is_outer else "lookahead"]
        # Simes's combination needs positive dependence.
        smoothing = "simes" if dependence in ("independent", "positive") else "bonferroni"
        chosen = {"filter": "outer"} if self.is_outer else {"smoothing": smoothing}
        self._arguments = entry.arguments({"q": q, "dependence": dependence, **chosen})
        self._package, self._kind = package, entry.kind
        self.q = entry.kind.resolve(self._arguments, has_items=False).q
        self.dependence = dependence

    def check_size(self, hypotheses: Dag) -> None:
        if self.is_outer:
            return
        remedy = f"Find the finest clades instead, with {option('filter', 'outer')}."
        pairs = int(hypotheses.depth.sum())
        if not hypotheses.is_forest:
            limits.CLOSURE_PAIRS._replace(remedy=remedy).check(pairs, "The graph")
        elif self._arguments["smoothing"] == "simes":
            limit = limits.Limit(limits.RANKED_PAIRS.most, "node-descendant pairs", remedy)
            limit.check(pairs, "The graph")

    def run(self, p: Floats, hypotheses: Dag, extras: Extras, notes: list[str]) -> Result:
        """`p` has NaN for the nodes that are not among the hypotheses."""
        data = align(self._package.dag_type, p[~np.isnan(p)], hypotheses)
        data = data._replace(notes=[*notes, *data.notes])
        return run_aligned(self._package.engine, self._kind, self._arguments, data, extras)


class EnoughPermutations:
    """Whether the p-values so far are fine enough for the threshold, and settle the list."""

    MOST_TO_SETTLE = 160_000

    def __init__(
        self, procedure: CladeProcedure, hypotheses: Dag, statistic: Statistic, most_to_resolve: int
    ) -> None:
        self._procedure, self._hypotheses = procedure, hypotheses
        self._enough_reaches, self._most_to_resolve = statistic.enough_reaches, most_to_resolve

    def __call__(self, p: Floats, permutations: int) -> bool:
        threshold = self._procedure.q * max(1, self._found(p).sum()) / len(self._hypotheses)
        is_coarse = threshold < _STEPS_BELOW_THRESHOLD / permutations
        if is_coarse and permutations < self._most_to_resolve:
            return False
        if permutations >= self.MOST_TO_SETTLE:
            return True
        # The lists that a standard error either way gives, in the nodes that have not stopped.
        reaches = np.maximum(0, p * (1 + permutations) - 1)
        errors = np.sqrt(np.where(reaches < self._enough_reaches - 1.5, reaches, 0))
        low, high = (self._found(p + way * errors / (1 + permutations)) for way in (-1, 1))
        return bool((low != high).sum() <= max(_DOUBTFUL_NODES, _DOUBTFUL_SHARE * low.sum()))

    def _found(self, p: Floats) -> Mask:
        return self._procedure.run(p, self._hypotheses, Extras(), []).rejected
