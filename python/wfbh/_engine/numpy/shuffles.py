"""Shuffles from one stream of random numbers, in batches."""

from collections.abc import Iterator

import numpy as np

from wfbh._base.types import Positions
from wfbh._engine.gene_sets import Stream

_VALUES_AT_ONCE = 2_000_000


def generator_at(stream: Stream, numbers: int) -> np.random.PCG64:
    """The stream's generator, after so many of its numbers."""
    generator = np.random.PCG64(0)
    state = generator.state
    state["state"]["state"], state["state"]["inc"] = stream
    generator.state = state
    return generator.advance(numbers)


def shuffle_orders(
    stream: Stream, length: int, shuffles: range, values_each: int
) -> Iterator[Positions]:
    """Batches with a row per shuffle, short enough for work that takes `values_each` to a row."""
    generator = generator_at(stream, shuffles.start * length)
    step = max(1, _VALUES_AT_ONCE // max(length, values_each))
    for first in shuffles[::step]:
        yield generator.random_raw((min(step, shuffles.stop - first), length)).argsort(axis=1)
