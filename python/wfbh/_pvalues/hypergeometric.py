"""Upper hypergeometric tails. Importing scipy.stats would take longer than a whole enrichment."""

import numpy as np

from wfbh._base.types import Floats, Mask, Positions


class Tails:
    """For terms of these sizes, the chance of each number of hits or more.

    Terms of one size share a run of `values`, which falls from 1 at `fewest` hits.
    """

    def __init__(self, sizes: Positions, drawn: int, population: int) -> None:
        distinct, self._run_of = np.unique(sizes, return_inverse=True)
        runs = [_run(size, drawn, population) for size in distinct.tolist()]
        self._run_lengths = np.array([len(tail) for _, tail in runs])
        self.values = np.concatenate([tail for _, tail in runs])
        self.fewest = np.array([fewest for fewest, _ in runs])[self._run_of]
        self.starts = (self._run_lengths.cumsum() - self._run_lengths)[self._run_of]
        self.lengths = self._run_lengths[self._run_of]

    def at(self, hits: Positions) -> Floats:
        """Each term's p-value."""
        p: Floats = self.values[self.starts + (hits - self.fewest).clip(0, self.lengths - 1)]
        return p

    def expected_terms(self, counted: Mask) -> Floats:
        """For each of `values`, how many of the counted terms are expected to take that entry."""
        following = np.append(self.values[1:], 0.0)
        following[self._run_lengths.cumsum() - 1] = 0.0
        terms = np.bincount(self._run_of[counted], minlength=len(self._run_lengths))
        expected: Floats = (self.values - following) * terms.repeat(self._run_lengths)
        return expected


def _run(size: int, drawn: int, population: int) -> tuple[int, Floats]:
    """The last number of hits whose tail is 1, and the tails from there until one is 0.

    Products of ratios outwards from the mode, divided by their sum, keep about 13 digits.
    """
    least, most = max(0, size + drawn - population), min(size, drawn)
    mode = (size + 1) * (drawn + 1) // (population + 2) - least
    hits = np.arange(float(least), most)
    ratios = (
        (size - hits) * (drawn - hits) / ((hits + 1) * (hits + (population - size - drawn + 1)))
    )
    with np.errstate(under="ignore"):
        above, below = ratios[mode:].cumprod(), (1 / ratios[:mode][::-1]).cumprod()
        falling_hits = np.concatenate([above[::-1], [1.0], below]).cumsum()
        tail = (falling_hits / falling_hits[-1])[::-1]
    first = int(np.count_nonzero(tail == 1)) - 1
    return least + first, tail[first : np.count_nonzero(tail) + 1]
