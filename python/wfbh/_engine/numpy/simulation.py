"""Monte Carlo: drawing replicates in batches, and counting procedures' discoveries in them."""

import numpy as np
from numpy.typing import NDArray

from wfbh._base.types import Floats, Mask
from wfbh._engine.numpy.dag import ArrayDag
from wfbh._engine.numpy.truth import draw_truth, numbers_needed
from wfbh._engine.protocol import Outcome, Procedure, Sets
from wfbh._engine.simulation import (
    EqualNoise,
    FactorNoise,
    ModelPlan,
    Stage,
    SumNoise,
    Tallies,
    replicate_batches,
    tallies,
)

_LEAF_ROUNDER = 1.5 * 2.0 ** (52 - 36)


class NumpyModel:
    """Statistics have their sign turned, so that a one-sided p-value is their distribution
    function."""

    def __init__(self, dag: ArrayDag, plan: ModelPlan[Sets]) -> None:
        self._dag, self._plan, self._tested = dag, plan, len(plan.scored_leaves)
        noise = plan.noise
        self._sources = dag.leaves if isinstance(noise, SumNoise) else np.arange(dag.size)
        factors = noise.loadings.shape[1] if isinstance(noise, FactorNoise) else 1
        variances = 0 if plan.df is None else self._tested
        self._ends = np.cumsum([len(self._sources), factors, numbers_needed(plan.truth), variances])

    def draw(self, start: int, stop: int) -> tuple[Floats, Mask]:
        from scipy.special import ndtr, ndtri

        plan, noise = self._plan, self._plan.noise
        own, common, choices, variances, _ = np.split(self._blocks(start, stop), self._ends, axis=1)
        nonnull = draw_truth(self._dag, plan.truth, choices)
        is_plain = plan.df is None and not plan.two_sided
        if is_plain and isinstance(noise, EqualNoise) and noise.shared == 0:
            # An independent null's p-value is its uniform.
            p = _uniforms(own)
            p[nonnull] = ndtr(ndtri(p[nonnull]) - np.broadcast_to(plan.means, p.shape)[nonnull])
            return p, nonnull
        shifts = np.where(nonnull, -plan.means, 0.0).take(self._sources, axis=1)
        if plan.two_sided:
            shifts[(own >> 12) % 2 == 1] *= -1
        statistics = self._statistics(ndtri(_uniforms(own)), ndtri(_uniforms(common)), shifts)
        return self._p_values(statistics, _uniforms(variances)), nonnull[:, : self._tested]

    def _blocks(self, start: int, stop: int) -> NDArray[np.uint64]:
        used = int(self._ends[-1])
        length, stream = used + -used % 16, np.random.PCG64()
        state = stream.state
        state["state"]["state"], state["state"]["inc"] = self._plan.stream
        stream.state = state
        stream.advance(start * length)
        return stream.random_raw((stop - start, length))

    def _statistics(self, own: Floats, common: Floats, shifts: Floats) -> Floats:
        noise = self._plan.noise
        if isinstance(noise, FactorNoise):
            # Not by BLAS, whose rounding depends on how many replicates there are.
            shared: Floats = np.einsum("rk,nk->rn", common, noise.loadings)
            return noise.own * own + shared + shifts
        values = noise.own * own + (noise.shared * common + shifts)
        if isinstance(noise, EqualNoise):
            return values
        terms = np.zeros((len(values), self._dag.size))
        terms[:, self._sources] = (values + _LEAF_ROUNDER) - _LEAF_ROUNDER
        return noise.descendants.sums(terms)[:, : self._tested] * noise.scales

    def _p_values(self, statistics: Floats, uniforms: Floats) -> Floats:
        from scipy.special import gammaincinv, ndtr, stdtr

        df, two_sided = self._plan.df, self._plan.two_sided
        if two_sided:
            statistics = -np.abs(statistics)
        if df is None:
            p: Floats = ndtr(statistics)
        else:
            p = stdtr(df, statistics / np.sqrt(gammaincinv(df / 2, uniforms) / (df / 2)))
        return 2 * p if two_sided else p

    def count(
        self, stages: list[Stage[Sets, Procedure]], start: int, stop: int, threads: int | None
    ) -> Tallies:
        batches = []
        for batch in replicate_batches(start, stop, self._dag.size):
            raw, nonnull = self.draw(*batch)
            columns = []
            for smoothing, procedures in stages:
                p = raw if smoothing is None else smoothing[0].combine(raw, smoothing[1])
                for procedure in procedures:
                    rejected = Outcome(*procedure.run(p)).rejected
                    columns.append(tallies(rejected, nonnull, self._plan.scored_leaves))
            batches.append(np.stack(columns, axis=1))
        return np.concatenate(batches)


def _uniforms(numbers: NDArray[np.uint64]) -> Floats:
    """The midpoints of 2^52 equal parts of (0, 1)."""
    return ((numbers >> 12) + 0.5) * 2.0**-52
