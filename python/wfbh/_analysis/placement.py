"""Which row of the p-values belongs to which node or item."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from wfbh._analysis.scope import Scope
from wfbh._analysis.snapshot import Snapshot
from wfbh._base.errors import InputError, ProminentWarning, counted, examples, quoted
from wfbh._base.notes import Note
from wfbh._base.spelling import command, has_option, option
from wfbh._base.types import Floats, Id, Positions
from wfbh._engine.protocol import Engine
from wfbh._genes.annotations import Annotations, ItemLinks, best_id_column, find_links
from wfbh._genes.rows import combined_note, distinct, named_rows
from wfbh._graph.dag import Dag, indexed
from wfbh._graph.ids import canonical
from wfbh._graph.matching import find_nodes
from wfbh._graph.spellings import as_texts


class OtherIds(dict[str, dict[str, str]]):
    """For each other column of gene ids in a file, its entry for each id that was read."""

    def __deepcopy__(self, memo: Any) -> "OtherIds":
        return self  # pandas copies `attrs` in every operation, and this is never changed.


class Placement(NamedTuple):
    scope: Scope
    rows: Positions
    """The row of each tested node or item; -1 for one that counts as p = 1."""
    unlisted: int
    """How many nodes or annotated items have no row."""
    remarks: list[Note]
    is_reusable: bool
    """False where ids recur, since their values then had to be compared."""
    links: ItemLinks | None = None
    item_ids: Sequence[Id] = ()


def remembered(
    dag: Dag, ids: Any, items: Annotations | None, unlisted: str, place: Callable[[], Placement]
) -> Placement:
    """The last placement of a pandas index of this length, if it holds the very same ids."""
    if isinstance(ids, list):
        return place()
    memory: list[Any] = indexed(dag).memo(
        ("index", len(ids), unlisted, items is None), lambda: [None]
    )
    snapshot = Snapshot.of(ids)
    if (last := memory[0]) is not None and last[0] is items and last[1].holds(snapshot):
        placement: Placement = last[2]
        return placement
    placement = place()
    if placement.is_reusable:
        memory[0] = (items, snapshot.kept(), placement)
    return placement


def place_nodes(dag: Dag, ids: list[Id], values: Floats, unlisted: str) -> Placement:
    remarks: list[Note] = []
    found = find_nodes(dag, ids, "the p-values", remarks, is_data=True)
    rows = np.flatnonzero(found >= 0)
    row_of_node = np.full(len(dag), -1)
    row_of_node[found[rows]] = rows
    kept = np.flatnonzero(row_of_node >= 0)
    if has_repeats := len(kept) < len(rows):
        _settle_repeats(dag, ids, values, found, row_of_node, remarks)
    scope = Scope(dag, dag)
    if unlisted == "drop":
        scope, row_of_node = Scope.of(dag, kept), row_of_node[kept]
        if (
            len(kept) > 1
            and len(indexed(dag).layout.parents)
            and not len(indexed(scope.tested).layout.parents)
        ):
            remarks.append(_no_edge())
    return Placement(scope, row_of_node, len(dag) - len(kept), remarks, not has_repeats)


def _no_edge() -> Note:
    remedy = f"from counts with {command('clades')}"
    if has_option("smoothing"):
        remedy += f", or from these with {option('unlisted', 'one')} and "
        remedy += option("smoothing", "simes")
    return Note(
        "NO EDGE is left: no node with a p-value lies above another, as when only the tips have "
        f"one, so the hierarchy plays no part. Get p-values for the inner nodes too: {remedy}.",
        ProminentWarning,
    )


def _settle_repeats(
    dag: Dag,
    ids: list[Id],
    values: Floats,
    found: Positions,
    row_of_node: Positions,
    remarks: list[Note],
) -> None:
    """Pick a row for each node that has several. The p-values must have no say in the choice."""
    repeated = np.bincount(found[found >= 0], minlength=len(dag)) > 1
    spellings: dict[int, dict[str, int]] = {}
    for row in np.flatnonzero((found >= 0) & repeated[found]).tolist():
        first = spellings.setdefault(int(found[row]), {}).setdefault(canonical(ids[row]), row)
        _require_agreement(ids[row], values[:, first], values[:, row])
    overruled = []
    for node, rows in spellings.items():
        row_of_node[node] = chosen = rows.get(canonical(indexed(dag).ids[node]), rows[min(rows)])
        overruled += [
            key
            for key, row in rows.items()
            if not np.array_equal(values[:, row], values[:, chosen], equal_nan=True)
        ]
    if overruled:
        message = (
            f"Left out {counted(len(overruled), 'alt_id')} whose term is also listed under another "
            f"id, with another p-value: {examples(overruled)}. The term's own id, or else its "
            "lowest, is used. The ontology release behind the p-values has no such clashes."
        )
        remarks.append(Note(message))


def place_items(
    dag: Dag,
    engine: Engine,
    ids: list[Id],
    values: Floats,
    annotations: Annotations,
    unlisted: str,
) -> Placement:
    remarks: list[Note] = []
    labels = as_texts(ids)
    named = named_rows(labels, lambda text: remarks.append(Note(f"The p-values: {text}")))
    row_of: dict[str, int] = {}
    for row in named:
        first = row_of.setdefault(labels[row], row)
        if first == row or np.isnan(values[:, row]).all():
            continue
        if np.isnan(values[:, first]).all():
            row_of[labels[row]] = row
        else:
            _require_agreement(ids[row], values[:, first], values[:, row])
    as_ones = unlisted == "one"
    genes, rows = list(row_of), list(row_of.values())
    links, others = find_links(
        annotations, dag, genes, "the p-values", remarks, add_unlisted=as_ones
    )
    scope = Scope(dag, dag)
    if as_ones:
        genes, rows = genes + others, rows + [-1] * len(others)
    else:
        kept, links = links.on_covered_nodes(dag, engine)
        scope = Scope.of(dag, kept)
    is_reusable = len(row_of) == len(named)
    return Placement(scope, np.array(rows), len(others), remarks, is_reusable, links, genes)


def under_other_ids(
    ids: list[Id], values: Floats, others: OtherIds, annotations: Annotations, remarks: list[Note]
) -> tuple[list[Id], Floats]:
    """One experiment, by the file's column of gene ids that matches the annotations."""
    labels = as_texts(ids)
    columns = [labels, *([other.get(x, "") for x in labels] for other in others.values())]
    if not (best := best_id_column(annotations, columns)):
        return ids, values

    def say(text: str) -> None:
        remarks.append(Note(f"The p-values, by {quoted(list(others)[best - 1])}: {text}"))

    found = distinct(columns[best], named_rows(columns[best], say), values[0])
    if (found.tests > 1).any():
        say(combined_note(found))
    return list(found.ids), found.corrected(values[0])[None]


def _require_agreement(key: Id, first: Floats, second: Floats) -> None:
    if not np.array_equal(first, second, equal_nan=True):
        raise InputError(
            f"{quoted(key)} is listed twice with different p-values. Keep one, but not for being "
            "the least; or combine them, as the least times their number."
        )
