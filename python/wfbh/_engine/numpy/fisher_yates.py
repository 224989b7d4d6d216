"""Fisher-Yates permutations inside blocks. Of n things, each takes n / 2 numbers, rounded up."""

import numpy as np

from wfbh._base.types import Indices, Positions
from wfbh._engine.gene_sets import Stream
from wfbh._engine.numpy.shuffles import generator_at


def permutations(stream: Stream, block_starts: Indices, start: int, stop: int) -> Positions:
    """A column per permutation. All of them take each step together."""
    length, count = len(block_starts), stop - start
    each = (length + 1) // 2
    numbers = generator_at(stream, start * each).random_raw((count, each))
    halves = numbers.astype("<u8", copy=False).view("<u4")[:, :length]
    others = np.ascontiguousarray(halves.T, dtype=np.intp)
    others *= (np.arange(1, length + 1) - block_starts)[:, None]
    others >>= 32
    others += block_starts[:, None]
    others *= count
    others += np.arange(count)
    orders = np.empty((length, count), dtype=np.intp)
    cells = orders.reshape(-1)
    for position, other in enumerate(others):
        orders[position] = cells[other]
        cells[other] = position
    return orders
