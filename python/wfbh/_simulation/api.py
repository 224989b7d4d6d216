"""`simulate`: from its options to a study, and from the study to a table."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from contextlib import ExitStack
from typing import Any, Literal, TypeAlias

import numpy as np

from wfbh._base.errors import real_number, whole_number
from wfbh._base.lazy import DataFrame
from wfbh._base.options import GraphName, Noise, Signal, Smoothing, Truth
from wfbh._base.progress import progress_bar
from wfbh._base.types import FilePath, Id
from wfbh._graph.package import Hierarchy, Package
from wfbh._procedures.registry import MethodName
from wfbh._simulation import tables
from wfbh._simulation.factors import Factors
from wfbh._simulation.functions import Batched
from wfbh._simulation.ledger import Ledger
from wfbh._simulation.settings import study_of
from wfbh._simulation.study import MonteCarloStudy

_Method: TypeAlias = MethodName | Batched | Callable[..., Any]


def simulate(
    package: Package,
    dag: Hierarchy | GraphName,
    *,
    methods: Literal["all"] | _Method | Iterable[_Method] | Mapping[str, _Method] = ("wfbh", "fbh"),
    nonnull: float | Iterable[float] = 0.1,
    signal: Signal | Iterable[Signal] = "global",
    rho: float | Iterable[float] = 0.0,
    smoothing: Smoothing | Iterable[Smoothing | None] | None = None,
    q: float | Iterable[float] = 0.05,
    lam: float | None = None,
    mu: float | Iterable[float] | Mapping[Any, float] = 2.0,
    step: float = 1.5,
    noise: Noise | Factors = "equicorrelated",
    items: Mapping[Any, Iterable[Id]] | None = None,
    truth: Truth | Iterable[Id] = "scattered",
    df: float | None = None,
    sides: Literal[1, 2] = 1,
    draw: Callable[[np.random.Generator, int], tuple[Any, Any]] | None = None,
    gamma: float = 0.1,
    baseline: str | None = None,
    keep: Literal["replicates"] | None = None,
    replicates: int = 1000,
    precision: float | None = None,
    checkpoint: FilePath | None = None,
    seed: int = 0,
    threads: int | None = None,
    executor: Any = None,
    progress: bool | None = None,
) -> DataFrame:
    """Estimate the error rates and the power of several methods, all on the same replicates.

    One seed gives one table, whatever the engine, the threads or the workers. Lists for `nonnull`,
    `signal`, `rho`, `smoothing`, `q` and `mu` make a grid of cells.

    Parameters
    ----------
    dag : Dag, networkx.DiGraph or str
        A graph, or "wide_tree", "deep_tree", "bipartite1" or "bipartite2".
    methods : str, callable, Batched, or a list or mapping of them, default ("wfbh", "fbh")
        Names from `methods()`, "all" for all that suit the graph, procedures configured with
        `functools.partial`, `Batched` functions, or functions `(p, dag) -> result or mask`, which
        are slowest. A mapping gives them labels. A procedure's own `smoothing` or level takes the
        place of the grid's, and its rows say so.
    nonnull : float or list, default 0.1
        The share of non-null leaves, or of items. Their ancestors are non-null too.
    signal : {"global", "decremental", "incremental"} or list, default "global"
        Whether the non-nulls' means are all `mu`, grow downwards, or grow upwards.
    rho : float or list, default 0
        The correlation of any two nodes; with `noise="sums"`, of any two leaves or items.
    smoothing : str or list, optional
        A combining function, as in `weighted_focused_bh`, for every method.
    q : float or list, default 0.05
        The level; also the `alpha` of the methods that take one.
    lam : float, optional
        As in `weighted_focused_bh`. By default 0.5 where the nodes are independent, else `q`.
    mu : float, list or mapping, default 2
        The weakest mean of a non-null. A mapping has the mean of each node that can be non-null;
        with `noise="sums"`, of each such leaf or item.
    step : float, default 1.5
        The change of the mean from one depth to the next.
    noise : {"equicorrelated", "paper", "sums"} or Factors, default "equicorrelated"
        With "sums", a node's statistic is the standardised sum over its leaves or items, so nodes
        that share those are correlated. "paper" is the paper's form, whose variance is below 1.
    items : mapping, optional
        For "sums": the items, such as genes, of each node. Nodes with none below are not tested.
    truth : {"scattered", "clustered"} or list of ids, default "scattered"
        Whether non-null leaves are drawn one by one, or by whole subtrees. With ids, those nodes
        or items, their leaves and all their ancestors are non-null in every replicate.
    df : float, optional
        Makes the tests t tests with 1 to 1,000 degrees of freedom, each with its own variance.
    sides : {1, 2}, default 1
        With 2 the p-values are two-sided, and each effect has a random sign.
    draw : callable, optional
        Your own model, in place of all the above. `draw(rng, n)` returns `(p, nonnull)`: n rows of
        p-values in the order of `dag.nodes`, and a boolean mask, for all rows or one for each.
        It must take all its randomness from `rng`, a NumPy Generator.
    gamma : float, default 0.1
        `fdx` is the chance that the false discovery proportion (FDP) exceeds this.
    baseline : str, optional
        The label of a method. Adds each method's `gain` in power over it, from paired differences.
    keep : {"replicates"}, optional
        Return each replicate's counts in place of the estimates.
    replicates : int, default 1000
        How many experiments are drawn for each cell; with `precision`, the most.
    precision : float, optional
        Stops a cell once the standard error of each method's FDR is this small, though not before
        `1 / precision` replicates. Adds the column `replicates`.
    checkpoint : path, optional
        A file in which the run saves as it goes. The same call carries on from it, and more
        `replicates` extend it. Other settings are refused.
    seed : int, default 0
        Where the random numbers start.
    threads : int, optional
        By default one per core, or one per task on an executor. `draw` and your methods are called
        from several threads only if you give both `draw` and `threads`.
    executor : distributed.Client or concurrent.futures.Executor, optional
        Where the replicates run.
    progress : bool, optional
        Whether to show a progress bar; by default, on a terminal.

    Returns
    -------
    pandas.DataFrame
        A row per cell and method: the cell's settings, `method`, `discoveries` (their mean number),
        and `fdr`, `fwer`, `fdx`, `power` and `leaf_power`, each with its standard error, as in
        `fdr_se`. The error rates are measured over all nodes, whichever one a method bounds.
        With `keep`, a row per replicate too, with the numbers of `false` and `true` discoveries
        and of `nonnull` nodes; the cell's share is then called `nonnull_share`.

    Examples
    --------
    >>> table = wfbh.simulate("wide_tree", nonnull=0.5, replicates=500)
    >>> table[["method", "fdr", "power"]].round(2).to_dict("list")
    {'method': ['wfbh', 'fbh'], 'fdr': [0.03, 0.0], 'power': [0.51, 0.06]}
    """
    options = dict(locals())
    replicates = whole_number("replicates", replicates, 1, 10**15)
    if precision is not None:
        precision = real_number("precision", precision, 1e-15, 1, ends=False)
    study = study_of(package, options, simulate.__kwdefaults__)
    if study.scoring.keeps_replicates:
        tables.require_room_for_replicates(study, replicates)
    ledger = Ledger(study, replicates, precision)
    _run(study, ledger, checkpoint, executor, progress)
    make_table = tables.replicate_table if study.scoring.keeps_replicates else tables.summary_table
    table, levels = make_table(study, ledger), list(dict.fromkeys(cell.q for cell in study.cells))
    level = levels[0] if len(levels) == 1 else levels
    table.attrs.update(q=level, replicates=replicates, seed=study.seed, gamma=study.scoring.gamma)
    if items is not None:
        table.attrs["tested_nodes"] = len(study.dag)
    return table


def _run(
    study: MonteCarloStudy,
    ledger: Ledger,
    path: FilePath | None,
    executor: Any,
    progress: bool | None,
) -> None:
    from wfbh._simulation.checkpoint import Checkpoint
    from wfbh._simulation.runners import run_tasks

    with ExitStack() as stack:
        checkpoint = None if path is None else Checkpoint(path, study, ledger)
        if checkpoint is not None:
            stack.callback(checkpoint.save)  # Also after Ctrl-C or an error.
        cells = range(len(study.cells))
        advance = stack.enter_context(
            progress_bar("Replicates", ledger.most * len(cells), progress)
        )
        if resumed := sum(map(ledger.settled, cells)):
            advance(resumed)
        for task, scored in run_tasks(study, ledger, executor):
            before = ledger.settled(task.cell)
            ledger.enter(task, scored)
            advance(ledger.settled(task.cell) - before)
            if checkpoint is not None:
                checkpoint.save_if_due()
