"""Studies with a known answer, drawn from a real cohort, for cohort_study.py.

A subject is one of the cohort's samples. Its shares are multiplied by the planted changes, and its
reads are drawn anew at its own depth. So the groups differ only in what the design says.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
from clade_study import Community

import wfbh_rs as wfbh

PLANTED, FOLD = 20, 4
SPIKES, UNCLASSIFIED = ["spike1", "spike2", "spike3"], "unclassified"
DRIVERS = {"age": "age", "batches": "batch", "swap": "batch", "swaps": "batch"}
"""For a twist, the column of the sheet that moves a third of the features."""


class Plan(NamedTuple):
    sizes: tuple = (40, 40)
    """Subjects in each group."""
    depths: tuple = ((1,),)
    """For each group, the factors on depth that its subjects take in turn."""
    visits: tuple = ((1,),)
    twist: str = ""
    options: tuple = ()
    """What both tests of `clades` are told."""


SUBJECT, FIFTH = (("subject", "subject"),), ((1,), (0.2,))
PLANS = {
    "Two groups": Plan(),
    "A bloom": Plan(twist="bloom"),
    "Bacteroides tenfold": Plan((50, 50), twist="Bacteroides"),
    "Fivefold depth": Plan(depths=FIFTH),
    "Fivefold depth, 60 deep and 15 shallow": Plan((60, 15), FIFTH),
    "Fivefold depth, 15 deep and 60 shallow": Plan((15, 60), FIFTH),
    "Depth differs in spread": Plan((100, 100), ((1,), (0.2, 5))),
    "Three groups": Plan((30, 30, 30)),
    "A confounding covariate": Plan(twist="age", options=(("covariates", "age"),)),
    "Paired samples": Plan((30,), twist="pairs", options=SUBJECT),
    "One visit against four": Plan(visits=((1,), (4,)), options=SUBJECT),
    "Visits differ in spread": Plan(visits=((2,), (1, 4)), options=SUBJECT),
    "Batch within subject, as a covariate": Plan(
        (30,), twist="batches", options=(*SUBJECT, ("covariates", "batch"))
    ),
    "Values missing in one group": Plan((40, 70), twist="gaps", options=(("covariates", "age"),)),
    "More reads unclassified": Plan(twist="unclassified"),
    "Spike-ins": Plan(twist="spikes"),
    "Loads": Plan(twist="loads"),
    "Batch within subject, ignored": Plan((30,), twist="batches", options=SUBJECT),
    "Values missing by the taxa": Plan((40, 80), twist="bias", options=(("covariates", "age"),)),
    "Batch differs from group in one sample": Plan(
        twist="swap", options=(("covariates", "batch"),)
    ),
    "Batch differs from group in four samples": Plan(
        twist="swaps", options=(("covariates", "batch"),)
    ),
}


class Drawn(NamedTuple):
    counts: pd.DataFrame
    sheet: pd.DataFrame
    yardstick: dict
    changed: set
    """The nodes whose amount changes."""
    planted: list[tuple[set, float]]
    """The nodes of each planted clade, and its log2 fold change."""


class Cohort:
    def __init__(self, folder):
        counts, tree = (
            wfbh.read_counts(folder / "counts.tsv.gz"),
            wfbh.read_dag(folder / "tree.nwk.gz"),
        )
        self.dag = wfbh.Dag.from_edges(tree.edges, [*tree.nodes, *SPIKES, UNCLASSIFIED])
        self.tree = Community(tree)
        self.features = self.tree.ids[self.tree.tips]
        reads = np.asarray(counts.reindex(self.features, fill_value=0), dtype=float).T
        reads = reads[reads.sum(axis=1) >= np.median(reads.sum(axis=1)) / 5]
        self.depths = reads.sum(axis=1)
        self.shares = reads / self.depths[:, None]
        lineages = wfbh.read_taxonomy(folder / "taxonomy.tsv.gz").reindex(self.features)
        self.is_bacteroides = np.array(["Bacteroides" in taxa for taxa in lineages])
        by_node = self.tree.holds @ self.shares.T
        means, is_common = by_node.mean(axis=1), (by_node > 0).mean(axis=1) >= 0.5
        self.small = np.flatnonzero(is_common & (means > 1e-3) & (means < 0.02))
        self.large = np.flatnonzero(is_common & (means > 0.05) & (means < 0.15))

    def tips_of(self, node):
        holds = self.tree.holds
        return holds.indices[holds.indptr[node] : holds.indptr[node + 1]]

    def changes(self, rng, plan, count):
        """Each feature's fold change in the last group, and the planted clades."""
        folds, planted = np.ones(len(self.features)), []
        if plan.twist == "bloom":
            folds[self.tips_of(rng.choice(self.large))] = 10
        elif plan.twist == "Bacteroides":
            folds[self.is_bacteroides] = 10
        elif plan.twist in ("spikes", "loads"):
            folds[self.is_bacteroides] = 0.2  # The load falls, so all other shares rise.
        for node in rng.permutation(self.small):
            if len(planted) < count and (folds[self.tips_of(node)] == 1).all():
                fold = FOLD ** (-1.0) ** len(planted)
                folds[self.tips_of(node)] = fold
                planted.append((set(self.tree.ids[self.tree.below[[node]].indices]), np.log2(fold)))
        return folds, planted

    def draw(self, plan, count, seed):
        rng = np.random.default_rng(seed)
        sheet = _layout(rng, plan)
        rows = rng.choice(len(self.shares), sheet["subject"].max() + 1, replace=False)
        rows = rows[sheet["subject"]]
        folds, planted = self.changes(rng, plan, count)
        is_last = (sheet["group"] == sheet["group"].max()).to_numpy()
        amounts = self.shares[rows] * np.where(is_last[:, None], folds, 1)
        if sheet["subject"].duplicated().any():
            amounts[amounts > 0] *= np.exp(rng.normal(0, 0.7, np.count_nonzero(amounts)))
        if driver := DRIVERS.get(plan.twist):
            slopes = rng.normal(0, 1, len(folds)) * (rng.random(len(folds)) < 1 / 3)
            amounts *= np.exp(np.outer(sheet[driver], slopes))
        if plan.twist == "bias":
            rich = amounts[:, self.is_bacteroides].sum(axis=1) / amounts.sum(axis=1)
            sheet.loc[is_last & (rich > np.median(rich)), "age"] = np.nan

        # The subjects' own loads differ, which only spike-ins and loads show.
        own = np.exp(rng.normal(0, 0.4, len(rows)))
        extra, yardstick = np.zeros((len(rows), 4)), {"relative_to": "stable"}
        if plan.twist == "spikes":
            extra[:, :3], yardstick = np.outer(1 / own, [0.01, 0.02, 0.03]), {"relative_to": SPIKES}
        elif plan.twist == "loads":
            sheet["load"] = 1e11 * own * amounts.sum(axis=1) * np.exp(rng.normal(0, 0.2, len(rows)))
            yardstick = {"load": "load"}
        elif plan.twist == "unclassified":
            extra[:, 3] = own * np.where(is_last, 1, 0.1)
        amounts = np.hstack([amounts, extra])
        reads = np.zeros(amounts.shape)
        for row, depth in enumerate(self.depths[rows] * sheet.pop("depth").to_numpy()):
            present = np.flatnonzero(amounts[row])
            reads[row, present] = rng.multinomial(depth, amounts[row, present] / amounts[row].sum())
        counts = pd.DataFrame(reads.T, [*self.features, *SPIKES, UNCLASSIFIED], sheet.index)
        changed = {*self.tree.ids[self.tree.holds @ (folds != 1) > 0], UNCLASSIFIED}
        return Drawn(counts[counts.any(axis=1)], sheet, yardstick, changed, planted)


def _layout(rng, plan):
    """A row per sample."""
    rows = []
    for group, size in enumerate(plan.sizes):
        depths, visits = (each[group % len(each)] for each in (plan.depths, plan.visits))
        for turn in range(size):
            subject = sum(plan.sizes[:group]) + turn
            rows += [(subject, group, depths[turn % len(depths)])] * visits[turn % len(visits)]
    sheet = pd.DataFrame(rows, columns=["subject", "group", "depth"])
    if len(plan.sizes) == 1:
        sheet = pd.concat([sheet, sheet.assign(group=1)])
    sheet.index = [f"sample{number:03}" for number in range(len(sheet))]
    sheet["age"] = rng.normal(size=len(sheet))
    if plan.twist == "age":
        leaning = sheet["age"] + rng.normal(size=len(sheet))
        sheet["group"] = (leaning > leaning.median()).astype(int)
    elif plan.twist == "batches":
        sheet["batch"] = (rng.random(len(sheet)) < 0.15 + 0.7 * sheet["group"]).astype(int)
    elif plan.twist in ("swap", "swaps"):
        swapped = rng.choice(len(sheet), 1 if plan.twist == "swap" else 4, replace=False)
        sheet["batch"] = sheet["group"] ^ np.isin(np.arange(len(sheet)), swapped)
    elif plan.twist == "gaps":
        sheet.loc[(sheet["group"] == 1) & (rng.random(len(sheet)) < 0.4), "age"] = np.nan
    sheet["group"] = "g" + sheet["group"].astype(str)
    return sheet
