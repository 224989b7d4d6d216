"""Many short lists in flat arrays."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wfbh._base.types import Positions


def run_starts(*keys: NDArray[Any]) -> Positions:
    """Where each run of equal keys starts, then the total length."""
    is_start = np.zeros(len(keys[0]) + 1, dtype=bool)
    is_start[[0, -1]] = True
    for key in keys:
        is_start[1:-1] |= key[1:] != key[:-1]
    return np.flatnonzero(is_start)


def starts_of(lengths: NDArray[Any]) -> Positions:
    return np.concatenate([[0], np.cumsum(lengths, dtype=np.intp)])


def ranges(starts: Positions, lengths: Positions) -> Positions:
    """The ranges of these starts and lengths, end to end."""
    ends = lengths.cumsum()
    offsets: Positions = (starts - ends + lengths).repeat(lengths)
    return offsets + np.arange(len(offsets))


def distinct(keys: NDArray[np.int64]) -> NDArray[np.int64]:
    """Sorted distinct keys; several times as fast as the hashing in `np.unique`."""
    keys = np.sort(keys)
    return keys[run_starts(keys)[:-1]]


def batches(starts: Positions, budget: int) -> Iterator[tuple[int, int]]:
    """Ranges of whole lists with about `budget` entries each."""
    first = 0
    while first < len(starts) - 1:
        last = max(first + 1, int(starts.searchsorted(starts[first] + budget, "right")) - 1)
        yield first, last
        first = last
