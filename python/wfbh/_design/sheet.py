"""A sample sheet, and the choice of the columns that a test uses."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from wfbh._base.errors import InputError, ProminentWarning, examples, quoted
from wfbh._base.notes import warn
from wfbh._base.spelling import option
from wfbh._base.types import Id, Positions, is_pandas
from wfbh._design.columns import MANY_LEVELS, Column, SheetColumn, Variables
from wfbh._graph.ids import loose, spelt_alike

_SUBJECT_NAME = re.compile(
    "(?:host|study|anonymi[sz]ed)?"
    "(?:subj|subject|participant|patient|individual|person|donor|volunteer|infant|child|"
    "animal|mouse|rat|cage|host|pid)(?:id|identifier|name|number|num|no|nr|code)?"
)


class Roles(NamedTuple):
    """The columns as the user names them."""

    variable: Id | None
    covariates: Id | Iterable[Id]
    subject: Id | None
    categorical: Id | Iterable[Id]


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
        declared = () if samples.attrs.get("types", {}).get(name) == "categorical" else None
        columns.append(SheetColumn(name, cells, getattr(series.dtype, "categories", declared)))
    return SampleTable(samples.index.tolist(), columns, samples.attrs.get("left_out", ()))


def choose_columns(table: SampleTable, roles: Roles, notes: list[str]) -> Variables:
    covariates = [_find(table, name, "covariates") for name in _listed(roles.covariates)]
    subject = None if roles.subject is None else _find(table, roles.subject, "subject")
    variable = _variable(table, roles.variable, [*covariates, subject])
    if variable == subject:
        raise InputError(f"{quoted(variable)} cannot be both the variable and the subject.")
    declared = {_find(table, name, "categorical") for name in _listed(roles.categorical)}
    given = {column.name: column for column in table.columns}
    chosen = Variables(
        given[variable].read(variable in declared),
        tuple(given[name].read(name in declared) for name in dict.fromkeys(covariates)),
        None if subject is None else given[subject].read(is_categorical=True),
    )
    for column in chosen.columns:
        for label, other in list(spelt_alike(column.levels).items())[:1]:
            warn(
                f"In {quoted(column.name)}, {quoted(other)} and {quoted(label)} count as "
                "different. If they are the same, correct the sample sheet.",
                notes,
                ProminentWarning,
            )
    if subject is None:
        unused = [given[name] for name in given if name not in (variable, *covariates)]
        _warn_of_subjects(unused, chosen.variable, notes)
    return chosen


def _listed(names: Any) -> list[Id]:
    if names is None:
        return []
    return list(names) if isinstance(names, Iterable) and not isinstance(names, str) else [names]


def _find(table: SampleTable, name: Id, role: str) -> Id:
    """The column of this name, or else the one whose name differs only in case or punctuation."""
    columns = table.header
    matches = [column for column in columns if column == name] or [
        column for column in columns if _letters(column) == _letters(name)
    ]
    if len(matches) != 1:
        raise InputError(
            f"The sample sheet has {'more than one' if matches else 'no'} column {quoted(name)}, "
            f"which {option(role)} names. It has {examples(columns, 30)}."
        )
    return matches[0]


def _letters(name: Id) -> str:
    return re.sub(r"[\W_]", "", loose(name))


def _variable(table: SampleTable, name: Id | None, taken: list[Id | None]) -> Id:
    others = [column for column in table.header if column not in taken]
    if name is None and len(others) != 1:
        raise InputError(
            f"Which column of the sample sheet is to be tested? Name it with {option('variable')}. "
            f"The sheet has {examples(table.header, 30) or 'none'}."
        )
    return _find(table, others[0] if name is None else name, "variable")


def _warn_of_subjects(unused: list[SheetColumn], variable: Column, notes: list[str]) -> None:
    """Of a column that is named like subjects, or cuts the variable's groups into many clusters."""
    known = ~np.isnan(variable.values)
    named = [given for given in unused if _SUBJECT_NAME.fullmatch(_letters(given.name))]
    for given in [*named, *(given for given in unused if given.has_labels)]:
        column = given.read(is_categorical=True)
        rows = known & ~np.isnan(column.values)
        clusters = column.take(rows)
        count, samples = len(clusters.levels), len(clusters.values)
        is_nested = (
            max(MANY_LEVELS, 2 * len(variable.levels)) <= count <= samples / 1.5
            and not variable.take(rows).varies_within(clusters).any()
        )
        if 1 < count < samples and (given in named or is_nested):
            warn(
                f"The column {quoted(given.name)} looks like subjects: {samples:,} samples share "
                f"its {count:,} values. Repeated samples that are taken as independent give false "
                f"discoveries. If so, name it with {option('subject')}.",
                notes,
                ProminentWarning,
            )
            return
