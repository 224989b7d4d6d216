"""The methods that can be named, in `compare`, in `simulate` and on the command line."""

import inspect
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cache
from types import MappingProxyType
from typing import Any, Literal, NamedTuple, TypeAlias

from wfbh._analysis.analysis import Analysis
from wfbh._analysis.settings import Arguments
from wfbh._base.errors import InputError, one_of
from wfbh._graph.dag import Dag
from wfbh._procedures.bh import BH, bh
from wfbh._procedures.dagger import Dagger, dagger
from wfbh._procedures.focus_level import FocusLevel, focus_level
from wfbh._procedures.focused_bh import FocusedBH, focused_bh
from wfbh._procedures.hommel import Hommel, hommel
from wfbh._procedures.inheritance import Inheritance, inheritance
from wfbh._procedures.lookahead import Lookahead, lookahead
from wfbh._procedures.lynch_guo import LynchGuo, lynch_guo
from wfbh._procedures.meijer_goeman import MeijerGoeman, meijer_goeman
from wfbh._procedures.meinshausen import Meinshausen, meinshausen
from wfbh._procedures.star import Star, star
from wfbh._procedures.storey_bh import StoreyBH, storey_bh
from wfbh._procedures.structured_holm import StructuredHolm, structured_holm
from wfbh._procedures.tree_bh import TreeBH, tree_bh
from wfbh._procedures.weighted_focused_bh import WeightedFocusedBH, weighted_focused_bh
from wfbh._procedures.yekutieli import Yekutieli, yekutieli
from wfbh._result import Result

_INPUT_OPTIONS = ("items", "unlisted")


class Entry(NamedTuple):
    function: Callable[..., Result]
    kind: type[Analysis]
    fixed: Arguments = MappingProxyType({})

    def arguments(self, shared: Arguments) -> dict[str, Any]:
        """The defaults, then those of `shared` that the procedure takes, then the fixed ones.

        The shared `q` is the level of any error rate.
        """
        defaults = _defaults(self.function)
        if unknown := [name for name in self.fixed if name not in defaults]:
            raise InputError(f"{self.kind.SPEC.name} cannot be given {', '.join(unknown)} here.")
        offered = {**shared, self.kind.SPEC.error_rate.level: shared["q"]}
        taken = {name: value for name, value in offered.items() if name in defaults}
        return {**defaults, **taken, **self.fixed}

    @property
    def allows_su(self) -> bool:
        """Whether it takes reshape="su", or has no such option to be given."""
        return self.kind in (BH, FocusedBH) or "reshape" not in _defaults(self.function)

    def suits(self, dag: Dag) -> bool:
        return self.kind.SPEC.graphs != "forest" or dag.is_forest


COMPARED = {
    "dagger": Entry(dagger, Dagger),
    "wfbh": Entry(weighted_focused_bh, WeightedFocusedBH),
    "balanced": Entry(weighted_focused_bh, WeightedFocusedBH, {"weights": "balanced"}),
    "fbh": Entry(focused_bh, FocusedBH),
    "yekutieli": Entry(yekutieli, Yekutieli),
    "storey_bh": Entry(storey_bh, StoreyBH),
    "bh": Entry(bh, BH),
    "lookahead": Entry(lookahead, Lookahead),
}
"""The rows of `compare`'s default table."""
METHODS = COMPARED | {
    "meijer_goeman": Entry(meijer_goeman, MeijerGoeman),
    "structured_holm": Entry(structured_holm, StructuredHolm),
    "meinshausen": Entry(meinshausen, Meinshausen),
    "inheritance": Entry(inheritance, Inheritance),
    "focus_level": Entry(focus_level, FocusLevel),
    "hommel": Entry(hommel, Hommel),
    "lynch_guo": Entry(lynch_guo, LynchGuo),
    "tree_bh": Entry(tree_bh, TreeBH),
    "star": Entry(star, Star),
}

MethodName: TypeAlias = Literal[
    "dagger",
    "wfbh",
    "balanced",
    "fbh",
    "yekutieli",
    "storey_bh",
    "bh",
    "lookahead",
    "meijer_goeman",
    "structured_holm",
    "meinshausen",
    "inheritance",
    "focus_level",
    "hommel",
    "lynch_guo",
    "tree_bh",
    "star",
]
MethodNames: TypeAlias = Literal["all"] | MethodName | Iterable[MethodName]


@dataclass(frozen=True)
class Method:
    """A named method, as `methods` describes it.

    Attributes
    ----------
    function : str
        The name of the public function that runs it.
    arguments : mapping
        What that function must be given to be this method.
    options : mapping
        The other arguments that it takes, with their defaults.
    title, citation : str
        Its name in prose, and its source.
    error_rate : {"FDR", "FWER", "selective FDR"}
        What its level bounds.
    graphs : {"any", "forest", "optional"}
        The graphs that it suits; "optional" suits any, and can do without one.
    has_adjusted : bool
        Whether it gives adjusted p-values.

    Examples
    --------
    >>> wfbh.methods()["balanced"].arguments
    {'weights': 'balanced'}
    """

    function: str
    arguments: Mapping[str, Any]
    options: Mapping[str, Any]
    title: str
    citation: str
    error_rate: str
    graphs: str
    has_adjusted: bool


def methods() -> dict[str, Method]:
    """The methods that `compare`, `simulate` and the command know, by name.

    Returns
    -------
    dict of str to Method
        What each method is, and which function runs it.

    Examples
    --------
    >>> method = wfbh.methods()["yekutieli"]
    >>> method.function, method.error_rate, method.graphs
    ('yekutieli', 'FDR', 'forest')
    """
    return {name: _described(entry) for name, entry in METHODS.items()}


def _described(entry: Entry) -> Method:
    spec, defaults = entry.kind.SPEC, _defaults(entry.function)
    return Method(
        function=spec.name,
        arguments=dict(entry.fixed),
        options={name: value for name, value in defaults.items() if name not in entry.fixed},
        title=spec.title,
        citation=spec.citation,
        error_rate=spec.error_rate.short,
        graphs=spec.graphs,
        has_adjusted=spec.has_adjusted,
    )


@cache
def _defaults(function: Callable[..., Result]) -> Arguments:
    parameters = inspect.signature(function).parameters.values()
    keywords = (each for each in parameters if each.kind == each.KEYWORD_ONLY)
    return MappingProxyType({k.name: k.default for k in keywords if k.name not in _INPUT_OPTIONS})


def suited(entries: Mapping[str, Entry], dag: Dag) -> list[str]:
    return [name for name, entry in entries.items() if entry.suits(dag)]


def method_names(names: str | Iterable[str] | None, dag: Dag, reshape: object = None) -> list[str]:
    """Checked names. None is the default list and "all" is all, as far as they suit the options."""
    is_su = isinstance(reshape, str) and reshape == "su"
    offered = {name: entry for name, entry in METHODS.items() if entry.allows_su or not is_su}
    if names is None:
        return [name for name in suited(COMPARED, dag) if name in offered]
    listed = [names] if isinstance(names, str) else list(names)
    if listed == ["all"]:
        return suited(offered, dag)
    if not listed:
        raise InputError("methods is empty.")
    return list(dict.fromkeys(one_of("method", name, METHODS, "or 'all'") for name in listed))
