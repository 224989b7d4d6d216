"""Which samples are compared with which, and the cells that make up a sample."""

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np

from wfbh._base.errors import InputError, counted, examples, quoted
from wfbh._base.spelling import option
from wfbh._base.types import Positions
from wfbh._design.columns import Column, Variables
from wfbh._design.samples import Samples
from wfbh._graph.ids import as_text, loose

Contrast: TypeAlias = str | Sequence[Any] | None

ALL, REST = "all", "the rest"


def is_all(contrast: Contrast) -> bool:
    return isinstance(contrast, str) and contrast == ALL


def as_groups(variable: Column) -> Column:
    """A contrast names values of a number as it names groups."""
    if variable.levels:
        return variable
    values, codes = np.unique(variable.values, return_inverse=True)
    return Column(variable.name, codes.astype(np.float64), tuple(map(as_text, values.tolist())))


def with_variable(samples: Samples, variable: Column) -> Samples:
    return samples._replace(variables=samples.variables._replace(variable=variable))


def compared(samples: Samples, contrast: Contrast) -> Samples:
    """The samples of one contrast. Its variable is a number, or has the reference group first."""
    variable = samples.variables.variable
    if contrast is None:
        if len(variable.levels) > 2:
            first, second = variable.levels[:2]
            raise InputError(
                f"{quoted(variable.name)} has {len(variable.levels):,} groups: "
                f"{examples(variable.levels, 20)}. Compare two, as in "
                f"{option('contrast', f'{second},{first}')}, or each with the rest by "
                f"{option('contrast', ALL)}."
            )
        return samples
    groups = as_groups(variable)
    named = _named_groups(groups, contrast)
    if len(named) == 1:
        return with_variable(samples, against_the_rest(groups, named[0]))
    is_first, is_second = (groups.codes == group for group in named)
    levels = groups.levels[named[1]], groups.levels[named[0]]
    samples = with_variable(samples, Column(groups.name, is_first.astype(np.float64), levels))
    kept = is_first | is_second
    return samples if kept.all() else samples.only(kept)


def against_the_rest(groups: Column, group: int) -> Column:
    others = [level for code, level in enumerate(groups.levels) if code != group]
    levels = others[0] if len(others) == 1 else REST, groups.levels[group]
    variable = Column(groups.name, (groups.codes == group).astype(np.float64), levels)
    return variable if others else groups


def _named_groups(groups: Column, contrast: Any) -> list[int]:
    if isinstance(contrast, list | tuple):
        readings = [list(map(as_text, contrast))]
    else:
        # A group's name may hold a comma itself.
        text = as_text(contrast)
        commas = [at for at, letter in enumerate(text) if letter == ","]
        readings = [[text], *([text[:at].strip(), text[at + 1 :].strip()] for at in commas)]
    for spelling in (str, loose):
        levels = list(map(spelling, groups.levels))
        for names in readings:
            found = [levels.index(x) for x in map(spelling, names) if levels.count(x) == 1]
            if len(set(found)) == len(names) and len(names) in (1, 2):
                return found
    raise InputError(
        f"{option('contrast', ','.join(readings[0]))} does not name two different groups of "
        f"{quoted(groups.name)}, or one to compare with the rest. Its groups are "
        f"{examples(groups.levels, 20)}."
    )


def summed_cells(cells: Samples, is_counts: bool) -> tuple[Samples, Positions]:
    """A sample for each subject and value of the variable, and each sample's number of cells.

    Counts are summed, and other values are averaged.
    """
    from scipy.sparse import csr_array

    variable, covariates, subject = cells.variables
    assert subject is not None
    groups = as_groups(variable)
    keys = subject.codes * len(groups.levels) + groups.codes
    _, firsts, sums, sizes = np.unique(keys, True, True, True)
    if not variable.levels and len(subject.levels) < len(sizes) > len(keys) / 2 > 25:
        raise InputError(
            f"{quoted(variable.name)} differs from cell to cell, so there is nothing to sum by "
            "subject. Test a property of the samples, or cut it into groups."
        )
    weights = np.ones(len(keys)) if is_counts else 1 / sizes[sums]
    values = csr_array((weights, (sums, np.arange(len(keys))))) @ cells.values
    by_sample = tuple(_by_sample(column, sums, firsts) for column in covariates)
    variables = Variables(variable.take(firsts), by_sample, subject.take(firsts))
    names = [subject.levels[code] for code in subject.codes[firsts].tolist()]
    return Samples(names, variables, values, cells.left_out), sizes


def _by_sample(covariate: Column, sums: Positions, firsts: Positions) -> Column:
    if not covariate.levels:
        return covariate._replace(values=np.bincount(sums, covariate.values) / np.bincount(sums))
    if mixed := len(set(sums[covariate.values != covariate.values[firsts][sums]].tolist())):
        raise InputError(
            f"The covariate {quoted(covariate.name)} differs among the cells that make up "
            f"{counted(mixed, 'sample')}, so it is no property of a sample. Leave it out, or keep "
            "only the cells of one of its groups."
        )
    return covariate.take(firsts)
