"""The options that say how the clades are tested, checked before any work."""

import math
from collections.abc import Iterable
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np

from wfbh._base.errors import InputError, quoted, real_number, whole_number
from wfbh._base.spelling import option
from wfbh._base.types import Id
from wfbh._pvalues.shuffling import Shuffling

Rarefy: TypeAlias = Literal["auto", False] | int
RelativeTo: TypeAlias = str | Iterable[Id] | None
YardstickKind: TypeAlias = Literal["reads", "stable", "listed", "load"]

LEAST_PERMUTATIONS = 20_000
_MOST_PERMUTATIONS = 10**18  # They are numbered in 64 bits.


class CladeChoices(NamedTuple):
    yardstick: YardstickKind | None
    """None for the rank test of shares."""
    listed: list[Id]
    load: Id | None
    rarefy: Rarefy
    rank: str | None
    min_prevalence: float | None
    shuffling: Shuffling
    has_permutations: bool
    """Whether the user has set their number."""
    has_contrast: bool

    @classmethod
    def checked(cls, given: dict[str, Any]) -> "CladeChoices":
        """From the arguments of `clades` or `clade_test`."""
        yardstick, listed = _yardstick(given["relative_to"], given["load"])
        rarefy, rank, least = _rarefy(given["rarefy"]), given["rank"], given["min_prevalence"]
        if yardstick is not None and rarefy not in ("auto", False):
            raise InputError(
                f"With {option('load' if yardstick == 'load' else 'relative_to')} the scores "
                f"allow for depth, and nothing is rarefied. Leave out {option('rarefy')}."
            )
        if rank is not None and not isinstance(rank, str):
            raise InputError(f"rank must be a name such as 'genus'; got {quoted(rank)}.")
        if least is not None:
            least = real_number("min_prevalence", least, 0, 1)
        has_permutations = given["permutations"] is not None
        shuffling = Shuffling.checked(
            given["permutations"] if has_permutations else LEAST_PERMUTATIONS,
            given["seed"],
            given["threads"],
            given["progress"],
        )
        whole_number("permutations", shuffling.permutations, 1, _MOST_PERMUTATIONS)
        load, has_contrast = given["load"], given["contrast"] is not None
        return cls(
            yardstick, listed, load, rarefy, rank, least, shuffling, has_permutations, has_contrast
        )

    def most_permutations(self, hypotheses: int, q: float) -> int:
        """By default, enough for one node alone to be a discovery."""
        if self.has_permutations:
            return self.shuffling.permutations
        if hypotheses > q * _MOST_PERMUTATIONS:
            raise InputError(
                f"No number of permutations gives p-values small enough for q = {q:g}. Raise "
                f"{option('q')}."
            )
        return max(LEAST_PERMUTATIONS, math.ceil(round(hypotheses / q, 6)))


def _yardstick(relative_to: Any, load: Id | None) -> tuple[YardstickKind | None, list[Id]]:
    if load is not None and relative_to is not None:
        raise InputError(
            f"{option('load')} and {option('relative_to')} are two yardsticks. Give one of them."
        )
    if relative_to is None:
        return None if load is None else "load", []
    if isinstance(relative_to, str) or not isinstance(relative_to, Iterable):
        if relative_to in ("reads", "stable"):
            return "reads" if relative_to == "reads" else "stable", []
        return "listed", [relative_to]
    if not (listed := list(relative_to)):
        raise InputError(f"{option('relative_to')} takes 'stable', 'reads' or ids; got none.")
    return "listed", listed


def _rarefy(rarefy: object) -> Rarefy:
    if rarefy is False or rarefy is np.False_:
        return False
    if isinstance(rarefy, str) and rarefy == "auto":
        return "auto"
    try:
        return whole_number("rarefy", rarefy, 1)
    except InputError:
        raise InputError(
            f"rarefy must be 'auto', False or a number of reads; got {quoted(rarefy)}."
        ) from None
