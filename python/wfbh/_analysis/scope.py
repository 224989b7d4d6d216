"""The nodes under test, and options that users give node by node."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wfbh._base.errors import InputError, counted, examples
from wfbh._base.types import Id, Positions, is_pandas, masked
from wfbh._graph.dag import Dag, indexed, part_of
from wfbh._graph.matching import locate


def by_id(values: Any) -> tuple[list[Id], list[Any]] | None:
    """The ids and values of a mapping or Series; None for anything else."""
    if isinstance(values, Mapping):
        return list(values), list(values.values())
    if is_pandas(values, "Series"):
        return values.index.tolist(), values.tolist()
    return None


class Scope(NamedTuple):
    """The user's graph, and the part of it that has p-values."""

    given: Dag
    tested: Dag
    kept: Positions | None = None

    @classmethod
    def of(cls, given: Dag, kept: Positions) -> "Scope":
        if len(kept) == len(given):
            return cls(given, given)
        keep = np.zeros(len(given), dtype=bool)
        keep[kept] = True
        return cls(given, indexed(given).memo(keep.tobytes(), lambda: part_of(given, keep)), kept)

    def locate(self, ids: Sequence[Id], what: str, notes: list[str]) -> Positions:
        """The tested node of each id, or -1."""
        found = locate(self.given, ids, what, notes, warn_outside=False)
        if self.kept is None:
            return found
        # The spare last entry is what -1 maps to.
        renumbered = np.full(len(self.given) + 1, -1)
        renumbered[self.kept] = np.arange(len(self.kept))
        return renumbered[found]

    def take(self, values: NDArray[Any], what: str) -> NDArray[Any]:
        """The tested nodes' entries of an array that follows the user's graph."""
        if values.shape != (len(self.given),):
            raise InputError(
                f"{what} must have one entry for each of the {counted(len(self.given), 'node')}; "
                f"got the shape {values.shape}."
            )
        return values if self.kept is None else values[self.kept]

    def per_node(self, values: Any, what: str, notes: list[str]) -> NDArray[Any]:
        """One value per tested node, from an array in node order or a mapping by id."""
        if (pairs := by_id(values)) is None:
            return self.take(np.array(values), what)
        found = self.locate(pairs[0], what, notes)
        rows = np.full(len(self.tested), -1)
        rows[found[found >= 0]] = np.flatnonzero(found >= 0)
        if (rows < 0).any():
            missing = masked(indexed(self.tested).ids, rows < 0)
            raise InputError(f"{what} has no entry for {examples(missing)}.")
        return np.take(pairs[1], rows, axis=0)
