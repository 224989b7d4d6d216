"""Yekutieli's procedure, which tests family by family."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from wfbh._analysis.analysis import Analysis
from wfbh._analysis.guarantee import Guarantee, Status
from wfbh._analysis.settings import Arguments, Settings
from wfbh._analysis.spec import FDR, Spec
from wfbh._base.errors import real_number
from wfbh._base.lists import run_starts
from wfbh._base.options import Dependence, Smoothing, Unlisted
from wfbh._base.spelling import option
from wfbh._base.types import Floats, Mask
from wfbh._engine.numpy.dag import ArrayDag
from wfbh._engine.numpy.rule import Rule
from wfbh._engine.protocol import SLACK, Graph, Kernel, Procedure
from wfbh._graph.package import Hierarchy, Package
from wfbh._procedures.running import Items, PValues, run_procedure
from wfbh._result import Result

FACTOR = 2.88
"""Yekutieli (2008) bounds the full-tree FDR by 2 x 1.44 times the level of each family."""
_UNCHECKABLE = (
    "Yekutieli's bound on the full-tree FDR assumes something of the non-null p-values that cannot "
    "be checked: that they keep a multiplier in his theorem at or below 1.44. With independent "
    "permutation p-values in wide families, the FDR was 0.062 at q = 0.05."
)


def yekutieli(
    package: Package,
    p: PValues,
    dag: Hierarchy,
    *,
    q: float = 0.05,
    level: float | None = None,
    dependence: Dependence = "positive",
    smoothing: Smoothing | None = None,
    items: Items = None,
    unlisted: Unlisted = "drop",
) -> Result:
    """Yekutieli's procedure: BH among the roots, then among each rejected node's children.

    Its guarantee is "none": the bound on the FDR rests on an assumption about the non-nulls, and
    permutation p-values can break it.

    Parameters
    ----------
    p : array, mapping, pandas.Series or pandas.DataFrame
        The p-values, by id or in the order of `dag.nodes`. A 2-D array has a row per experiment,
        and a DataFrame a column. NaN counts as 1.
    dag : Dag or networkx.DiGraph
        The hierarchy, in which no node may have two parents.
    q : float, default 0.05
        The target false discovery rate.
    level : float, optional
        The level of BH in each family; by default q / 2.
    dependence : {"positive", "independent", "across_depths", "arbitrary"}, default "positive"
        What can be said of the p-values. The guarantee rests on it.
    smoothing : str, optional
        Combine each p-value with its descendants' first; `smooth` lists the choices.
    items : mapping, optional
        Each node's items, such as genes. `p` then belongs to the items.
    unlisted : {"drop", "one"}, default "drop"
        Whether a node without a p-value is left out, or counts with p = 1.

    Returns
    -------
    Result
        The discoveries and their guarantee. There are no adjusted p-values.

    References
    ----------
    Yekutieli (2008).

    Examples
    --------
    >>> dag = wfbh.Dag.from_edges([("root", "a"), ("root", "b")])
    >>> wfbh.yekutieli([0.01, 0.01, 0.9], dag).discoveries
    ['root', 'a']
    """
    options = {"q": q, "level": level, "dependence": dependence, "smoothing": smoothing}
    return run_procedure(package, Yekutieli, p, dag, items, unlisted, **options)


class Yekutieli(Analysis):
    SPEC = Spec(
        name="yekutieli",
        title="Yekutieli's procedure",
        citation="Yekutieli 2008",
        error_rate=FDR,
        graphs="forest",
        has_adjusted=False,
    )

    @classmethod
    def resolve(cls, arguments: Arguments, *, has_items: bool) -> Settings:
        common = super().resolve(arguments, has_items=has_items)
        level = common.q / 2 if arguments["level"] is None else arguments["level"]
        return replace(common, level=real_number("level", level, 0, 1, ends=False))

    @property
    def _level(self) -> float:
        assert self.settings.level is not None
        return self.settings.level

    def prepare(self, graph: Graph) -> Procedure:
        return graph.procedure(Kernel("yekutieli", YekutieliRule, {"level": self._level}))

    def guarantee(self) -> Guarantee:
        settings = self.settings
        unmet = {
            f"level=q/{FACTOR}": self._level * FACTOR > settings.q * SLACK,
            "neither smoothing nor items": settings.smoothing is not None,
            option("dependence", "independent"): settings.dependence != "independent",
        }
        reason = _UNCHECKABLE
        if any(unmet.values()):
            needs = " and ".join(words for words, is_unmet in unmet.items() if is_unmet)
            reason += f" The bound also needs {needs}."
        return Guarantee(Status.NONE, f"{reason} For a proof, use lookahead or lynch_guo.")

    def methods(self) -> list[str]:
        return [f"testing each family at level {self._level:g}"]


class YekutieliRule(Rule):
    def __init__(self, dag: ArrayDag, level: float) -> None:
        self._dag = dag
        self._family = np.full(dag.size, -1)
        self._family[dag.children] = dag.parents
        starts = run_starts(np.sort(self._family))
        self._starts, self._sizes = starts[:-1], np.diff(starts)
        ranks = np.arange(1, dag.size + 1) - self._starts.repeat(self._sizes)
        self._cutoffs = (level * SLACK / self._sizes).repeat(self._sizes) * ranks

    def decide(self, p: Floats) -> Mask:
        """BH in every family at once; a node then needs all its ancestors to have passed."""
        order = np.lexsort((p, np.broadcast_to(self._family, p.shape)))
        ascending = np.take_along_axis(p, order, axis=1)
        met = np.where(ascending <= self._cutoffs, self._cutoffs, 0.0)
        cutoffs = np.maximum.reduceat(met, self._starts, axis=1).repeat(self._sizes, axis=1)
        passed = np.empty(p.shape, dtype=bool)
        np.put_along_axis(passed, order, ascending <= cutoffs, axis=1)
        return self._dag.down.fold(np.logical_and, passed)
