"""A sample sheet, and the choice of the columns that a test uses."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from wfbh._base.errors import InputError, examples, quoted
from wfbh._base.spelling import option
from wfbh._base.types import Id, Mask, Positions, is_pandas
from wfbh._design import checks
from wfbh._design.columns import SheetColumn, Variables, label_of, letters


class Roles(NamedTuple):
    """The columns as the user names them."""

    variable: Id | None
    covariates: Id | Iterable[Id]
    subject: Id | None
    categorical: Id | Iterable[Id]
    contrast: Iterable[Id] | None = None
    """Two groups: the first is tested against the second, and the others are left out."""


class SampleTable(NamedTuple):
    """A sample sheet as plain lists, so that a test needs no pandas."""

    names: Sequence[Any]
    columns: Sequence[SheetColumn]
    excused: Collection[str] = ()
    """The samples that the sheet's reader has left out, and warned of."""

    @property
    def header(self) -> list[Id]:
        return [column.name for column in self.columns]

    def take(self, rows: Positions) -> "SampleTable":
        columns = [old._replace(cells=[old.cells[row] for row in rows]) for old in self.columns]
        return SampleTable([self.names[row] for row in rows], columns, self.excused)


def as_table(samples: Any) -> SampleTable:
    if isinstance(samples, SampleTable):
        return samples
    if isinstance(samples, Mapping):
        import pandas as pd

        samples = pd.Series(dict(samples))
    if is_pandas(samples, "Series"):
        given = [("variable" if samples.name is None else samples.name, samples)]
    elif is_pandas(samples, "DataFrame"):
        given = list(samples.items())
    else:
        raise InputError(
            "samples must be a Series or a DataFrame by sample, as read_sample_sheet returns; "
            f"got {quoted(samples)}."
        )
    columns = []
    for name, series in given:
        cells = [None if gap else cell for cell, gap in zip(series, series.isna(), strict=True)]
        columns.append(SheetColumn(name, cells, getattr(series.dtype, "categories", None)))
    return SampleTable(samples.index.tolist(), columns, samples.attrs.get("left_out", ()))


def choose_columns(table: SampleTable, roles: Roles, notes: list[str]) -> Variables:
    variable, covariates, subject = _names(table, roles)
    declared = {find_column(table, name, "categorical") for name in _listed(roles.categorical)}
    given = {column.name: column for column in table.columns}
    chosen = Variables(
        given[variable].read(variable in declared),
        tuple(given[name].read(name in declared) for name in covariates),
        None if subject is None else given[subject].read(is_categorical=True),
    )
    checks.warn_of_spellings(chosen, notes)
    unused = [given[name] for name in given if name not in (variable, *covariates, subject)]
    if subject is None:
        checks.warn_of_subjects(unused, chosen.variable, notes)
    checks.warn_of_batches(unused, chosen.variable, notes)
    return chosen


def contrasted(table: SampleTable, roles: Roles) -> tuple[SampleTable, Mask]:
    """The table with the contrast's groups in order, and the rows that are in no other group."""
    place = table.header.index(_names(table, roles)[0])
    given, columns = table.columns[place], list(table.columns)
    variable, pair = given.read(is_categorical=True), list(map(label_of, _listed(roles.contrast)))
    if len(set(pair)) != 2 or len(pair) != 2:
        raise InputError(
            f"{option('contrast')} takes two different groups, of which the first is tested "
            f"against the second; got {examples(pair, 10) or 'none'}."
        )
    if unknown := [label for label in pair if label not in variable.levels]:
        raise InputError(
            f"{quoted(variable.name)} has no group {quoted(unknown[0])}, which "
            f"{option('contrast')} names. It has {examples(variable.levels, 30)}."
        )
    columns[place] = given._replace(groups=pair[::-1])
    is_kept = np.isin(variable.values, [variable.levels.index(label) for label in pair])
    return table._replace(columns=columns), is_kept | np.isnan(variable.values)


def used_columns(table: SampleTable, roles: Roles) -> list[Id]:
    variable, covariates, subject = _names(table, roles)
    return [variable, *covariates, *([] if subject is None else [subject])]


def _names(table: SampleTable, roles: Roles) -> tuple[Id, list[Id], Id | None]:
    """Of the variable, the covariates and the subject, as the sheet spells them."""
    covariates = [find_column(table, name, "covariates") for name in _listed(roles.covariates)]
    subject = None if roles.subject is None else find_column(table, roles.subject, "subject")
    variable = _variable(table, roles.variable, [*covariates, subject])
    if variable == subject:
        raise InputError(f"{quoted(variable)} cannot be both the variable and the subject.")
    return variable, list(dict.fromkeys(covariates)), subject


def _listed(names: Any) -> list[Id]:
    if names is None:
        return []
    return list(names) if isinstance(names, Iterable) and not isinstance(names, str) else [names]


def find_column(table: SampleTable, name: Id, role: str) -> Id:
    """The column of this name, or else the one whose name differs only in case or punctuation."""
    columns = table.header
    matches = [column for column in columns if column == name] or [
        column for column in columns if letters(column) == letters(name)
    ]
    if len(matches) != 1:
        raise InputError(
            f"The sample sheet has {'more than one' if matches else 'no'} column {quoted(name)}, "
            f"which {option(role)} names. It has {examples(columns, 30)}."
        )
    return matches[0]


def _variable(table: SampleTable, name: Id | None, taken: list[Id | None]) -> Id:
    others = [column for column in table.header if column not in taken]
    if name is None and len(others) != 1:
        raise InputError(
            f"Which column of the sample sheet is to be tested? Name it with {option('variable')}. "
            f"The sheet has {examples(table.header, 30) or 'none'}."
        )
    return find_column(table, others[0] if name is None else name, "variable")
