"""Warnings of a sample sheet whose design is likely not the one that was meant."""

import re

import numpy as np

from wfbh._base.errors import ProminentWarning, counted, examples, quoted
from wfbh._base.notes import warn
from wfbh._base.spelling import option
from wfbh._base.types import masked
from wfbh._design.columns import MANY_LEVELS, Column, SheetColumn, Variables, letters
from wfbh._graph.ids import spelt_alike

_SUBJECT_NAME = re.compile(
    "(?:host|study|anonymi[sz]ed)?"
    "(?:subj|subject|participant|patient|individual|person|donor|volunteer|infant|child|"
    "animal|mouse|rat|cage|host|pid)(?:id|identifier|name|number|num|no|nr|code)?"
)
_BATCH_NAME = re.compile(
    "(?:seq|sequencing|extraction|pcr|library|run)?"
    "(?:batch|run|plate|lane|flowcell|center|centre|kit)(?:id|name|number|num|no|nr|code)?"
)
_SUSPECT_BATCH_P = 0.001


def warn_of_spellings(variables: Variables, notes: list[str]) -> None:
    for column in variables.columns:
        for label, other in list(spelt_alike(column.levels).items())[:1]:
            warn(
                f"In {quoted(column.name)}, {quoted(other)} and {quoted(label)} count as "
                "different. If they are the same, correct the sample sheet.",
                notes,
                ProminentWarning,
            )


def warn_of_subjects(unused: list[SheetColumn], variable: Column, notes: list[str]) -> None:
    """Of a column that is named like subjects, or cuts the variable's groups into many clusters."""
    known = ~np.isnan(variable.values)
    named = [given for given in unused if _SUBJECT_NAME.fullmatch(letters(given.name))]
    for given in [*named, *(given for given in unused if given.has_labels)]:
        column = given.read(is_categorical=True)
        rows = known & ~np.isnan(column.values)
        clusters = column.take(rows)
        count, samples = len(clusters.levels), len(clusters.values)
        is_nested = (
            max(MANY_LEVELS, 2 * len(variable.levels)) <= count <= samples / 1.5
            and not variable.take(rows).varies_within(clusters).any()
        )
        if 1 < count < samples and (is_nested or any(given is other for other in named)):
            warn(
                f"The column {quoted(given.name)} looks like subjects: {samples:,} samples share "
                f"its {count:,} values. Repeated samples that are taken as independent give false "
                f"discoveries. If so, name it with {option('subject')}.",
                notes,
                ProminentWarning,
            )
            return


def warn_of_batches(unused: list[SheetColumn], variable: Column, notes: list[str]) -> None:
    """Of a column that is named like batches, and goes with the variable."""
    for given in unused:
        if not _BATCH_NAME.fullmatch(letters(given.name)):
            continue
        column = given.read(is_categorical=True)
        rows = ~np.isnan(variable.values + column.values)
        if _chance_of_association(variable.take(rows), column.take(rows)) <= _SUSPECT_BATCH_P:
            warn(
                f"The column {quoted(given.name)} looks like batches, and it goes with "
                f"{quoted(variable.name)}, so a batch's effect would pass for a discovery. Name it "
                f"in {option('covariates')}, unless no batch holds samples that can be compared.",
                notes,
                ProminentWarning,
            )


def _chance_of_association(variable: Column, batches: Column) -> float:
    """By the chi-squared test, with a number cut at its median."""
    if not 1 < len(batches.levels) <= len(batches.values) / 2:
        return 1.0
    from scipy.special import chdtrc

    sides = variable.values if variable.levels else variable.values > np.median(variable.values)
    groups = np.unique(sides, return_inverse=True)[1]
    cells, counts = np.unique([groups, batches.codes], axis=1, return_counts=True)
    margins = np.bincount(groups)[cells[0]] * np.bincount(batches.codes)[cells[1]]
    statistic = len(groups) * ((counts**2 / margins).sum() - 1)
    degrees = groups.max() * (len(batches.levels) - 1)
    return float(chdtrc(degrees, max(0, statistic))) if degrees else 1.0


def warn_of_lone_changes(variables: Variables, notes: list[str]) -> None:
    """One mislabelled sample turns a test between subjects into a test within that subject."""
    variable, subject = variables.variable, variables.subject
    if subject is None:
        return
    changing = masked(subject.levels, variable.varies_within(subject))
    if 0 < len(changing) < len(subject.levels) / 2:
        warn(
            f"{quoted(variable.name)} changes within only {counted(len(changing), 'subject')} "
            f"({examples(changing, 10)}), so it is tested within subjects, and the other "
            f"{len(subject.levels) - len(changing):,} go unused. If it should be constant within "
            "subjects, a sample is mislabelled: correct the sample sheet.",
            notes,
            ProminentWarning,
        )
