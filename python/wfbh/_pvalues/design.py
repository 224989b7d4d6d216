"""Matching a matrix of measurements with the samples' groups."""

from collections import Counter
from typing import Any, NamedTuple

import numpy as np

from wfbh._analysis.scope import by_id
from wfbh._base.errors import InputError, examples, quoted, warn
from wfbh._base.types import Floats, Id, Positions, is_pandas
from wfbh._graph.ids import as_text, loose


class Design(NamedTuple):
    features: list[Id]
    values: Floats
    """A row per sample, a column per feature."""
    groups: Positions
    """Each sample's group, numbered from 0."""

    def indicators(self, groups: Positions) -> Floats:
        """From labels (..., samples), a unit vector per group: (..., groups, samples)."""
        sizes = np.bincount(self.groups)[:, None]
        found: Floats = (groups[..., None, :] == np.arange(len(sizes))[:, None]) / np.sqrt(sizes)
        return found


def match_samples(matrix: Any, groups: Any, what: str, notes: list[str]) -> Design:
    import pandas as pd

    if not is_pandas(matrix, "DataFrame"):
        raise InputError(
            f"{what} must be a DataFrame, as read_counts returns; got {quoted(matrix)}."
        )
    if (pairs := by_id(groups)) is None:
        raise InputError(
            "groups must map sample names to groups, as the result of read_samples does."
        )
    names = _distinct(pairs[0], "sample in groups")
    if unlabelled := [name for name, label in zip(*pairs, strict=True) if pd.isna(label)]:
        raise InputError(f"These samples have no group: {examples(unlabelled, 20)}.")
    label_of = dict(zip(names, pairs[1], strict=True))
    known = set(map(loose, names))
    in_rows, in_columns = (sum(loose(x) in known for x in axis) for axis in matrix.axes)
    if in_rows > in_columns:
        matrix = matrix.T
    samples = _as_in_sheet(_distinct(matrix.columns, f"sample in {what}"), names, what, notes)
    _distinct(matrix.index, f"id in {what}")
    # In order of name, so that a seed's permutations do not depend on how the files are sorted.
    order = sorted(range(len(samples)), key=samples.__getitem__)
    codes = pd.factorize(pd.Series([label_of[samples[i]] for i in order]))[0]
    if not 1 < codes.max() + 1 < len(codes):
        raise InputError(
            f"The test needs two groups or more, and more samples than groups; got {len(codes)} "
            f"samples in {codes.max() + 1} groups."
        )
    return Design(matrix.index.tolist(), _numbers(matrix, what).T[order], codes)


def _distinct(labels: Any, what: str) -> list[str]:
    names = [as_text(label) for label in labels]
    if repeated := [name for name, count in Counter(names).items() if count > 1]:
        raise InputError(f"More than one {what} is called {examples(repeated)}.")
    return names


def _as_in_sheet(samples: list[str], names: list[str], what: str, notes: list[str]) -> list[str]:
    """Each sample's name in the sheet. The two must pair off, apart from letter case at most."""
    extra, lacking = sorted(set(samples) - set(names)), sorted(set(names) - set(samples))
    if not extra and not lacking:
        return samples
    respelt = {loose(name): name for name in lacking}
    if len(respelt) == len(lacking) and sorted(map(loose, extra)) == sorted(respelt):
        warn(
            f"Samples in {what} match the sheet only apart from letter case: {examples(extra)}.",
            notes,
        )
        return [respelt[loose(name)] if name in extra else name for name in samples]
    sides = {what: extra, "the sample sheet": lacking}
    lists = [f"Only in {side}: {examples(only, 20)}." for side, only in sides.items() if only]
    raise InputError(f"The samples do not match by name. {' '.join(lists)}")


def _numbers(matrix: Any, what: str) -> Floats:
    try:
        values: Floats = matrix.to_numpy(dtype=np.float64, na_value=np.nan)
    except (TypeError, ValueError) as error:
        raise InputError(f"{what} must hold numbers only, but: {error}.") from None
    if not values.size:
        raise InputError(f"{what} is empty.")
    if len(bad := np.argwhere(~np.isfinite(values))):
        row, column = bad[0]
        raise InputError(
            f"In {what}, {quoted(matrix.index[row])} is {values[row, column]} in the sample "
            f"{quoted(matrix.columns[column])}. Fill it in, or remove the row."
        )
    return values
