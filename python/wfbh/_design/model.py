"""What is permuted, and what is regressed out: samples, subjects' means, or samples in subjects."""

import math
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np

from wfbh._base.errors import InputError, counted, examples, quoted
from wfbh._base.limits import Limit
from wfbh._base.spelling import option
from wfbh._base.types import Floats, Indices, Positions
from wfbh._design.columns import Column, Variables

Scheme: TypeAlias = Literal["samples", "between subjects", "within subjects"]

GROUP_CELLS = Limit(2_000_000, "groups times samples", "Merge some groups, or compare two.")
COVARIATE_CELLS = Limit(
    25_000_000, "levels of covariates times samples", "Leave out a covariate of many levels."
)
_NEGLIGIBLE = 1e-7  # A unit vector that is left shorter than this has been explained.
_MANY_STRATA = 8  # With fewer levels, a column for each is as quick as centring.


class Design(NamedTuple):
    """A unit is a sample, or the mean of a subject's samples. A block's units are adjacent."""

    variables: Variables
    scheme: Scheme
    units: Positions
    """Each sample's unit."""
    blocks: Positions
    """Each unit's block, within which it is permuted."""
    strata: Positions
    """Each unit's stratum, within which it is centred: its block, or a covariate's part of it."""
    variable: Column
    """By unit."""
    basis: Floats
    """Orthonormal rows for what is left of the variable beside the strata and covariates."""
    covariate_basis: Floats
    """The same for the covariates that the strata leave."""

    @property
    def unit(self) -> str:
        return "subject" if self.scheme == "between subjects" else "sample"

    @property
    def block_starts(self) -> Indices:
        return np.searchsorted(self.blocks, self.blocks).astype(np.uint32)

    @property
    def splits_blocks(self) -> bool:
        return bool(self.strata.max() > self.blocks[-1])

    @property
    def degrees(self) -> int:
        """Of freedom, once the variable too has been fitted."""
        fitted = int(self.strata.max()) + 1 + len(self.covariate_basis) + len(self.basis)
        return len(self.blocks) - fitted

    @property
    def variable_leverage(self) -> Floats:
        leverage: Floats = (self.basis**2).sum(axis=0)
        return leverage

    @property
    def leverage(self) -> Floats:
        of_strata = 1 / np.bincount(self.strata)[self.strata]
        total: Floats = of_strata + (self.covariate_basis**2).sum(axis=0) + self.variable_leverage
        return total

    @property
    def slope(self) -> Floats:
        """`rows @ slope` is the least-squares slope, per unit of a number or between two groups."""
        values, step = _near_one(self.variable.values)
        left = self.residuals(values[None])[0]
        weights: Floats = left / (left @ left) / step
        return weights

    @property
    def group_means(self) -> Floats:
        """`rows @ group_means` is each group's mean, adjusted for the strata and the covariates."""
        members = self.variable.regressors()
        effects = self.basis.T @ np.linalg.pinv(members @ self.basis.T)
        centred = effects - effects @ members.mean(axis=1, keepdims=True)
        weights: Floats = centred + 1 / len(self.blocks)
        return weights

    def by_unit(self, matrix: Any) -> Any:
        """From a matrix with a column per sample, one with a column per unit."""
        from scipy.sparse import csr_array

        if self.scheme == "samples":
            return matrix
        weights = 1 / np.bincount(self.units)[self.units]
        return matrix @ csr_array((weights, self.units, np.arange(len(self.units) + 1)))

    def residuals(self, rows: Floats) -> Floats:
        """What the strata and the covariates leave."""
        return _without(_centred(rows, self.strata), self.covariate_basis)

    def log_arrangements(self) -> float:
        """Of the number of different ways in which the variable can be laid over the units."""
        cells = np.unique([self.blocks, self.variable.values], axis=1, return_counts=True)[1]
        sizes = np.bincount(self.blocks)
        return sum(map(math.lgamma, sizes + 1)) - sum(map(math.lgamma, cells + 1))


def make_design(variables: Variables) -> Design:
    _require_two_values(variables.variable)
    scheme, units, blocks = _layout(variables)
    order = np.argsort(units, kind="stable")
    starts = np.searchsorted(units[order], np.arange(len(blocks)))
    variable, nothing = variables.variable.take(order[starts]), np.empty((0, len(blocks)))
    strata, others = _strata(variables.covariates, units, blocks)
    design = Design(variables, scheme, units, blocks, strata, variable, nothing, nothing)
    if len(variable.levels) == len(blocks):
        raise _too_few(design)
    GROUP_CELLS.check(len(variable.levels) * len(blocks), quoted(variable.name))
    COVARIATE_CELLS.check(sum(len(column.levels) for column in others) * len(units), "The design")

    covariates = np.vstack([np.empty((0, len(units))), *map(_regressors, others)])
    covariates = np.add.reduceat(covariates[:, order], starts, axis=1) / np.bincount(units)
    covariate_basis = _orthonormal(_centred(_unit_rows(covariates), strata))
    design = design._replace(covariate_basis=covariate_basis)
    in_blocks = _orthonormal(_centred(_unit_rows(_regressors(variable)), blocks))
    design = design._replace(basis=_orthonormal(design.residuals(in_blocks)))
    if not len(design.basis):
        raise _confounded(design)
    if design.degrees < 1:
        raise _too_few(design)
    return design


def _layout(variables: Variables) -> tuple[Scheme, Positions, Positions]:
    """The scheme, each sample's unit, and each unit's block."""
    subject, samples = variables.subject, len(variables.variable.values)
    if subject is None:
        return "samples", np.arange(samples), np.zeros(samples, dtype=np.intp)
    if variables.variable.varies_within(subject).any():
        order = np.argsort(subject.codes, kind="stable")
        return "within subjects", np.argsort(order), subject.codes[order]
    return "between subjects", subject.codes, np.zeros(len(subject.levels), dtype=np.intp)


def _strata(
    covariates: tuple[Column, ...], units: Positions, blocks: Positions
) -> tuple[Positions, list[Column]]:
    """Centring removes a covariate of many levels in linear time. Also the other covariates."""
    strata, others = blocks, []
    for column in sorted(covariates, key=lambda column: -len(column.levels)):
        if len(column.levels) < _MANY_STRATA or not _is_within(units, column.codes):
            others.append(column)
            continue
        levels = np.empty_like(blocks)
        levels[units] = column.codes
        if _is_within(levels, strata):
            strata = levels if levels.max() > strata.max() else strata
        elif not _is_within(strata, levels):
            others.append(column)
    return strata, others


def _is_within(parts: Positions, wholes: Positions) -> bool:
    """Whether each part lies in one whole."""
    whole_of = np.empty(parts.max() + 1, dtype=np.intp)
    whole_of[parts] = wholes
    return bool((whole_of[parts] == wholes).all())


def _require_two_values(variable: Column) -> None:
    if not len(variable.values):
        raise InputError(f"No sample that can be used has a value of {quoted(variable.name)}.")
    if variable.values.min() == variable.values.max():
        value = variable.levels[0] if variable.levels else f"{variable.values[0]:g}"
        raise InputError(
            f"{quoted(variable.name)} has one value, {quoted(value)}, in all the "
            f"{counted(len(variable.values), 'sample')} that can be used, so there is nothing to "
            f"compare. Test a column that varies, with {option('variable')}."
        )


def _confounded(design: Design) -> InputError:
    names = examples([column.name for column in design.variables.covariates], 10)
    within = " within subjects" if design.scheme == "within subjects" else ""
    return InputError(
        f"The covariates ({names}) determine {quoted(design.variable.name)}{within}, so its effect "
        "cannot be told from theirs. Leave out the covariate that repeats it."
    )


def _too_few(design: Design) -> InputError:
    unit, variable = design.unit, design.variable
    groups = f" in {len(variable.levels):,} groups" if variable.levels else ""
    beside = " beside these covariates" if design.variables.covariates else ""
    return InputError(
        f"{counted(len(design.blocks), unit)}{groups} are too few to test "
        f"{quoted(variable.name)}{beside}: nothing is left to vary by chance. It takes more "
        f"{unit}s, or fewer groups or covariates."
    )


def _regressors(column: Column) -> Floats:
    return column.regressors() if column.levels else _near_one(column.values)[0][None]


def _near_one(values: Floats) -> tuple[Floats, float]:
    """From 0 to at most 4, so that no size or offset can cost digits; and what 1 stands for."""
    step = math.ldexp(0.5, math.frexp(np.abs(values).max())[1])
    return values / step - values.min() / step, step


def _unit_rows(rows: Floats) -> Floats:
    """Centred and of length 1, so that units of measurement cannot matter. Constant rows go."""
    rows = rows[np.ptp(rows, axis=1) > 1e-13 * np.abs(rows).max(axis=1)]
    rows = rows - rows.mean(axis=1, keepdims=True)
    rows /= np.abs(rows).max(axis=1, keepdims=True)
    scaled: Floats = rows / np.linalg.norm(rows, axis=1, keepdims=True)
    return scaled


def _centred(rows: Floats, strata: Positions) -> Floats:
    sizes = np.bincount(strata)
    if len(sizes) == 1:
        means = rows.mean(axis=1, keepdims=True)
    else:
        in_order = rows.take(np.argsort(strata, kind="stable"), axis=1)
        sums = np.add.reduceat(in_order, sizes.cumsum() - sizes, axis=1)
        means = (sums / sizes).take(strata, axis=1)
    centred: Floats = rows - means
    return centred


def _without(rows: Floats, basis: Floats) -> Floats:
    return rows - rows @ basis.T @ basis if len(basis) else rows


def _orthonormal(rows: Floats) -> Floats:
    _, lengths, directions = np.linalg.svd(rows, full_matrices=False)
    return np.ascontiguousarray(directions[lengths > _NEGLIGIBLE], dtype=np.float64)
