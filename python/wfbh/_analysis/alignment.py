"""Aligning p-values with the graph."""

import sys
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from wfbh._analysis.placement import (
    Placement,
    place_items,
    place_nodes,
    remembered,
    under_other_ids,
)
from wfbh._analysis.scope import Scope, by_id
from wfbh._base.errors import CutTableWarning, InputError, counted, examples, one_of, quoted
from wfbh._base.notes import Note, announce, is_of, warn
from wfbh._base.spelling import has_option, option
from wfbh._base.types import Floats, Id, is_pandas, masked
from wfbh._engine.protocol import Engine, OutOfRangeError, Sets
from wfbh._genes.annotations import ItemLinks, as_annotations
from wfbh._graph.dag import Dag, indexed

_FEW_ROWS = 3


class Data(NamedTuple):
    scope: Scope
    p: Floats
    """A row per experiment, a column per tested node or item."""
    experiments: Sequence[Id] | None
    """None for a single vector of p-values."""
    notes: list[str]
    links: ItemLinks | None = None
    item_ids: Sequence[Id] = ()

    def checked(self, engine: Engine) -> "Data":
        """With p as our own copy, in range and with NA as 1."""
        try:
            return self._replace(p=engine.copy_checked(self.p))
        except OutOfRangeError:
            ids = self.item_ids or indexed(self.scope.tested).ids
            return self._replace(p=_without_missing(self.p, ids, self.notes))

    def sets(self, engine: Engine) -> Sets:
        dag = self.scope.tested
        return (
            indexed(dag).descendant_sets(engine)
            if self.links is None
            else self.links.sets(dag, engine)
        )


def align(
    dag_type: type[Dag],
    p: Any,
    dag: Dag | None,
    items: Mapping[Any, Iterable[Id]] | None = None,
    unlisted: str = "drop",
) -> Data:
    """Match the ids. The values are yet to be `checked`."""
    one_of("unlisted", unlisted, ("drop", "one"))
    ids, values, experiments = _unpack(p)
    attrs = getattr(p, "attrs", {})
    notes: list[str] = [*attrs.get("warnings", ())]
    if dag is None:
        if items is not None:
            raise InputError("items needs a graph; pass one as dag.")
        dag = _lone_nodes(dag_type, values.shape[1], ids)
    elif unlisted == "one":
        notes = [note for note in notes if not is_of(CutTableWarning, note)]
    notes += indexed(dag).vocabulary.notes
    if ids is None:
        _require_node_order(dag, values, items is not None)
        return Data(Scope(dag, dag), values, experiments, notes)
    if items is None:
        placement = remembered(
            dag, ids, None, unlisted, lambda: place_nodes(dag, _listed(ids), values, unlisted)
        )
    else:
        annotations, engine = as_annotations(items), dag_type._engine
        notes += annotations._notes
        if "other_ids" in attrs and experiments is None:
            remarks: list[Note] = []
            others = attrs["other_ids"]
            ids, values = under_other_ids(_listed(ids), values, others, annotations, remarks)
            announce(remarks, notes)
        placement = remembered(
            dag,
            ids,
            annotations,
            unlisted,
            lambda: place_items(dag, engine, _listed(ids), values, annotations, unlisted),
        )
    announce(placement.remarks, notes)
    values = values.take(placement.rows, axis=1)
    if placement.unlisted and unlisted == "one":
        values[:, placement.rows < 0] = 1.0
    elif placement.unlisted and "column" in attrs:
        _warn_if_all_small(values, placement, notes)
    return Data(placement.scope, values, experiments, notes, placement.links, placement.item_ids)


def cut_remedy() -> str:
    remedy = "FDR control needs every tested hypothesis. Export the full table"
    if has_option("unlisted"):
        remedy += f", or count the missing ones as p = 1 with {option('unlisted', 'one')}"
    return f"{remedy}."


def _listed(ids: Any) -> list[Id]:
    return ids if isinstance(ids, list) else ids.tolist()


def _warn_if_all_small(values: Floats, placement: Placement, notes: list[str]) -> None:
    """A file's few rows are no sign of a cut, unless the graph shows that there could be more."""
    if values.shape[1] < _FEW_ROWS or max(values[0, :16].tolist()) >= 0.05:
        return  # The first few values mostly settle it.
    if values.max() < 0.05 and not any(is_of(CutTableWarning, note) for note in notes):
        absent = counted(
            placement.unlisted, "node" if placement.links is None else "annotated item"
        )
        warn(
            "The table of p-values looks CUT to its significant or top rows: every p is below "
            f"0.05, and it does not list {absent}. {cut_remedy()}",
            notes,
            CutTableWarning,
        )


def _unpack(p: Any) -> tuple[Any, Floats, Sequence[Id] | None]:
    """Any ids, as a list or a pandas index; the matrix; and the experiments if there are many."""
    ids, experiments = None, None
    if type(p) is not np.ndarray:
        if is_pandas(p, "Series"):
            ids, cells = p.index, p.values
            p = cells if type(cells) is np.ndarray and cells.dtype.kind == "f" else p.tolist()
        elif is_pandas(p, "DataFrame"):
            ids, experiments, p = p.index, p.columns.tolist(), p.to_numpy().T
        elif pairs := by_id(p):
            ids, p = pairs
    values = _as_floats(p)
    if values.ndim not in ((1,) if ids is not None and experiments is None else (1, 2)):
        raise InputError(
            "p must be an array with one or two dimensions, a mapping or Series by id, or a "
            f"DataFrame with a column per experiment; got the shape {values.shape}."
        )
    if not values.size:
        raise InputError("p is empty.")
    if values.ndim == 1:
        return ids, values[None], None
    return ids, values, range(len(values)) if experiments is None else experiments


def _as_floats(p: Any) -> Floats:
    if isinstance(p, str) or hasattr(p, "__fspath__"):
        raise InputError(f"p must hold p-values; to load {quoted(str(p))}, use read_pvalues.")
    try:
        values = np.asarray(p)
        if values.dtype.kind in "bcmM":
            raise TypeError(f"its type is {values.dtype}")
        if values.dtype == object and "pandas" in sys.modules:
            values = np.where(sys.modules["pandas"].isna(values), np.nan, values)
        if hasattr(p, "filled"):
            values = p.astype(float).filled(np.nan)
        return np.asarray(values, dtype=np.float64, order="C")
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"p must hold numbers from 0 to 1, but: {error}.") from None


def _lone_nodes(dag_type: type[Dag], size: int, ids: Any) -> Dag:
    if ids is None:
        return _numbered_nodes(dag_type, size)  # type: ignore[arg-type]
    return dag_type.from_edges([], dict.fromkeys(_listed(ids)))


@lru_cache(maxsize=2)
def _numbered_nodes(dag_type: type[Dag], size: int) -> Dag:
    return dag_type.from_edges([], range(size))


def _require_node_order(dag: Dag, values: Floats, has_items: bool) -> None:
    if has_items:
        raise InputError("With items, p must be a mapping, Series or DataFrame by item id.")
    if values.shape[1] != len(dag):
        hint = " A 2-D array has one row per experiment." if len(values) > 1 else ""
        raise InputError(
            f"p has {counted(values.shape[1], 'value')} but the graph has "
            f"{counted(len(dag), 'node')}. Give one per node in the order of dag.nodes, or a "
            f"mapping or Series by id.{hint}"
        )


def _without_missing(values: Floats, ids: Sequence[Id], notes: list[str]) -> Floats:
    outside = np.argwhere((values < 0) | (values > 1))
    if len(outside):
        row, column = outside[0]
        raise InputError(
            f"The p-value of {quoted(ids[column])} is {values[row, column]}, outside [0, 1]"
            f"{log_scale_hint(values)}"
        )
    missing = np.isnan(values)
    where = examples(masked(ids, missing.sum(axis=0) > 0))
    warn(f"NA is counted as p = 1 for {counted(int(missing.sum()), 'value')}: {where}.", notes)
    return np.where(missing, 1.0, values) + 0.0


def log_scale_hint(values: Floats) -> str:
    """The end of a sentence about a p-value that is out of range."""
    finite = values[np.isfinite(values)]
    if (finite >= 0).all() and (finite > 1).sum() > max(1, len(finite) / 50):
        return ". The values look like -log10 p; convert them with p = 10 ** -value."
    return "."
