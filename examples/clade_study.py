"""The FDR and power of `clades` on simulated counts, which needs no cohort.

Each study plants pairs of clades. In one group the two trade places, one rising about fourfold and
the other falling, so the shares of the rest stay as they are. A discovery is true if planting moves
the node's share.
"""

import argparse
import warnings
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse, stats

import wfbh_rs as wfbh

ACTINOBACTERIA = Path(__file__).with_name("actinobacteria")
READS, FOLD, PLANTED_SHARE = 5000, 4, 0.003


class Scenario(NamedTuple):
    options: dict
    """What `clades` is told."""
    careless: dict | None = None
    """The same, without the safeguard."""
    depth_ratio: float = 1
    covariate: float = 0
    """How strongly age drives the variable and a third of the taxa."""
    visits: int = 1
    is_paired: bool = False


SCENARIOS = {
    "Two groups of 20": Scenario({}),
    "Tenfold depth in one group": Scenario({}, {"rarefy": False}, depth_ratio=10),
    "Age drives groups and taxa": Scenario({"covariates": "age"}, {}, covariate=1),
    "40 subjects, 3 samples each": Scenario({"subject": "subject"}, {}, visits=3),
    "20 subjects, before and after": Scenario({"subject": "subject"}, is_paired=True),
}


class Study(NamedTuple):
    counts: pd.DataFrame
    sheet: pd.DataFrame
    nonnull: set
    planted: list[set]
    """The nodes of each planted clade."""


class Community:
    def __init__(self, dag):
        self.dag, place = dag, {node: index for index, node in enumerate(dag.nodes)}
        parent = {place[child]: place[above] for above, child in dag.edges}
        self.tips = np.setdiff1d(np.arange(len(dag)), list(parent.values()))
        pairs = []
        for node in range(len(dag)):
            above = node
            while above is not None:
                pairs.append((above, node))
                above = parent.get(above)
        self.below = sparse.csr_array((np.ones(len(pairs)), tuple(zip(*pairs, strict=True))))
        self.holds = self.below[:, self.tips]
        self.ids = np.array(dag.nodes, dtype=object)

    def pick_clades(self, rng, count):
        """Disjoint ones, of 4 to 20 tips."""
        sizes, taken, picked = self.holds.sum(axis=1), set(), []
        for node in rng.permutation(np.flatnonzero((sizes >= 4) & (sizes <= 20))):
            tips = self.holds.indices[self.holds.indptr[node] : self.holds.indptr[node + 1]]
            if len(picked) < count and taken.isdisjoint(tips):
                taken.update(tips)
                picked.append((node, tips))
        return picked

    def draw(self, scenario, pairs, seed):
        rng, tips = np.random.default_rng(seed), len(self.tips)
        subject = np.arange(40 * scenario.visits) // (2 if scenario.is_paired else scenario.visits)
        age = rng.normal(size=40)[subject]
        if scenario.is_paired:
            group = np.arange(40) % 2
        else:
            leaning = scenario.covariate * age + rng.normal(size=40)[subject]
            group = (leaning > np.median(leaning)).astype(int)

        means, clades = np.exp(rng.normal(0, 1.5, tips)), self.pick_clades(rng, 2 * pairs)
        total = means.sum()
        for number, (_, members) in enumerate(clades):
            means[members] *= PLANTED_SHARE * FOLD ** (number % 2) * total / means[members].sum()
        slopes = scenario.covariate * rng.normal(size=tips) * (rng.random(tips) < 1 / 3)
        noise = rng.normal(size=(40, tips))[subject] + rng.normal(0, 0.7, (len(subject), tips))
        before = means * np.exp(noise + np.outer(age, slopes))
        before /= before.sum(axis=1, keepdims=True)
        after = before.copy()
        for (_, up), (_, down) in zip(clades[::2], clades[1::2], strict=True):
            both = np.concatenate([up, down])
            after[:, up] *= FOLD**2
            after[:, both] *= (before[:, both].sum(axis=1) / after[:, both].sum(axis=1))[:, None]

        depths = READS * scenario.depth_ratio**group * np.exp(rng.normal(0, 0.3, len(group)))
        reads = rng.multinomial(depths.astype(int), np.where(group[:, None], after, before))
        names = [f"sample{number:03}" for number in range(len(group))]
        moved = np.abs(self.holds @ (after - before).T).max(axis=1) > 1e-12
        return Study(
            pd.DataFrame(reads.T, self.ids[self.tips], names),
            pd.DataFrame({"group": group, "age": age, "subject": subject}, names),
            set(self.ids[moved]),
            [set(self.ids[self.below[[node]].indices]) for node, _ in clades],
        )


def by_clades(study, dag, seed, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", wfbh.InputWarning)
        result = wfbh.clades(study.counts, study.sheet, dag, variable="group", seed=seed, **options)
    return set(result.discoveries)


def by_tips(study):
    """Kruskal-Wallis on each tip's share, with its chi-squared p-value, and BH."""
    shares = study.counts / study.counts.sum()
    shares = shares[shares.any(axis=1)]
    groups = [shares[names].to_numpy() for names in study.sheet.groupby("group").groups.values()]
    p = stats.kruskal(*groups, axis=1).pvalue
    return set(shares.index[stats.false_discovery_control(p) <= 0.05])


def score(study, found):
    """The false discovery proportion, and the share of planted clades that hold a discovery."""
    hits = [not found.isdisjoint(clade) for clade in study.planted]
    return len(found - study.nonnull) / max(1, len(found)), np.mean(hits) if hits else np.nan


def shuffled_studies(count):
    counts = wfbh.read_counts(ACTINOBACTERIA / "counts.csv")
    groups = wfbh.read_samples(ACTINOBACTERIA / "samples.csv")
    for seed in range(count):
        labels = np.random.default_rng(seed).permutation(groups.to_numpy())
        yield Study(counts, pd.DataFrame({"group": labels}, groups.index), set(), [])


def report(title, studies, dag, scenario):
    scores = {}
    for seed, study in enumerate(studies):
        found = {
            "clades": by_clades(study, dag, seed, **scenario.options),
            "dag": by_clades(study, dag, seed, filter="dag", **scenario.options),
            "tips": by_tips(study),
        }
        if scenario.careless is not None:
            found["careless"] = by_clades(study, dag, seed, **scenario.careless)
        for method, nodes in found.items():
            # With filter="dag", a discovery says that something at or below it differs.
            truth = study.nonnull | (ancestors(dag, study.nonnull) if method == "dag" else set())
            scores.setdefault(method, []).append(score(study._replace(nonnull=truth), nodes))
    print(title)
    for method, rows in scores.items():
        (fdr, power), error = np.mean(rows, axis=0), stats.sem(rows, axis=0)[0]
        found = "" if np.isnan(power) else f", power {power:.2f}"
        print(f"  {method:<9} FDR {fdr:.3f} (standard error {error:.3f}){found}", flush=True)


def ancestors(dag, nodes):
    found = set(nodes)
    for parent, child in reversed(dag.edges):
        if child in found:
            found.add(parent)
    return found


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--replicates", type=int, default=200)
    replicates = parser.parse_args().replicates
    dag = wfbh.read_dag(ACTINOBACTERIA / "tree.nwk")
    report("Actinobacteria, labels shuffled", shuffled_studies(replicates), dag, Scenario({}))
    community = Community(dag)
    for title, scenario in SCENARIOS.items():
        for pairs in (0, 10):
            studies = (community.draw(scenario, pairs, seed) for seed in range(replicates))
            report(f"{title}, {2 * pairs} clades planted", studies, dag, scenario)


if __name__ == "__main__":
    main()
