"""What a procedure found."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import Any, NoReturn

import numpy as np
from numpy.typing import NDArray

from wfbh._analysis.adjusted import Curve, adjusted_pvalues, fdp_curve
from wfbh._analysis.alignment import Data
from wfbh._analysis.analysis import Analysis, Outcome
from wfbh._analysis.blockers import find_blockers
from wfbh._analysis.guarantee import Guarantee, assess
from wfbh._analysis.settings import Settings
from wfbh._base.errors import InputError, examples, quoted
from wfbh._base.lazy import Axes, DataFrame
from wfbh._base.types import FilePath, Floats, Id, Mask, Positions, masked, read_only
from wfbh._graph.dag import Dag


class Result:
    """The discoveries of a procedure, and how they came about. Frozen.

    Arrays follow `nodes`. With many experiments they have one row each, and
    `result.experiment(name)` gives one of them as a result of its own.

    >>> dag = wfbh.Dag.from_edges([("root", "a"), ("root", "b"), ("b", "c")])
    >>> result = wfbh.focused_bh({"root": 0.001, "a": 0.002, "b": 0.8, "c": 0.003}, dag)
    >>> result.discoveries
    ['root', 'a']
    >>> result.to_frame().set_index("id").loc["c", "blocked_by"]
    'b'
    """

    _analysis: Analysis
    _data: Data
    _outcome: Outcome

    def __init__(self, analysis: Analysis, data: Data, outcome: Outcome) -> None:
        vars(self).update(_analysis=analysis, _data=data, _outcome=outcome)

    @property
    def dag(self) -> Dag:
        """The graph that was tested: the user's, less the nodes that had no p-value."""
        return self._analysis.dag

    @property
    def nodes(self) -> tuple[Id, ...]:
        """The ids of the hypotheses."""
        return self.dag.nodes

    @property
    def rejected(self) -> Mask:
        """The mask of the discoveries."""
        return self._shaped(self._outcome.rejected)

    @property
    def discoveries(self) -> list[Any]:
        """The ids of the discoveries; with many experiments, one list each."""
        found = [masked(self.dag._ids, row) for row in self._outcome.rejected]
        return found[0] if self.experiments is None else found

    @property
    def selected(self) -> Mask:
        """The mask of the nodes within the threshold, before the filter."""
        return self._shaped(self._outcome.selected)

    @property
    def threshold(self) -> float | Floats:
        """The largest selected weighted p-value, or 0. NaN for DAGGER and Yekutieli."""
        thresholds = self._outcome.thresholds
        return float(thresholds[0]) if self.experiments is None else read_only(thresholds)

    @property
    def p(self) -> Floats:
        """The p-values, with NA as 1. With `items`, their combination for each node."""
        return self._shaped(self._outcome.smoothed if self._analysis.has_items else self._data.p)

    @property
    def smoothed_p(self) -> Floats:
        """The p-values after smoothing; the same as `p` without it."""
        return self._shaped(self._outcome.smoothed)

    @cached_property
    def weights(self) -> Floats:
        """The weights. They multiply the p-values, so a smaller one favours its node."""
        weights, smoothed = self._outcome.weights, self._outcome.smoothed
        return self._shaped(
            self._analysis.procedure.weights(smoothed) if weights is None else weights
        )

    @cached_property
    def weighted_p(self) -> Floats:
        """What is compared with the threshold: `weights * smoothed_p`."""
        return read_only(self.weights * self.smoothed_p)

    @cached_property
    def adjusted(self) -> Floats:
        """The least q at which each node would be a discovery, the weights held fixed.

        Under "outer", `Clump` and functions, discoveries are not nested in q, so it is the least
        q at which the node is *selected*. NaN for DAGGER and Yekutieli.
        """
        adjusted = np.full(self._outcome.smoothed.shape, np.nan)
        if self._analysis.plan is not None:
            for row, threshold in enumerate(self._outcome.thresholds):
                adjusted[row] = adjusted_pvalues(self._curve(row), self.settings.q, threshold)
        return self._shaped(adjusted)

    @cached_property
    def guarantee(self) -> Guarantee:
        """What is known about the FDR under these settings."""
        return assess(self._analysis)

    @property
    def settings(self) -> Settings:
        """The settings, with the defaults filled in."""
        return self._analysis.settings

    @property
    def warnings(self) -> tuple[str, ...]:
        """What was repaired or left out on the way from the input."""
        return tuple(dict.fromkeys([*self._data.notes, *self._analysis.notes]))

    @property
    def experiments(self) -> Sequence[Id] | None:
        """The DataFrame's columns or the array's row numbers; None for one vector of p-values."""
        experiments = self._data.experiments
        return None if experiments is None else tuple(experiments)

    def experiment(self, name: Id) -> Result:
        """One of `experiments`, as a result of its own."""
        names = self.experiments or ()
        if name not in names:
            known = examples(names, 10) or "none, as p was one vector"
            raise InputError(f"There is no experiment {quoted(name)}; there are: {known}.")
        return self._row(names.index(name))

    def to_frame(self) -> DataFrame:
        """A row per node (and experiment), with the columns of `wfbh run --out`."""
        import pandas as pd

        return pd.DataFrame(self._columns())

    def save(self, path: FilePath) -> None:
        """Write a .tsv, .csv, .json, .xlsx or .graphml table, an .html report, or a .svg, .png
        or .pdf picture. The file is written whole or not at all."""
        from wfbh._render.export import save

        save(self, path)

    def plot(self, ax: Axes | None = None, *, max_nodes: int = 60) -> Axes:
        """Draw the hierarchy; of a larger one, the top discoveries and their ancestors."""
        from wfbh._render.plots.hierarchy import plot_hierarchy

        return plot_hierarchy(self._single("A picture"), ax, max_nodes)

    def __repr__(self) -> str:
        from wfbh._render.summary import details, summary

        return summary(self, details(self), top=5)

    def _repr_html_(self) -> str:
        from wfbh._render.report import notebook_table

        return notebook_table(self)

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError("A Result is frozen.")

    def __delattr__(self, name: str) -> NoReturn:
        raise AttributeError("A Result is frozen.")

    def __reduce__(self) -> tuple[Any, ...]:
        return Result, (self._analysis, self._data, self._outcome)

    def _shaped(self, matrix: NDArray[Any]) -> NDArray[Any]:
        return read_only(matrix[0] if self._data.experiments is None else matrix)

    def _row(self, row: int) -> Result:
        parts: list[Any] = [None if part is None else part[row : row + 1] for part in self._outcome]
        data = self._data._replace(p=self._data.p[row : row + 1], experiments=None)
        return Result(self._analysis, data, Outcome(*parts))

    def _single(self, what: str) -> Result:
        if self.experiments is not None:
            raise InputError(f"{what} shows one experiment; pick it with result.experiment(name).")
        return self

    def _curve(self, row: int = 0) -> Curve:
        weighted = np.atleast_2d(self.weighted_p)[row]
        return fdp_curve(self._analysis, self._outcome.smoothed[row], weighted)

    def _ranking(self) -> Positions:
        """One experiment's nodes, best first: discoveries, then the selected, then the rest."""
        return np.lexsort((self.dag.depth, self.weighted_p, ~self.selected, ~self.rejected))

    def _columns(self) -> dict[str, Any]:
        names, count = self.dag._vocabulary.names, len(self._outcome.thresholds)
        arrays = (np.atleast_2d(a) for a in (self.smoothed_p, self.weighted_p, self.selected))
        blockers = [find_blockers(self._analysis, *row) for row in zip(*arrays, strict=True)]
        ids = [*self.nodes, None]
        experiments = [name for name in self.experiments or () for _ in self.nodes]
        return ({"experiment": experiments} if experiments else {}) | {
            "id": ids[:-1] * count,
            "name": [names.get(node, "") for node in self.nodes] * count,
            "depth": np.tile(self.dag.depth, count),
            "p": self.p.ravel(),
            "smoothed_p": self.smoothed_p.ravel(),
            "weight": self.weights.ravel(),
            "weighted_p": self.weighted_p.ravel(),
            "adjusted_p": self.adjusted.ravel(),
            "selected": self.selected.ravel(),
            "discovery": self.rejected.ravel(),
            "blocked_by": np.fromiter((ids[i] for i in np.concatenate(blockers).tolist()), object),
        }
