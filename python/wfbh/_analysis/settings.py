"""A procedure's options, checked and with the defaults filled in."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from typing import Any, Literal, TypeAlias, get_args

from numpy.typing import ArrayLike

from wfbh._analysis.filters import FilterRecipe, Monotonic
from wfbh._analysis.groups import Groups
from wfbh._analysis.smoothing import parse_combiner
from wfbh._analysis.spec import Spec
from wfbh._base.errors import InputError, one_of, real_number
from wfbh._base.options import Dependence, FilterName, Reshape, WeightsName
from wfbh._base.spelling import option
from wfbh._base.types import Floats, Mask, Numbers

FilterOption: TypeAlias = FilterName | FilterRecipe | Callable[[Mask, Floats], ArrayLike] | None
FixedWeights: TypeAlias = Mapping[Any, float] | Numbers
WeightsOption: TypeAlias = (
    WeightsName | Groups | FixedWeights | Callable[[Floats], ArrayLike] | None
)
ReshapeOption: TypeAlias = Reshape | Literal["su"] | Numbers | None

Arguments: TypeAlias = Mapping[str, Any]
"""A call's options as the user gave them, unchecked."""

DEPENDENCES = get_args(Dependence)


@dataclass(frozen=True, eq=False)
class Settings:
    """The settings that a result was made with. One that played no part is None.

    Attributes
    ----------
    method : str
        The name of the function that made the result.
    q : float
        The level, whichever error rate it bounds.
    dependence, smoothing, filter, weights, lam, small_group, depths, reshape
        As in `weighted_focused_bh`, with the defaults filled in.
    level : float or None
        The level of each family in `yekutieli`.
    options : mapping
        What only this procedure or workflow takes, such as `alpha`.

    Examples
    --------
    >>> wfbh.bh([0.01, 0.2], dependence="arbitrary").settings.reshape
    'by'
    """

    method: str
    q: float
    dependence: str
    smoothing: str | None
    filter: FilterOption = None
    weights: WeightsOption = None
    lam: float | None = None
    small_group: int | None = None
    depths: str | tuple[int, ...] | None = None
    reshape: str | Floats | None = None
    level: float | None = None
    options: Mapping[str, Any] = field(default_factory=dict)

    def to_dict(self) -> dict[str, Any]:
        """The settings as plain values.

        Returns
        -------
        dict
            Each setting and option by its name. Arrays and functions are only described.

        Examples
        --------
        >>> wfbh.bh([0.01, 0.2], weights=[1, 3]).settings.to_dict()["weights"]
        'fixed'
        """
        values = {each.name: getattr(self, each.name) for each in fields(self)}
        values |= values.pop("options")
        if "alpha" in values:
            del values["q"]
        return {name: _plain(name, value) for name, value in values.items()}


def _plain(name: str, value: object) -> object:
    if isinstance(value, tuple) and name != "weights":
        return list(value)
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, Groups | FilterRecipe | Monotonic):
        return repr(value)
    if callable(value):
        return f"function {getattr(value, '__name__', type(value).__name__)}"
    return "fixed" if name == "weights" else "distribution"


def common_settings(spec: Spec, arguments: Arguments, *, has_items: bool) -> Settings:
    """The level, the dependence and the smoothing, which every procedure has."""
    name = spec.error_rate.level
    level = real_number(name, arguments[name], 0, 1, ends=False)
    smoothing = None if is_none(arguments["smoothing"]) else arguments["smoothing"]
    if smoothing is not None:
        parse_combiner(smoothing)
    return Settings(
        method=spec.name,
        q=level,
        dependence=one_of("dependence", arguments["dependence"], DEPENDENCES),
        smoothing=smoothing or ("simes" if has_items else None),
        options={} if name == "q" else {name: level},
    )


def named_reshape(value: object, dependence: str, *, also: str = "") -> str | None:
    """ "by" or None; where nothing is asked for, what the dependence needs."""
    if value is None:
        return "by" if dependence in ("across_depths", "arbitrary") else None
    if isinstance(value, str) and value == "su":
        raise _su_refused("a procedure with one threshold, such as focused_bh or bh")
    return None if is_none(value) else one_of("reshape", value, get_args(Reshape), also)


def is_su(settings: Settings) -> bool:
    return isinstance(settings.reshape, str) and settings.reshape == "su"


def require_su_applies(settings: Settings) -> None:
    """Su's theorem is about the p-values themselves, so nothing may weight or combine them."""
    if settings.method == "storey_bh":
        raise _su_refused("a procedure without weights, such as focused_bh or bh")
    if settings.weights is not None:
        raise _su_refused(option("weights", None))
    if settings.smoothing is not None:
        raise _su_refused("p-values that are neither smoothed nor combined from items")
    if settings.dependence not in ("independent", "positive"):
        raise _su_refused("p-values that are independent or positively dependent")


def _su_refused(needs: str) -> InputError:
    return InputError(
        f"{option('reshape', 'su')} needs {needs}. Otherwise use {option('reshape', 'by')}."
    )


def is_none(value: object) -> bool:
    return value is None or (isinstance(value, str) and value == "none")
