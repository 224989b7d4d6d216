"""Aligning p-values with the graph."""

import sys
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from wfbh._analysis.scope import Scope, by_id
from wfbh._base.errors import InputError, counted, examples, one_of, quoted, warn
from wfbh._base.types import Floats, Id, Positions, is_pandas, masked
from wfbh._engine.protocol import Engine, OutOfRangeError, Sets
from wfbh._graph.annotations import ItemLinks, as_annotations, link_items
from wfbh._graph.dag import Dag
from wfbh._graph.ids import as_text, canonical
from wfbh._graph.matching import locate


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
            ids = self.item_ids or self.scope.tested._ids
            return self._replace(p=_without_missing(self.p, ids, self.notes))

    def sets(self, engine: Engine) -> Sets:
        dag = self.scope.tested
        return dag._descendant_sets(engine) if self.links is None else self.links.sets(dag, engine)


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
    notes: list[str] = [*getattr(p, "attrs", {}).get("warnings", ())]
    if dag is None:
        if items is not None:
            raise InputError("items needs a graph; pass one as dag.")
        dag = _lone_nodes(dag_type, values.shape[1], ids)
    notes += dag._vocabulary.notes
    if ids is None:
        _require_node_order(dag, values, items is not None)
        return Data(Scope(dag, dag), values, experiments, notes)
    if items is not None:
        ids, values = _merge_items(ids, values)
        links = link_items(as_annotations(items), dag, ids, "the p-values", notes)
        scope = Scope(dag, dag)
        if unlisted == "drop":
            kept, links = links.on_covered_nodes(dag, dag_type._engine)
            scope = Scope.of(dag, kept)
        return Data(scope, values, experiments, notes, links, ids)
    scope, values = _by_node(dag, ids, values, unlisted, notes)
    return Data(scope, values, experiments, notes)


def _unpack(p: Any) -> tuple[list[Id] | None, Floats, Sequence[Id] | None]:
    """The ids if there are any, the matrix, and the names of the experiments if there are many."""
    ids, experiments = None, None
    if type(p) is not np.ndarray:
        if is_pandas(p, "DataFrame"):
            ids, experiments, p = p.index.tolist(), p.columns.tolist(), p.to_numpy().T
        elif pairs := by_id(p):
            ids, p = pairs
    values = _as_floats(p)
    if values.ndim not in ((1,) if ids and experiments is None else (1, 2)):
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


def _lone_nodes(dag_type: type[Dag], size: int, ids: list[Id] | None) -> Dag:
    if ids is None:
        return _numbered_nodes(dag_type, size)  # type: ignore[arg-type]
    return dag_type.from_edges([], dict.fromkeys(ids))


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


def _by_node(
    dag: Dag, ids: list[Id], values: Floats, unlisted: str, notes: list[str]
) -> tuple[Scope, Floats]:
    found = locate(dag, ids, "the p-values", notes)
    rows = np.flatnonzero(found >= 0)
    row_of_node = np.full(len(dag), -1)
    row_of_node[found[rows]] = rows
    if np.count_nonzero(row_of_node >= 0) < len(rows):
        _settle_repeats(dag, ids, values, found, row_of_node, notes)
    if unlisted == "one":
        return Scope(dag, dag), np.where(row_of_node >= 0, values.take(row_of_node, axis=1), 1.0)
    kept = np.flatnonzero(row_of_node >= 0)
    return Scope.of(dag, kept), values.take(row_of_node[kept], axis=1)


def _settle_repeats(
    dag: Dag,
    ids: list[Id],
    values: Floats,
    found: Positions,
    row_of_node: Positions,
    notes: list[str],
) -> None:
    """Pick a row for each node that has several. The p-values must have no say in the choice."""
    repeated = np.bincount(found[found >= 0], minlength=len(dag)) > 1
    spellings: dict[int, dict[str, int]] = {}
    for row in np.flatnonzero((found >= 0) & repeated[found]).tolist():
        first = spellings.setdefault(int(found[row]), {}).setdefault(canonical(ids[row]), row)
        _require_agreement(ids[row], values[:, first], values[:, row])
    overruled = []
    for node, rows in spellings.items():
        row_of_node[node] = chosen = rows.get(canonical(dag._ids[node]), rows[min(rows)])
        overruled += [
            key
            for key, row in rows.items()
            if not np.array_equal(values[:, row], values[:, chosen], equal_nan=True)
        ]
    if overruled:
        warn(
            f"Left out {counted(len(overruled), 'alt_id')} whose term is also listed under another "
            f"id, with another p-value: {examples(overruled)}. The term's own id, or else its "
            "lowest, is used. The ontology release behind the p-values has no such clashes.",
            notes,
        )


def _merge_items(ids: list[Id], values: Floats) -> tuple[list[Id], Floats]:
    first_row: dict[Id, int] = {}
    for row, item in enumerate(ids):
        if (first := first_row.setdefault(as_text(item), row)) != row:
            _require_agreement(item, values[:, first], values[:, row])
    return list(first_row), values.take(list(first_row.values()), axis=1)


def _require_agreement(key: Id, first: Floats, second: Floats) -> None:
    if not np.array_equal(first, second, equal_nan=True):
        raise InputError(f"{quoted(key)} is listed twice with different p-values. Keep one.")
