"""The threshold search under a user's filter, which has to be run at each threshold tried."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from wfbh._analysis.filters import Monotonic
from wfbh._base.errors import InputError, examples
from wfbh._base.progress import followed
from wfbh._base.types import Floats, Mask, Positions, masked, read_only
from wfbh._engine.filters import Filter, Times
from wfbh._engine.threshold import candidates, cutoff_table
from wfbh._graph.dag import Dag, indexed

_WORKING = "Trying each threshold"


class CustomFilter(Filter):
    name, is_nested, sees_only_selection = "function", False, False

    def __init__(self, function: Callable[[Mask, Floats], ArrayLike], dag: Dag) -> None:
        self._function, self._dag = function, dag

    def is_monotonic(self, is_forest: bool) -> bool:
        return isinstance(self._function, Monotonic)

    def counts(self, p: Floats, x: Floats, times: Times, thresholds: Floats) -> Positions:
        steps = followed(_WORKING, thresholds)
        return np.array([self._call(x[0] <= t, p[0]).sum() for t in steps], dtype=np.intp)

    def _call(self, selected: Mask, p: Floats) -> Mask:
        kept = np.array(self._function(selected.copy(), read_only(p.view())))
        if kept.dtype != bool or kept.shape != selected.shape:
            raise InputError(
                f"A filter must return a boolean mask of the shape {selected.shape}; "
                f"got {kept.dtype} of the shape {kept.shape}."
            )
        if (extra := kept & ~selected).any():
            nodes = examples(masked(indexed(self._dag).ids, extra))
            raise InputError(f"A filter may keep only selected nodes, but it kept {nodes}.")
        return kept

    def search(self, x: Floats, p: Floats, cutoffs: float | Floats) -> tuple[Mask, Mask, float]:
        """From the largest finite x downwards: the selected, the discoveries and the threshold."""
        table = cutoff_table(cutoffs, len(x))
        thresholds = candidates(x)
        # No filter keeps more than it is given, which rules many thresholds out unseen.
        possible = thresholds[thresholds <= table[np.sort(x).searchsorted(thresholds, "right")]]
        for _ in followed(_WORKING, range(len(possible))):
            if not len(possible):
                break
            threshold, possible = float(possible[-1]), possible[:-1]
            kept = self._call(x <= threshold, p)
            if threshold <= (affordable := table[kept.sum()]):
                return x <= threshold, kept, threshold
            if isinstance(self._function, Monotonic):
                # It keeps no more at a lower threshold, so none above this one can be paid for.
                possible = possible[: possible.searchsorted(affordable, "right")]
        return x <= 0, self._call(x <= 0, p), 0.0
