"""A simulation's methods: our procedures, which an engine runs whole, or a user's functions."""

from collections.abc import Callable, Mapping
from functools import partial
from inspect import unwrap
from typing import Any, NamedTuple, TypeAlias

from wfbh._analysis.settings import is_none
from wfbh._base.errors import InputError, one_of
from wfbh._graph.dag import Dag
from wfbh._procedures import yekutieli
from wfbh._procedures.registry import METHODS, Entry, suited
from wfbh._simulation.functions import Batched
from wfbh._simulation.grid import Cell, listed

_BY_FUNCTION = {entry.function: name for name, entry in METHODS.items() if not entry.fixed}


class Configured(NamedTuple):
    """A registered method, with the arguments that override the study's."""

    name: str
    arguments: dict[str, Any]
    is_named: bool = False
    """Whether it was asked for by name, and not as a function."""

    def entry(self, q: float) -> Entry:
        entry = METHODS[self.name]
        fixed = {**entry.fixed, **self.arguments}
        if self.is_named and self.name == "yekutieli":
            fixed["level"] = q / yekutieli.FACTOR
        return entry._replace(fixed=fixed)


SimulatedMethod: TypeAlias = Configured | Batched | Callable[..., Any]


def labelled_methods(methods: Any, dag: Dag) -> dict[str, SimulatedMethod]:
    is_mapping, entries = isinstance(methods, Mapping), listed("methods", methods)
    if not is_mapping and entries == ["all"]:
        entries = suited(METHODS, dag)
    labelled: dict[str, SimulatedMethod] = {}
    for entry in entries:
        label, method = _method(methods[entry] if is_mapping else entry)
        label = str(entry) if is_mapping else label
        if label in labelled:
            raise InputError(f"Two methods are called {label!r}; label them in a mapping.")
        labelled[label] = method
    return labelled


def as_used(method: SimulatedMethod, cell: Cell) -> Cell:
    """A procedure's own smoothing and level take the place of the grid's."""
    own = method.arguments if isinstance(method, Configured) else {}
    smoothing = own.get("smoothing", cell.smoothing)
    level = own.get("q", own.get("alpha", cell.q))
    return cell._replace(smoothing=None if is_none(smoothing) else smoothing, q=float(level))


def _method(method: Any) -> tuple[str, SimulatedMethod]:
    if isinstance(method, Batched):
        return _label(*_opened(method.function)), method
    if not callable(method):
        name = one_of("method", method, METHODS, also="'all' or a procedure")
        return name, Configured(name, {}, is_named=True)
    function, arguments = _opened(method)
    if not _is_exported(function):
        return _label(function, arguments), method
    if unwrap(function) not in _BY_FUNCTION:
        name = _label(function, {})
        raise InputError(f"{name} is not a testing procedure, so it cannot be simulated.")
    return _label(function, arguments), Configured(_BY_FUNCTION[unwrap(function)], arguments)


def _opened(method: Callable[..., Any]) -> tuple[Callable[..., Any], dict[str, Any]]:
    if isinstance(method, partial) and not method.args:
        return method.func, dict(method.keywords)
    return method, {}


def _label(function: Callable[..., Any], arguments: dict[str, Any]) -> str:
    name: str = getattr(function, "__name__", type(function).__name__)
    shown = (f"{key}={getattr(value, '__name__', value)}" for key, value in arguments.items())
    return f"{name}({', '.join(shown)})" if arguments else name


def _is_exported(function: Any) -> bool:
    """By its code, since a user's wrapper can copy every other attribute of ours."""
    module: str = getattr(function, "__globals__", {}).get("__name__", "")
    return module.startswith("wfbh._")
