"""From a user's arguments to a result: the steps that every procedure takes."""

from collections.abc import Iterable, Mapping
from types import FunctionType, NoneType
from typing import Any, TypeAlias

from numpy.typing import ArrayLike

from wfbh._analysis.alignment import Data, align
from wfbh._analysis.analysis import Analysis
from wfbh._analysis.filters import Clump, Monotonic, Screen
from wfbh._analysis.findings import Findings
from wfbh._analysis.groups import Groups
from wfbh._analysis.record import Extras
from wfbh._analysis.settings import Arguments
from wfbh._analysis.sources import extras_from
from wfbh._base.errors import InputError
from wfbh._base.lazy import DataFrame, Series
from wfbh._base.types import Id
from wfbh._engine.protocol import Engine, OutOfRangeError
from wfbh._graph.dag import indexed
from wfbh._graph.package import Hierarchy, Package
from wfbh._result import Result

PValues: TypeAlias = ArrayLike | Mapping[Any, float] | Series | DataFrame
Items: TypeAlias = Mapping[Any, Iterable[Id]] | None

_KEYS = {NoneType, bool, int, float, str, FunctionType, Groups, Screen, Clump, Monotonic}
"""Equal values of one of these types are equally valid, which (1,) and (True,) are not."""


def run_procedure(
    package: Package,
    kind: type[Analysis],
    p: PValues,
    dag: Hierarchy | None,
    items: Items,
    unlisted: str,
    /,
    **arguments: Any,
) -> Result:
    if dag is None and (needs := kind.graph_needed_for(kind.resolve(arguments, has_items=False))):
        listed = " and ".join(needs)
        raise InputError(f"A graph is needed for {listed}. Pass one as dag, or use None for those.")
    data = align(package.dag_type, p, None if dag is None else package.as_dag(dag), items, unlisted)
    return run_aligned(package.engine, kind, arguments, data, extras_from(data, p, items))


def run_aligned(
    engine: Engine, kind: type[Analysis], arguments: Arguments, data: Data, extras: Extras
) -> Result:
    analysis = analysis_for(engine, kind, arguments, data)
    if analysis.combiner is None and not analysis.has_callable:
        try:
            outcome = analysis.decide(data.p)
        except OutOfRangeError:
            pass  # The check below repairs it, or names the culprit.
        else:
            return Result(Findings(analysis, data._replace(p=outcome.p), outcome, extras))
    data = data.checked(engine)
    return Result(Findings(analysis, data, analysis.run(data.p), extras))


def analysis_for(
    engine: Engine, kind: type[Analysis], arguments: Arguments, data: Data
) -> Analysis:
    """A recent call's analysis is reused only where making it anew would say and do the same."""

    def make() -> Analysis:
        return kind(engine, data, kind.resolve(arguments, has_items=data.links is not None))

    types = tuple(map(type, arguments.values()))
    if data.links is not None or not _KEYS.issuperset(types):
        return make()
    key = (engine.name, kind, data.scope.kept is None, types, *arguments, *arguments.values())
    analysis = indexed(data.scope.tested).memo(key, make)
    if analysis.notes:
        indexed(data.scope.tested).recent.pop(key, None)
    return analysis
