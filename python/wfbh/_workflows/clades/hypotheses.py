"""Which nodes are worth a test against a yardstick. The variable's values play no part in it."""

from typing import Any

import numpy as np

from wfbh._base.types import Floats, Mask
from wfbh._design.model import Design
from wfbh._graph.dag import indexed
from wfbh._workflows.clades.features import Features
from wfbh._workflows.clades.ranks import ROUNDING
from wfbh._workflows.clades.sums import dense_pieces
from wfbh._workflows.clades.yardstick import Yardstick

DOMINANT = 0.8
_WHOLE_SAMPLE = 0.99


def least_prevalence(design: Design) -> float:
    return min(0.4 / max(2, len(design.variable.levels)), 16 / len(design.units))


def worth_testing(reads: Any, features: Features, yardstick: Yardstick, is_common: Mask) -> Mask:
    """Common nodes that vary, and that do not just repeat one child."""
    is_common = is_common & features.eligible & (np.diff(reads.indptr) > 0)
    means = reads @ (1 / yardstick.sizes) / len(yardstick.sizes)
    layout = indexed(features.dag).layout
    holds_most = means[layout.children] >= DOMINANT * (1 - ROUNDING) * means[layout.parents]
    is_tested: Mask = is_common.copy()
    is_tested[layout.parents[holds_most & is_common[layout.children]]] = False
    if yardstick.kind == "reads":
        # Such a share varies less than the scores depend on depth.
        is_tested &= means < _WHOLE_SAMPLE
    is_tested[_is_constant(reads, yardstick.sizes)] = False
    return is_tested


def _is_constant(reads: Any, sizes: Floats) -> Mask:
    is_constant = np.zeros(reads.shape[0], dtype=bool)
    for rows, dense in dense_pieces(reads, np.flatnonzero(np.diff(reads.indptr) == len(sizes))):
        ratios = dense / sizes
        is_constant[rows] = np.ptp(ratios, axis=1) <= ROUNDING * ratios.max(axis=1)
    return is_constant
