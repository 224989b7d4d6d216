"""The manual's tables and picture, from the runs that `pathways_study.py` wrote to a folder.

python examples/pathways_figures.py OUT
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from scipy.stats import binomtest

STYLES = {
    "pathways, matrix": ("#0072B2", "o"),
    "pathways, table": ("#56B4E9", "s"),
    "enrich --test rank": ("#E69F00", "^"),
    "GSEApy prerank": ("#D55E00", "D"),
}


def null_rates(runs, by):
    groups = runs.groupby(by, sort=False)["found"]
    with_any = groups.agg(lambda found: (found > 0).sum())
    return pd.DataFrame({"splits": groups.size(), "with any": with_any, "most": groups.max()})


def draw_null(runs, path):
    rates, names = null_rates(runs, ["method", "terms"]), list(runs["terms"].unique())
    figure = Figure(figsize=(7, 3.6), layout="constrained")
    ax = figure.add_subplot()
    for place, (method, (colour, marker)) in enumerate(STYLES.items()):
        own = rates.loc[method].loc[names]
        tests = [binomtest(k, n) for k, n in zip(own["with any"], own["splits"], strict=True)]
        shares = 100 * np.array([[test.statistic, *test.proportion_ci()] for test in tests]).T
        rows = np.arange(len(names)) + 0.17 * (place - 1.5)
        errors = abs(shares[1:] - shares[0])
        ax.errorbar(shares[0], rows, None, errors, marker, color=colour, label=method, lw=1, ms=5)
    ax.axvline(5, color="#8a8a8a", linestyle="--", linewidth=1)
    ax.set_yticks(range(len(names)), names)
    ax.set(xlabel="Random splits with a false discovery (%)", ylim=(len(names) - 0.5, -0.5))
    ax.set_xticks([5, 25, 50, 75, 100])
    ax.spines[["top", "right"]].set_visible(False)
    figure.legend(loc="outside upper center", ncols=4, frameon=False, fontsize=9)
    figure.savefig(path, dpi=150)


def gsea_on_airway(airway, null):
    """What GSEApy adds to our list, and how often it reports the same sets where nothing is."""
    ids = airway.assign(ids=airway["ids"].fillna("").str.split())
    real = ids[ids["design"] == "dex"].set_index("method")["ids"]
    is_gsea = null["method"] == "GSEApy prerank"
    splits = null[is_gsea & (null["terms"] == "Hallmark")]["ids"].fillna("").str.split()
    added = [name for name in real["GSEApy prerank"] if name not in real["pathways, matrix"]]
    counts = [sum(name in found for found in splits) for name in added]
    return pd.DataFrame({f"of {len(splits)} null splits": counts}, added)


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    read = {path.stem: pd.read_csv(path, sep="\t") for path in folder.glob("*.tsv")}
    null = pd.concat([read["null"], read["rivals"]])
    draw_null(null, folder / "pathways-null.png")
    tables = (
        null_rates(null, ["method"]),
        null_rates(null, ["method", "terms"]),
        null_rates(read["null"], ["method", "cohort", "design", "terms"]),
        null_rates(read["uneven"], ["design", "terms"]),
        read["planted"]
        .groupby(["design", "method"], sort=False)[["power", "fdp"]]
        .agg(["mean", "sem", "size"]),
        read["airway"].drop(columns="ids"),
        gsea_on_airway(read["airway"], null),
    )
    for table in tables:
        print(table.round(3).to_string(), end="\n\n")
