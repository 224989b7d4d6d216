"""Ranks from 1 up, where ties share the mean of theirs."""

import numpy as np

from wfbh._base.types import Floats


def mid_ranks(values: Floats) -> Floats:
    rising = np.sort(values)
    return (rising.searchsorted(values, "left") + rising.searchsorted(values, "right") + 1) / 2
