"""From each replicate's tallies to sums, and from those to estimates with their standard errors.

Proportions are summed as whole numbers, so that neither the order nor the cuts can matter.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from wfbh._engine.simulation import Tallies

Sums: TypeAlias = NDArray[np.object_]
"""A row per method, and a column for each of `SUM_NAMES`, in Python's unbounded integers."""

SUM_NAMES = (
    *("fdp", "fdp_squared", "power", "power_squared", "leaf_power", "leaf_power_squared"),
    *("gain", "gain_squared", "discoveries", "with_error", "above_gamma"),
)
_UNIT = 2**31
"""A proportion counts in whole multiples of its inverse."""


class Scoring(NamedTuple):
    gamma: float
    baseline: int | None
    """The method whose power the others' is compared with."""
    keeps_replicates: bool

    def zeros(self, methods: int) -> Sums:
        return np.zeros((methods, len(SUM_NAMES)), dtype=object)

    def sums(self, counts: Tallies) -> Sums:
        found, hits, nonnulls, leaf_hits, leaves = np.ascontiguousarray(counts.T).view(np.int32)
        fdp = (found - hits) / np.maximum(found, 1)
        above_gamma = np.count_nonzero(fdp > self.gamma, axis=1)
        power = _in_units(hits / np.maximum(nonnulls, 1))
        gain = power[:, :0] if self.baseline is None else power - power[self.baseline]
        columns = [
            *_moments(_in_units(fdp)),
            *_moments(power),
            *_moments(_in_units(leaf_hits / np.maximum(leaves, 1))),
            *_moments(gain),
            found.sum(axis=1, dtype=np.int64).tolist(),
            np.count_nonzero(found > hits, axis=1).tolist(),
            above_gamma.tolist(),
        ]
        return np.array(columns, dtype=object).T


def _in_units(shares: NDArray[np.float64]) -> NDArray[np.int64]:
    shares *= _UNIT
    shares += 0.5
    return shares.astype(np.int64)


def _moments(units: NDArray[np.int64]) -> tuple[Any, Any]:
    """Each row's sum, and its sum of squares, which is taken in halves so as not to overflow."""
    squares = units * units
    high, low = (squares >> 32).sum(axis=1), (squares & (2**32 - 1)).sum(axis=1)
    return units.sum(axis=1).tolist(), (high.astype(object) * 2**32 + low.astype(object)).tolist()


def estimates(sums: Sequence[int], replicates: int) -> dict[str, float]:
    """One method's measures, by their columns in the table."""
    total = dict(zip(SUM_NAMES, sums, strict=True))
    moments = {name: (total[name], total[f"{name}_squared"]) for name in SUM_NAMES[:8:2]}
    moments["fdr"] = moments.pop("fdp")
    for rate, events in (("fwer", total["with_error"]), ("fdx", total["above_gamma"])):
        moments[rate] = (events * _UNIT, events * _UNIT**2)
    measures = {"discoveries": total["discoveries"] / replicates}
    for name, (first, second) in moments.items():
        measures[name], measures[f"{name}_se"] = first / (replicates * _UNIT), math.nan
        if replicates > 1:
            variance = (replicates * second - first * first) / (replicates * (replicates - 1))
            measures[f"{name}_se"] = math.sqrt(variance / replicates) / _UNIT
    return measures
