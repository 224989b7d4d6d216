"""The FDR and power of `clades` on real cohorts: the figures of docs/clade-study.md.

It needs the cohorts under WFBH_DATA, and scikit-bio for ANCOM-BC. Each run is added to a table as
it ends, so a study can be stopped, resumed and summed up at any time.
"""

import argparse
import os
import warnings
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from cohort_designs import PLANS, PLANTED, SPIKES, Cohort

import wfbh_rs as wfbh

Q = 0.05
KEYS = ["cohort", "design", "planted", "replicate", "method"]
COLUMNS = [*KEYS, "fdp", "power", "abundant", "covered", "refused"]
COHORTS = {"hmp_stool": "HMP", "twinsuk": "TwinsUK"}
METHODS = ("ranked shares", "yardstick", "ANCOM-BC")


def by_ancombc(drawn, options):
    """On the features of a tenth of the samples, with a pseudocount and BH. It has no subjects,
    so each gives one sample per group."""
    from skbio.stats.composition import ancombc

    sheet = drawn.sheet.dropna().drop_duplicates(["subject", "group"])
    terms = ["group", options["covariates"]] if "covariates" in options else ["group"]
    counts = drawn.counts.drop(SPIKES, errors="ignore")[sheet.index].T
    counts = counts.loc[:, (counts > 0).mean() >= 0.1] + 1
    grouping = "group" if sheet["group"].nunique() > 2 else None
    fit = ancombc(counts, sheet, " + ".join(terms), grouping, alpha=Q, p_adjust="bh")
    table = fit.global_test() if grouping else fit.result.xs("group[T.g1]", level=1)
    return set(table.index[table["Signif"]])


def coverage(result, drawn):
    """How many discoveries lie in a planted clade and are abundant, and how many of their
    intervals hold its fold change."""
    found = result.to_frame()[result.rejected]
    if "log2_fold" not in found:
        return 0, 0
    found = found[
        (found["prevalence"] >= 0.9) & (found[["share_g0", "share_g1"]].min(axis=1) >= 1e-3)
    ]
    truth = found["id"].map({node: fold for nodes, fold in drawn.planted for node in nodes})
    return truth.count(), ((found["low"] <= truth) & (truth <= found["high"])).sum()


def scores(method, cohort, drawn, options, seed):
    intervals, is_refused = (0, 0), False
    if method == "ANCOM-BC":
        found = by_ancombc(drawn, options)
    else:
        counts = drawn.counts
        if method == "yardstick":
            options = options | drawn.yardstick
        else:
            counts = counts.drop(SPIKES, errors="ignore")
        shared = {"variable": "group", "seed": seed, "threads": 1}
        run_clades = partial(wfbh.clades, counts, drawn.sheet, cohort.dag, Q, **shared, **options)
        try:
            result = run_clades()
        except wfbh.InputError as error:
            if "share too few taxa" not in str(error):
                raise
            result, is_refused = run_clades(relative_to="reads"), True  # As the error advises.
        found = set(result.discoveries)
        if method == "yardstick" and drawn.planted:
            intervals = coverage(result, drawn)
    hits = [not found.isdisjoint(nodes) for nodes, _ in drawn.planted]
    return (
        len(found - drawn.changed) / max(1, len(found)),
        np.mean(hits) if hits else np.nan,
        *intervals,
        int(is_refused),
    )


def run(path, name, asked):
    cohort = Cohort(Path(os.environ["WFBH_DATA"]) / "cohorts" / name)
    if not path.exists():
        path.write_text("\t".join(COLUMNS) + "\n")
    done = set(pd.read_csv(path, sep="\t")[KEYS].itertuples(index=False, name=None))
    cases = [(design, count) for design in asked.designs for count in asked.planted]
    for replicate in range(asked.replicates):
        for design, count in cases:
            keys = [(name, design, count, replicate, method) for method in asked.methods]
            if done.issuperset(keys):
                continue
            plan = PLANS[design]
            drawn = cohort.draw(plan, count, [list(PLANS).index(design), count, replicate])
            for key in (key for key in keys if key not in done):
                found = scores(key[-1], cohort, drawn, dict(plan.options), replicate)
                with path.open("a") as file:
                    file.write("\t".join(map(str, (*key, *found))) + "\n")


def summary(runs):
    return runs.groupby(["cohort", "design", "planted", "method"], sort=False).agg(
        runs=("fdp", "size"), fdr=("fdp", "mean"), error=("fdp", "sem"), power=("power", "mean")
    )


def draw(table, path):
    from matplotlib.figure import Figure

    cohorts, designs = table.index.unique("cohort"), list(PLANS)
    figure = Figure(figsize=(10.5, 5.8 * len(cohorts)), layout="constrained")
    grid = figure.subplots(len(cohorts), 3, sharey=True, squeeze=False)
    panels = (
        ("fdr", 0, "FDR, none planted"),
        ("fdr", PLANTED, "FDR, 20 planted"),
        ("power", PLANTED, "Power"),
    )
    for cohort, axes in zip(cohorts, grid, strict=True):
        for ax, (column, count, title) in zip(axes, panels, strict=True):
            styles = zip(
                METHODS, ("#E69F00", "#0072B2", "#8a8a8a"), "so^", (-0.2, 0, 0.2), strict=True
            )
            for method, colour, marker, shift in styles:
                rows = table.reindex([(cohort, design, count, method) for design in designs])
                errors = 2 * rows["error"] if column == "fdr" else None
                style = {"color": colour, "fmt": marker, "markersize": 4, "linewidth": 0.7}
                ax.errorbar(
                    rows[column],
                    np.arange(len(designs)) + shift,
                    xerr=errors,
                    label=method,
                    **style,
                )
            if column == "fdr":
                ax.axvline(Q, color="black", linewidth=0.7, linestyle="--")
            ax.set(
                xlim=(-0.03, 1.03),
                ylim=(len(designs) - 0.4, -0.6),
                title=f"{COHORTS[cohort]}\n{title}",
            )
            ax.set_yticks(range(len(designs)), designs)
            ax.grid(axis="y", color="#eeeeee")
            ax.spines[["top", "right"]].set_visible(False)
    figure.legend(*grid[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=3)
    figure.savefig(path, dpi=110)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("runs", type=Path, help="the table of runs, which is made or added to")
    parser.add_argument("--cohorts", nargs="*", default=list(COHORTS), choices=COHORTS)
    parser.add_argument("--designs", nargs="+", default=list(PLANS), choices=PLANS)
    parser.add_argument("--methods", nargs="+", default=METHODS, choices=METHODS)
    parser.add_argument("--planted", nargs="+", type=int, default=[0, PLANTED])
    parser.add_argument("--replicates", type=int, default=50)
    parser.add_argument("--plot", type=Path)
    asked = parser.parse_args()
    warnings.simplefilter("ignore")
    for name in asked.cohorts:
        run(asked.runs, name, asked)
    runs = pd.read_csv(asked.runs, sep="\t")
    print(summary(runs).round(3).to_string())
    print(runs.groupby("cohort")[["abundant", "covered", "refused"]].sum())
    if asked.plot:
        draw(summary(runs), asked.plot)


if __name__ == "__main__":
    main()
