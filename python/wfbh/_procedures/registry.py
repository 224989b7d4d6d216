"""The methods that can be named, in `compare`, in `simulate` and on the command line."""

import inspect
from collections.abc import Iterable
from typing import Any

from wfbh._analysis.settings import Options
from wfbh._base.errors import InputError, one_of
from wfbh._graph.dag import Dag
from wfbh._procedures import api

METHODS: dict[str, tuple[str, dict[str, Any]]] = {
    "dagger": ("dagger", {}),
    "wfbh": ("weighted_focused_bh", {}),
    "balanced": ("weighted_focused_bh", {"weights": "balanced"}),
    "fbh": ("focused_bh", {}),
    "yekutieli": ("yekutieli", {}),
    "storey_bh": ("storey_bh", {}),
    "bh": ("bh", {}),
}
"""Each name's procedure, and the arguments that it fixes."""


def default_arguments(procedure: str) -> dict[str, Any]:
    parameters = inspect.signature(getattr(api, procedure)).parameters
    return {name: each.default for name, each in parameters.items() if name in Options._fields}


def options_for(procedure: str, fixed: dict[str, Any], shared: dict[str, Any]) -> Options:
    """The defaults, then those of `shared` that the procedure takes, then `fixed`."""
    arguments = default_arguments(procedure)
    if unknown := [name for name in fixed if name not in arguments]:
        raise InputError(f"{procedure} cannot be given {', '.join(unknown)} here.")
    arguments |= {name: value for name, value in shared.items() if name in arguments}
    return Options(procedure, **arguments | fixed)


def method_names(methods: str | Iterable[str] | None, dag: Dag) -> list[str]:
    """Checked names; by default all that apply to the graph."""
    if methods is None:
        return [name for name in METHODS if name != "yekutieli" or dag.is_forest]
    names = [methods] if isinstance(methods, str) else list(methods)
    if not names:
        raise InputError("methods is empty.")
    return list(dict.fromkeys(one_of("method", name, METHODS) for name in names))
