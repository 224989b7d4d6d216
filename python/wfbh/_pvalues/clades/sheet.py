"""The columns of a sample sheet that a test uses, as numbers or as groups."""

import re
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from wfbh._base.errors import InputError, ProminentWarning, examples, quoted
from wfbh._base.notes import warn
from wfbh._base.types import Floats, Id, Mask, Positions, is_pandas
from wfbh._graph.ids import as_text, loose, spelt_alike

_SUBJECT_NAME = re.compile(
    "(?:host|study|anonymi[sz]ed)?"
    "(?:subj|subject|participant|patient|individual|person|donor|volunteer|infant|child|"
    "animal|mouse|rat|cage|host|pid)(?:id|identifier|name|number|num|no|nr|code)?"
)
_MANY_LEVELS = 6


class Column(NamedTuple):
    name: str
    values: Floats
    """A number, or the position of a group in `levels`. NaN where it is missing."""
    levels: tuple[str, ...]
    """Empty for a column of numbers."""

    def take(self, rows: Mask | Positions) -> "Column":
        """Of these rows. Groups that are left empty go."""
        values = self.values[rows]
        if not self.levels:
            return self._replace(values=values)
        missing = np.isnan(values)
        present = np.unique(values[~missing])
        codes = np.where(missing, np.nan, present.searchsorted(values))
        return Column(self.name, codes, tuple(self.levels[int(code)] for code in present))

    @property
    def codes(self) -> Positions:
        return self.values.astype(np.intp)

    def regressors(self) -> Floats:
        """A row for the number, or one for each group."""
        if not self.levels:
            return self.values[None]
        found: Floats = (self.values == np.arange(len(self.levels))[:, None]).astype(np.float64)
        return found

    def varies_within(self, groups: "Column") -> Mask:
        """For each of the groups, whether this column has several values in it."""
        one_value = np.zeros(len(groups.levels))
        one_value[groups.codes] = self.values
        differs = self.values != one_value[groups.codes]
        return np.bincount(groups.codes, differs, len(groups.levels)) > 0


class Sheet(NamedTuple):
    variable: Column
    covariates: tuple[Column, ...]
    subject: Column | None

    @property
    def columns(self) -> list[Column]:
        return [self.variable, *self.covariates, *([] if self.subject is None else [self.subject])]

    def take(self, rows: Mask | Positions) -> "Sheet":
        covariates = tuple(column.take(rows) for column in self.covariates)
        subject = None if self.subject is None else self.subject.take(rows)
        return Sheet(self.variable.take(rows), covariates, subject)


class Roles(NamedTuple):
    """The columns as the user names them."""

    variable: Id | None
    covariates: Id | Iterable[Id]
    subject: Id | None
    categorical: Id | Iterable[Id]


def as_frame(samples: Any) -> Any:
    import pandas as pd

    if is_pandas(samples, "DataFrame"):
        return samples
    if isinstance(samples, Mapping):
        samples = pd.Series(dict(samples))
    if not is_pandas(samples, "Series"):
        raise InputError(
            "samples must be a Series or a DataFrame by sample, as read_sample_sheet returns; "
            f"got {quoted(samples)}."
        )
    frame = samples.to_frame("variable" if samples.name is None else samples.name)
    frame.attrs = samples.attrs
    return frame


def choose_columns(frame: Any, roles: Roles, notes: list[str]) -> Sheet:
    covariates = [_find(frame, name, "covariates") for name in _listed(roles.covariates)]
    subject = None if roles.subject is None else _find(frame, roles.subject, "subject")
    variable = _variable(frame, roles.variable, [*covariates, subject])
    if variable == subject:
        raise InputError(f"{quoted(variable)} cannot be both the variable and the subject.")
    types = frame.attrs.get("types", {})
    declared = {name for name in types if types[name] == "categorical"}
    declared |= {_find(frame, name, "categorical") for name in _listed(roles.categorical)}
    sheet = Sheet(
        _column(frame[variable], variable in declared),
        tuple(_column(frame[name], name in declared) for name in dict.fromkeys(covariates)),
        None if subject is None else _column(frame[subject], is_categorical=True),
    )
    for column in sheet.columns:
        for label, other in list(spelt_alike(column.levels).items())[:1]:
            warn(
                f"In {quoted(column.name)}, {quoted(other)} and {quoted(label)} count as "
                "different. If they are the same, correct the sample sheet.",
                notes,
                ProminentWarning,
            )
    if subject is None:
        unused = [name for name in frame.columns if name not in (variable, *covariates)]
        _warn_of_subjects(frame, unused, sheet.variable, notes)
    return sheet


def _listed(names: Any) -> list[Id]:
    if names is None:
        return []
    return list(names) if isinstance(names, Iterable) and not isinstance(names, str) else [names]


def _find(frame: Any, name: Id, option: str) -> Id:
    """The column of this name, or else the one whose name differs only in case or punctuation."""
    columns: list[Id] = list(frame.columns)
    matches = [column for column in columns if column == name] or [
        column for column in columns if _letters(column) == _letters(name)
    ]
    if len(matches) != 1:
        raise InputError(
            f"The sample sheet has {'more than one' if matches else 'no'} column {quoted(name)}, "
            f"which --{option} ({option}= in Python) names. It has {examples(columns, 30)}."
        )
    return matches[0]


def _letters(name: Id) -> str:
    return re.sub(r"[\W_]", "", loose(name))


def _variable(frame: Any, name: Id | None, taken: list[Id | None]) -> Id:
    others = [column for column in frame.columns if column not in taken]
    if name is None and len(others) != 1:
        raise InputError(
            "Which column of the sample sheet is to be tested? Name it with --variable "
            f"(variable= in Python). The sheet has {examples(frame.columns, 30) or 'none'}."
        )
    return _find(frame, others[0] if name is None else name, "variable")


def _column(series: Any, is_categorical: bool) -> Column:
    import pandas as pd

    name, has_order = str(series.name), isinstance(series.dtype, pd.CategoricalDtype)
    codes, distinct = pd.factorize(series, sort=has_order)
    labels = [as_text(value) for value in distinct]
    numbers = {text: _number(value) for text, value in zip(labels, distinct, strict=True) if text}
    words = [text for text, number in numbers.items() if np.isnan(number)]
    if not (is_categorical or has_order):
        if not words and len(set(numbers.values())) > 2:
            values = np.array([*(numbers.get(text, np.nan) for text in labels), np.nan])
            return Column(name, values[codes], ())
        if len(numbers) - len(words) >= max(_MANY_LEVELS, 2 * len(words)):
            raise InputError(
                f"The column {quoted(name)} holds numbers, but also {examples(words)}. Leave those "
                "cells empty, or name it in --categorical (categorical= in Python) to mean groups."
            )
    levels = list(numbers)
    if not has_order:
        levels.sort(key=None if words else numbers.__getitem__)
    position = {text: float(index) for index, text in enumerate(levels)}
    values = np.array([*(position.get(text, np.nan) for text in labels), np.nan])
    return Column(name, values[codes], tuple(levels))


def _number(value: Any) -> float:
    """A finite number, or a date in days. NaN for anything else."""
    try:
        number = value.timestamp() / 86_400 if hasattr(value, "timestamp") else float(value)
    except (TypeError, ValueError):
        return np.nan
    return float(number) if np.isfinite(number) else np.nan


def _warn_of_subjects(frame: Any, unused: list[Id], variable: Column, notes: list[str]) -> None:
    """Of a column that is named like subjects, or cuts the variable's groups into many clusters."""
    known = ~np.isnan(variable.values)
    named = [name for name in unused if _SUBJECT_NAME.fullmatch(_letters(name))]
    texts = [name for name, kind in frame.dtypes.items() if kind.kind == "O" and name in unused]
    for name in dict.fromkeys([*named, *texts]):
        if (series := frame[name]).ndim > 1:
            continue
        column = _column(series, is_categorical=True)
        rows = known & ~np.isnan(column.values)
        clusters = column.take(rows)
        count, samples = len(clusters.levels), len(clusters.values)
        is_nested = (
            max(_MANY_LEVELS, 2 * len(variable.levels)) <= count <= samples / 1.5
            and not variable.take(rows).varies_within(clusters).any()
        )
        if 1 < count < samples and (name in named or is_nested):
            warn(
                f"The column {quoted(name)} looks like subjects: {samples:,} samples share its "
                f"{count:,} values. Repeated samples that are taken as independent give false "
                "discoveries. If so, name it with --subject (subject= in Python).",
                notes,
                ProminentWarning,
            )
            return
