"""A user's own model, which is drawn in blocks that no thread or worker can change."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from wfbh._base.errors import InputError, quoted
from wfbh._base.types import Floats, Mask
from wfbh._engine.protocol import Engine, OutOfRangeError
from wfbh._graph.dag import Dag
from wfbh._simulation.functions import called, name_of
from wfbh._simulation.grid import Cell


def block_rows(dag: Dag) -> int:
    """The replicates in a block. Changing this changes every seed's results under `draw`."""
    return next((rows for rows in (100, 50, 20, 10, 5, 2) if rows * len(dag) <= 2**20), 1)


@dataclass(frozen=True)
class OwnModel:
    dag: Dag
    function: Callable[[np.random.Generator, int], Any]

    def as_run(self, cell: Cell) -> Cell:
        return cell._replace(signal="own", nonnull=None, rho=None, mu=None)

    def is_independent(self, cell: Cell) -> bool:
        return False

    def batches(
        self, engine: Engine, seed: int, start: int, stop: int
    ) -> Iterator[tuple[Floats, Mask]]:
        """The p-values and the non-nulls of a range of replicates. Blocks are drawn whole."""
        rows = block_rows(self.dag)
        for first in range(start - start % rows, stop, rows):
            stream = np.random.PCG64(np.random.SeedSequence(seed, spawn_key=(first // rows,)))
            answer = called(self._title, self.function, np.random.Generator(stream), rows)
            p, nonnull = self._checked(engine, answer, (rows, len(self.dag)))
            wanted = slice(max(start - first, 0), stop - first)
            yield p[wanted], nonnull[wanted]

    @property
    def _title(self) -> str:
        return f"The draw function {quoted(name_of(self.function))}"

    def _checked(self, engine: Engine, answer: Any, shape: tuple[int, int]) -> tuple[Floats, Mask]:
        if not isinstance(answer, tuple | list) or len(answer) != 2:
            raise InputError(
                f"{self._title} must return the pair (p, nonnull); got {type(answer).__name__}."
            )
        try:
            p, nonnull = map(np.asarray, answer)
        except ValueError as error:
            raise InputError(f"{self._title} must return two arrays, but: {error}") from None
        if p.dtype.kind not in "fiu" or p.shape != shape:
            raise InputError(
                f"{self._title} must return p-values of the shape {shape}, with a row per "
                f"replicate and a column per node; got {p.dtype} of the shape {p.shape}."
            )
        if nonnull.dtype != bool or nonnull.shape not in (shape, shape[1:], (1, shape[1])):
            raise InputError(
                f"{self._title} must return the non-nulls as a boolean mask of the shape "
                f"{shape[1:]} or {shape}; got {nonnull.dtype} of the shape {nonnull.shape}."
            )
        try:
            checked = engine.copy_checked(np.ascontiguousarray(p, dtype=np.float64))
        except OutOfRangeError:
            row, node = np.argwhere(~((p >= 0) & (p <= 1)))[0]
            value = "NaN" if np.isnan(p[row, node]) else f"{p[row, node]}, outside [0, 1],"
            raise InputError(
                f"{self._title} returned {value} as the p-value of {quoted(self.dag.nodes[node])}."
            ) from None
        return checked, np.broadcast_to(nonnull, shape)
