"""Running an engine's shuffles in batches, between which Ctrl-C is heard and progress shown."""

import time
from typing import NamedTuple

import numpy as np

from wfbh._base.errors import whole_number
from wfbh._base.progress import progress_bar
from wfbh._engine.gene_sets import Counts, Stream, Tally

_FIRST_BATCH = 256
_BATCH_SECONDS = 0.25


class Shuffling(NamedTuple):
    permutations: int
    seed: int
    threads: int | None
    progress: bool | None

    @classmethod
    def checked(
        cls, permutations: int, seed: int, threads: int | None, progress: bool | None
    ) -> "Shuffling":
        return cls(
            whole_number("permutations", permutations, 1),
            whole_number("seed", seed, 0),
            None if threads is None else whole_number("threads", threads, 1, 1024),
            progress,
        )

    @property
    def stream(self) -> Stream:
        state = np.random.PCG64(self.seed).state["state"]
        return state["state"], state["inc"]

    def total(self, tally: Tally) -> Counts:
        """The counts over all the shuffles. How they are cut into batches cannot change them."""
        counts, done, batch = np.zeros(1, dtype=np.int64), 0, _FIRST_BATCH
        with progress_bar("Permutations", self.permutations, self.progress) as advance:
            while batch := min(batch, self.permutations - done):
                began = time.monotonic()
                counts = counts + tally.run(done, done + batch, self.threads)
                advance(batch)
                done += batch
                if time.monotonic() - began < _BATCH_SECONDS / 4:
                    batch *= 4
        return counts
