"""How a function that is written once gets the engine of the package that exports it."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Any, Concatenate, NamedTuple, ParamSpec, TypeAlias, TypeVar

from wfbh._base.errors import InputError
from wfbh._base.lazy import DiGraph
from wfbh._base.notes import public
from wfbh._engine.protocol import Engine
from wfbh._graph.dag import Dag

Hierarchy: TypeAlias = Dag | DiGraph

_Arguments = ParamSpec("_Arguments")
_Returned = TypeVar("_Returned")


class Package(NamedTuple):
    """`wfbh` or `wfbh_rs`: the first argument of every function that needs an engine."""

    name: str
    dag_type: type[Dag]

    @property
    def engine(self) -> Engine:
        return self.dag_type._engine

    def as_dag(self, dag: object) -> Dag:
        if isinstance(dag, Dag):
            return dag
        if hasattr(dag, "is_directed"):
            return self.dag_type.from_networkx(dag)  # type: ignore[arg-type]
        raise InputError(
            f"dag must be a Dag or a networkx DiGraph; got {type(dag).__name__}. "
            "Make one with read_dag or Dag.from_edges."
        )

    def export(
        self, function: Callable[Concatenate["Package", _Arguments], _Returned]
    ) -> Callable[_Arguments, _Returned]:
        """The function as users see it: on this package's engine, without its first argument."""

        @public
        @wraps(function)
        def exported(*args: _Arguments.args, **kwargs: _Arguments.kwargs) -> _Returned:
            return function(self, *args, **kwargs)

        signature = inspect.signature(function)
        first, *rest = signature.parameters.values()
        hints: dict[str, Any] = function.__annotations__
        exported.__annotations__ = {name: hints[name] for name in hints if name != first.name}
        exported.__module__ = self.name  # Where pickle finds it.
        vars(exported)["__signature__"] = signature.replace(parameters=rest)
        vars(exported)["__wrapped__"] = function  # How `simulate` knows a procedure of ours.
        return exported
