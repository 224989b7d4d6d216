"""What is permuted: samples, subjects' means, or samples within their subjects."""

import math
from typing import Any, Literal, NamedTuple

import numpy as np

from wfbh._base.errors import InputError, counted, examples, quoted
from wfbh._base.spelling import option
from wfbh._base.types import Floats, Indices, Positions
from wfbh._design.columns import Column, Variables

_NEGLIGIBLE = 1e-7  # A unit vector that is left shorter than this has been explained.


class Design(NamedTuple):
    """A unit is a sample, or the mean of a subject's samples. A block's units are adjacent."""

    variables: Variables
    scheme: Literal["samples", "between subjects", "within subjects"]
    units: Positions
    """Each sample's unit."""
    blocks: Positions
    """Each unit's block."""
    variable: Column
    """By unit."""
    basis: Floats
    """Orthonormal rows for what is left of the variable beside the blocks and covariates."""
    covariate_basis: Floats

    @property
    def unit(self) -> str:
        return "subject" if self.scheme == "between subjects" else "sample"

    @property
    def block_starts(self) -> Indices:
        return np.searchsorted(self.blocks, self.blocks).astype(np.uint32)

    def by_unit(self, matrix: Any) -> Any:
        """From a sparse matrix with a column per sample, one with a column per unit."""
        from scipy.sparse import csr_array

        if self.scheme == "samples":
            return matrix
        weights = 1 / np.bincount(self.units)[self.units]
        return matrix @ csr_array((weights, self.units, np.arange(len(self.units) + 1)))

    def residuals(self, rows: Floats) -> Floats:
        return _without(_centred(rows, self.blocks), self.covariate_basis)

    def log_arrangements(self) -> float:
        """Of the number of different ways in which the variable can be laid over the units."""
        cells = np.unique([self.blocks, self.variable.values], axis=1, return_counts=True)[1]
        sizes = np.bincount(self.blocks)
        return sum(map(math.lgamma, sizes + 1)) - sum(map(math.lgamma, cells + 1))


def make_design(variables: Variables) -> Design:
    variable, subject = variables.variable, variables.subject
    _require_two_values(variable)
    samples = len(variable.values)
    scheme: Literal["samples", "between subjects", "within subjects"] = "samples"
    units, blocks = np.arange(samples), np.zeros(samples, dtype=np.intp)
    if subject is not None and variable.varies_within(subject).any():
        order = np.argsort(subject.codes, kind="stable")
        scheme, units, blocks = "within subjects", np.argsort(order), subject.codes[order]
    elif subject is not None:
        scheme, units, blocks = "between subjects", subject.codes, blocks[: len(subject.levels)]

    order = np.argsort(units, kind="stable")
    starts = np.searchsorted(units[order], np.arange(len(blocks)))
    covariates = np.vstack(
        [np.empty((0, samples)), *(c.regressors() for c in variables.covariates)]
    )
    covariates = np.add.reduceat(covariates[:, order], starts, axis=1) / np.bincount(units)
    covariate_basis = _orthonormal(_centred(_unit_rows(covariates), blocks))
    variable = variable.take(order[starts])
    centred = _centred(_unit_rows(variable.regressors()), blocks)
    basis = _orthonormal(_without(_orthonormal(centred), covariate_basis))
    design = Design(variables, scheme, units, blocks, variable, basis, covariate_basis)
    _require_something_to_test(design)
    return design


def _require_two_values(variable: Column) -> None:
    if not len(variable.values):
        raise InputError(f"No sample that can be used has a value of {quoted(variable.name)}.")
    if np.ptp(variable.values) == 0:
        value = variable.levels[0] if variable.levels else f"{variable.values[0]:g}"
        raise InputError(
            f"{quoted(variable.name)} has one value, {quoted(value)}, in all the "
            f"{counted(len(variable.values), 'sample')} that can be used, so there is nothing to "
            f"compare. Test a column that varies, with {option('variable')}."
        )


def _require_something_to_test(design: Design) -> None:
    name, covariates = quoted(design.variable.name), design.variables.covariates
    if not len(design.basis):
        within = " within subjects" if design.scheme == "within subjects" else ""
        raise InputError(
            f"The covariates ({examples([c.name for c in covariates], 10)}) determine {name}"
            f"{within}, so its effect cannot be told from theirs. Leave out the covariate that "
            "repeats it."
        )
    fitted = int(design.blocks[-1]) + 1 + len(design.covariate_basis) + len(design.basis)
    if fitted >= len(design.blocks):
        unit = design.unit
        groups = f" in {len(design.variable.levels):,} groups" if design.variable.levels else ""
        beside = " beside these covariates" if covariates else ""
        raise InputError(
            f"{counted(len(design.blocks), unit)}{groups} are too few to test {name}{beside}: "
            f"nothing is left to vary by chance. It takes more {unit}s, or fewer groups or "
            "covariates."
        )


def _unit_rows(rows: Floats) -> Floats:
    """Centred and of length 1, so that units of measurement cannot matter. Constant rows go."""
    rows = rows[np.ptp(rows, axis=1) > 1e-13 * np.abs(rows).max(axis=1)]
    rows = rows - rows.mean(axis=1, keepdims=True)
    rows /= np.abs(rows).max(axis=1, keepdims=True)
    scaled: Floats = rows / np.linalg.norm(rows, axis=1, keepdims=True)
    return scaled


def _centred(rows: Floats, blocks: Positions) -> Floats:
    sizes = np.bincount(blocks)
    means = np.add.reduceat(rows, sizes.cumsum() - sizes, axis=1) / sizes
    centred: Floats = rows - means[:, blocks]
    return centred


def _without(rows: Floats, basis: Floats) -> Floats:
    return rows - rows @ basis.T @ basis


def _orthonormal(rows: Floats) -> Floats:
    _, lengths, directions = np.linalg.svd(rows, full_matrices=False)
    return np.ascontiguousarray(directions[lengths > _NEGLIGIBLE], dtype=np.float64)
