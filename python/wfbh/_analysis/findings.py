"""One run of an analysis. What few users ask for is worked out when first needed, and once."""

from dataclasses import replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from wfbh._analysis.alignment import Data
from wfbh._analysis.analysis import Analysis, Detail
from wfbh._analysis.guarantee import Guarantee, Status, unless_cut
from wfbh._analysis.record import Extras, Overview, Record
from wfbh._analysis.settings import Settings
from wfbh._base.errors import counted
from wfbh._base.spelling import command
from wfbh._base.types import Floats
from wfbh._engine.protocol import Outcome
from wfbh._graph.dag import indexed

_MOST_TERMS = (
    "most nodes are discoveries because, with items, one changed gene makes every term above it "
    "non-null. For the terms that hold more than their share of such genes, use {}."
)
_EACH_ALONE = "That is for each experiment alone, not for their discoveries pooled."
_MANY = 50
"""A list shorter than this can be read, whatever share of the graph it is."""


class Findings:
    def __init__(self, analysis: Analysis, data: Data, outcome: Outcome, extras: Extras) -> None:
        self.analysis, self.data, self.outcome, self.extras = analysis, data, outcome, extras

    def __reduce__(self) -> tuple[Any, ...]:
        return Findings, (self.analysis, self.data, self.outcome, self.extras)

    def row(self, row: int) -> Self:
        data = self.data._replace(p=self.data.p[row : row + 1], experiments=None)
        return type(self)(self.analysis, data, self.outcome.row(row), self.extras)

    @property
    def p(self) -> Floats:
        return self.outcome.p if self.analysis.has_items else self.data.p

    @cached_property
    def weights(self) -> Floats:
        return self.analysis.weights(self.outcome)

    @cached_property
    def weighted_p(self) -> Floats:
        return self.weights * self.outcome.p

    @cached_property
    def adjusted(self) -> Floats:
        return self.analysis.adjusted(self.outcome)

    @cached_property
    def guarantee(self) -> Guarantee:
        own = self.extras.guarantee or unless_cut(self.analysis.guarantee(), self.data.notes)
        if self.data.experiments is None or own.status == Status.NONE:
            return own
        return replace(own, reason=f"{own.reason} {_EACH_ALONE}")

    @cached_property
    def settings(self) -> Settings:
        own, more = self.analysis.settings, self.extras.options
        return replace(own, options={**own.options, **more}) if more else own

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys([*self.data.notes, *self.analysis.notes]))

    @cached_property
    def overview(self) -> Overview:
        return Overview(
            spec=self.analysis.spec,
            settings=self.settings,
            guarantee=self.guarantee,
            sources=self.extras.sources,
            details=self._details(),
            warnings=self.warnings,
            hypotheses=len(self.analysis.dag),
            experiments=self.data.experiments,
            discoveries=self.outcome.rejected.sum(axis=1),
            thresholds=self.outcome.thresholds,
        )

    @cached_property
    def record(self) -> Record:
        analysis, outcome, extras = self.analysis, self.outcome, self.extras
        dag, known = analysis.dag, indexed(analysis.dag).vocabulary.names
        blockers = np.full(outcome.p.shape, -1)
        for row in np.flatnonzero((outcome.selected & ~outcome.rejected).any(axis=1)).tolist():
            blockers[row] = analysis.blockers(outcome.row(row), self.weighted_p[row])
        own = {name: values.ravel() for name, values in analysis.columns(outcome).items()}
        return Record(
            **vars(self.overview),
            dag=dag,
            names=[known.get(key, "") for key in indexed(dag).ids]
            if extras.names is None
            else extras.names,
            p=self.p.ravel(),
            smoothed_p=outcome.p.ravel(),
            weights=self.weights.ravel(),
            weighted_p=self.weighted_p.ravel(),
            adjusted=self.adjusted.ravel(),
            selected=outcome.selected.ravel(),
            rejected=outcome.rejected.ravel(),
            blockers=blockers.ravel(),
            is_smoothed=analysis.combiner is not None and not analysis.has_items,
            no_discovery=self._no_discovery,
            methods=[*self._smoothing_clause(), *analysis.methods()],
            extras=replace(extras, columns={**own, **extras.columns}),
        )

    @cached_property
    def _no_discovery(self) -> str:
        if self.data.experiments is not None or self.outcome.rejected.any():
            return ""
        return self.extras.no_discovery or self.analysis.why_no_discovery(self.outcome)

    def _details(self) -> list[Detail]:
        analysis, single = self.analysis, self.data.experiments is None
        settings, unlisted = analysis.settings.to_dict(), ("method", "q", "alpha")
        shown = (f"{k}={v}" for k, v in settings.items() if v is not None and k not in unlisted)
        lines = [*self.extras.details, ("Settings", ", ".join(shown))]
        if self.data.links is not None:
            lines.append(("Matched", self.data.links.summary))
        if dropped := len(self.data.scope.given) - len(analysis.dag):
            lacking = "no measured item" if analysis.has_items else "no p-value"
            lines.append(("Not tested", f"{counted(dropped, 'node')} of the graph with {lacking}"))
        lines += analysis.details(self.outcome if single else None)
        lines.append(("Guarantee", str(self.guarantee)))
        if self._no_discovery:
            lines.append(("No discovery", self._no_discovery))
        found = self.outcome.rejected.sum(axis=1).max()
        if analysis.has_items and found > max(_MANY, len(analysis.dag) / 2):
            lines.append(("Too many", _MOST_TERMS.format(command("enrich"))))
        return lines

    def _smoothing_clause(self) -> list[str]:
        if not (smoothing := self.analysis.settings.smoothing):
            return []
        whose = "items'" if self.analysis.has_items else "descendants'"
        return [f"after combining, for each node, its {whose} p-values by the {smoothing} method"]
