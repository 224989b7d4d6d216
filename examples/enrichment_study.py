"""The FDR and the yield of `enrich` on real annotations, with simulated genes.

    python examples/enrichment_study.py go-basic.obo.gz human.gaf.gz

A simulated gene has a normal score, and is of interest if its one-sided p-value is below 0.05.
The genes of the planted terms are shifted. A term is null if it holds none of them.
"""

import argparse
import warnings
from collections.abc import Iterator
from copy import deepcopy
from math import ceil
from typing import Any, NamedTuple

import networkx as nx
import numpy as np
import pandas as pd
from scipy.special import ndtr

import wfbh_rs as wfbh

GENES, SHIFT, CUT = 12_000, 1.5, 0.05
TERM_SIZES = range(10, 101)
MODULES = 100


class Scenario(NamedTuple):
    runs: int
    """Few suffice where terms are planted: with many discoveries, the FDP varies little."""
    planted: int
    correlation: float = 0.0
    """Between the genes of each module."""
    modules: str = ""
    """They are "terms", or "random" sets of the same sizes."""


SCENARIOS = (
    Scenario(200, planted=0),
    Scenario(20, planted=5),
    Scenario(20, planted=30),
    Scenario(50, planted=0, correlation=0.3, modules="random"),
    Scenario(50, planted=0, correlation=0.3, modules="terms"),
    Scenario(20, planted=30, correlation=0.3, modules="terms"),
)


class Study:
    def __init__(self, dag: wfbh.Dag, items: wfbh.Annotations, permutations: int) -> None:
        self.dag, self.items, self.permutations = dag, items, permutations
        self.first_rng = self.rng = np.random.default_rng(0)
        graph, below = dag.to_networkx(), dict[Any, set[str]]()
        for term in reversed(list(nx.topological_sort(graph))):
            below[term] = set(items.get(term, ())).union(*(below[child] for child in graph[term]))
        annotated = sorted(set().union(*below.values()))
        self.genes = self.rng.permutation(annotated)[:GENES].tolist()
        row_of = {gene: row for row, gene in enumerate(self.genes)}
        self.rows = {
            term: np.array(sorted(row_of[gene] for gene in below[term] if gene in row_of), int)
            for term in dag.nodes
        }
        self.candidates = [rows for rows in self.rows.values() if len(rows) in TERM_SIZES]

    def some_terms(self, count: int) -> list[Any]:
        return [self.candidates[i] for i in self.rng.permutation(len(self.candidates))[:count]]

    def draw(self, scenario: Scenario) -> tuple[pd.Series, Any]:  # type: ignore[type-arg]
        """The genes' p-values, and the mask of the planted genes."""
        count = len(self.genes)
        planted, shared = np.zeros(count, dtype=bool), self.rng.normal(size=count)
        for rows in self.some_terms(scenario.planted):
            planted[rows] = True
        for rows in self.some_terms(MODULES):
            shared[rows] = self.rng.normal()
        if scenario.modules == "random":
            self.rng.shuffle(shared)
        rho = scenario.correlation
        scores = np.sqrt(rho) * shared + np.sqrt(1 - rho) * self.rng.normal(size=count)
        return pd.Series(ndtr(-scores - SHIFT * planted), self.genes), planted

    def discoveries(self, p: Any, seed: int) -> Iterator[tuple[str, list[Any]]]:
        table = {"gene": p.index, "pvalue": p, "padj": p}
        options: dict[str, Any] = {"permutations": self.permutations, "seed": seed, "threads": 1}
        inputs = (table, self.dag, self.items)
        default = wfbh.enrich(*inputs, cut=CUT, **options)
        yield "enrich", default.discoveries
        yield "enrich, rank test", wfbh.enrich(*inputs, test="rank", **options).discoveries
        yield "enrich, arbitrary", wfbh.enrich(*inputs, cut=CUT, dependence="arbitrary").discoveries
        selected = np.where(wfbh.bh(default.p).rejected, 0.0, 1.0)
        yield (
            "BH, then the filter",
            wfbh.focused_bh(selected, default.dag, filter="outer").discoveries,
        )
        reshaped = wfbh.focused_bh(default.p, default.dag, filter="outer", dependence="arbitrary")
        yield "focused_bh, arbitrary", reshaped.discoveries

    def simulated(self, scenario: Scenario, replicates: int) -> Iterator[tuple[str, int, int]]:
        """For each run of a method: its name, and its true and false discoveries."""
        self.rng = deepcopy(self.first_rng)
        for seed in range(replicates):
            p, planted = self.draw(scenario)
            for method, found in self.discoveries(p, seed):
                true = sum(bool(planted[self.rows[term]].any()) for term in found)
                yield method, true, len(found) - true


def show(title: object, runs: Iterator[tuple[str, int, int]]) -> None:
    table = pd.DataFrame(runs, columns=["method", "true", "false"])
    table["fdp"] = table["false"] / (table["true"] + table["false"]).clip(lower=1)
    means = table.groupby("method", sort=False).agg(
        fdr=("fdp", "mean"), fdr_se=("fdp", "sem"), true=("true", "mean"), false=("false", "mean")
    )
    print(title, means.round(3).to_string(), "", sep="\n", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("ontology")
    parser.add_argument("annotations")
    parser.add_argument("--namespace", default="BP")
    parser.add_argument("--scale", type=float, default=1, help="multiplies the numbers of runs")
    parser.add_argument("--permutations", type=int, default=200)
    args = parser.parse_args()
    warnings.simplefilter("ignore", wfbh.InputWarning)
    dag = wfbh.read_dag(args.ontology, namespace=args.namespace)
    study = Study(dag, wfbh.read_annotations(args.annotations), args.permutations)
    for scenario in SCENARIOS:
        show(scenario, study.simulated(scenario, ceil(args.scale * scenario.runs)))


if __name__ == "__main__":
    main()
