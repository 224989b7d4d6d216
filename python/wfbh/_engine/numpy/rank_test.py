"""Which permutations of a variable explain as much of a node's ranks as the observed one does."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wfbh._base.types import Floats, Indices, Mask
from wfbh._engine.numpy.fisher_yates import permutations
from wfbh._engine.ranks import RankPlan

_VANISHED = 1e-8  # A unit column that keeps less of its squared length has become a covariate.
_DESIGN_CELLS, _PRODUCT_CELLS, _SCORE_CELLS = 2_000_000, 200_000, 2_000_000
_BATCH = 1024
_DENSE_FROM = 0.08  # The share of scores that are not 0, from which BLAS beats a sparse product.


class NumpyRankTest:
    def __init__(self, plan: RankPlan) -> None:
        self._plan, self._scores = plan, plan.scores.matrix(len(plan.block_starts))

    @cached_property
    def _stratum_means(self) -> Any:
        from scipy.sparse import csr_array

        strata = self._plan.strata
        return csr_array((1 / np.bincount(strata)[strata], (strata, np.arange(len(strata)))))

    def run(
        self, nodes: Indices, needed: Indices, start: int, stop: int, threads: int | None
    ) -> tuple[Indices, NDArray[np.uint64]]:
        columns, samples = self._plan.variable.shape
        batch = max(1, min(_BATCH, stop - start, _DESIGN_CELLS // (columns * samples)))
        step = max(64, min(_PRODUCT_CELLS // (columns * batch), _SCORE_CELLS // samples))
        parts = [slice(first, first + step) for first in range(0, len(nodes), step)]
        scores = [self._scores[nodes[part]] for part in parts]
        least = self._plan.least[nodes, None]
        missing, tried = needed.astype(np.intp), np.full(len(nodes), stop, dtype=np.uint64)
        for first in range(start, stop, batch):
            design = self._permuted(first, min(first + batch, stop))
            for part, rows in zip(parts, scores, strict=True):
                is_dense = rows.nnz >= _DENSE_FROM * samples * rows.shape[0]
                products = (rows.toarray() if is_dense else rows) @ design.reshape(samples, -1)
                products = products.reshape(len(products), columns, -1)
                explained = np.einsum("ncp,ncp->np", products, products)
                _count(explained >= least[part], first, missing[part], tried[part])
        return (needed - missing).astype(np.uint32), tried

    def _permuted(self, start: int, stop: int) -> Floats:
        """Orthonormal columns, as (sample, column, permutation)."""
        plan = self._plan
        orders = permutations(plan.stream, plan.block_starts, start, stop)
        columns = [column[orders] for column in plan.variable]
        if len(plan.covariates) or len(plan.strata):
            for index, column in enumerate(columns):
                if len(plan.strata):
                    column -= (self._stratum_means @ column)[plan.strata]
                column -= plan.covariates.T @ (plan.covariates @ column)
                for earlier in columns[:index]:
                    column -= earlier * np.einsum("sp,sp->p", earlier, column)
                squares = np.einsum("sp,sp->p", column, column)
                column /= np.sqrt(np.where(squares > _VANISHED, squares, np.inf))
        return np.stack(columns, axis=1)


def _count(reaches: Mask, first: int, missing: NDArray[np.intp], tried: NDArray[np.uint64]) -> None:
    """Take a batch's reaches off what each node is missing, and note where that came to 0."""
    rows = np.flatnonzero(reaches.any(axis=1) & (missing > 0))
    counts = reaches[rows].sum(axis=1)
    done = rows[counts >= missing[rows]]
    tried[done] = first + 1 + (reaches[done].cumsum(axis=1) >= missing[done, None]).argmax(axis=1)
    missing[rows] = np.maximum(missing[rows] - counts, 0)
