"""Monte Carlo: drawing replicates in batches, and scoring procedures on them."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from wfbh._base.types import Floats, Mask
from wfbh._engine.numpy.dag import ArrayDag
from wfbh._engine.protocol import Outcome, Procedure, Sets
from wfbh._engine.simulation import SCORE_UNIT, SUM_COUNT, ModelPlan, Stage

_VALUES_AT_ONCE = 500_000


def replicate_batches(start: int, stop: int, size: int) -> Iterator[tuple[int, int]]:
    step = max(1, _VALUES_AT_ONCE // size)
    return ((first, min(first + step, stop)) for first in range(start, stop, step))


def score(rejected: Mask, nonnull: Mask) -> NDArray[np.object_]:
    """The sums of `PreparedModel.score` for one procedure, as Python's unbounded integers."""
    discoveries, hits = rejected.sum(axis=1), (rejected & nonnull).sum(axis=1)
    sums = []
    for part, whole in ((discoveries - hits, discoveries), (hits, nonnull.sum(axis=1))):
        units = (part / np.maximum(whole, 1) * SCORE_UNIT + 0.5).astype(np.int64)
        sums += [int(units.sum()), sum((units * units).tolist())]
    return np.array([*sums, int((discoveries > hits).sum())], dtype=object)


class NumpyModel:
    def __init__(self, dag: ArrayDag, plan: ModelPlan) -> None:
        self._dag, self._plan = dag, plan

    def draw(self, start: int, stop: int) -> tuple[Floats, Mask]:
        from scipy.special import ndtr, ndtri

        plan, size = self._plan, self._dag.size
        used = size + 1 + plan.nonnull_leaves
        numbers = self._blocks(start, stop, used + -used % 16)
        nonnull = self._truth(numbers[:, size + 1 : used])
        uniforms = ((numbers[:, : size + 1] >> 12) + 0.5) * 2.0**-52
        p = np.ascontiguousarray(uniforms[:, :size])
        own, shared = plan.noise
        if shared > 0:
            shifts = shared * ndtri(uniforms[:, size:]) - plan.means * nonnull
            return ndtr(own * ndtri(p) + shifts), nonnull
        # An independent null's p-value is its uniform.
        p[nonnull] = ndtr(ndtri(p[nonnull]) - np.broadcast_to(plan.means, p.shape)[nonnull])
        return p, nonnull

    def _blocks(self, start: int, stop: int, length: int) -> NDArray[np.uint64]:
        stream = np.random.PCG64()
        state = stream.state
        state["state"]["state"], state["state"]["inc"] = self._plan.stream
        stream.state = state
        stream.advance(start * length)
        return stream.random_raw((stop - start, length))

    def _truth(self, numbers: NDArray[np.uint64]) -> Mask:
        """Floyd's sampling of the leaves, then their ancestors."""
        leaves, rows = self._dag.leaves, np.arange(len(numbers))
        lasts = np.arange(len(leaves) - numbers.shape[1], len(leaves), dtype=np.uint64)
        picks = leaves[((numbers >> 32) * (lasts + 1)) >> 32]
        nonnull = np.zeros((len(numbers), self._dag.size), dtype=bool)
        for pick, last in zip(picks.T, leaves[lasts], strict=True):
            nonnull[:, last] = nonnull[rows, pick]
            nonnull[rows, pick] = True
        return self._dag.up.fold(np.logical_or, nonnull)

    def score(
        self, stages: list[Stage[Sets, Procedure]], start: int, stop: int, threads: int | None
    ) -> list[list[int]]:
        count = sum(len(procedures) for _, procedures in stages)
        totals = np.zeros((count, SUM_COUNT), dtype=object)
        for batch in replicate_batches(start, stop, self._dag.size):
            raw, nonnull = self.draw(*batch)
            scores = []
            for smoothing, procedures in stages:
                p = raw if smoothing is None else smoothing[0].combine(raw, smoothing[1])
                outcomes = (Outcome(*procedure.run(p)) for procedure in procedures)
                scores += [score(outcome.rejected, nonnull) for outcome in outcomes]
            totals += np.array(scores)
        return [list(row) for row in totals]
