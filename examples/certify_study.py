"""The FDR of lists that an adversary picks after seeing the p-values and the truth.

The adversary reports the list with the highest share of false discoveries that it can get past a
rule: either that the list is part of BH's discoveries, or that `certify` says that it holds.
"""

import sys
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import ndtr

import wfbh_rs as wfbh

Q, NULLS, NON_NULLS, SIGNAL = 0.05, 20, 30, 4.5
MODELS = {
    "independent": "positive",
    "correlated, one-sided": "positive",
    "correlated, two-sided": "positive",
    "negatively dependent": "arbitrary",
}
"""Each with the dependence that `certify` is told."""


def draw(model: str, rng: np.random.Generator) -> NDArray[np.float64]:
    """The nulls come first. Each kind is sorted, as the adversary wants the smallest p-values."""
    z = rng.standard_normal(NULLS + NON_NULLS)
    if model.startswith("correlated"):
        z = np.sqrt(0.5) * (z + rng.standard_normal())
    z[NULLS:] += SIGNAL
    p = 2 * ndtr(-np.abs(z)) if model.endswith("two-sided") else ndtr(-z)
    if model == "negatively dependent":
        # One null falls in each twentieth of the range, so a small one is always at hand.
        p[:NULLS] = (np.arange(NULLS) + rng.random()) / NULLS
    return np.concatenate([np.sort(p[:NULLS]), np.sort(p[NULLS:])])


def worst_certified(p: NDArray[np.float64], dependence: Any) -> float:
    """The highest share of nulls in a list that holds: some nulls, behind the fewest non-nulls."""
    worst = 0.0
    for false in range(1, int((p[:NULLS] <= Q).sum()) + 1):
        for true in range(NON_NULLS + 1):
            if (share := false / (false + true)) <= worst:
                break
            chosen = [*range(false), *range(NULLS, NULLS + true)]
            if wfbh.certify(p, chosen, Q, dependence).holds:
                worst = share
    return worst


def study(model: str, replicates: int) -> dict[str, float]:
    rng, dependence = np.random.default_rng(0), MODELS[model]
    pruned, certified, power = np.empty((3, replicates))
    for replicate in range(replicates):
        p = draw(model, rng)
        found = wfbh.bh(p, q=Q)
        pruned[replicate] = found.rejected[:NULLS].any()
        certified[replicate] = worst_certified(p, dependence)
        honest = wfbh.certify(p, found, Q, dependence).largest
        power[replicate] = sum(node >= NULLS for node in honest) / NON_NULLS
    return {
        "FDR, pruned from BH": pruned.mean(),
        "FDR, certified": certified.mean(),
        "its standard error": certified.std() / np.sqrt(replicates),
        "power, certified": power.mean(),
    }


if __name__ == "__main__":
    count = int(sys.argv[1]) if len(sys.argv) > 1 else 3000
    print(pd.DataFrame({model: study(model, count) for model in MODELS}).T.round(3).to_string())
