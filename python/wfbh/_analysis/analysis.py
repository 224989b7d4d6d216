"""A procedure made ready for one graph, to be run on any number of experiments."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any, ClassVar, TypeAlias

import numpy as np
from numpy.typing import NDArray

from wfbh._analysis.alignment import Data
from wfbh._analysis.guarantee import Facts, FilterKind, Guarantee, WeightKind, premises
from wfbh._analysis.settings import Arguments, Settings, common_settings, is_su, named_reshape
from wfbh._analysis.smoothing import parse_combiner, sets_for
from wfbh._analysis.spec import Spec
from wfbh._base.errors import InputError, examples, quoted
from wfbh._base.spelling import option
from wfbh._base.types import Floats, Positions
from wfbh._engine.adjusted import Curve
from wfbh._engine.filters import Ancestors
from wfbh._engine.protocol import Engine, Graph, Outcome, Procedure, Sets
from wfbh._graph.dag import Dag, indexed

Detail: TypeAlias = tuple[str, str]
"""A label, and a sentence."""


class Analysis(ABC):
    """Each procedure has a subclass, with its `SPEC`, its kernel and its guarantee."""

    SPEC: ClassVar[Spec]
    has_callable = False
    """Whether a user's function takes part, so that the engine cannot run it alone."""

    def __init__(self, engine: Engine, data: Data, settings: Settings) -> None:
        # The p-values are left out: an analysis outlives the call that made it.
        self._data = data._replace(p=np.empty((0, 0)), notes=[])
        self.engine, self.settings, self.dag = engine, settings, data.scope.tested
        self.notes: list[str] = []
        self.combiner = None if settings.smoothing is None else parse_combiner(settings.smoothing)
        if self.SPEC.graphs == "forest" and not self.dag.is_forest:
            raise _not_a_forest(self.SPEC.title, self.dag)

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key not in ("sets", "procedure")}

    @classmethod
    def resolve(cls, arguments: Arguments, *, has_items: bool) -> Settings:
        """Check the arguments, and fill in the defaults."""
        common = common_settings(cls.SPEC, arguments, has_items=has_items)
        if "reshape" not in arguments:
            return common
        return replace(common, reshape=named_reshape(arguments["reshape"], common.dependence))

    @classmethod
    def graph_needed_for(cls, settings: Settings) -> list[str]:
        needs = {cls.SPEC.name: cls.SPEC.graphs != "optional", "smoothing": settings.smoothing}
        return [name for name, needed in needs.items() if needed]

    @abstractmethod
    def prepare(self, graph: Graph) -> Procedure: ...

    @abstractmethod
    def guarantee(self) -> Guarantee: ...

    @property
    def spec(self) -> Spec:
        """`SPEC`, unless the settings make it another procedure."""
        return self.SPEC

    @property
    def has_items(self) -> bool:
        return self._data.links is not None

    @property
    def graph(self) -> Graph:
        return indexed(self.dag).on(self.engine)

    @cached_property
    def sets(self) -> Sets:
        if self.combiner is None:
            return self._data.sets(self.engine)
        return sets_for(self._data, self.engine, self.combiner)

    @cached_property
    def procedure(self) -> Procedure:
        return self.prepare(self.graph)

    def run(self, p: Floats) -> Outcome:
        return self.decide(p if self.combiner is None else self.sets.combine(p, self.combiner))

    def decide(self, smoothed: Floats) -> Outcome:
        return Outcome(*self.procedure.run(smoothed))

    def weights(self, outcome: Outcome) -> Floats:
        return self.procedure.weights(outcome.p) if outcome.weights is None else outcome.weights

    def adjusted(self, outcome: Outcome) -> Floats:
        return self.procedure.adjusted(outcome.p)

    def columns(self, outcome: Outcome) -> Mapping[str, NDArray[Any]]:
        """The procedure's own columns of the table, shaped like `outcome.p`."""
        return {}

    def facts(self) -> Facts:
        """What the table of guarantees asks; these suit a top-down procedure without weights."""
        return Facts(
            reshaped=self.settings.reshape is not None,
            filter=FilterKind.ANCESTORS,
            dependence=self.settings.dependence,
            smoothing="none" if self.combiner is None else self.combiner.name,
            weights=WeightKind.FIXED,
        )

    def premises(self, *, one_way: bool) -> list[str]:
        """`one_way`: the proof needs a true null to have only true nulls below it."""
        return premises(self.facts(), has_items=self.has_items, one_way=one_way)

    # What follows describes one experiment: the outcome has one row.

    def blockers(self, outcome: Outcome, weighted: Floats) -> Positions:
        """Per selected node that is no discovery, the node that stands in its way; else -1."""
        return Ancestors().blockers(self.graph, outcome.p[0], weighted, outcome.selected[0])

    def curve(self, outcome: Outcome, weighted: Floats) -> Curve:
        raise InputError(f"{self.spec.title} has no single threshold, so there is no FDP curve.")

    def why_no_discovery(self, outcome: Outcome) -> str:
        return (
            f"the best root has p = {outcome.p[0, self.dag.depth == 1].min():.3g}, and nothing is "
            "tested below a root that is not rejected. Try smoothing, a larger level, or "
            f"{option('filter', 'outer')} with weighted_focused_bh."
        )

    def details(self, outcome: Outcome | None) -> list[Detail]:
        """The procedure's own lines of the summary. There is no outcome for many experiments."""
        return []

    def methods(self) -> list[str]:
        """Clauses for a paper's methods section."""
        if self.settings.reshape is None:
            return []
        if is_su(self.settings):
            return ["at the level that Su's (2018) bound for positive dependence allows"]
        is_named = isinstance(self.settings.reshape, str)
        return [f"with {'Benjamini-Yekutieli' if is_named else 'custom'} reshaping"]


def _not_a_forest(title: str, dag: Dag) -> InputError:
    children = indexed(dag).layout.children
    node = int(np.bincount(children).argmax())
    parents = (indexed(dag).ids[parent] for parent in indexed(dag).layout.parents[children == node])
    return InputError(
        f"{title} needs a forest, but {quoted(indexed(dag).ids[node])} has several parents: "
        f"{examples(parents)}. Use a procedure for any graph; methods() lists them."
    )
