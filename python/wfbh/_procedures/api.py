"""The testing procedures of the public API."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any, TypeAlias

from numpy.typing import ArrayLike

from wfbh._analysis.alignment import Data, align
from wfbh._analysis.analysis import Analysis
from wfbh._analysis.settings import (
    TOP_DOWN,
    FilterOption,
    Options,
    ReshapeOption,
    WeightsOption,
    resolve,
    uses_dag_weights,
)
from wfbh._analysis.smoothing import parse_combiner, sets_for
from wfbh._base.errors import InputError
from wfbh._base.lazy import DataFrame, Series
from wfbh._base.types import Id
from wfbh._engine.protocol import OutOfRangeError
from wfbh._graph.package import Hierarchy, Package
from wfbh._result import Result

PValues: TypeAlias = ArrayLike | Mapping[Any, float] | Series | DataFrame
Items: TypeAlias = Mapping[Any, Iterable[Id]] | None


def weighted_focused_bh(
    package: Package,
    p: PValues,
    dag: Hierarchy | None = None,
    *,
    q: float = 0.05,
    filter: FilterOption = "dag",
    weights: WeightsOption = "dag",
    dependence: str = "positive",
    lam: float | None = None,
    small_group: int = 1,
    depths: str | Iterable[int] = "auto",
    smoothing: str | None = None,
    reshape: ReshapeOption = None,
    items: Items = None,
    unlisted: str = "drop",
) -> Result:
    """Weighted Focused BH: control the FDR of the *filtered* discoveries.

    Parameters
    ----------
    p
        An array in the order of `dag.nodes`, or a mapping or Series by id. A 2-D array (a row
        per experiment) or a DataFrame (a column per experiment) runs them all. NaN counts as 1.
    dag
        A `Dag` or a networkx DiGraph; None if neither the filter nor the weights need one.
    q
        The target false discovery rate.
    filter
        "dag" keeps nodes whose ancestors are all selected, "outer" those with no selected
        descendant, None all. Also a `Screen`, a `Clump`, or a function `(selected, p) -> mask`.
    weights
        "dag" (the paper's), "balanced", "storey", `Groups`, None, a function `p -> weights`,
        or fixed weights as an array or by id. A *smaller* weight favours its node.
    dependence
        What you can say of the p-values: "independent", "positive", "across_depths" or
        "arbitrary". It sets the defaults of `lam`, `reshape` and `depths`.
    lam
        P-values above it count as nulls when weights are learnt.
    small_group
        Nothing is learnt in groups of at most this size.
    depths
        Where "dag" and "balanced" weights apply: "auto", "all", "disjoint" or a list.
    smoothing
        Combine each p-value with its descendants' first; see `smooth`.
    reshape
        "by", "none", or a probability for each of 1..m.
    items
        Each node's items, such as genes; `p` then belongs to the items.
    unlisted
        Nodes that `p` does not list are removed ("drop") or count as p = 1 ("one").

    References
    ----------
    Bogomolov and Nandi, arXiv:2509.15444.

    Examples
    --------
    >>> dag = wfbh.read_dag("examples/chlamydiae/tree.nwk")
    >>> p = wfbh.read_pvalues("examples/chlamydiae/pvalues.tsv")
    >>> result = wfbh.weighted_focused_bh(p, dag, q=0.2)
    >>> len(result.discoveries), result.guarantee.status
    (23, 'simulated')
    """
    options = Options(
        "weighted_focused_bh",
        q,
        dependence,
        smoothing,
        filter,
        weights,
        lam,
        small_group,
        depths,
        reshape,
    )
    return _test(package, options, p, dag, items, unlisted)


def focused_bh(
    package: Package,
    p: PValues,
    dag: Hierarchy | None = None,
    *,
    q: float = 0.05,
    filter: FilterOption = "dag",
    dependence: str = "positive",
    smoothing: str | None = None,
    reshape: ReshapeOption = None,
    items: Items = None,
    unlisted: str = "drop",
) -> Result:
    """Focused BH (Katsevich, Sabatti and Bogomolov): `weighted_focused_bh` with all weights 1.

    >>> dag = wfbh.Dag.from_edges([("root", "a"), ("root", "b")])
    >>> wfbh.focused_bh([0.001, 0.002, 0.9], dag, filter="outer").discoveries
    ['a']
    """
    options = Options("focused_bh", q, dependence, smoothing, filter, reshape=reshape)
    return _test(package, options, p, dag, items, unlisted)


def bh(
    package: Package,
    p: PValues,
    dag: Hierarchy | None = None,
    *,
    q: float = 0.05,
    weights: Mapping[Any, float] | ArrayLike | None = None,
    dependence: str = "positive",
    smoothing: str | None = None,
    reshape: ReshapeOption = None,
    items: Items = None,
    unlisted: str = "drop",
) -> Result:
    """Benjamini-Hochberg, with fixed weights if given; Benjamini-Yekutieli with reshape="by".

    The options are those of `weighted_focused_bh`.

    >>> wfbh.bh([0.01, 0.02, 0.03, 0.04, 0.05]).discoveries
    [0, 1, 2, 3, 4]
    """
    options = Options("bh", q, dependence, smoothing, weights=weights, reshape=reshape)
    return _test(package, options, p, dag, items, unlisted)


def storey_bh(
    package: Package,
    p: PValues,
    dag: Hierarchy | None = None,
    *,
    q: float = 0.05,
    filter: FilterOption = None,
    dependence: str = "positive",
    lam: float | None = None,
    smoothing: str | None = None,
    reshape: ReshapeOption = None,
    items: Items = None,
    unlisted: str = "drop",
) -> Result:
    """BH with Storey's estimate of the share of nulls; only p <= lam can be selected.

    With a filter it is Storey-Focused BH. The options are those of `weighted_focused_bh`.

    >>> wfbh.storey_bh([0.02, 0.03, 0.04, 0.06, 0.3], dependence="independent").discoveries
    [0, 1, 2, 3]
    """
    options = Options("storey_bh", q, dependence, smoothing, filter, lam=lam, reshape=reshape)
    return _test(package, options, p, dag, items, unlisted)


def dagger(
    package: Package,
    p: PValues,
    dag: Hierarchy,
    *,
    q: float = 0.05,
    dependence: str = "positive",
    smoothing: str | None = None,
    reshape: str | None = None,
    items: Items = None,
    unlisted: str = "drop",
) -> Result:
    """DAGGER (Ramdas, Chen, Wainwright and Jordan 2019), which tests depth by depth.

    reshape="by" gives its variant for any dependence. The options are those of
    `weighted_focused_bh`; the result has no threshold and no adjusted p-values.

    >>> dag = wfbh.Dag.from_edges([("root", "a"), ("root", "b")])
    >>> wfbh.dagger([0.01, 0.02, 0.9], dag).discoveries
    ['root', 'a']
    """
    options = Options("dagger", q, dependence, smoothing, reshape=reshape)
    return _test(package, options, p, dag, items, unlisted)


def yekutieli(
    package: Package,
    p: PValues,
    dag: Hierarchy,
    *,
    q: float = 0.05,
    level: float | None = None,
    dependence: str = "positive",
    smoothing: str | None = None,
    items: Items = None,
    unlisted: str = "drop",
) -> Result:
    """Yekutieli (2008), on a forest: BH among the roots, then in each rejected node's children.

    Each family is tested at `level`, q / 2 unless given. The other options are those of
    `weighted_focused_bh`; the result has no threshold and no adjusted p-values.

    >>> dag = wfbh.Dag.from_edges([("root", "a"), ("root", "b")])
    >>> wfbh.yekutieli([0.01, 0.01, 0.9], dag).discoveries
    ['root', 'a']
    """
    options = Options("yekutieli", q, dependence, smoothing, level=level)
    return _test(package, options, p, dag, items, unlisted)


def smooth(
    package: Package,
    p: PValues,
    dag: Hierarchy,
    method: str = "simes",
    *,
    items: Items = None,
    unlisted: str = "drop",
) -> Any:
    """Combine each node's p-value with those of its descendants, or combine its items'.

    `method` is "simes", "fisher", "stouffer", "tippett", "ruger" (of order 2, or "ruger:K"),
    "bonferroni", "arithmetic", "geometric" or "harmonic". An array gives an array, a mapping
    or Series gives a Series, and a DataFrame gives a DataFrame.

    >>> dag = wfbh.Dag.from_edges([("root", "a"), ("root", "b")])
    >>> wfbh.smooth([0.5, 0.01, 0.9], dag, "simes").tolist()
    [0.03, 0.01, 0.9]
    """
    combiner = parse_combiner(method)
    data = align(package.dag_type, p, package.as_dag(dag), items, unlisted).checked(package.engine)
    values = sets_for(data, package.engine, combiner).combine(data.p, combiner)
    if not hasattr(p, "keys"):
        return values[0] if data.experiments is None else values
    import pandas as pd

    index = pd.Index(data.scope.tested.nodes, name="id", tupleize_cols=False)
    if data.experiments is None:
        return pd.Series(values[0], index, name="p")
    return pd.DataFrame(values.T, index, list(data.experiments))


def _test(
    package: Package, options: Options, p: Any, dag: Any, items: Items, unlisted: str
) -> Result:
    if dag is None:
        _require_no_graph_is_needed(options)
    data = align(package.dag_type, p, None if dag is None else package.as_dag(dag), items, unlisted)
    return _run(package, options, data)


def _run(package: Package, options: Options, data: Data) -> Result:
    def prepare() -> Analysis:
        return Analysis(package.engine, data, resolve(options, has_items=data.links is not None))

    if data.links is None:
        analysis = data.scope.tested._memo((package.engine.name, options), prepare)
    else:
        analysis = prepare()
    if analysis.combiner is None and not analysis.has_callable:
        with suppress(OutOfRangeError):
            outcome = analysis.run(data.p)
            return Result(analysis, data._replace(p=outcome.smoothed), outcome)
    data = data.checked(package.engine)
    return Result(analysis, data, analysis.run(data.p))


def _require_no_graph_is_needed(options: Options) -> None:
    settings = resolve(options, has_items=False)
    needs = {
        options.method: options.method in TOP_DOWN,
        f"filter={settings.filter!r}": isinstance(settings.filter, str),
        f"weights={settings.to_dict()['weights']!r}": uses_dag_weights(settings.weights),
        "smoothing": settings.smoothing is not None,
    }
    if any(needs.values()):
        listed = " and ".join(name for name, needed in needs.items() if needed)
        raise InputError(f"A graph is needed for {listed}. Pass one as dag, or use None for those.")
