"""What in a table of raw counts makes their F-test unsound."""

from typing import Any

import numpy as np

from wfbh._base.errors import InputError, ProminentWarning, counted, examples
from wfbh._base.notes import warn
from wfbh._base.spelling import command
from wfbh._base.types import Mask, masked

_FEW_READS = 10


def empty_samples(values: Any, samples: list[str], notes: list[str]) -> Mask:
    """The samples that failed. In a table of a few rare taxa, no read is an ordinary count."""
    totals = abs(values).sum(axis=1)
    is_empty: Mask = totals == 0
    if is_empty.all():
        raise InputError("The counts are all zero.")
    if names := masked(samples, is_empty):
        which = f"{counted(len(names), 'sample')} without any read"
        # One read is the least value, since a table may have been scaled.
        few = _FEW_READS * np.abs(values.data[values.data != 0]).min()
        if np.quantile(totals[~is_empty], 0.25) < min(few, totals.max() / _FEW_READS):
            warn(
                f"Kept {which}, since many others have hardly any, as in a table of rare "
                f"taxa: {examples(names, 20)}. Remove any that failed.",
                notes,
            )
            return np.zeros_like(is_empty)
        warn(f"Left out {which}: {examples(names, 20)}.", notes)
    return is_empty


def warn_of_zeros(values: Any, notes: list[str]) -> None:
    zeros = 1 - values.count_nonzero() / (values.shape[0] * values.shape[1])
    if zeros > 0.5:
        warn(
            f"The counts are sparse ({zeros:.0%} zeros), so the F-test's p-values are not valid, "
            f"and the FDR can be far above q. Use {command('clades')}, which tests by "
            "permutation.",
            notes,
            ProminentWarning,
        )


def warn_of_depth(means: list[float], p: float, notes: list[str]) -> None:
    """From the groups' mean totals, and the p-value of their difference."""
    least, most = min(means), max(means)
    if most > (1.5 if p <= 0.01 else 3) * least:
        warn(
            f"The samples' totals differ between the groups (means {least:,.0f} and {most:,.0f}), "
            f"so sequencing depth alone can give discoveries. Use {command('clades')}, which "
            "rarefies and tests shares, or normalise each sample by its total first.",
            notes,
            ProminentWarning,
        )
