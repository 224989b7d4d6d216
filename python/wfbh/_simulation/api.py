"""`simulate`: checking its settings, and turning sums into a table."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping
from itertools import product
from typing import Any, Literal, TypeAlias, get_args

import numpy as np

from wfbh._analysis.smoothing import parse_combiner
from wfbh._base.errors import InputError, one_of, real_number, whole_number
from wfbh._base.lazy import DataFrame
from wfbh._base.options import GraphName, Noise, Signal, Smoothing
from wfbh._base.progress import progress_bar
from wfbh._engine.simulation import SCORE_UNIT, SUM_COUNT
from wfbh._graph.dag import Dag
from wfbh._graph.package import Hierarchy, Package
from wfbh._procedures.registry import MethodName
from wfbh._simulation.graphs import GRAPHS
from wfbh._simulation.methods import labelled_methods, smoothing_used
from wfbh._simulation.study import Cell, MonteCarloStudy

_Method: TypeAlias = MethodName | Callable[..., Any]


def simulate(
    package: Package,
    dag: Hierarchy | GraphName,
    *,
    methods: Literal["all"] | _Method | Iterable[_Method] | Mapping[str, _Method] = ("wfbh", "fbh"),
    nonnull: float | Iterable[float] = 0.1,
    signal: Signal | Iterable[Signal] = "global",
    rho: float | Iterable[float] = 0.0,
    smoothing: Smoothing | Iterable[Smoothing | None] | None = None,
    q: float = 0.05,
    lam: float | None = None,
    mu: float = 2.0,
    step: float = 1.5,
    noise: Noise = "equicorrelated",
    replicates: int = 1000,
    seed: int = 0,
    threads: int | None = None,
    executor: Any = None,
    progress: bool | None = None,
) -> DataFrame:
    """Estimate the FDR, the FWER and the power of several methods, all on the same replicates.

    One seed gives one table, whatever the engine, the threads or the workers.

    Parameters
    ----------
    dag
        A graph, or "wide_tree", "deep_tree", "bipartite1" or "bipartite2".
    methods
        Names from `methods()`, "all" for all that suit the graph, procedures configured with
        `functools.partial`, or functions `(p, dag) -> result or mask`, which are slower. A
        mapping gives them labels. A procedure's own `smoothing` takes the place of the grid's,
        and its rows say so.
    nonnull, signal, rho, smoothing
        The grid; each is a value or a list. `nonnull` is the share of non-null leaves,
        `signal` is "global", "decremental" or "incremental", and `rho` is the correlation.
    q, lam
        As in `weighted_focused_bh`. `q` is also the `alpha` of the methods that take one. `lam` is
        0.5 where `rho` is 0, else `q`, unless given.
    mu, step
        The weakest mean of a non-null, and its change from one depth to the next.
    noise
        "equicorrelated", or "paper" for the paper's form, whose variance is below 1.
    replicates
        How many experiments are drawn for each cell of the grid.
    seed
        Where the random numbers start.
    threads
        Threads of the Rust engine: by default one per core, or one per task on an executor.
    executor
        A Dask `Client` or a `concurrent.futures` executor.
    progress
        Whether to show a progress bar; by default, on a terminal.

    Returns
    -------
    DataFrame
        A row per cell and method: the grid's columns, `method`, `fdr`, `fdr_se`, `power`,
        `power_se`, `fwer` and `fwer_se`. Both rates are measured over all nodes, whichever one a
        method bounds.

    Examples
    --------
    >>> table = wfbh.simulate("wide_tree", nonnull=0.5, replicates=500)
    >>> table[["method", "fdr", "power"]].round(2).to_dict("list")
    {'method': ['wfbh', 'fbh'], 'fdr': [0.03, 0.0], 'power': [0.51, 0.06]}
    """
    from wfbh._simulation.runners import run_tasks

    q = real_number("q", q, 0, 1, ends=False)
    replicates = whole_number("replicates", replicates, 1, 10**15)
    if threads is None and executor is not None:
        threads = 1
    graph = _graph(package, dag)
    labelled = labelled_methods(methods, _listed("methods", methods), graph, q)
    study = MonteCarloStudy(
        package=package,
        dag=graph,
        cells=_grid(signal, nonnull, rho, smoothing),
        methods=list(labelled.values()),
        q=q,
        lam=None if lam is None else real_number("lam", lam, 0, 1, ends=False),
        mu=real_number("mu", mu, -1000, 1000),
        step=real_number("step", step, -1000, 1000),
        noise=one_of("noise", noise, get_args(Noise)),
        seed=whole_number("seed", seed, 0),
        threads=None if threads is None else whole_number("threads", threads, 1, 1024),
    )
    sums = np.zeros((len(study.cells), len(labelled), SUM_COUNT), dtype=object)
    with progress_bar("Replicates", replicates * len(study.cells), progress) as advance:
        for task, task_sums in run_tasks(study, replicates, executor):
            sums[task.cell] += task_sums
            advance(task.stop - task.start)
    return _table(study, list(labelled), sums.tolist(), replicates)


def _graph(package: Package, dag: Hierarchy | str) -> Dag:
    if isinstance(dag, str):
        name = one_of("dag", dag, GRAPHS, also="or a Dag")
        return package.dag_type.from_edges(GRAPHS[name]())
    return package.as_dag(dag)


def _listed(name: str, values: Any) -> list[Any]:
    if isinstance(values, str) or not isinstance(values, Iterable):
        return [values]
    if not (listed := list(values)):
        raise InputError(f"{name} is an empty list.")
    return listed


def _grid(signal: Any, nonnull: Any, rho: Any, smoothing: Any) -> list[Cell]:
    smoothings = [None if name == "none" else name for name in _listed("smoothing", smoothing)]
    for name in smoothings:
        if name is not None:
            parse_combiner(name)
    axes = (
        [one_of("signal", name, get_args(Signal)) for name in _listed("signal", signal)],
        [real_number("nonnull", share, 0, 1) for share in _listed("nonnull", nonnull)],
        [real_number("rho", value, 0, 1) for value in _listed("rho", rho)],
        smoothings,
    )
    return [Cell(*cell) for cell in product(*axes)]


def _table(study: MonteCarloStudy, labels: list[str], sums: Any, replicates: int) -> DataFrame:
    import pandas as pd

    def estimate(total: int, squares: int) -> tuple[float, float]:
        mean = total / (replicates * SCORE_UNIT)
        if replicates == 1:
            return mean, math.nan
        variance = (replicates * squares - total * total) / (replicates * (replicates - 1))
        return mean, math.sqrt(variance / replicates) / SCORE_UNIT

    # A method with its own smoothing is the same along that axis of the grid, so it has one row.
    rows: dict[Any, tuple[Any, ...]] = {}
    for cell, cell_sums in zip(study.cells, sums, strict=True):
        for label, method, row in zip(labels, study.methods, cell_sums, strict=True):
            smoothing = smoothing_used(method, cell.smoothing)
            key = (cell.signal, cell.nonnull, cell.rho, smoothing, label)
            fwer = estimate(row[4] * SCORE_UNIT, row[4] * SCORE_UNIT**2)
            rows[key] = (*key, *estimate(*row[:2]), *estimate(*row[2:4]), *fwer)
    measures = ["fdr", "fdr_se", "power", "power_se", "fwer", "fwer_se"]
    table = pd.DataFrame(list(rows.values()), columns=[*Cell._fields, "method", *measures])
    table.attrs.update(q=study.q, replicates=replicates, seed=study.seed)
    return table
