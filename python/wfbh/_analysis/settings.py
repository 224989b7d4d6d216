"""A procedure's options: as given, and as checked with the defaults filled in."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, fields
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from wfbh._analysis.filters import Clump, Monotonic, Screen
from wfbh._analysis.groups import Groups
from wfbh._analysis.smoothing import parse_combiner
from wfbh._analysis.weights import DAG_SCHEMES
from wfbh._base.errors import InputError, one_of, quoted, real_number, whole_number
from wfbh._base.types import Floats, Mask, read_only

FilterOption: TypeAlias = str | Screen | Clump | Callable[[Mask, Floats], ArrayLike] | None
WeightsOption: TypeAlias = (
    str | Groups | Mapping[Any, float] | ArrayLike | Callable[[Floats], ArrayLike] | None
)
ReshapeOption: TypeAlias = str | ArrayLike | None

DEPENDENCES = ("independent", "positive", "across_depths", "arbitrary")
TOP_DOWN = ("dagger", "yekutieli")


class Options(NamedTuple):
    """The arguments of a call, unchecked. A procedure that lacks one has the default here."""

    method: str
    q: Any
    dependence: Any
    smoothing: Any
    filter: Any = None
    weights: Any = None
    lam: Any = None
    small_group: Any = 1
    depths: Any = "auto"
    reshape: Any = None
    level: Any = None


@dataclass(frozen=True, eq=False)
class Settings:
    """The settings that a result was made with. One that played no part is None."""

    method: str
    q: float
    dependence: str
    smoothing: str | None
    filter: FilterOption
    weights: WeightsOption
    lam: float | None
    small_group: int | None
    depths: str | tuple[int, ...] | None
    reshape: str | Floats | None
    level: float | None

    def to_dict(self) -> dict[str, Any]:
        """The settings as plain values; arrays and functions are only described."""
        return {field.name: _plain(field.name, getattr(self, field.name)) for field in fields(self)}


def _plain(name: str, value: object) -> object:
    if name == "depths" and isinstance(value, tuple):
        return list(value)
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, Groups | Screen | Clump | Monotonic):
        return repr(value)
    if callable(value):
        return f"function {getattr(value, '__name__', type(value).__name__)}"
    return "fixed" if name == "weights" else "distribution"


def uses_dag_weights(weights: object) -> bool:
    return isinstance(weights, str) and weights in DAG_SCHEMES


def resolve(options: Options, *, has_items: bool) -> Settings:
    method = options.method
    q = real_number("q", options.q, 0, 1, ends=False)
    dependence = one_of("dependence", options.dependence, DEPENDENCES)
    weights = "storey" if method == "storey_bh" else _weights(options.weights)
    default_lam = 0.5 if dependence in ("independent", "across_depths") else q
    lam = real_number("lam", default_lam if options.lam is None else options.lam, 0, 1, ends=False)
    small_group = whole_number("small_group", options.small_group, 0)
    depths = _depths(options.depths)
    level = q / 2 if options.level is None else options.level
    level = real_number("level", level, 0, 1, ends=False)
    smoothing = None if _is_none(options.smoothing) else options.smoothing
    if smoothing is not None:
        parse_combiner(smoothing)
    learnt = isinstance(weights, str | Groups)
    return Settings(
        method=method,
        q=q,
        dependence=dependence,
        smoothing=smoothing or ("simes" if has_items else None),
        filter=_filter(options.filter),
        weights=weights,
        lam=lam if learnt else None,
        small_group=small_group if learnt else None,
        depths=depths if uses_dag_weights(weights) else None,
        reshape=None if method == "yekutieli" else _reshape(options, dependence),
        level=level if method == "yekutieli" else None,
    )


def _is_none(value: object) -> bool:
    return value is None or (isinstance(value, str) and value == "none")


def _filter(value: Any) -> Any:
    if _is_none(value):
        return None
    if isinstance(value, Screen | Clump) or callable(value):
        return value
    return one_of("filter", value, ("dag", "outer"), also="None, a Screen, a Clump or a function")


def _weights(value: Any) -> Any:
    if _is_none(value):
        return None
    if isinstance(value, str) or not (isinstance(value, Groups | Iterable) or callable(value)):
        others = "None, Groups, an array, a mapping by id or a function"
        return one_of("weights", value, (*DAG_SCHEMES, "storey"), also=others)
    return value.copy() if hasattr(value, "copy") else value


def _depths(value: Any) -> str | tuple[int, ...]:
    if isinstance(value, str) or not isinstance(value, Iterable):
        return one_of("depths", value, ("auto", "all", "disjoint"), also="or a list of depths")
    return tuple(sorted({whole_number("Each of depths", depth, 1) for depth in value}))


def _reshape(options: Options, dependence: str) -> str | Floats | None:
    value = options.reshape
    if value is None:
        return "by" if dependence in ("across_depths", "arbitrary") else None
    if _is_none(value):
        return None
    if options.method == "dagger":
        return one_of("DAGGER's reshape", value, ("by", "none"))
    if isinstance(value, str) or not isinstance(value, Iterable):
        return one_of("reshape", value, ("by", "none"), also="or a distribution on 1..m")
    try:
        masses = np.array(value, dtype=np.float64)
    except (TypeError, ValueError):
        raise InputError(f"reshape must hold probabilities; got {quoted(value)}.") from None
    if masses.ndim != 1 or not (masses >= 0).all() or not abs(masses.sum() - 1) <= 1e-6:
        raise InputError("reshape must be a distribution: non-negative numbers that sum to 1.")
    masses /= masses.sum()
    return read_only(masses)
