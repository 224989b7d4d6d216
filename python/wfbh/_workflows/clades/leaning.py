"""Designs whose covariates leave the test leaning on a few samples.

If a batch goes with the groups in all samples but one, only that sample tells the two apart. A
permuted variable loses a part of that sample's weight when the covariates are regressed out again,
and the observed one does not. So a taxon that is high in it alone would beat every permutation.
"""

import math
from typing import NamedTuple

import numpy as np

from wfbh._base.errors import counted, examples, quoted
from wfbh._base.notes import warn
from wfbh._base.types import Floats, masked
from wfbh._design.model import Design
from wfbh._design.samples import Samples

_CANDIDATES = 20
_MOST_LEAD = 1.5  # In standard deviations of what the other units add to a permuted statistic.


class Leaning(NamedTuple):
    units: list[int]
    discount: float
    """Dividing the observed statistics by it takes their lead away."""


def leaning_of(design: Design) -> Leaning:
    if not design.variables.covariates:
        return Leaning([], 1.0)
    heaviest = np.argsort(-design.variable_leverage, kind="stable")[:_CANDIDATES].tolist()
    leads = {unit: lead for unit in heaviest if (lead := _lead(design, unit)) > 1}
    return Leaning(list(leads), max(leads.values(), default=1.0) ** 2)


def warn_of_leaning(samples: Samples, design: Design, notes: list[str]) -> None:
    if units := leaning_of(design).units:
        names = masked(samples.names, np.isin(design.units, units))
        warn(
            f"Given the covariates, the test of {quoted(design.variable.name)} leans on "
            f"{counted(len(names), 'sample')} ({examples(names, 10)}), for an extreme value or a "
            "rare combination. The p-values allow for that, but check those rows of the sheet.",
            notes,
        )


def _lead(design: Design, unit: int) -> float:
    """For a taxon of this unit alone: the observed effect over that of the permutations that leave
    the unit in place. It is 1 unless their noise is too small to make up for it."""
    blocks, leverage = design.blocks, design.variable_leverage
    sizes, own = np.bincount(blocks), blocks[unit]
    if sizes[own] < 2:
        return 1.0
    alone: Floats = (np.arange(len(blocks)) == unit) - (blocks == own) / sizes[own]
    fitted = alone - design.residuals(alone[None])[0]
    widening = sizes[own] / (sizes[own] - 1)
    left = 1 - widening * fitted[unit]
    # The whole permuted variable shrinks too, and is stretched again.
    length = math.sqrt((design.degrees + len(design.basis)) / (len(blocks) - len(sizes)))

    fits, values = np.bincount(blocks, fitted**2), np.bincount(blocks, leverage)
    fits[own] -= widening * fitted[unit] ** 2
    values[own] -= widening * leverage[unit]
    sizes[own] -= 1
    noise = math.sqrt(max(0, (fits * values / np.maximum(sizes - 1, 1)).sum()))
    weight = math.sqrt(leverage[unit])
    if weight * (length - left) <= _MOST_LEAD * noise + 1e-6:
        return 1.0
    # With a margin, since the permutations may all fall just short of their mean.
    return float((length + noise / weight) / left)
