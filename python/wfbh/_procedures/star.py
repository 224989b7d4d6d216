"""STAR, which peels the graph from below without seeing the p-values themselves."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from wfbh._analysis.analysis import Analysis, Detail
from wfbh._analysis.guarantee import Guarantee, Status, if_independent, proven
from wfbh._analysis.settings import Arguments, Settings
from wfbh._analysis.spec import FDR, Spec
from wfbh._base.errors import counted, real_number
from wfbh._base.options import Dependence, Smoothing, Unlisted
from wfbh._base.types import Floats, Mask
from wfbh._engine.adjusted import tidy
from wfbh._engine.numpy.dag import ArrayDag
from wfbh._engine.numpy.rule import Rule
from wfbh._engine.protocol import SLACK, Graph, Kernel, Outcome, Procedure
from wfbh._graph.package import Hierarchy, Package
from wfbh._procedures.peeling import peeled_before
from wfbh._procedures.running import Items, PValues, run_procedure
from wfbh._result import Result

_DECIMALS, _ROUNDED_FROM = 1e12, 1e-7


def star(
    package: Package,
    p: PValues,
    dag: Hierarchy,
    *,
    q: float = 0.05,
    pstar: float = 0.5,
    dependence: Dependence = "positive",
    smoothing: Smoothing | None = None,
    items: Items = None,
    unlisted: Unlisted = "drop",
) -> Result:
    """STAR: peel nodes off from below until the estimated false discovery proportion is `q`.

    Read the cautions in the result's summary: there is no guarantee unless
    dependence="independent"; it finds nothing or at least 1 / (q (1 - pstar)) - 1 nodes; large
    p-values can be discoveries; and p = 1, hence NA, is peeled last and holds its ancestors in.

    Parameters
    ----------
    p : array, mapping, pandas.Series or pandas.DataFrame
        The p-values, by id or in the order of `dag.nodes`. A 2-D array has a row per experiment,
        and a DataFrame a column. NaN counts as 1.
    dag : Dag or networkx.DiGraph
        The hierarchy.
    q : float, default 0.05
        The target false discovery rate.
    pstar : float, default 0.5
        P-values above it count as nulls in the estimate.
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
        The discoveries, their guarantee, and an adjusted p-value for each node.

    References
    ----------
    Lei, Ramdas and Fithian (2021), Biometrika 108:253.

    Examples
    --------
    >>> dag = wfbh.Dag.from_edges([(0, leaf) for leaf in range(1, 12)])
    >>> p = [0.001] * 9 + [0.4, 0.55, 0.7]
    >>> wfbh.star(p, dag, q=0.2, dependence="independent").discoveries
    [0, 1, 2, 3, 4, 5, 6, 7, 8]
    """
    options = {"q": q, "pstar": pstar, "dependence": dependence, "smoothing": smoothing}
    return run_procedure(package, Star, p, dag, items, unlisted, **options)


class Star(Analysis):
    SPEC = Spec(
        name="star",
        title="STAR",
        citation="Lei, Ramdas and Fithian 2021",
        error_rate=FDR,
        graphs="any",
        has_adjusted=True,
    )

    @classmethod
    def resolve(cls, arguments: Arguments, *, has_items: bool) -> Settings:
        common = super().resolve(arguments, has_items=has_items)
        pstar = real_number("pstar", arguments["pstar"], 0, 1, ends=False)
        return replace(common, options={"pstar": pstar})

    @property
    def _pstar(self) -> float:
        return float(self.settings.options["pstar"])

    def prepare(self, graph: Graph) -> Procedure:
        options = {"q": self.settings.q, "pstar": self._pstar}
        return graph.procedure(Kernel("star", StarRule, options))

    def guarantee(self) -> Guarantee:
        needs = "STAR needs independent p-values, or its FDR can far exceed the level"
        if self.combiner is not None:
            cause = "Combining items" if self.has_items else "Smoothing"
            return Guarantee(Status.NONE, f"{needs}. {cause} makes them dependent.")
        if self.settings.dependence != "independent":
            return Guarantee(Status.NONE, f"{needs}; use {if_independent()}.")
        assumed = [
            "each p-value is valid, with a null density that never falls (uniform will do)",
            "the null ones are independent of each other and of the rest",
        ]
        return proven(FDR, self.settings.q, assumed)

    def details(self, outcome: Outcome | None) -> list[Detail]:
        q = self.settings.q
        fewest = max(1, math.ceil(1 / (q * SLACK * (1 - self._pstar)) - 1))
        large = "Large p-values can be discoveries"
        ones = "A node with p = 1 or NA is peeled last and holds its ancestors in"
        found = np.empty(0) if outcome is None else outcome.p[outcome.rejected]
        if count := int((found > q).sum()):
            large += f": {count:,} of these {len(found):,} have p > {q:g}"
        if count := int((found == 1).sum()):
            ones += f": {counted(count, 'discovery has', 'discoveries have')} such a value"
        least = f"STAR finds nothing, or at least {counted(fewest, 'node')} at this level"
        return [("Caution", f"{least}. {large}. {ones}.")]

    def why_no_discovery(self, outcome: Outcome) -> str:
        least = self.adjusted(outcome).min()
        return f"the estimated false discovery proportion never falls below {least:.3g}."

    def methods(self) -> list[str]:
        return [f"with the SeqStep estimate at p* = {self._pstar:g}"]


class StarRule(Rule):
    def __init__(self, dag: ArrayDag, q: float, pstar: float) -> None:
        self._dag, self._q, self._pstar = dag, q, pstar

    def decide(self, p: Floats) -> Mask:
        return self._least_estimates(p) <= self._q * SLACK

    def adjusted(self, p: Floats) -> Floats:
        return tidy(self._least_estimates(p), self._q)

    def _least_estimates(self, p: Floats) -> Floats:
        """Per node, the least estimated FDP of the sets on the path that hold it."""
        rows, size = p.shape
        gone = peeled_before(self._dag, self._masked(p))
        steps = (gone + size * np.arange(rows)[:, None]).ravel()
        leaving = np.bincount(steps, minlength=p.size).reshape(p.shape)
        large = np.bincount(steps[p.ravel() > self._pstar], minlength=p.size).reshape(p.shape)
        large_left = large[:, ::-1].cumsum(axis=1)[:, ::-1]
        estimates = (1 + large_left) / ((1 - self._pstar) * (1 + size - np.arange(size)))
        least = np.minimum.accumulate(np.where(leaving > 0, estimates, np.inf), axis=1)
        return np.take_along_axis(least, gone, axis=1)

    def _masked(self, p: Floats) -> Floats:
        """Rounded, since the last bit of 1 - 0.7 would otherwise tell it from 0.3."""
        masked = np.minimum(p, (1 - p) * (self._pstar / (1 - self._pstar)))
        return np.where(
            masked < _ROUNDED_FROM, masked, np.floor(masked * _DECIMALS + 0.5) / _DECIMALS
        )
