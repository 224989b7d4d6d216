"""A result in words."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from wfbh._analysis.blockers import find_blockers
from wfbh._analysis.filters import Clump
from wfbh._base.errors import counted, printable, quoted, shorten
from wfbh._base.text import aligned

if TYPE_CHECKING:
    from wfbh._result import Result

_TITLES = {
    "weighted_focused_bh": "Weighted Focused BH",
    "focused_bh": "Focused BH",
    "bh": "BH",
    "storey_bh": "Storey-BH",
    "dagger": "DAGGER",
    "yekutieli": "Yekutieli's procedure",
}


def title(result: Result) -> str:
    return _TITLES[result.settings.method]


def headline(result: Result) -> str:
    counts = result._outcome.rejected.sum(axis=1)
    found = counted(int(counts[0]), "discovery", "discoveries")
    if result.experiments is not None:
        found = f"{counts.min():,} to {counts.max():,} discoveries"
    return (
        f"{title(result)}: {found} among {counted(len(result.dag), 'hypothesis', 'hypotheses')} "
        f"at q = {result.settings.q:g}"
        + ("" if result.experiments is None else f", in {counted(len(counts), 'experiment')}")
    )


def details(result: Result) -> list[tuple[str, str]]:
    """Labelled sentences, for the terminal, the notebook and the report."""
    settings = result.settings.to_dict()
    shown = {k: v for k, v in settings.items() if v is not None and k not in ("method", "q")}
    lines = [("Settings", ", ".join(f"{name}={value}" for name, value in shown.items()))]
    if dropped := len(result._data.scope.given) - len(result.dag):
        lacking = "no measured item" if result._analysis.has_items else "no p-value"
        lines.append(("Not tested", f"{counted(dropped, 'node')} of the graph with {lacking}"))
    single, has_threshold = result.experiments is None, result._analysis.plan is not None
    if single and has_threshold:
        selected, filtered = result.selected.sum(), (result.selected & ~result.rejected).sum()
        counts = f"{selected:,} selected, {filtered:,} of them filtered out"
        lines.append(("Threshold", f"weighted p <= {result.threshold:.4g}: {counts}"))
    chosen = result.settings.filter
    if chosen == "outer" or isinstance(chosen, Clump) or callable(chosen):
        lines.append(("Adjusted p", "under this filter, the least q at which a node is selected"))
    lines.append(("Guarantee", str(result.guarantee)))
    if single and not result.rejected.any():
        lines.append(("No discovery", why_no_discovery(result)))
    return lines


def summary(result: Result, labelled: Sequence[tuple[str, str]], top: int) -> str:
    lines = [headline(result), *(f"{label}: {printable(text)}" for label, text in labelled)]
    if result.experiments is None and (count := int(result.rejected.sum())) and top:
        nodes = result._ranking()[: min(top, count)]
        lines.append("Discoveries:" if count <= top else f"Top {top} discoveries:")
        lines += ["  " + line for line in aligned(node_rows(result, nodes.tolist()))]
    return "\n".join(lines)


def node_rows(result: Result, nodes: Sequence[int]) -> list[list[str]]:
    """A header and a row per node, without the columns that would say nothing."""
    ids = [result.nodes[node] for node in nodes]
    names = result.dag._vocabulary.names
    columns = {"id": [shorten(key, 44) for key in ids]}
    if any(key in names for key in ids):
        columns["name"] = [shorten(names.get(key, ""), 56) for key in ids]
    numbers = {"p": result.p}
    if result.settings.smoothing and not result._analysis.has_items:
        numbers["smoothed p"] = result.smoothed_p
    if result._analysis.plan is not None:
        numbers["adjusted p"] = result.adjusted
    columns |= {name: [f"{values[node]:.3g}" for node in nodes] for name, values in numbers.items()}
    return [list(columns), *map(list, zip(*columns.values(), strict=True))]


def why_no_discovery(result: Result) -> str:
    analysis, p, dag = result._analysis, result.smoothed_p, result.dag
    if analysis.plan is None:
        return (
            f"the best root has p = {p[dag.depth == 1].min():.3g}, and nothing is tested below a "
            'root that is not rejected. Try smoothing, a larger q, or filter="outer" with '
            "weighted_focused_bh."
        )
    unfiltered = replace(analysis.plan, weights=result.weights.copy(), filter="none")
    unfiltered = replace(unfiltered, screen_limits=None, clump_blocks=None)
    selected = dag._graph(analysis.engine).focused(unfiltered).run(p[None])[1][0]
    least = float(result.adjusted.min())
    hint = f" With these weights, the smallest adjusted p is {least:.3g}." if least < 1 else ""
    if not selected.any():
        return (
            f"no p-value is small enough even without a filter; the least is {p.min():.3g}.{hint}"
        )
    blockers = find_blockers(analysis, p, result.weighted_p, selected)
    if analysis.plan.filter != "dag" or blockers.max() < 0:
        return (
            f"{counted(int(selected.sum()), 'node')} would be selected without the filter, but it "
            f"keeps too few of them to pay for any threshold.{hint}"
        )
    blocked = np.bincount(blockers[blockers >= 0])
    node = int(blocked.argmax())
    return (
        f"the {'root' if dag.depth[node] == 1 else 'node'} {quoted(dag._ids[node])} has "
        f"p = {p[node]:.3g}, which blocks {counted(int(blocked[node]), 'node')} that would be "
        'selected. Try filter="outer" with dependence="arbitrary", which reshapes; or '
        f"{'another ' if analysis.combiner else ''}smoothing, if a true null has only "
        "true nulls below it (not so for over-representation)."
    )
