"""The columns of a sample sheet: as they are given, and as numbers or groups."""

import re
from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

import numpy as np

from wfbh._base.errors import InputError, examples, quoted
from wfbh._base.spelling import option
from wfbh._base.types import Floats, Id, Mask, Positions
from wfbh._graph.ids import as_text, loose

MANY_LEVELS = 6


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


class Variables(NamedTuple):
    variable: Column
    covariates: tuple[Column, ...]
    subject: Column | None

    @property
    def columns(self) -> list[Column]:
        return [self.variable, *self.covariates, *([] if self.subject is None else [self.subject])]

    def take(self, rows: Mask | Positions) -> "Variables":
        covariates = tuple(column.take(rows) for column in self.covariates)
        subject = None if self.subject is None else self.subject.take(rows)
        return Variables(self.variable.take(rows), covariates, subject)


class SheetColumn(NamedTuple):
    name: Id
    cells: Sequence[Any]
    """None where a value is missing."""
    groups: Collection[Any] | None = None
    """In their order, if the column is declared to be categorical."""

    @property
    def has_labels(self) -> bool:
        return self.groups is not None or any(isinstance(cell, str) for cell in self.cells)

    def read(self, is_categorical: bool) -> Column:
        name, order = str(self.name), [] if self.groups is None else list(self.groups)
        labels = {cell: label_of(cell) for cell in dict.fromkeys(self.cells) if cell is not None}
        numbers = {text: number_in(cell) for cell, text in labels.items() if text}
        words = [text for text, number in numbers.items() if np.isnan(number)]
        texts = [labels.get(cell, "") for cell in self.cells]
        if not is_categorical and self.groups is None:
            if not words and len(set(numbers.values())) > 2:
                return Column(name, np.array([numbers.get(text, np.nan) for text in texts]), ())
            if len(numbers) - len(words) >= max(MANY_LEVELS, 2 * len(words)):
                raise InputError(
                    f"The column {quoted(name)} holds numbers, but also {examples(words)}. Leave "
                    f"those cells empty, or name it in {option('categorical')} to mean groups."
                )
        levels = [text for text in dict.fromkeys(map(label_of, order)) if text in numbers]
        if not levels:
            levels = sorted(numbers, key=None if words else numbers.__getitem__)
        position = {text: float(index) for index, text in enumerate(levels)}
        return Column(name, np.array([position.get(text, np.nan) for text in texts]), tuple(levels))


def label_of(cell: object) -> str:
    """Spaces of any kind and number are one space."""
    return " ".join(as_text(cell).split())


def letters(name: Id) -> str:
    """A column's name, without letter case or punctuation."""
    return re.sub(r"[\W_]", "", loose(name))


def number_in(value: Any) -> float:
    """A finite number, or a date in days. NaN for anything else."""
    try:
        number = value.timestamp() / 86_400 if hasattr(value, "timestamp") else float(value)
    except (TypeError, ValueError):
        return np.nan
    return float(number) if np.isfinite(number) else np.nan
