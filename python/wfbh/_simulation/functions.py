"""Users' own methods, and calling users' functions so that a fault names its function."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from wfbh._base.errors import InputError, quoted, shorten
from wfbh._base.types import Floats, Mask
from wfbh._graph.dag import Dag


@dataclass(frozen=True)
class Batched:
    """A method for `simulate` that decides many replicates in one call.

    Parameters
    ----------
    function : callable
        `function(p)` gets a matrix with a row per replicate and a column per node. It returns the
        discoveries, as a boolean matrix of that shape or as a result, and treats each row on its
        own. A further parameter `q` or `dag` without a default gets the level or the tested graph.

    Examples
    --------
    >>> def bonferroni(p, q):
    ...     return p <= q / p.shape[1]
    >>> table = wfbh.simulate("wide_tree", methods=wfbh.Batched(bonferroni), q=[0.01, 0.5], mu=4)
    >>> table["power"].round(1).tolist()
    [0.4, 0.8]
    """

    function: Callable[..., Any]

    def __post_init__(self) -> None:
        if not callable(self.function):
            raise InputError(f"Batched takes a function; got {quoted(self.function)}.")


def name_of(function: Callable[..., Any]) -> str:
    inner = function.func if isinstance(function, partial) else function
    return getattr(inner, "__name__", type(inner).__name__)


def called(title: str, function: Callable[..., Any], *args: Any, **kwargs: Any) -> Any:
    try:
        return function(*args, **kwargs)
    except Exception as error:
        cause = f"{type(error).__name__}: {shorten(error, 500)}"
        raise InputError(f"{title} raised {cause}") from error


def required_after(function: Callable[..., Any], count: int) -> set[str]:
    """The parameters without a default that follow the first `count`."""
    try:
        parameters = list(inspect.signature(function).parameters.values())
    except (TypeError, ValueError):  # Not every built-in has a signature.
        return set()
    return {each.name for each in parameters[count:] if each.default is each.empty}


def deciding(
    label: str, method: Batched | Callable[..., Any], dag: Dag, q: float
) -> Callable[[Floats], Mask]:
    """A user's method as a function from a matrix of p-values to a matrix of discoveries."""
    function = method.function if isinstance(method, Batched) else method
    wanted = required_after(function, 1 if isinstance(method, Batched) else 2)
    extras = {name: value for name, value in (("q", q), ("dag", dag)) if name in wanted}
    title = f"The method {quoted(label)}"
    if not label.startswith(name := name_of(function)):
        title += f" (the function {quoted(name)})"

    def whole(p: Floats) -> Mask:
        return _mask(title, called(title, function, p.copy(), **extras), p.shape)

    def row_by_row(p: Floats) -> Mask:
        answers = (function(row.copy(), dag, **extras) for row in p)
        return np.array([_mask(title, answer, p.shape[1:]) for answer in answers])

    return whole if isinstance(method, Batched) else row_by_row


def _mask(title: str, answer: Any, shape: tuple[int, ...]) -> Mask:
    demand = f"{title} must return a result, or a boolean mask of the shape {shape}"
    try:
        mask = np.asarray(getattr(answer, "rejected", answer))
    except ValueError:
        raise InputError(f"{demand}; got rows of several lengths.") from None
    if mask.dtype != bool or mask.shape != shape:
        raise InputError(f"{demand}; got {mask.dtype} of the shape {mask.shape}.")
    return mask
