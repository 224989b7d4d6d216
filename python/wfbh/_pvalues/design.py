"""Matching a matrix of measurements with the samples' groups."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from wfbh._analysis.scope import by_id
from wfbh._base import limits
from wfbh._base.errors import InputError, counted, examples, quoted
from wfbh._base.notes import warn
from wfbh._base.spelling import command
from wfbh._base.types import Floats, Id, Positions, masked
from wfbh._design.samples import Paired, pair_samples

DENSE_VALUES = limits.Limit(
    250_000_000, "cells for this test", "Keep only the genes that you test."
)


class GroupedSamples(NamedTuple):
    features: list[Id]
    values: Floats
    """A row per sample, a column per feature."""
    groups: Positions
    """Each sample's group, numbered from 0."""


def match_samples(matrix: Any, groups: Any, what: str, notes: list[str]) -> GroupedSamples:
    paired, labels = labelled_samples(matrix, groups, what, notes)
    codes = group_codes(labels, getattr(groups, "name", None), notes)
    if isinstance(paired.values, np.ndarray):
        return GroupedSamples(paired.features, paired.values, codes)
    DENSE_VALUES.check(len(paired.samples) * len(paired.features), what.capitalize())
    return GroupedSamples(paired.features, paired.values.toarray(), codes)


def labelled_samples(
    matrix: Any, groups: Any, what: str, notes: list[str]
) -> tuple[Paired, list[Any]]:
    """The samples that have a group, and their groups."""
    import pandas as pd

    if (pairs := by_id(groups)) is None:
        raise InputError(
            "groups must map sample names to groups, as the result of read_samples does."
        )
    notes += (
        note for x in (matrix, groups) for note in getattr(x, "attrs", {}).get("warnings", ())
    )
    excused = getattr(groups, "attrs", {}).get("left_out", ())
    paired = pair_samples(matrix, pairs[0], what, notes, excused)
    in_order = list(pairs[1])
    labels = [in_order[row] for row in paired.sheet_rows]
    is_labelled = np.array([not pd.isna(label) for label in labels])
    if unlabelled := masked(paired.samples, ~is_labelled):
        paired, labels = paired.only(is_labelled), masked(labels, is_labelled)
        if not has_replicates(labels):
            raise InputError(
                f"These samples have no group: {examples(unlabelled, 20)}. Without them, no two "
                "groups of two samples are left."
            )
        warn(
            f"Left out {counted(len(unlabelled), 'sample')} without a group: "
            f"{examples(unlabelled, 20)}.",
            notes,
        )
    return paired, labels


def has_replicates(labels: Iterable[Any]) -> bool:
    return sum(size > 1 for size in Counter(labels).values()) > 1


def group_codes(labels: Sequence[Any], name: object, notes: list[str]) -> Positions:
    numbers = {label: code for code, label in enumerate(dict.fromkeys(labels))}
    _refuse_measurement(labels, name)
    if not 1 < len(numbers) < len(labels):
        raise InputError(
            f"The test needs two groups or more, and more samples than groups; got {len(labels)} "
            f"samples in {len(numbers)} groups."
        )
    if lone := [label for label, size in Counter(labels).items() if size == 1]:
        warn(
            f"{counted(len(lone), 'group')} of one sample: {examples(lone, 10)}. If that is a slip "
            "in spelling, correct it in the sample sheet.",
            notes,
        )
    return np.array([numbers[label] for label in labels], dtype=np.intp)


def _refuse_measurement(labels: Sequence[Any], name: object) -> None:
    sizes = Counter(labels)
    lone = sum(size == 1 for size in sizes.values())
    if lone > 2 and 2 * lone > len(sizes) and 10 * sum(map(_is_number, sizes)) >= 8 * len(sizes):
        raise InputError(
            f"{'The variable' if name is None else quoted(name)} looks like a measurement: it "
            f"holds numbers, and {lone} of its {len(sizes)} groups hold one sample. This test "
            f"compares groups. Pick a column of groups, or test a number with {command('clades')}."
        )


def _is_number(label: object) -> bool:
    try:
        float(str(label).replace(",", "."))
    except ValueError:
        return False
    return True
