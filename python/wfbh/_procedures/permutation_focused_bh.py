"""Focused BH with the false discoveries estimated by null replicates, or bounded exactly."""

from abc import abstractmethod
from typing import NamedTuple, Protocol

import numpy as np

from wfbh._analysis.alignment import Data
from wfbh._analysis.analysis import Analysis, Detail
from wfbh._analysis.filters import filter_for
from wfbh._analysis.guarantee import Guarantee, Status
from wfbh._analysis.settings import Settings
from wfbh._analysis.spec import FDR, Spec
from wfbh._base.errors import counted
from wfbh._base.types import Floats, Positions
from wfbh._engine.adjusted import Curve
from wfbh._engine.filters import Filter
from wfbh._engine.gene_sets import Counts
from wfbh._engine.protocol import Engine, Graph, Outcome, OutcomeFields, Procedure
from wfbh._procedures.focused import words


class Observed(NamedTuple):
    """The candidate thresholds, rising, and for each hypothesis the first that selects it."""

    thresholds: Floats
    levels: Floats
    """One row, of positions in `thresholds`."""


class NullSource(Protocol):
    """What the p-values would be like by chance."""

    @property
    def premise(self) -> str:
        """What must hold for that to be true, in words."""

    def kept(self, graph: Graph, filter: Filter) -> tuple[Counts, int]:
        """How many nodes the filter keeps at each threshold in all replicates, and their number."""

    def expected(self) -> Floats:
        """The exact mean number of nodes within each threshold."""


class _CurveProcedure(NamedTuple):
    """Takes the largest threshold at which the curve, and the threshold itself, are at most q."""

    graph: Graph
    filter: Filter
    curve: Curve
    levels: Floats
    q: float

    def run(self, p: Floats) -> OutcomeFields:
        selected = self._least_q(self.levels) <= self.q
        times = self.filter.times(self.graph, p, self.levels)
        last = self.levels.max(initial=-1, where=selected)
        rejected = self.filter.keep(p, self.levels, times, last)
        return p, selected, rejected, p.max(axis=1, initial=0, where=selected)

    def weights(self, p: Floats) -> Floats:
        return np.ones(p.shape)

    def adjusted(self, p: Floats) -> Floats:
        return self._least_q(self.filter.times(self.graph, p, self.levels).entries)

    def _least_q(self, levels: Floats) -> Floats:
        thresholds, fdp, _ = self.curve
        by_level = Curve(thresholds, np.maximum(fdp, thresholds), thresholds).adjusted(self.q)
        return np.append(by_level, 1.0)[np.minimum(levels, len(thresholds)).astype(np.intp)]


class CurveAnalysis(Analysis):
    """It serves the one experiment whose nulls it was given."""

    def __init__(
        self, engine: Engine, data: Data, settings: Settings, observed: Observed, nulls: NullSource
    ) -> None:
        super().__init__(engine, data, settings)
        self.filter = filter_for(settings.filter, data.scope, engine, self.notes)
        (thresholds, self._levels), self._premise = observed, nulls.premise
        times = self.filter.times(self.graph, data.p, self._levels)
        kept = self.filter.counts(data.p, self._levels, times, np.arange(float(len(thresholds))))
        needed = thresholds[self._levels[0].astype(np.intp)]
        self._curve = Curve(thresholds, self.false_discoveries(nulls, kept) / kept, needed)

    @abstractmethod
    def false_discoveries(self, nulls: NullSource, kept: Positions) -> Floats:
        """How many to reckon with at each threshold."""

    def prepare(self, graph: Graph) -> Procedure:
        return _CurveProcedure(graph, self.filter, self._curve, self._levels, self.settings.q)

    def curve(self, outcome: Outcome, weighted: Floats) -> Curve:
        return self._curve

    def blockers(self, outcome: Outcome, weighted: Floats) -> Positions:
        return self.filter.blockers(self.graph, weighted, self._levels[0], outcome.selected[0])

    def details(self, outcome: Outcome | None) -> list[Detail]:
        if outcome is not None and not outcome.selected.any():
            outcome = None
        return words.threshold_details(self.filter, outcome, "p")

    def methods(self) -> list[str]:
        return words.filter_clause(self.settings)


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
        bound: Floats = nulls.expected() * (1 / np.arange(1, len(self.dag) + 1)).sum()
        return bound

    def guarantee(self) -> Guarantee:
        held = f"the FDR is at or below {self.settings.q:g} if {self._premise}"
        return Guarantee(Status.PROVEN, f"Whatever the dependence between terms, {held}.")
