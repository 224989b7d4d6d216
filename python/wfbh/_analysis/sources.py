"""Which files a result came from, as far as their readers noted it."""

from typing import Any

import numpy as np

from wfbh._analysis.alignment import Data
from wfbh._analysis.analysis import Detail
from wfbh._analysis.record import Extras
from wfbh._base.errors import counted
from wfbh._graph.dag import Dag, indexed


def extras_from(data: Data, p: Any, items: Any) -> Extras:
    given = data.scope.given
    of_graph: Extras = indexed(given).memo("sources", lambda: Extras(graph_source(given)))
    if type(p) is np.ndarray:  # Spares the quickest calls.
        return of_graph
    return Extras(
        [*of_graph.sources, *source("P-values", p, "id"), *source("Items", items, "node")]
    )


def graph_source(dag: Dag) -> list[Detail]:
    where = indexed(dag).vocabulary.source
    return [("Graph", f"{where}, {counted(len(dag), 'node')}")] if where else []


def source(label: str, read: Any, noun: str) -> list[Detail]:
    """Nothing, unless `read` is what a reader returned. Its length counts `noun`s."""
    attrs = getattr(read, "attrs", None)
    where = getattr(read, "source", None) if attrs is None else attrs.get("source")
    if not where:
        return []
    column = f", column '{attrs['column']}'" if attrs and "column" in attrs else ""
    return [(label, f"{where}, {counted(len(read), noun)}{column}")]
