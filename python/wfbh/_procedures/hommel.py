"""Hommel's procedure, and its lower bounds on the true discoveries in any set."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from wfbh._analysis.analysis import Analysis, Detail
from wfbh._analysis.guarantee import Guarantee, Status, proven
from wfbh._analysis.spec import FWER, Spec
from wfbh._base.errors import InputError, counted, shorten
from wfbh._base.options import Dependence, Smoothing, Unlisted
from wfbh._base.types import Floats, Id, Mask
from wfbh._engine.adjusted import tidy
from wfbh._engine.numpy.dag import ArrayDag
from wfbh._engine.numpy.rule import Rule
from wfbh._engine.protocol import SLACK, Graph, Kernel, Outcome, Procedure
from wfbh._graph.dag import indexed
from wfbh._graph.package import Hierarchy, Package
from wfbh._procedures.running import Items, PValues, run_procedure
from wfbh._procedures.sequential import nearest_miss, unproven_combination
from wfbh._procedures.true_discoveries import (
    Bound,
    entry_sizes,
    lower_bound,
    most_nulls,
    simes_of_largest,
    top_bounds,
)
from wfbh._result import Result

_LISTED = 12


class HommelResult(Result):
    """The `Result` of `hommel`, which also bounds the true discoveries in any set of nodes.

    Examples
    --------
    >>> isinstance(wfbh.hommel([0.01, 0.2]), wfbh.HommelResult)
    True
    """

    def true_discoveries(self, ids: Iterable[Id]) -> int:
        """How many of these nodes are non-null, at least.

        With a chance of 1 - alpha the bounds of all sets hold at once, so the set may be chosen
        after a look at the data.

        Parameters
        ----------
        ids : iterable of ids
            The set. A node of the graph that was not tested adds nothing.

        Returns
        -------
        int
            The lower bound.

        Examples
        --------
        >>> result = wfbh.hommel({"a": 0.03, "b": 0.03, "c": 0.03, "d": 0.8})
        >>> result.discoveries, result.true_discoveries(["a", "b", "c"])
        ([], 2)
        """
        if self.experiments is not None:
            raise InputError("A bound is for one experiment; pick it with result.experiment(name).")
        if isinstance(ids, str | bytes) or not isinstance(ids, Iterable):
            raise InputError("ids must be a list of node ids, even for one node.")
        listed, scope = list(ids), self._findings.data.scope
        if any(isinstance(key, bool | np.bool_) for key in listed):
            raise InputError("ids must be node ids, not a mask; pick them from result.nodes.")
        nodes = scope.locate(listed, "ids", [])
        sizes = entry_sizes(self._findings.outcome.p[0], self.settings.q)
        return lower_bound(sizes[np.unique(nodes[nodes >= 0])])


def hommel(
    package: Package,
    p: PValues,
    dag: Hierarchy | None = None,
    *,
    alpha: float = 0.05,
    dependence: Dependence = "positive",
    smoothing: Smoothing | None = None,
    items: Items = None,
    unlisted: Unlisted = "drop",
) -> HommelResult:
    """Hommel's procedure, which ignores the graph: ancestors of discoveries are not added.

    It needs p-values that are independent or positively dependent.

    Parameters
    ----------
    p : array, mapping, pandas.Series or pandas.DataFrame
        The p-values, by id or in the order of `dag.nodes`. A 2-D array has a row per experiment,
        and a DataFrame a column. NaN counts as 1.
    dag : Dag or networkx.DiGraph, optional
        The hierarchy. With one, the summary and the table bound the non-nulls in the subtree of
        each root, and of each child of an only root.
    alpha : float, default 0.05
        The target family-wise error rate: the chance of any false discovery.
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
    HommelResult
        The discoveries, their guarantee, and an adjusted p-value for each node. Its
        `true_discoveries` bounds the non-nulls in any set.

    References
    ----------
    Hommel (1988), Biometrika 75:383; Goeman, Meijer, Krebs and Solari (2019), Biometrika 106:841.

    Examples
    --------
    >>> result = wfbh.hommel([0.001, 0.03, 0.03, 0.03, 0.9])
    >>> result.discoveries, result.true_discoveries(result.nodes)
    ([0], 3)
    """
    options = {"alpha": alpha, "dependence": dependence, "smoothing": smoothing}
    result = run_procedure(package, Hommel, p, dag, items, unlisted, **options)
    return HommelResult(result._findings)


class Hommel(Analysis):
    SPEC = Spec(
        name="hommel",
        title="Hommel's procedure",
        citation="Hommel 1988; Goeman, Meijer, Krebs and Solari 2019",
        error_rate=FWER,
        graphs="optional",
        has_adjusted=True,
    )
    _last_bounds: tuple[Floats, list[Bound]] | None = None

    def prepare(self, graph: Graph) -> Procedure:
        return graph.procedure(Kernel("hommel", HommelRule, {"alpha": self.settings.q}))

    def guarantee(self) -> Guarantee:
        if self.facts().is_proven():
            return proven(FWER, self.settings.q, self.premises(one_way=self.combiner is not None))
        if self.settings.dependence in ("independent", "positive"):
            return unproven_combination(self.facts())
        return Guarantee(
            Status.NONE,
            "Hommel's procedure needs independent or positively dependent p-values; "
            "meijer_goeman and structured_holm keep the FWER under any dependence.",
        )

    def columns(self, outcome: Outcome) -> dict[str, Floats]:
        bounds = np.full(outcome.p.shape, np.nan)
        for row, p in zip(bounds, outcome.p, strict=True):
            for top in self._top_bounds(entry_sizes(p, self.settings.q)):
                row[top.node] = top.at_least
        return {"true_discoveries": bounds}

    def details(self, outcome: Outcome | None) -> list[Detail]:
        if outcome is None:
            return []
        sizes = entry_sizes(outcome.p[0], self.settings.q)
        overall = (
            f"at least {lower_bound(sizes):,} among all {counted(len(sizes), 'node')}, "
            f"with {100 * (1 - self.settings.q):.10g}% confidence for all such bounds at once, "
            "if the guarantee holds."
        )
        lines = [("True discoveries", overall)]
        if len(indexed(self.dag).layout.parents):
            lines.append(("By subtree", self._listed(self._top_bounds(sizes))))
        return lines

    def _top_bounds(self, sizes: Floats) -> list[Bound]:
        """The summary and the table ask for the same ones, in turn."""
        last = self._last_bounds
        if last is None or not np.array_equal(last[0], sizes):
            last = self._last_bounds = sizes, top_bounds(self.dag, sizes)
        return last[1]

    def _listed(self, tops: list[Bound]) -> str:
        tops = sorted(tops, key=lambda top: -top.at_least)
        parts = []
        for node, at_least, size in tops[:_LISTED]:
            key = indexed(self.dag).ids[node]
            name = indexed(self.dag).vocabulary.names.get(key)
            label = shorten(key, 44) + (f" ({shorten(name, 56)})" if name else "")
            parts.append(f"{label}: at least {at_least:,} of {size:,}")
        if rest := tops[_LISTED:]:
            parts.append(f"{len(rest):,} more in the table's column true_discoveries")
        return "; ".join(parts) + "."

    def why_no_discovery(self, outcome: Outcome) -> str:
        return nearest_miss(self, outcome)


class HommelRule(Rule):
    def __init__(self, dag: ArrayDag, alpha: float) -> None:
        self._alpha = alpha

    def decide(self, p: Floats) -> Mask:
        return most_nulls(p, self._alpha)[:, None] * p <= self._alpha * SLACK

    def adjusted(self, p: Floats) -> Floats:
        """The least of max(s_(k+1), k p) lies where the two cross."""
        adjusted, sizes = np.empty(p.shape), np.arange(1, p.shape[1] + 1)
        for out, row in zip(adjusted, p, strict=True):
            simes = simes_of_largest(np.sort(row))
            crossings = np.append(simes[1:], 0.0) / sizes
            at = np.searchsorted(-crossings, -row)
            out[:] = np.minimum(sizes[at] * row, simes[at])
        return tidy(adjusted, self._alpha)
