"""Reruns the simulation study of Bogomolov and Nandi, draws its figures and counts its claims."""

import argparse
from collections.abc import Iterator
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import wfbh_rs as wfbh

Q = 0.05
GRAPHS = ("wide_tree", "deep_tree", "bipartite1", "bipartite2")
SIGNALS = ("global", "decremental", "incremental")
SHARES = (0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9)
SWEEP = {"nonnull": (0, 0.1, 0.5), "rho": (0, 0.2, 0.4, 0.6, 0.8, 0.9, 0.99), "lam": Q}
PARTS: dict[str, dict[str, Any]] = {
    "independent": {"nonnull": SHARES, "smoothing": (None, "fisher")},
    "dependent": {"nonnull": SHARES, "smoothing": (None, "simes"), "rho": 0.2, "noise": "paper"},
    "sweep, paper's noise": SWEEP | {"noise": "paper"},
    "sweep, unit variance": SWEEP,
}
CELL = ["part", "graph", "signal", "nonnull", "rho"]


def run(replicates: int) -> pd.DataFrame:
    tables = []
    for (part, settings), graph in product(PARTS.items(), GRAPHS):
        # The paper weights only the roots of bipartite1; at lam = q, "auto" would add its leaves.
        ours = partial(wfbh.weighted_focused_bh, depths=[1] if graph == "bipartite1" else "all")
        rivals = ["fbh", "dagger", *(["yekutieli"] if "tree" in graph else [])]
        methods = {"wfbh": ours} | {name: name for name in rivals}
        common = {"methods": methods, "signal": SIGNALS, "q": Q, "replicates": replicates}
        tables.append(wfbh.simulate(graph, **common, **settings).assign(part=part, graph=graph))
    return pd.concat(tables, ignore_index=True)


def draw_panel(ax: Axes, rows: pd.DataFrame, y: str, x: str, dashed: pd.Series) -> None:
    wfbh.plot_simulation(rows[dashed], ax, y=y, x=x)
    for line in ax.lines:
        line.set(linestyle="--", markerfacecolor="white", label="_")
    wfbh.plot_simulation(rows[~dashed], ax, y=y, x=x).get_legend().remove()
    ax.set_ylim(0, 1.02 if y == "power" else 1.3 * Q)
    ax.label_outer()


def figure(rows: pd.DataFrame, y: str, x: str, dashed: pd.Series, caption: str) -> Figure:
    page = Figure(figsize=(10, 10), layout="constrained")
    axes = page.subplots(len(GRAPHS), len(SIGNALS))
    for ax, (graph, signal) in zip(axes.flat, product(GRAPHS, SIGNALS), strict=True):
        chosen = (rows["graph"] == graph) & (rows["signal"] == signal)
        draw_panel(ax, rows[chosen], y, x, dashed[chosen])
        ax.set_title(f"{graph}, {signal}", fontsize=10)
    handles = {line.get_label(): line for line in axes[0, 0].lines if line.get_label() != "_"}
    page.legend(handles.values(), handles, loc="outside lower center", ncols=5, frameon=False)
    page.suptitle(caption)
    return page


def figures(table: pd.DataFrame) -> Iterator[tuple[str, Figure]]:
    for (part, smoothing), y in product(
        [("independent", "Fisher"), ("dependent", "Simes")], ["power", "fdr"]
    ):
        rows = table[table["part"] == part]
        caption = f"{part.capitalize()} p-values: raw (solid) and {smoothing}-smoothed (dashed)"
        yield f"{part}-{y}", figure(rows, y, "nonnull", rows["smoothing"] != "none", caption)
    sweep = table[table["part"].str.startswith("sweep")]
    worst = sweep.loc[sweep.groupby(["part", "graph", "signal", "rho", "method"])["fdr"].idxmax()]
    worst = worst.sort_index().assign(nonnull=0)
    caption = "Largest FDR over the non-null shares: unit variance (solid), paper's noise (dashed)"
    yield "rho", figure(worst, "fdr", "rho", worst["part"].str.contains("paper"), caption)


def tally(label: str, first: pd.DataFrame, second: pd.DataFrame) -> str:
    """In how many cells the first power leads or trails by more than 3 standard errors."""
    lead = first["power"] - second["power"]
    margin = 3 * np.hypot(first["power_se"], second["power_se"])
    return (
        f"{label}: ahead in {(lead > margin).sum()}, behind in {(lead < -margin).sum()} of "
        f"{len(lead)} cells; difference {lead.min():+.3f} to {lead.max():+.3f}"
    )


def findings(table: pd.DataFrame) -> Iterator[str]:
    for (part, method), rows in table.groupby(["part", "method"], sort=False):
        worst, above = rows.loc[rows["fdr"].idxmax()], rows["fdr"] > Q + 3 * rows["fdr_se"]
        yield (
            f"{part}, {method}: FDR above q in {above.sum()} of {len(rows)} cells; largest "
            f"{worst['fdr']:.4f} (standard error {worst['fdr_se']:.4f})"
        )
    study = table[~table["part"].str.startswith("sweep")]
    for key, rows in study.groupby(["part", "smoothing", "graph", "signal"], sort=False):
        rivals = rows[rows["method"] != "wfbh"].sort_values("power").groupby(CELL).last()
        ours = rows[rows["method"] == "wfbh"].set_index(CELL)
        yield tally(f"{', '.join(key)}: wfbh against its best rival", ours, rivals)
    for key, rows in study.groupby(["part", "signal", "method"], sort=False):
        is_raw = rows["smoothing"] == "none"
        smoothed, raw = rows[~is_raw].set_index(CELL), rows[is_raw].set_index(CELL)
        yield tally(f"{', '.join(key)}: smoothed against raw", smoothed, raw)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--replicates", type=int, default=10_000, help="per cell")
    parser.add_argument("--out", type=Path, default=Path("study"), help="a folder")
    arguments = parser.parse_args()
    arguments.out.mkdir(parents=True, exist_ok=True)
    table = run(arguments.replicates)
    table.to_csv(arguments.out / "table.tsv", sep="\t", index=False)
    for name, page in figures(table):
        page.savefig(arguments.out / f"study-{name}.png", dpi=90)
    print(*findings(table), sep="\n")


if __name__ == "__main__":
    main()
