"""Focused BH with the false discoveries estimated by null replicates, or bounded exactly."""

from abc import abstractmethod
from collections.abc import Mapping
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from wfbh._analysis.alignment import Data
from wfbh._analysis.analysis import Analysis, Detail
from wfbh._analysis.distinct import filter_columns
from wfbh._analysis.guarantee import Guarantee, Status
from wfbh._analysis.reshaping import harmonic_sum
from wfbh._analysis.settings import Settings
from wfbh._analysis.spec import FDR, Spec
from wfbh._base.errors import counted
from wfbh._base.types import Floats, Mask, Positions
from wfbh._engine.adjusted import Curve
from wfbh._engine.filters import Filter, Times
from wfbh._engine.gene_sets import Counts
from wfbh._engine.protocol import Engine, Graph, Outcome, OutcomeFields, Procedure
from wfbh._engine.threshold import counts_at
from wfbh._procedures.focused import words


class Observed(NamedTuple):
    """One experiment. A node is tested on one side, or on two, such as up and down: a row each."""

    p: Floats
    thresholds: Floats
    """The candidates, rising."""
    levels: Floats
    """The position of the first threshold that selects each."""
    filter: Filter
    """It is applied to each side by itself."""


class NullSource(Protocol):
    """What the p-values would be like by chance."""

    @property
    def premise(self) -> str:
        """What must hold for that to be true, in words."""

    def kept(self, graph: Graph, filter: Filter) -> tuple[Counts, int]:
        """How many nodes the filter keeps at each threshold on all sides of all replicates,
        and the number of replicates."""

    def expected(self) -> Floats:
        """The exact mean number of p-values within each threshold."""


class _Decided(NamedTuple):
    """The procedure on its one experiment, with a row per side. It reports a row for all sides."""

    p: Floats
    selected: Mask
    rejected: Mask
    least_q: Floats
    sides: Positions
    """The side that speaks for each node: its best discovery, or else its best."""

    def run(self, p: Floats) -> OutcomeFields:
        threshold = np.array([self.p.max(initial=0, where=self.selected)])
        return self.own(self.p), self.own(self.selected), self.own(self.rejected), threshold

    def weights(self, p: Floats) -> Floats:
        return np.ones(p.shape)

    def adjusted(self, p: Floats) -> Floats:
        least: Floats = self.least_q.min(axis=0, keepdims=True)
        return least

    def own(self, by_side: NDArray[Any]) -> NDArray[Any]:
        return np.take_along_axis(by_side, self.sides[None], axis=0)


class CurveAnalysis(Analysis):
    """Takes the largest threshold at which the estimated FDP, and the threshold, are at most q.

    False discoveries are reckoned for each side, but a node that is found on both pays once. So
    the FDR holds whether nodes are counted, or nodes with their sides.
    """

    def __init__(
        self, engine: Engine, data: Data, settings: Settings, observed: Observed, nulls: NullSource
    ) -> None:
        super().__init__(engine, data, settings)
        p, thresholds, levels, self.filter = observed
        self._levels, self._premise, self._tests = levels, nulls.premise, p.size
        times = self.filter.times(self.graph, levels, levels)
        claims, nodes = _kept(times, len(thresholds))
        fdp = self.false_discoveries(nulls, claims) / nodes
        self._curve = Curve(thresholds, fdp, thresholds[levels.min(axis=0).astype(np.intp)])

        by_level = Curve(thresholds, np.maximum(fdp, thresholds), thresholds).adjusted(settings.q)
        last = int(np.count_nonzero(by_level <= settings.q)) - 1
        rejected = self.filter.keep(levels, levels, times, last)
        needed = np.minimum(times.entries, len(thresholds)).astype(np.intp)
        sides = np.lexsort((levels, ~rejected), axis=0)[0]
        self.decided = _Decided(p, levels <= last, rejected, np.append(by_level, 1)[needed], sides)

    @abstractmethod
    def false_discoveries(self, nulls: NullSource, kept: Positions) -> Floats:
        """How many to reckon with at each threshold."""

    def prepare(self, graph: Graph) -> Procedure:
        return self.decided

    def curve(self, outcome: Outcome, weighted: Floats) -> Curve:
        return self._curve

    def blockers(self, outcome: Outcome, weighted: Floats) -> Positions:
        sides = zip(self._levels, self.decided.selected, strict=True)
        each = [self.filter.blockers(self.graph, x, x, selected) for x, selected in sides]
        blockers: Positions = self.decided.own(np.array(each))[0]
        return blockers

    def columns(self, outcome: Outcome) -> Mapping[str, NDArray[Any]]:
        return filter_columns(self, self.filter, outcome)

    def details(self, outcome: Outcome | None) -> list[Detail]:
        if outcome is not None and not outcome.selected.any():
            outcome = None
        return words.threshold_details(self.filter, outcome, "p")

    def methods(self) -> list[str]:
        return words.filter_clause(self.settings)


def _kept(times: Times, count: int) -> tuple[Positions, Positions]:
    """At each level, the discoveries of all sides, and the nodes that are one on any side."""
    levels, entries = np.arange(float(count)), times.entries
    exits = np.full(entries.shape, np.inf) if times.exits is None else times.exits
    claims = counts_at(levels, entries.ravel(), exits.ravel())
    if len(entries) == 1:
        return claims, claims
    later = entries.max(axis=0)
    return claims, claims - counts_at(levels, later, np.maximum(later, exits.min(axis=0)))


class PermutationFocusedBH(CurveAnalysis):
    SPEC = Spec(
        name="enrich",
        title="Enrichment by permutation Focused BH",
        citation="Katsevich, Sabatti and Bogomolov 2023",
        error_rate=FDR,
        graphs="any",
        has_adjusted=True,
    )

    def false_discoveries(self, nulls: NullSource, kept: Positions) -> Floats:
        by_chance, replicates = nulls.kept(self.graph, self.filter)
        return (kept + by_chance) / (1 + replicates)

    def guarantee(self) -> Guarantee:
        held = f"the FDR was at or below {self.settings.q:g} if {self._premise}"
        return Guarantee(Status.SIMULATED, f"In simulations {held}.")

    def methods(self) -> list[str]:
        options = self.settings.options
        shuffles = counted(options["permutations"], "shuffle")
        return [f"with {shuffles} of the genes (seed {options['seed']})", *super().methods()]


class DiscreteFocusedBH(CurveAnalysis):
    SPEC = PermutationFocusedBH.SPEC._replace(
        title="Enrichment by Focused BH with the discrete BY bound",
        citation="Katsevich, Sabatti and Bogomolov 2023; D\u00f6hler 2018",
    )

    def false_discoveries(self, nulls: NullSource, kept: Positions) -> Floats:
        return nulls.expected() * harmonic_sum(self._tests)

    def guarantee(self) -> Guarantee:
        held = f"the FDR is at or below {self.settings.q:g} if {self._premise}"
        return Guarantee(Status.PROVEN, f"Whatever the dependence between terms, {held}.")
