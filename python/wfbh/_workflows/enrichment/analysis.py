"""Focused BH on an FDP curve that the enrichment has estimated."""

import numpy as np

from wfbh._analysis.alignment import Data
from wfbh._analysis.analysis import Detail
from wfbh._analysis.guarantee import Guarantee
from wfbh._analysis.settings import Settings
from wfbh._analysis.spec import FDR, Spec
from wfbh._base.errors import counted, quoted
from wfbh._base.types import Floats
from wfbh._engine.adjusted import Curve
from wfbh._engine.protocol import Engine, Outcome
from wfbh._graph.dag import indexed
from wfbh._procedures.focused.analysis import FocusedAnalysis

_EXCHANGEABLE = (
    "genes are exchangeable, as every enrichment test assumes; co-expression and gene length can "
    "break that"
)


class EnrichmentAnalysis(FocusedAnalysis):
    def __init__(self, engine: Engine, data: Data, settings: Settings, curve: Curve) -> None:
        super().__init__(engine, data, settings)
        self._curve = curve

    def adjusted(self, outcome: Outcome) -> Floats:
        return self._adjusted()[None]

    def _adjusted(self) -> Floats:
        # A threshold may not exceed q either.
        least_q = np.maximum(self._curve.fdp, self._curve.thresholds)
        return self._curve._replace(fdp=least_q).adjusted(self.settings.q)

    def decide(self, smoothed: Floats) -> Outcome:
        selected = self._adjusted()[None] <= self.settings.q
        rejected = selected
        if self.settings.filter == "outer":
            rejected = selected & (self.graph.min_below(np.where(selected, 0.0, 1.0)) > 0)
        return Outcome(smoothed, selected, rejected, smoothed.max(1, initial=0, where=selected))

    def curve(self, outcome: Outcome, weighted: Floats) -> Curve:
        return self._curve

    def details(self, outcome: Outcome | None) -> list[Detail]:
        lines = super().details(outcome)
        if outcome is not None and not outcome.selected.any():
            lines = [line for line in lines if line[0] != "Threshold"]
        return [(label, text.removeprefix("weighted ")) for label, text in lines]

    def why_no_discovery(self, outcome: Outcome) -> str:
        p, adjusted = outcome.p[0], self._adjusted()
        best = int(p.argmin())
        name = indexed(self.dag).vocabulary.names.get(
            indexed(self.dag).ids[best], indexed(self.dag).ids[best]
        )
        return (
            f"the best term, {quoted(name)}, has p = {p[best]:.3g}, which chance explains among "
            f"{counted(len(p), 'term')}; the least adjusted p is {adjusted.min():.3g}."
        ) + self.advice()

    def advice(self) -> str:
        """What may find more."""
        options = self.settings.options
        if options["test"] == "rank" or options["direction"] is None:
            return ""
        return ' Many small changes show better with test="rank", which needs no cut.'


class Shuffled(EnrichmentAnalysis):
    SPEC = Spec(
        name="enrich",
        title="Enrichment by permutation Focused BH",
        citation="Katsevich, Sabatti and Bogomolov 2023",
        error_rate=FDR,
        graphs="any",
        has_adjusted=True,
    )

    def guarantee(self) -> Guarantee:
        reason = f"In simulations the FDR was at or below {self.settings.q:g} if {_EXCHANGEABLE}."
        return Guarantee("simulated", reason)

    def methods(self) -> list[str]:
        options = self.settings.options
        shuffles = counted(options["permutations"], "shuffle")
        return [f"with {shuffles} of the genes (seed {options['seed']})", *super().methods()]

    def advice(self) -> str:
        shuffles = self.settings.options["permutations"]
        if (1 + shuffles) * self.settings.q >= 1:
            return super().advice()
        return f" With {counted(shuffles, 'permutation')} none can be found at this q; use more."


class Bounded(EnrichmentAnalysis):
    SPEC = Shuffled.SPEC._replace(
        title="Enrichment by Focused BH with the discrete BY bound",
        citation="Katsevich, Sabatti and Bogomolov 2023; D\u00f6hler 2018",
    )

    def guarantee(self) -> Guarantee:
        return Guarantee(
            "proven",
            f"Whatever the dependence between terms, the FDR is at or below {self.settings.q:g} if "
            f"{_EXCHANGEABLE}.",
        )

    def advice(self) -> str:
        return f' Without dependence="arbitrary" the threshold is less strict.{super().advice()}'
