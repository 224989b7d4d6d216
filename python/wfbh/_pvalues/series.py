"""P-values as users get them."""

from __future__ import annotations

from typing import Any

from wfbh._base.lazy import Series
from wfbh._base.types import Floats
from wfbh._graph.dag import Dag


def node_series(dag: Dag, p: Floats, tested: Any, notes: list[str]) -> Series:
    import pandas as pd

    index = pd.Index(dag.nodes, name="id", tupleize_cols=False)
    series: Series = pd.Series(p[tested], index[tested], name="p")
    series.attrs["warnings"] = tuple(notes)
    return series
