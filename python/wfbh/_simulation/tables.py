"""A finished study as a table: of estimates, or of replicates."""

from __future__ import annotations

import math
import os
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from wfbh._base.errors import InputError
from wfbh._base.lazy import DataFrame
from wfbh._base.spelling import option
from wfbh._simulation.ledger import Ledger
from wfbh._simulation.methods import as_used
from wfbh._simulation.scores import estimates
from wfbh._simulation.study import MonteCarloStudy

# A new column goes last, since programs may read these by position.
_COLUMNS = [
    *("signal", "nonnull", "rho", "smoothing", "method"),
    *("fdr", "fdr_se", "power", "power_se", "fwer", "fwer_se"),
    *("q", "mu", "discoveries", "leaf_power", "leaf_power_se", "fdx", "fdx_se"),
]
_BYTES_PER_ROW = 250
"""At the peak, while a table of replicates is put together."""


def summary_table(study: MonteCarloStudy, ledger: Ledger) -> DataFrame:
    import pandas as pd

    rows = []
    for settings, cell, method in _rows(study):
        done, sums, _ = ledger.cells[cell]
        rows.append(settings | estimates(sums[method].tolist(), done) | {"replicates": done})
    columns = list(_COLUMNS)
    if study.scoring.baseline is not None:
        columns += ["gain", "gain_se"]
    if ledger.precision is not None:
        columns.append("replicates")
    return pd.DataFrame({name: [row[name] for row in rows] for name in columns})


def replicate_table(study: MonteCarloStudy, ledger: Ledger) -> DataFrame:
    import pandas as pd

    rows, kept = _rows(study), [standing.tallies() for standing in ledger.cells]
    lengths = [len(kept[cell]) for _, cell, _ in rows]
    settings = pd.DataFrame([row[0] for row in rows]).rename(columns={"nonnull": "nonnull_share"})
    table = settings.take(np.arange(len(rows)).repeat(lengths)).reset_index(drop=True)
    counts = np.concatenate([kept[cell][:, method] for _, cell, method in rows])
    found, hits, nonnulls = counts.astype(np.int64).T
    table["replicate"] = np.concatenate([np.arange(length) for length in lengths])
    table["false"], table["true"], table["nonnull"] = found - hits, hits, nonnulls
    return table


def _rows(study: MonteCarloStudy) -> list[tuple[dict[str, Any], int, int]]:
    """Each row's settings, its cell and its method.

    A method with its own smoothing or level is the same along that axis of the grid, so it has one
    row: from the cell that has those settings too, or else from the first.
    """
    chosen: dict[Any, tuple[int, int]] = {}
    for place, cell in enumerate(study.cells):
        for row, (label, method) in enumerate(study.methods.items()):
            used = as_used(method, cell)
            if (used, label) not in chosen or used == cell:
                chosen[used, label] = (place, row)
    rows = []
    for (used, label), (place, row) in chosen.items():
        settings = used._replace(smoothing=used.smoothing or "none")._asdict()
        known = {name: math.nan if value is None else value for name, value in settings.items()}
        rows.append((known | {"method": label}, place, row))
    return rows


def require_room_for_replicates(study: MonteCarloStudy, replicates: int) -> None:
    rows, memory = replicates * len(study.cells) * len(study.methods), _memory()
    if rows * _BYTES_PER_ROW > memory:
        raise InputError(
            f"{option('keep', 'replicates')} would make {rows:,} rows, which need about "
            f"{rows * _BYTES_PER_ROW / 1e9:,.1f} GB of memory, and there are {memory / 1e9:,.1f}. "
            "Use fewer replicates, cells or methods; or do without it, since fdx also tells of "
            "the FDP's tail."
        )


def _memory() -> int:
    """The bytes that this process may use, as far as the system says."""
    limits = []
    with suppress(AttributeError, OSError, ValueError):
        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    with suppress(ImportError):
        import resource

        limits.append(resource.getrlimit(resource.RLIMIT_AS)[0])
    with suppress(OSError, ValueError):  # A container's.
        limits.append(int(Path("/sys/fs/cgroup/memory.max").read_text()))
    return min((limit for limit in limits if limit > 0), default=8 * 2**30)
