"""The user's own groups of nodes."""

from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

import numpy as np

from wfbh._analysis.scope import Scope, by_id
from wfbh._base.errors import InputError, quoted
from wfbh._base.types import Id, Positions, is_pandas
from wfbh._graph.dag import indexed

GroupPath: TypeAlias = tuple[Id, ...]
"""The keys that lead to a bottom group, from the outermost level in."""


class Groups:
    """Groups in which weights are learnt: disjoint, overlapping or nested.

    The budget is split equally at each level. A node in no group keeps weight 1.

    Parameters
    ----------
    groups : mapping or iterable
        Lists of node ids (in a list, or in a mapping by group name), nested as deep as you like;
        or one label per node, as an array in node order or a mapping by id. Without a graph, the
        ids of an array of p-values are 0, 1, 2, ...

    Examples
    --------
    >>> p = [0.001, 0.01, 0.02, 0.03, 0.4, 0.6, 0.7, 0.9]
    >>> groups = wfbh.Groups({"liver": [0, 1, 2, 3], "lung": [4, 5, 6, 7]})
    >>> result = wfbh.weighted_focused_bh(p, None, filter=None, weights=groups, lam=0.5)
    >>> result.weights.tolist()
    [0.5, 0.5, 0.5, 0.5, 2.0, 2.0, 2.0, 2.0]
    """

    def __init__(self, groups: Mapping[Any, Any] | Iterable[Any]) -> None:
        if not _is_collection(groups) or not (entries := _entries(groups)):
            raise InputError(f"Expected lists of ids or a label per node; got {quoted(groups)}.")
        self._label_count: int | None = None
        if any(_is_collection(value) for _, value in entries):
            self._members = _bottom_groups(entries)
            return
        self._members = {}
        for key, label in entries:
            if label is not None and str(label) not in ("nan", "<NA>"):
                self._members.setdefault((label,), []).append(key)
        if by_id(groups) is None:
            self._label_count = len(entries)

    def __repr__(self) -> str:
        return f"{type(self).__name__}({len(self._members):,} groups)"

    def _resolve(self, scope: Scope, what: str, notes: list[str]) -> dict[GroupPath, Positions]:
        """The tested nodes of each bottom group that has any."""
        ids = [member for members in self._members.values() for member in members]
        if self._label_count is not None:
            scope.take(np.empty(self._label_count), what)
            ids = [indexed(scope.given).ids[position] for position in ids]
        ends = np.cumsum([len(members) for members in self._members.values()], dtype=np.intp)
        found = np.split(scope.locate(ids, what, notes), ends)
        resolved = zip(
            self._members, (np.unique(nodes[nodes >= 0]) for nodes in found), strict=False
        )
        return {path: nodes for path, nodes in resolved if len(nodes)}


def _is_collection(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes)


def _entries(collection: Any) -> list[tuple[Any, Any]]:
    if is_pandas(collection, "DataFrame"):
        raise InputError("Give one column of the DataFrame, as a Series of labels by id.")
    if pairs := by_id(collection):
        return list(zip(*pairs, strict=True))
    return list(
        enumerate(collection.tolist() if isinstance(collection, np.ndarray) else collection)
    )


def _bottom_groups(entries: list[tuple[Any, Any]]) -> dict[GroupPath, list[Any]]:
    groups: dict[GroupPath, list[Any]] = {}
    pending = [((key,), value) for key, value in reversed(entries)]
    while pending:
        path, group = pending.pop()
        if not _is_collection(group):
            raise InputError(f"Ids and groups are mixed at {quoted(group)}; put it in a list.")
        inner = _entries(group)
        # Inside a list a tuple is an id, since ids can be any hashable.
        if isinstance(group, Mapping) or any(
            _is_collection(value) and not isinstance(value, tuple) for _, value in inner
        ):
            pending += [((*path, key), value) for key, value in reversed(inner)]  # type: ignore[misc]
        else:
            groups[path] = [value for _, value in inner]
    return groups
