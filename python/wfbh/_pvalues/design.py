"""Matching a matrix of measurements with the samples' groups."""

from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from wfbh._analysis.scope import by_id
from wfbh._base import limits
from wfbh._base.errors import InputError, counted, examples, quoted
from wfbh._base.notes import warn
from wfbh._base.types import Floats, Id, Positions, is_pandas, masked
from wfbh._graph.ids import as_text
from wfbh._pvalues.pairing import in_sheet, samples_are_rows

DENSE_VALUES = limits.Limit(
    250_000_000, "cells for this test", "Keep only the genes that you test."
)


class Paired(NamedTuple):
    features: list[Id]
    samples: list[str]
    """As the sheet spells them, and in order, so that a seed's result is that of any sorting."""
    sheet_rows: Positions
    values: Any
    """A row per sample, a column per feature: floats, or from sparse columns a `csr_array`."""

    def only(self, kept: Any) -> "Paired":
        rows = np.flatnonzero(kept)
        samples = [self.samples[row] for row in rows]
        return Paired(self.features, samples, self.sheet_rows[rows], self.values[rows])


class Design(NamedTuple):
    features: list[Id]
    values: Floats
    """A row per sample, a column per feature."""
    groups: Positions
    """Each sample's group, numbered from 0."""


def match_samples(matrix: Any, groups: Any, what: str, notes: list[str]) -> Design:
    paired, labels = labelled_samples(matrix, groups, what, notes)
    codes = group_codes(labels, getattr(groups, "name", None), notes)
    if isinstance(paired.values, np.ndarray):
        return Design(paired.features, paired.values, codes)
    DENSE_VALUES.check(len(paired.samples) * len(paired.features), what.capitalize())
    return Design(paired.features, paired.values.toarray(), codes)


def labelled_samples(
    matrix: Any, groups: Any, what: str, notes: list[str]
) -> tuple[Paired, list[Any]]:
    """The samples that have a group, and their groups."""
    import pandas as pd

    if (pairs := by_id(groups)) is None:
        raise InputError(
            "groups must map sample names to groups, as the result of read_samples does."
        )
    notes += (
        note for x in (matrix, groups) for note in getattr(x, "attrs", {}).get("warnings", ())
    )
    excused = getattr(groups, "attrs", {}).get("left_out", ())
    paired = pair_samples(matrix, pairs[0], what, notes, excused)
    in_order = list(pairs[1])
    labels = [in_order[row] for row in paired.sheet_rows]
    is_labelled = np.array([not pd.isna(label) for label in labels])
    if unlabelled := masked(paired.samples, ~is_labelled):
        paired, labels = paired.only(is_labelled), masked(labels, is_labelled)
        if not has_replicates(labels):
            raise InputError(
                f"These samples have no group: {examples(unlabelled, 20)}. Without them, no two "
                "groups of two samples are left."
            )
        warn(
            f"Left out {counted(len(unlabelled), 'sample')} without a group: "
            f"{examples(unlabelled, 20)}.",
            notes,
        )
    return paired, labels


def has_replicates(labels: Iterable[Any]) -> bool:
    return sum(size > 1 for size in Counter(labels).values()) > 1


def group_codes(labels: Sequence[Any], name: object, notes: list[str]) -> Positions:
    numbers = {label: code for code, label in enumerate(dict.fromkeys(labels))}
    _refuse_measurement(labels, name)
    if not 1 < len(numbers) < len(labels):
        raise InputError(
            f"The test needs two groups or more, and more samples than groups; got {len(labels)} "
            f"samples in {len(numbers)} groups."
        )
    if lone := [label for label, size in Counter(labels).items() if size == 1]:
        warn(
            f"{counted(len(lone), 'group')} of one sample: {examples(lone, 10)}. If that is a slip "
            "in spelling, correct it in the sample sheet.",
            notes,
        )
    return np.array([numbers[label] for label in labels], dtype=np.intp)


def _refuse_measurement(labels: Sequence[Any], name: object) -> None:
    sizes = Counter(labels)
    lone = sum(size == 1 for size in sizes.values())
    if lone > 2 and 2 * lone > len(sizes) and 10 * sum(map(_is_number, sizes)) >= 8 * len(sizes):
        raise InputError(
            f"{'The variable' if name is None else quoted(name)} looks like a measurement: it "
            f"holds numbers, and {lone} of its {len(sizes)} groups hold one sample. This test "
            "compares groups. Pick a column of groups, or test a number with `wfbh clades` "
            "(clades in Python)."
        )


def _is_number(label: object) -> bool:
    try:
        float(str(label).replace(",", "."))
    except ValueError:
        return False
    return True


def pair_samples(
    matrix: Any, sheet: Iterable[Any], what: str, notes: list[str], excused: Collection[str] = ()
) -> Paired:
    """The samples that both the matrix, in either orientation, and the sheet's names have."""
    if not is_pandas(matrix, "DataFrame"):
        raise InputError(
            f"{what} must be a DataFrame, as read_counts returns; got {quoted(matrix)}."
        )
    names = _distinct(sheet, "sample in groups")
    axes = [axis.tolist() for axis in matrix.axes]
    row_names, column_names = (list(map(as_text, axis)) for axis in axes)
    is_by_sample = samples_are_rows(row_names, column_names, names)
    features, samples = axes[::-1] if is_by_sample else axes
    samples = _distinct(samples, f"sample in {what}")
    _distinct(features, f"id in {what}")
    if not (names and matrix.size):
        raise InputError(f"{what if names else 'The sample sheet'} is empty.")
    found = in_sheet(samples, names, what, notes, excused)
    order = sorted((found[name], at) for at, name in enumerate(samples) if name in found)
    paired = [name for name, _ in order]
    values = _numbers(matrix, [at for _, at in order], is_by_sample, what)
    if len(bad := _not_finite(values)):
        row, column = bad[0]
        raise InputError(
            f"In {what}, {quoted(features[column])} is {values[row, column]} in the sample "
            f"{quoted(paired[row])}. Fill it in, or remove the row."
        )
    row_of = {name: row for row, name in enumerate(names)}
    return Paired(features, paired, np.array([row_of[x] for x in paired], np.intp), values)


def _distinct(labels: Iterable[Any], what: str) -> list[str]:
    names = [as_text(label) for label in labels]
    if repeated := [name for name, count in Counter(names).items() if count > 1]:
        raise InputError(f"More than one {what} is called {examples(repeated)}.")
    return names


def _numbers(matrix: Any, samples: list[int], is_by_sample: bool, what: str) -> Any:
    import pandas as pd

    if all(isinstance(dtype, pd.SparseDtype) and dtype.fill_value == 0 for dtype in matrix.dtypes):
        from scipy.sparse import csr_array

        sparse = csr_array(matrix.sparse.to_coo(), dtype=np.float64)
        return csr_array(sparse if is_by_sample else sparse.T)[samples]
    # The other samples may hold anything, such as a taxonomy.
    chosen = matrix.take(samples, axis=0 if is_by_sample else 1)
    try:
        values = chosen.to_numpy(dtype=np.float64, na_value=np.nan)
    except (TypeError, ValueError) as error:
        raise InputError(f"{what} must hold numbers only, but: {error}.") from None
    return np.require(values if is_by_sample else values.T, requirements=["C", "W"])


def _not_finite(values: Any) -> Any:
    if isinstance(values, np.ndarray):
        return np.argwhere(~np.isfinite(values))
    entries = values.tocoo()
    return np.column_stack(entries.coords)[~np.isfinite(entries.data)]
