"""All methods side by side."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np

from wfbh._errors import InputError
from wfbh._testing.data import Data, align
from wfbh._testing.methods import METHODS, method_names, options_for
from wfbh._testing.procedures import Hierarchy, Items, Procedures, PValues
from wfbh._testing.result import Result
from wfbh._testing.settings import ReshapeOption

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


class Comparisons(Procedures):
    def compare(
        self,
        p: PValues,
        dag: Hierarchy,
        *,
        q: float = 0.05,
        methods: Iterable[str] | None = None,
        dependence: str = "positive",
        lam: float | None = None,
        smoothing: str | None = None,
        reshape: ReshapeOption = None,
        items: Items = None,
        unlisted: str = "drop",
    ) -> pd.DataFrame:
        """Run several methods on the same p-values; by default all that apply to the graph.

        Returns a row per method: its `discoveries`, its `guarantee`, its `orphans` (discoveries
        with an ancestor that is not one), then how many discoveries it shares with each method.
        Choose your method before you look: picking the one that finds most voids its guarantee.

        >>> dag = wfbh.read_dag("examples/chlamydiae/tree.nwk")
        >>> p = wfbh.read_pvalues("examples/chlamydiae/pvalues.tsv")
        >>> table = wfbh.compare(p, dag, q=0.2)
        >>> table.loc[["wfbh", "bh"], ["discoveries", "orphans"]].to_dict("list")
        {'discoveries': [23, 29], 'orphans': [0, 6]}
        """
        import pandas as pd

        data = self._align(p, dag, items, unlisted)
        shared = {"dependence": dependence, "lam": lam, "smoothing": smoothing, "reshape": reshape}
        names = method_names(methods, data.scope.tested)
        results = [self._run_named(name, data, shared | {"q": q}) for name in names]
        found = np.array([result.rejected for result in results])
        has_gap_above = data.scope.tested._graph(self._engine).max_above(1.0 - found) > 0
        columns = {
            "discoveries": found.sum(axis=1),
            "guarantee": [result.guarantee.status for result in results],
            "orphans": (found & has_gap_above).sum(axis=1),
        }
        overlaps = {name: (found & row).sum(axis=1) for name, row in zip(names, found, strict=True)}
        return pd.DataFrame(columns | overlaps, index=pd.Index(names, name="method"))

    def plot_discoveries(
        self,
        p: PValues,
        dag: Hierarchy,
        ax: Axes | None = None,
        *,
        q: Iterable[float] | None = None,
        methods: Iterable[str] | None = None,
        dependence: str = "positive",
        lam: float | None = None,
        smoothing: str | None = None,
        reshape: ReshapeOption = None,
        items: Items = None,
        unlisted: str = "drop",
    ) -> Axes:
        """Plot each method's number of discoveries against q, by default from 0.005 to 0.25.

        The other options are those of `compare`.

        >>> dag = wfbh.read_dag("examples/chlamydiae/tree.nwk")
        >>> p = wfbh.read_pvalues("examples/chlamydiae/pvalues.tsv")
        >>> wfbh.plot_discoveries(p, dag, methods=["wfbh", "dagger"]).get_ylabel()
        'Discoveries'
        """
        from wfbh._plot.curves import plot_counts

        if q is not None and not isinstance(q, Iterable):
            raise InputError("q must be a list of target rates, the x-axis of the plot.")
        levels = [step / 200 for step in range(1, 51)] if q is None else sorted(q)
        data = self._align(p, dag, items, unlisted)
        shared = {"dependence": dependence, "lam": lam, "smoothing": smoothing, "reshape": reshape}
        counts = {
            name: [
                int(self._run_named(name, data, shared | {"q": q}).rejected.sum()) for q in levels
            ]
            for name in method_names(methods, data.scope.tested)
        }
        return plot_counts(levels, counts, ax)

    def _align(self, p: PValues, dag: Hierarchy, items: Items, unlisted: str) -> Data:
        data = align(self._dag_type, p, self._as_dag(dag), items, unlisted)
        if data.experiments is not None:
            raise InputError("Methods are compared on one experiment; pass one vector of p-values.")
        return data.checked(self._engine)

    def _run_named(self, method: str, data: Data, shared: dict[str, Any]) -> Result:
        return self._run(options_for(*METHODS[method], shared), data)
