"""The grid of a study: every combination of the settings that may be lists."""

from collections.abc import Iterable
from itertools import product
from typing import Any, NamedTuple, get_args

from wfbh._analysis.scope import by_id
from wfbh._analysis.smoothing import parse_combiner
from wfbh._base.errors import InputError, one_of, real_number
from wfbh._base.options import Combination, Signal

LARGEST_MEAN = 1000


class Cell(NamedTuple):
    """None stands for a setting that the study's model does not have."""

    signal: str
    nonnull: float | None
    rho: float | None
    smoothing: Combination | None
    q: float
    mu: float | None


def listed(name: str, values: Any) -> list[Any]:
    is_scalar = isinstance(values, str) or getattr(values, "ndim", None) == 0
    if is_scalar or not isinstance(values, Iterable):
        return [values]
    if not (entries := list(values)):
        raise InputError(f"{name} is an empty list.")
    return entries


def grid(signal: Any, nonnull: Any, rho: Any, smoothing: Any, q: Any, mu: Any) -> list[Cell]:
    smoothings = [None if name == "none" else name for name in listed("smoothing", smoothing)]
    for name in smoothings:
        if name is not None:
            parse_combiner(name)
    means: list[float | None] = [None]
    if by_id(mu) is None:
        means = [real_number("mu", x, -LARGEST_MEAN, LARGEST_MEAN) for x in listed("mu", mu)]
    axes: list[list[Any]] = [
        [one_of("signal", name, get_args(Signal)) for name in listed("signal", signal)],
        [real_number("nonnull", share, 0, 1) for share in listed("nonnull", nonnull)],
        [real_number("rho", value, 0, 1) for value in listed("rho", rho)],
        smoothings,
        [real_number("q", level, 0, 1, ends=False) for level in listed("q", q)],
        means,
    ]
    return [Cell(*cell) for cell in dict.fromkeys(product(*axes))]
