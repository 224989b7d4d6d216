"""Finding the nodes that a user's ids stand for."""

import re
from collections.abc import Sequence

import numpy as np

from wfbh._base.errors import InputError, counted, examples, printable
from wfbh._base.notes import Note, announce
from wfbh._base.types import Id, Positions, masked
from wfbh._graph import spellings
from wfbh._graph.dag import Dag, indexed
from wfbh._graph.ids import as_text, loose
from wfbh._graph.spellings import term_id

_RESPELLINGS = (
    *(loose, spellings.accession, spellings.as_number, spellings.syntactic),
    *(spellings.sequence_name, spellings.first_word),
)
_MADE_UP = re.compile(r"Node\d+")


def locate(
    dag: Dag, ids: Sequence[Id], what: str, notes: list[str], *, warn_outside: bool = True
) -> Positions:
    """The node of each id, or -1. Warns of ids that are left out, and fails if most are.

    Without `warn_outside` the ids are those of an option, which may cover more than is tested.
    """
    remarks: list[Note] = []
    found = find_nodes(dag, ids, what, remarks, is_data=warn_outside)
    announce(remarks, notes)
    return found


def find_nodes(
    dag: Dag, ids: Sequence[Id], what: str, remarks: list[Note], *, is_data: bool
) -> Positions:
    index = indexed(dag).position
    try:
        found = np.array([index.get(key, -1) for key in ids], dtype=np.intp)
    except TypeError:
        raise InputError(f"The ids in {what} must be hashable.") from None
    if (found < 0).any():
        _find_missing(dag, ids, found, what, remarks, is_data)
    if is_data and indexed(dag).vocabulary.supports:
        _leave_out_supports(dag, ids, found, what, remarks)
    return found


def _find_missing(
    dag: Dag, ids: Sequence[Id], found: Positions, what: str, remarks: list[Note], is_data: bool
) -> None:
    vocabulary = indexed(dag).vocabulary
    wider = set(vocabulary.wider)

    def look_up(meanings: dict[int, Id]) -> None:
        for row, key in meanings.items():
            found[row] = indexed(dag).position.get(key, -1)
        meant.update(meanings)

    def unknown() -> list[int]:
        unfound = ((row, key) for row, key in meant.items() if found[row] < 0)
        return [row for row, key in unfound if key not in wider and key not in vocabulary.obsolete]

    rows = [row for row in np.flatnonzero(found < 0).tolist() if ids[row] not in wider]
    bare, meant = {row: term_id(ids[row]) for row in rows}, dict[int, Id]()
    look_up({row: vocabulary.aliases.get(key, key) for row, key in bare.items()})
    if rows := unknown():
        plain = spellings.unique_index([term_id(node) for node in indexed(dag).ids])
        found[rows] = [plain.get(as_text(meant[row]), -1) for row in rows]
    if rows := unknown():
        look_up(named := _by_name(dag, ids, rows, has_match=bool((found >= 0).any())))
        if names := [ids[row] for row in named if not spellings.is_set_name(ids[row])]:
            message = f"{counted(len(names), 'id')} in {what} matched the graph by name"
            remarks.append(Note(f"{message}: {examples(names)}."))
    if unknown():
        remarks += _respell(dag, ids, found, what, is_data)
    if missing := [
        (ids[row], meant.get(row, ids[row])) for row in np.flatnonzero(found < 0).tolist()
    ]:
        remarks += _left_out(dag, missing, wider, len(ids), what, is_data)


def _respell(dag: Dag, ids: Sequence[Id], found: Positions, what: str, is_data: bool) -> list[Note]:
    before = found < 0
    for spelling in _RESPELLINGS:
        spellings.match_respelt(ids, indexed(dag).ids, found, spelling)
    if not is_data and len(rows := np.flatnonzero(found < 0)):
        # Annotations may name one term in two ways, as ko00010 and map00010. Data may not.
        index = spellings.unique_index([spellings.accession(node) for node in indexed(dag).ids])
        found[rows] = [index.get(spellings.accession(ids[row]), -1) for row in rows.tolist()]
    if not (respelt := masked(ids, before & (found >= 0))):
        return []
    message = (
        f"{counted(len(respelt), 'id')} in {what} matched the graph only apart from letter case, "
        f"underscores or number format, a prefix or punctuation: {examples(respelt)}."
    )
    return [Note(message)]


def _by_name(dag: Dag, ids: Sequence[Id], rows: list[int], *, has_match: bool) -> dict[int, Id]:
    """The terms that MSigDB's sets are named after; of other names, only where no id matched."""
    rows = [row for row in rows if spellings.is_set_name(ids[row]) or not has_match]
    names = indexed(dag).vocabulary.names
    if not rows or not names:
        return {}
    nodes = [node for node in names if node not in indexed(dag).vocabulary.supports]
    keys = [spellings.name_key(names[node]) for node in nodes]
    # Another species' pathways have the same names, but may be no part of this graph.
    inside = [key if node in dag else "" for node, key in zip(nodes, keys, strict=True)]
    index = spellings.unique_index(keys) | spellings.unique_index(inside) | {"": -1}
    positions = {row: index.get(spellings.name_key(ids[row]), -1) for row in rows}
    return {row: nodes[position] for row, position in positions.items() if position >= 0}


def _left_out(
    dag: Dag, missing: list[tuple[Id, Id]], wider: set[Id], total: int, what: str, is_data: bool
) -> list[Note]:
    replacements = indexed(dag).vocabulary.obsolete
    outside, obsolete, unknown = [], [], []
    for key, meant in missing:
        if meant in wider:
            outside.append(key)
        elif meant in replacements:
            obsolete.append(meant)
        else:
            unknown.append(key)
    if len(missing) == total or 2 * len(unknown) > total:
        hint = _SET_NAME_HINT if any(map(spellings.is_set_name, unknown[:100])) else ""
        raise InputError(
            f"{len(missing):,} of the {counted(total, 'id')} in {what} are not in the graph. "
            f"They look like {examples(unknown or (key for key, _ in missing))}; the graph's look "
            f"like {examples(_written_ids(dag))}. "
            f"Check that the two belong together, and the id column.{hint}"
        )
    parts = []
    if obsolete:
        shown = ", ".join(_with_replacement(key, replacements[key]) for key in obsolete[:3])
        more = " and more" if len(obsolete) > 3 else ""
        parts.append(f"{len(obsolete):,} obsolete ({shown}{more})")
    if unknown:
        parts.append(f"{len(unknown):,} unknown ({examples(unknown)})")
    if outside and is_data:
        parts.append(f"{len(outside):,} outside the chosen part of it ({examples(outside)})")
    message = f"Ids in {what} that are not in the graph are left out: {'; '.join(parts)}."
    return [Note(message)] if parts else []


def _written_ids(dag: Dag) -> list[Id]:
    """Ids from the graph's file: those of a tree's inner nodes may be made up, or supports."""
    graph = indexed(dag)
    is_leaf = np.bincount(graph.layout.parents, minlength=len(dag)) == 0
    has_made_up = any(isinstance(node, str) and _MADE_UP.fullmatch(node) for node in graph.ids)
    return masked(graph.ids, is_leaf) if has_made_up or graph.vocabulary.supports else [*graph.ids]


_SET_NAME_HINT = " MSigDB's sets match by name, so the graph needs its names, and one species."


def _with_replacement(key: Id, replacements: Sequence[str]) -> str:
    return printable(f"{key} replaced_by {' '.join(replacements)}" if replacements else key)


def _leave_out_supports(
    dag: Dag, ids: Sequence[Id], found: Positions, what: str, remarks: list[Note]
) -> None:
    """Row 95 is an OTU, not the clade with 95% support, unless the rows are plainly of clades."""
    supports = set(indexed(dag).vocabulary.supports)
    is_inner = np.bincount(indexed(dag).layout.parents, minlength=len(dag)) > 0
    rows = np.flatnonzero((found >= 0) & is_inner[found])
    listed = {indexed(dag).ids[node] for node in found[rows].tolist()}
    is_doubtful = all(node in supports and as_text(node).isdecimal() for node in listed)
    if listed and is_doubtful and len(listed) < is_inner.sum():
        found[rows] = -1
        message = (
            f"{counted(len(rows), 'id')} in {what} left out, as not in the tree: "
            f"{examples(ids[row] for row in rows.tolist())}. The tree's inner labels look like "
            "support values, and its other inner nodes have no row. To mean clades, list all."
        )
        if (found < 0).all():
            raise InputError(message)
        remarks.append(Note(message))
