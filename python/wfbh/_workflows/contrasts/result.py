"""The result of a workflow that was run on each contrast."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wfbh._analysis.findings import Findings
from wfbh._analysis.guarantee import Guarantee
from wfbh._analysis.settings import Settings
from wfbh._base.errors import InputError, examples, quoted, whole_number
from wfbh._base.lazy import Axes, DataFrame
from wfbh._base.types import Floats, Id, Mask, read_only
from wfbh._graph.dag import Dag, indexed
from wfbh._result import Result
from wfbh._workflows.contrasts import files
from wfbh._workflows.contrasts.gathered import Gathered


class ContrastsResult(Result):
    """Its experiments are the contrasts, each with its own hypotheses and threshold.

    `nodes` are those that any contrast tested. Where one did not, its row has NaN or False.
    """

    _results: Mapping[str, Result]
    _gathered: Gathered

    def __init__(self, results: Mapping[str, Result], gathered: Gathered) -> None:
        vars(self).update(_results=results, _gathered=gathered)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._results, self._gathered)

    @cached_property
    def dag(self) -> Dag:
        dags = [result.dag for result in self._results.values()]
        edges = dict.fromkeys(edge for dag in dags for edge in dag.edges)
        nodes = dict.fromkeys(node for dag in dags for node in dag.nodes)
        names = {node: name for dag in dags for node, name in dag.names.items()}
        return type(dags[0]).from_edges(edges, nodes, names=names)

    @property
    def rejected(self) -> Mask:
        return self._stacked("rejected", False)

    @property
    def selected(self) -> Mask:
        return self._stacked("selected", False)

    @property
    def discoveries(self) -> list[Any]:
        return [result.discoveries for result in self._results.values()]

    @property
    def threshold(self) -> Floats:
        return read_only(np.array([result.threshold for result in self._results.values()]))

    @property
    def p(self) -> Floats:
        return self._stacked("p")

    @property
    def smoothed_p(self) -> Floats:
        return self._stacked("smoothed_p")

    @property
    def weights(self) -> Floats:
        return self._stacked("weights")

    @property
    def weighted_p(self) -> Floats:
        return self._stacked("weighted_p")

    @property
    def adjusted(self) -> Floats:
        return self._stacked("adjusted")

    @property
    def guarantee(self) -> Guarantee:
        return self._gathered.guarantee

    @property
    def settings(self) -> Settings:
        own = self._gathered.first.settings
        return replace(own, options={**own.options, "contrast": "all"})

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(self._gathered.warnings)

    @property
    def experiments(self) -> Sequence[Id]:
        return tuple(self._results)

    def experiment(self, name: Id) -> Result:  # type: ignore[override]
        # A cluster's number finds its label.
        if (label := str(name)) in self._gathered.failures:
            why = self._gathered.failures[label]
            raise InputError(f"The contrast {quoted(label)} was not tested. {why}")
        if label not in self._results:
            known = examples(self._results, 10)
            raise InputError(f"There is no contrast {quoted(name)}; there are: {known}.")
        return self._results[label]

    def to_frame(self) -> DataFrame:
        import pandas as pd

        return pd.DataFrame(self._gathered.columns()).infer_objects()

    def plot(self, ax: Axes | None = None, *, max_nodes: int = 60, kind: str | None = None) -> Axes:
        from matplotlib import pyplot

        return files.drawn(self._gathered, kind, pyplot.figure if ax is None else ax, max_nodes)

    def summary(self, top: int = 10) -> str:
        return self._gathered.summary(whole_number("top", top, 0))

    def __repr__(self) -> str:
        return self._gathered.summary(0)

    def _repr_html_(self) -> str:
        return files.notebook_table(self._gathered)

    def _bytes(self, suffix: str, max_nodes: int = 60, kind: str | None = None) -> bytes:
        return files.contrast_bytes(self._gathered, self.settings, suffix, max_nodes, kind)

    @property
    def _findings(self) -> Findings:  # type: ignore[override]
        return self._single("This")

    def _single(self, what: str) -> Findings:
        raise InputError(f"{what} takes one contrast; pick it with result.experiment(name).")

    def _stacked(self, name: str, absent: float = np.nan) -> NDArray[Any]:
        position = indexed(self.dag).position
        matrix = np.full((len(self._results), len(position)), absent)
        for row, result in zip(matrix, self._results.values(), strict=True):
            row[[position[node] for node in result.nodes]] = getattr(result, name)
        return read_only(matrix)
