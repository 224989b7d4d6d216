"""Which files a result came from, as far as their readers noted it."""

from typing import Any

from wfbh._analysis.alignment import Data
from wfbh._analysis.analysis import Detail
from wfbh._analysis.record import Extras
from wfbh._base.errors import counted
from wfbh._graph.dag import Dag

_NOTHING = Extras()


def extras_from(data: Data, p: Any, items: Any) -> Extras:
    sources = [*graph_source(data.scope.given), *source("P-values", p, "id")]
    if items is not None:
        sources += source("Items", items, "node")
    return Extras(sources) if sources else _NOTHING


def graph_source(dag: Dag) -> list[Detail]:
    where = dag._vocabulary.source
    return [("Graph", f"{where}, {counted(len(dag), 'node')}")] if where else []


def source(label: str, read: Any, noun: str) -> list[Detail]:
    """Nothing, unless `read` is what a reader returned. Its length counts `noun`s."""
    attrs = getattr(read, "attrs", None)
    where = getattr(read, "source", None) if attrs is None else attrs.get("source")
    if not where:
        return []
    column = f", column '{attrs['column']}'" if attrs and "column" in attrs else ""
    return [(label, f"{where}, {counted(len(read), noun)}{column}")]
