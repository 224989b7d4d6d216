"""Look-ahead, this project's own procedure. docs/lookahead.md has the proof."""

from __future__ import annotations

from dataclasses import replace

from wfbh._analysis.analysis import Analysis, Detail
from wfbh._analysis.blockers import worst_blocker
from wfbh._analysis.guarantee import Guarantee, assess
from wfbh._analysis.spec import FDR, Spec
from wfbh._base.errors import counted
from wfbh._base.options import Dependence, Reshape, Smoothing, Unlisted
from wfbh._engine.numpy.lookahead import LookaheadRule
from wfbh._engine.protocol import Graph, Kernel, Outcome, Procedure
from wfbh._graph.package import Hierarchy, Package
from wfbh._procedures.running import Items, PValues, run_procedure
from wfbh._result import Result


def lookahead(
    package: Package,
    p: PValues,
    dag: Hierarchy,
    *,
    q: float = 0.05,
    dependence: Dependence = "positive",
    smoothing: Smoothing | None = None,
    reshape: Reshape | None = None,
    items: Items = None,
    unlisted: Unlisted = "drop",
) -> Result:
    """Look-ahead: FDR control for discoveries whose ancestors are all discoveries.

    Each node has its own threshold, the more lenient the more lies below it. The guarantee is
    proven under positive dependence, and unless reshaped it keeps every discovery of `focused_bh`.
    A discovery says that there is an effect at or below the node.

    The procedure is wfbh's own, and has not been peer reviewed; docs/lookahead.md has the proof.

    Parameters
    ----------
    p : array, mapping, pandas.Series or pandas.DataFrame
        The p-values, by id or in the order of `dag.nodes`. A 2-D array has a row per experiment,
        and a DataFrame a column. NaN counts as 1.
    dag : Dag or networkx.DiGraph
        The hierarchy.
    q : float, default 0.05
        The target false discovery rate.
    dependence : {"positive", "independent", "across_depths", "arbitrary"}, default "positive"
        What can be said of the p-values. The guarantee rests on it.
    smoothing : str, optional
        Combine each p-value with its descendants' first; `smooth` lists the choices.
    reshape : {"by", "none"}, optional
        "by" lowers the thresholds so that they suit any dependence. By default it is used where
        `dependence` needs it.
    items : mapping, optional
        Each node's items, such as genes. `p` then belongs to the items.
    unlisted : {"drop", "one"}, default "drop"
        Whether a node without a p-value is left out, or counts with p = 1.

    Returns
    -------
    Result
        The discoveries, their guarantee, and an adjusted p-value for each node. A node is
        `selected` if it meets its own threshold.

    Examples
    --------
    >>> dag = wfbh.Dag.from_edges([("root", "a"), ("root", "b")])
    >>> p = [0.045, 0.001, 0.9]
    >>> wfbh.lookahead(p, dag).discoveries, wfbh.focused_bh(p, dag).discoveries
    (['root', 'a'], [])
    """
    options = {"q": q, "dependence": dependence, "smoothing": smoothing, "reshape": reshape}
    return run_procedure(package, Lookahead, p, dag, items, unlisted, **options)


class Lookahead(Analysis):
    SPEC = Spec(
        name="lookahead",
        title="Look-ahead",
        citation="wfbh's own procedure, not peer reviewed",
        error_rate=FDR,
        graphs="any",
        has_adjusted=True,
    )

    def prepare(self, graph: Graph) -> Procedure:
        options = {"q": self.settings.q, "reshaped": self.settings.reshape is not None}
        return graph.procedure(Kernel("lookahead", LookaheadRule, options))

    def guarantee(self) -> Guarantee:
        # What a discovery means spares it the premise that only true nulls lie below a true null.
        stated = assess(self.facts(), self.settings.q, self.premises(one_way=False))
        meaning = "A discovery says that there is an effect at or below its node."
        return replace(stated, reason=f"{stated.reason} {meaning}")

    def details(self, outcome: Outcome | None) -> list[Detail]:
        caution = (
            "A node with much below it has a lenient threshold, which can exceed 1. Large "
            "p-values can be discoveries"
        )
        if outcome is None:
            return [("Caution", f"{caution}.")]
        p, q = outcome.p[outcome.rejected], self.settings.q
        if large := int((p > q).sum()):
            caution += f": {large:,} of these {len(p):,} have p > {q:g}"
        if ones := int((p == 1).sum()):
            caution += f", and {counted(ones, 'has', 'have')} p = 1 or NA"
        selected, found = outcome.selected.sum(), outcome.rejected.sum()
        counts = f"{selected:,} met theirs, {selected - found:,} of them blocked by an ancestor"
        return [("Thresholds", f"one for each node: {counts}"), ("Caution", f"{caution}.")]

    def why_no_discovery(self, outcome: Outcome) -> str:
        p = outcome.p[0]
        if not outcome.selected.any():
            return f"no node meets its threshold; the least p-value is {p.min():.3g}."
        is_smoothed = self.combiner is not None
        return worst_blocker(self.dag, p, self.blockers(outcome, p), is_smoothed=is_smoothed)

    def methods(self) -> list[str]:
        return [] if self.settings.reshape is None else ["reshaped for arbitrary dependence"]
