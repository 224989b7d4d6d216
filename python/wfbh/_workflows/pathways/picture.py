"""The pictures of a result. They import matplotlib only when they are drawn."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from wfbh._analysis.record import Draw, Record
from wfbh._base.types import Positions
from wfbh._workflows.pathways.drawing.view import HeatView
from wfbh._workflows.pathways.experiment import Comparison
from wfbh._workflows.pathways.gene_model import by_unit
from wfbh._workflows.pathways.scores import Scored

# A result keeps the values of so many terms and genes, not the whole matrix.
_KEPT_TERMS, _KEPT_GENES = 40, 15


def pictures(
    scored: Scored, leading: Mapping[int, Positions], shown: Sequence[int], labels: Sequence[str]
) -> dict[str, Draw]:
    """`shown` are the terms that a picture may show, the best first."""
    drawn: dict[str, Draw] = {"evidence": partial(_evidence, scored.account.sides)}
    if scored.comparison is not None:
        kept = {node: leading[node][:_KEPT_GENES] for node in shown[:_KEPT_TERMS]}
        drawn["heatmap"] = partial(_heat_map, _heat_view(scored.comparison, kept, labels))
    return drawn


def _heat_view(
    comparison: Comparison, leading: Mapping[int, Positions], labels: Sequence[str]
) -> HeatView:
    design, genes = comparison.design, np.unique(np.concatenate(list(leading.values())))
    _, covariates, subject = design.variables
    values = design.residuals(by_unit(comparison.logged.values[genes], design))
    spreads = values.std(axis=1, keepdims=True)
    values /= np.where(spreads > 1e-12, spreads, np.inf)
    names: Sequence[str] = [comparison.samples[sample] for sample in np.argsort(design.units)]
    adjusted_for = [column.name for column in covariates]
    if subject is not None and design.scheme == "between subjects":
        names = subject.levels
    elif subject is not None:
        adjusted_for.append(subject.name)
    order = np.argsort(design.variable.values, kind="stable")
    return HeatView(
        {node: genes.searchsorted(own) for node, own in leading.items()},
        [labels[gene] for gene in genes.tolist()],
        values[:, order],
        [names[unit] for unit in order.tolist()],
        design.variable.take(order),
        adjusted_for,
    )


def _evidence(sides: tuple[str, str], record: Record, target: Any, max_nodes: int) -> Any:
    from wfbh._workflows.pathways.drawing import evidence

    return evidence.draw(record, sides, target, max_nodes)


def _heat_map(view: HeatView, record: Record, target: Any, max_nodes: int) -> Any:
    from wfbh._workflows.pathways.drawing import heat_map

    return heat_map.draw(record, view, target, max_nodes)
