"""A simulation's methods: our procedures, which an engine runs whole, or a user's functions."""

from collections.abc import Callable, Mapping
from functools import partial
from inspect import unwrap
from typing import Any, NamedTuple, TypeAlias

from wfbh._analysis.settings import is_none
from wfbh._base.errors import InputError, one_of
from wfbh._base.types import Floats
from wfbh._graph.dag import Dag
from wfbh._procedures import yekutieli
from wfbh._procedures.registry import METHODS, Entry, suited

_BY_FUNCTION = {entry.function: name for name, entry in METHODS.items() if not entry.fixed}


class Configured(NamedTuple):
    """A registered method, with the arguments that override the study's."""

    name: str
    arguments: dict[str, Any]

    @property
    def entry(self) -> Entry:
        entry = METHODS[self.name]
        return entry._replace(fixed={**entry.fixed, **self.arguments})


Method: TypeAlias = Configured | Callable[[Floats, Dag], Any]


def labelled_methods(methods: Any, listed: list[Any], dag: Dag, q: float) -> dict[str, Method]:
    """`listed` is `methods` as a list; for a mapping, its labels."""
    is_mapping = isinstance(methods, Mapping)
    if not is_mapping and listed == ["all"]:
        listed = suited(METHODS, dag)
    labelled: dict[str, Method] = {}
    for entry in listed:
        label, method = _method(methods[entry] if is_mapping else entry, q)
        label = str(entry) if is_mapping else label
        if label in labelled:
            raise InputError(f"Two methods are called {label!r}; label them in a mapping.")
        labelled[label] = method
    return labelled


def smoothing_used(method: Method, of_cell: str | None) -> str:
    """A procedure's own smoothing takes the place of the grid's."""
    own = method.arguments if isinstance(method, Configured) else {}
    used = own.get("smoothing", of_cell)
    return "none" if is_none(used) else str(used)


def _method(method: Any, q: float) -> tuple[str, Method]:
    if not callable(method):
        name = one_of("method", method, METHODS, also="'all' or a procedure")
        level = {"level": q / yekutieli.FACTOR} if name == "yekutieli" else {}
        return name, Configured(name, level)
    function, arguments = method, {}
    if isinstance(method, partial) and not method.args:
        function, arguments = method.func, dict(method.keywords)
    label = getattr(function, "__name__", type(function).__name__)
    is_ours = _is_exported(function)
    if is_ours and unwrap(function) not in _BY_FUNCTION:
        raise InputError(f"{label} is not a testing procedure, so it cannot be simulated.")
    if arguments:
        shown = (f"{key}={getattr(value, '__name__', value)}" for key, value in arguments.items())
        label += f"({', '.join(shown)})"
    if is_ours:
        return label, Configured(_BY_FUNCTION[unwrap(function)], arguments)
    return label, method


def _is_exported(function: Any) -> bool:
    """By its code, since a user's wrapper can copy every other attribute of ours."""
    module: str = getattr(function, "__globals__", {}).get("__name__", "")
    return module.startswith("wfbh._")
