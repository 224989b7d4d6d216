"""Checking the filter, the weights and the reshaping."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any, get_args

import numpy as np

from wfbh._analysis.filters import NAMED_FILTERS, FilterRecipe
from wfbh._analysis.groups import Groups
from wfbh._analysis.settings import (
    Arguments,
    Settings,
    is_none,
    is_su,
    named_reshape,
    require_su_applies,
)
from wfbh._analysis.weights import DAG_SCHEMES
from wfbh._base.errors import InputError, one_of, quoted, real_number, whole_number
from wfbh._base.options import DepthsName
from wfbh._base.types import Floats, read_only


def focused_settings(common: Settings, arguments: Arguments) -> Settings:
    weights, lam = _weights(arguments.get("weights")), arguments.get("lam")
    default_lam = 0.5 if common.dependence in ("independent", "across_depths") else common.q
    lam = real_number("lam", default_lam if lam is None else lam, 0, 1, ends=False)
    small_group = whole_number("small_group", arguments.get("small_group", 1), 0)
    depths = _depths(arguments.get("depths", "auto"))
    learnt = isinstance(weights, str | Groups)
    settings = replace(
        common,
        filter=_filter(arguments.get("filter")),
        weights=weights,
        lam=lam if learnt else None,
        small_group=small_group if learnt else None,
        depths=depths if uses_dag_weights(weights) else None,
        reshape=_reshape(arguments.get("reshape"), common.dependence),
    )
    if is_su(settings):
        require_su_applies(settings)
    return settings


def uses_dag_weights(weights: object) -> bool:
    return isinstance(weights, str) and weights in DAG_SCHEMES


def _filter(value: Any) -> Any:
    if is_none(value):
        return None
    if isinstance(value, FilterRecipe) or callable(value):
        return value
    return one_of(
        "filter", value, NAMED_FILTERS, also="None, a Screen, a Clump, a Distinct or a function"
    )


def _weights(value: Any) -> Any:
    if is_none(value):
        return None
    if isinstance(value, str) or not (isinstance(value, Groups | Iterable) or callable(value)):
        others = "None, Groups, an array, a mapping by id or a function"
        return one_of("weights", value, (*DAG_SCHEMES, "storey"), also=others)
    return value.copy() if hasattr(value, "copy") else value


def _depths(value: Any) -> str | tuple[int, ...]:
    if isinstance(value, str) or not isinstance(value, Iterable):
        return one_of("depths", value, get_args(DepthsName), also="or a list of depths")
    return tuple(sorted({whole_number("Each of depths", depth, 1) for depth in value}))


def _reshape(value: Any, dependence: str) -> str | Floats | None:
    if isinstance(value, str) or not isinstance(value, Iterable):
        also = "'su', or a distribution on 1..m"
        return value if value == "su" else named_reshape(value, dependence, also=also)
    try:
        masses = np.array(value, dtype=np.float64)
    except (TypeError, ValueError):
        raise InputError(f"reshape must hold probabilities; got {quoted(value)}.") from None
    if masses.ndim != 1 or not (masses >= 0).all() or not abs(masses.sum() - 1) <= 1e-6:
        raise InputError("reshape must be a distribution: non-negative numbers that sum to 1.")
    masses /= masses.sum()
    return read_only(masses)
