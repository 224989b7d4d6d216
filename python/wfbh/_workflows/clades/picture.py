"""The pictures of a result. They import matplotlib only when they are drawn."""

from functools import partial
from typing import Any

import numpy as np

from wfbh._analysis.record import Draw, Record
from wfbh._base.errors import shorten
from wfbh._base.types import Mask
from wfbh._workflows.clades.drawing.view import CladeView, SampleValues, finest_of
from wfbh._workflows.clades.effects import Effects
from wfbh._workflows.clades.naming import NamedTree
from wfbh._workflows.clades.run import CladeTest
from wfbh._workflows.clades.wording import percent

_CLADES_WITH_SAMPLES = 12
# What a change is measured against, and what reads over the yardstick are.
_WORDS = {
    None: ("", "Share of the reads"),
    "reads": ("the total reads", "Share of the reads"),
    "stable": ("the stable reference", "Reads per read of the stable reference"),
    "listed": ("the listed nodes", "Reads per read of the listed nodes"),
    "load": ("the measured loads", "Share of the reads times {load}"),
}


def view_of(
    test: CladeTest, named: NamedTree, effects: Effects, rejected: Mask, confidence: float
) -> CladeView:
    design, tested = test.design, np.flatnonzero(test.scored.statistic.tested)
    yardstick, quantity = _WORDS[test.choices.yardstick]
    finest = finest_of(test.hypotheses, rejected)
    strengths = effects.columns.get("statistic", effects.shares.max(axis=1))
    rows = np.lexsort((-strengths, test.p[tested], ~finest))
    rows = rows[: min(_CLADES_WITH_SAMPLES, finest.sum() if finest.any() else len(rows))]
    values = design.by_unit(test.scored.ratios[tested[rows]]).toarray()
    quantity = quantity.format(load=shorten(test.choices.load, 30))
    return CladeView(
        tree=named.tree,
        names=named.names,
        hypotheses=named.hypotheses,
        variable=design.variable.name,
        is_number=not design.variable.levels,
        groups=effects.groups.levels,
        sizes=np.bincount(effects.groups.codes),
        unit=design.unit,
        shares=effects.shares,
        sides=effects.sides,
        samples=SampleValues(rows, values, effects.groups.codes, quantity),
        yardstick=yardstick,
        confidence=percent(confidence),
    )


def pictures(view: CladeView) -> dict[str, Draw]:
    """The first is the default."""
    kinds = ("forest", "samples", "clades") if view.yardstick else ("clades", "samples")
    return {kind: partial(_draw, view, kind) for kind in kinds}


def _draw(view: CladeView, kind: str, record: Record, target: Any, max_nodes: int) -> Any:
    from wfbh._workflows.clades.drawing.page import draw

    return draw(record, view, kind, target, max_nodes)
