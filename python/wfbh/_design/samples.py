"""The samples that a table of measurements shares with a sheet, and that can be tested."""

from collections import Counter
from collections.abc import Collection, Iterable
from typing import Any, NamedTuple

import numpy as np

from wfbh._base.errors import InputError, counted, examples, quoted
from wfbh._base.lists import starts_of
from wfbh._base.notes import warn
from wfbh._base.types import Id, Mask, Positions, is_pandas, masked
from wfbh._design.checks import warn_of_lone_changes
from wfbh._design.columns import Variables
from wfbh._design.pairing import in_sheet, samples_are_rows
from wfbh._design.sheet import Roles, SampleTable, choose_columns, contrasted
from wfbh._graph.ids import as_text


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


class Samples(NamedTuple):
    names: list[str]
    variables: Variables
    values: Any
    """A row per sample, dense or sparse."""
    left_out: int = 0

    def only(self, kept: Mask) -> "Samples":
        rows = np.flatnonzero(kept)
        names, left_out = [self.names[row] for row in rows], len(kept) - len(rows)
        variables = self.variables.take(rows)
        return Samples(names, variables, self.values[rows], self.left_out + left_out)

    def without(self, unusable: Mask, lack: str, notes: list[str]) -> "Samples":
        if not unusable.any():
            return self
        gone, rest = masked(self.names, unusable), self.only(~unusable)
        remaining = set(rest.variables.variable.levels)
        lost = [level for level in self.variables.variable.levels if level not in remaining]
        warn(
            f"Left out, for having {lack}: {counted(len(gone), 'sample')} ({examples(gone, 10)})."
            + (f" No sample of {examples(lost, 10)} remains." if lost else ""),
            notes,
        )
        return rest


def complete_samples(paired: Paired, table: SampleTable, roles: Roles, notes: list[str]) -> Samples:
    """Those that have every value that the design needs."""
    if roles.contrast is not None:
        table, is_kept = contrasted(table, roles)
        paired = paired.only(is_kept[paired.sheet_rows])
    variables = choose_columns(table.take(paired.sheet_rows), roles, notes)
    samples = Samples(paired.samples, variables, paired.values)
    for index, column in enumerate(variables.columns):
        missing = np.isnan(samples.variables.columns[index].values)
        if missing.all():
            raise InputError(f"No sample that can be used has a value of {quoted(column.name)}.")
        samples = samples.without(missing, f"no value of {quoted(column.name)}", notes)
    warn_of_lone_changes(samples.variables, notes)
    return samples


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
        columns = _sparse_columns(matrix)
        return (columns.T.tocsr() if is_by_sample else columns)[samples]
    # The other samples may hold anything, such as a taxonomy.
    chosen = matrix.take(samples, axis=0 if is_by_sample else 1)
    try:
        values = chosen.to_numpy(dtype=np.float64, na_value=np.nan)
    except (TypeError, ValueError) as error:
        raise InputError(f"{what} must hold numbers only, but: {error}.") from None
    return np.require(values if is_by_sample else values.T, requirements=["C", "W"])


def _sparse_columns(matrix: Any) -> Any:
    """A row for each column. pandas' own conversion copies `attrs` per column, and sorts anew."""
    from scipy.sparse import csr_array

    bare = matrix.copy(deep=False)
    bare.attrs = {}
    arrays = [column.array for _, column in bare.items()]
    values = np.concatenate([array.sp_values for array in arrays], dtype=np.float64)
    places = np.concatenate([array.sp_index.indices for array in arrays])
    starts = starts_of(np.array([len(array.sp_values) for array in arrays])).astype(places.dtype)
    return csr_array((values, places, starts), shape=matrix.shape[::-1])


def _not_finite(values: Any) -> Any:
    if isinstance(values, np.ndarray):
        return np.argwhere(~np.isfinite(values))
    entries = values.tocoo()
    return np.column_stack(entries.coords)[~np.isfinite(entries.data)]
