"""Finding the nodes that a user's ids stand for."""

from collections.abc import Callable, Sequence

import numpy as np

from wfbh._base.errors import InputError, counted, examples, printable, warn
from wfbh._base.types import Id, Positions, masked
from wfbh._graph.dag import Dag
from wfbh._graph.ids import canonical, loose


def locate(
    dag: Dag, ids: Sequence[Id], what: str, notes: list[str], *, warn_outside: bool = True
) -> Positions:
    """The node of each id, or -1. Warns of ids that are left out, and fails if most are."""
    index = dag._index
    try:
        found = np.array([index.get(key, -1) for key in ids], dtype=np.intp)
    except TypeError:
        raise InputError(f"The ids in {what} must be hashable.") from None
    if (found >= 0).all():
        return found
    aliases = dag._vocabulary.aliases
    _retry(dag, ids, found, lambda key: aliases.get(text := canonical(key), text))
    missing_before = found < 0
    _retry(dag, ids, found, loose, only_unclaimed=True)
    if respelt := masked(ids, missing_before & (found >= 0)):
        warn(
            f"{counted(len(respelt), 'id')} in {what} matched the graph only apart from letter "
            f"case, underscores or number format: {examples(respelt)}.",
            notes,
        )
    if missing := masked(ids, found < 0):
        _report(dag, missing, len(ids), what, notes, warn_outside)
    return found


def _retry(
    dag: Dag,
    ids: Sequence[Id],
    found: Positions,
    spelling: Callable[[Id], Id],
    *,
    only_unclaimed: bool = False,
) -> None:
    """Look the missing ids up under another spelling, where that points to one node."""
    rows = np.flatnonzero(found < 0).tolist()
    if not rows:
        return
    index: dict[Id, int] = {}
    for position, key in enumerate(map(spelling, dag._ids)):
        index[key] = -1 if key in index else position
    claimed = set(found.tolist()) if only_unclaimed else set()
    for row in rows:
        if (position := index.get(spelling(ids[row]), -1)) not in claimed:
            found[row] = position


def _report(
    dag: Dag, missing: list[Id], total: int, what: str, notes: list[str], warn_outside: bool
) -> None:
    vocabulary = dag._vocabulary
    wider = set(vocabulary.wider)
    outside, obsolete, unknown = [], [], []
    for key in missing:
        text = canonical(key)
        if key in wider or vocabulary.aliases.get(text, text) in wider:
            outside.append(key)
        elif text in vocabulary.obsolete:
            obsolete.append(text)
        else:
            unknown.append(key)
    if len(missing) == total or 2 * len(unknown) > total:
        raise InputError(
            f"{len(missing):,} of the {counted(total, 'id')} in {what} are not in the graph. "
            f"They look like {examples(unknown or missing)}; the graph's look like "
            f"{examples(dag._ids)}. Check that the two belong together, and the id column."
        )
    parts = []
    if obsolete:
        shown = ", ".join(_with_replacement(key, vocabulary.obsolete[key]) for key in obsolete[:3])
        parts.append(f"{len(obsolete):,} obsolete ({shown}{' and more' * (len(obsolete) > 3)})")
    if unknown:
        parts.append(f"{len(unknown):,} unknown ({examples(unknown)})")
    if outside and warn_outside:
        parts.append(f"{len(outside):,} outside the chosen part of it ({examples(outside)})")
    if parts:
        warn(f"Ids in {what} that are not in the graph are left out: {'; '.join(parts)}.", notes)


def _with_replacement(key: str, replacements: Sequence[str]) -> str:
    return printable(f"{key} replaced_by {' '.join(replacements)}" if replacements else key)
