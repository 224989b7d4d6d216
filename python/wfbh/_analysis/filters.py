"""The filters as users name or make them."""

import numbers
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from wfbh._analysis.groups import Groups
from wfbh._analysis.scope import Scope, by_id
from wfbh._base.errors import InputError, examples, quoted, real_number
from wfbh._base.types import Floats, Mask
from wfbh._engine.filters import Ancestors, BlockLeaders, Filter, Outer, WithinLimits
from wfbh._engine.protocol import SLACK, Engine
from wfbh._graph.dag import indexed

NAMED_FILTERS: Mapping[str, Filter] = {"dag": Ancestors(), "outer": Outer()}


class FilterRecipe(ABC):
    """A public filter that takes arguments, and is yet to meet its graph."""

    @abstractmethod
    def _made_for(self, scope: Scope, engine: Engine, notes: list[str]) -> Filter: ...


def filter_for(chosen: object, scope: Scope, engine: Engine, notes: list[str]) -> Filter:
    """What an engine runs for a checked option. It cannot run a function, and then keeps all."""
    if isinstance(chosen, FilterRecipe):
        return chosen._made_for(scope, engine, notes)
    return NAMED_FILTERS[chosen] if isinstance(chosen, str) else Filter()


class Screen(FilterRecipe):
    """Keep the selected nodes that pass a screen fixed in advance.

    Parameters
    ----------
    screen
        A p-value cut-off, a boolean mask in node order, a mapping from id to boolean, or a
        collection of the ids that pass.

    Examples
    --------
    >>> p = {"a": 0.001, "b": 0.002, "c": 0.5}
    >>> wfbh.focused_bh(p, None, filter=wfbh.Screen({"b", "c"})).discoveries
    ['b']
    """

    def __init__(self, screen: float | Mapping[Any, bool] | Iterable[Any]) -> None:
        self._cutoff = 1.0
        self._mask: Any = None
        self._ids: list[Any] | None = None
        if isinstance(screen, numbers.Real):
            self._cutoff = real_number("A screen's cut-off", screen, 0, 1)
        elif pairs := by_id(screen):
            if not _all_boolean(pairs[1]):
                raise InputError("A screen by id must map each id to True or False.")
            self._ids = [key for key, passes in zip(*pairs, strict=True) if passes]
        elif isinstance(screen, Iterable) and not isinstance(screen, str):
            values = list(screen)
            if values and _all_boolean(values):
                self._mask = np.array(values)
            elif len(values) > 2 and all(value in (0, 1) for value in values):
                raise InputError("A screen's mask must be boolean, since 0 and 1 could be ids.")
            else:
                self._ids = values
        else:
            raise InputError(f"Screen takes a cut-off, a mask or ids; got {quoted(screen)}.")

    def __repr__(self) -> str:
        if self._ids is None and self._mask is None:
            return f"Screen({self._cutoff:g})"
        return f"Screen({self._mask.sum() if self._ids is None else len(self._ids):,} nodes)"

    def _made_for(self, scope: Scope, engine: Engine, notes: list[str]) -> Filter:
        passes = np.full(len(scope.tested), self._ids is None)
        if self._mask is not None:
            passes = scope.take(self._mask, "The screen")
        elif self._ids:
            found = scope.locate(self._ids, "the screen", notes)
            passes[found[found >= 0]] = True
        return WithinLimits(np.where(passes, self._cutoff * SLACK, -1.0))


def _all_boolean(values: list[Any]) -> bool:
    return all(isinstance(value, bool | np.bool_) for value in values)


class Clump(FilterRecipe):
    """Keep the smallest selected p-value of each block, such as a GWAS locus.

    Parameters
    ----------
    blocks
        Disjoint blocks, given as `Groups` are. A node in no block is a block of its own, and ties
        go to the earlier node.

    Examples
    --------
    >>> p = {"rs1": 1e-4, "rs2": 1e-6, "rs3": 1e-3}
    >>> wfbh.focused_bh(p, None, filter=wfbh.Clump([["rs1", "rs2"], ["rs3"]])).discoveries
    ['rs2', 'rs3']
    """

    def __init__(self, blocks: Mapping[Any, Any] | Iterable[Any]) -> None:
        self._groups = Groups(blocks)

    def __repr__(self) -> str:
        return f"Clump({len(self._groups._members):,} blocks)"

    def _made_for(self, scope: Scope, engine: Engine, notes: list[str]) -> Filter:
        """Each block is numbered by its first node."""
        blocks = np.arange(len(scope.tested), dtype=np.uint32)
        taken = np.zeros(len(blocks), dtype=bool)
        for nodes in self._groups._resolve(scope, "the blocks", notes).values():
            if taken[nodes].any():
                shared = examples(indexed(scope.tested).ids[node] for node in nodes[taken[nodes]])
                raise InputError(f"Blocks must be disjoint, but two hold {shared}.")
            blocks[nodes], taken[nodes] = nodes[0], True
        return BlockLeaders(blocks)


class Monotonic:
    """Declare that a filter `(selected, p) -> mask` is monotonic, which most guarantees need.

    It is if it never keeps fewer nodes when more are selected or p-values fall. The declaration
    is taken on trust.

    Parameters
    ----------
    function
        Takes the mask of the selected nodes and the p-values, and returns the mask of those kept.

    Examples
    --------
    >>> first_two = wfbh.Monotonic(lambda selected, p: selected & (selected.cumsum() <= 2))
    >>> result = wfbh.focused_bh([0.001, 0.002, 0.003], None, filter=first_two)
    >>> result.discoveries, result.guarantee.status
    ([0, 1], 'proven')
    """

    def __init__(self, function: Callable[[Mask, Floats], ArrayLike]) -> None:
        if not callable(function):
            raise InputError(f"Monotonic takes a function (selected, p); got {quoted(function)}.")
        self._function = function

    def __call__(self, selected: Mask, p: Floats) -> ArrayLike:
        return self._function(selected, p)

    def __repr__(self) -> str:
        return f"Monotonic({getattr(self._function, '__name__', 'callable')})"
