"""The evidence for the "simulated" rows of docs/guarantees.md, where nodes share leaves or genes.

python examples/dependence_study.py [--go go-basic.obo --genes human.gaf] [--replicates N]
"""

import argparse
from collections.abc import Iterator
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtr

import wfbh_rs as wfbh

Q = 0.05
METHODS = ["wfbh", "balanced"]
TRUTHS = [(0, 0), (0.01, 3.5), (0.1, 1), (0.1, 3.5), (0.5, 1), (0.5, 3.5)]
"""The share of non-null leaves, and their mean."""
RHOS = (0, 0.2, 0.5, 0.9)
Cells = Iterator[tuple[str, dict[str, Any]]]


def cells(dag: wfbh.Dag, genes: Any) -> Cells:
    """Each model's name, and the settings of each of its cells."""
    top_heavy = {"signal": "incremental", "step": 3 / (dag.depth.max() - 1)}
    for (nonnull, mu), rho, smoothing in product(TRUTHS, RHOS, ("none", "simes")):
        cell = {"nonnull": nonnull, "mu": mu, "rho": rho, "smoothing": smoothing}
        yield "sums, scattered", cell | {"noise": "sums", "items": genes}
        if nonnull:
            yield "sums, clustered", cell | {"noise": "sums", "items": genes, "truth": "clustered"}
            yield "one correlation, clustered", cell | top_heavy | {"truth": "clustered"}
    for nonnull, mu in TRUTHS:
        cell = {"nonnull": nonnull, "mu": mu, "smoothing": "fisher", "truth": "clustered"}
        yield "independent, clustered", cell | top_heavy
        # Fisher's combination assumes independence, so no row covers this one.
        yield "sums, clustered", cell | {"noise": "sums", "items": genes}


def combined_genes(dag: wfbh.Dag, genes: Any, combination: Any, share: float, mu: float) -> Any:
    """A `draw` in which each term combines the independent p-values of its genes."""
    ids = pd.Index(sorted(set().union(*genes.values())))
    is_changed = np.random.default_rng(0).random(len(ids)) < share

    def combine(p: Any, method: Any) -> Any:
        return wfbh.smooth(pd.DataFrame(p.T, ids), dag, method, items=genes).to_numpy().T

    nonnull = combine(np.where(is_changed, 0.0, 1.0)[None], "bonferroni")[0] == 0

    def draw(rng: np.random.Generator, n: int) -> Any:
        p = ndtr(rng.standard_normal((n, len(ids))) - mu * is_changed)
        return combine(p, combination), nonnull

    return draw


def gene_cells(dag: wfbh.Dag, genes: Any) -> Cells:
    for name, (share, mu) in product(("simes", "fisher"), [(0, 0), (0.01, 3.5), (0.1, 3.5)]):
        draw = combined_genes(dag, genes, name, share, mu)
        yield f"independent genes by {name}", {"draw": draw}


def measure(dag: wfbh.Dag, settings: dict[str, Any], replicates: int) -> pd.DataFrame:
    """A cell that may be above q is run again, for longer and from another seed."""
    run = partial(wfbh.simulate, dag, methods=METHODS, q=Q, lam=Q, progress=False, **settings)
    table = run(replicates=replicates)
    if (table["fdr"] + 2 * table["fdr_se"] > Q).any() and table["fdr"].max() < 2 * Q:
        replicates *= 10
        table = run(replicates=replicates, seed=1)
    return table.assign(replicates=replicates)


def summary(table: pd.DataFrame) -> Iterator[str]:
    yield "| Graph | Model | Smoothing | Cells | Above q | Largest FDR | Its error | Most power |"
    yield "|---" * 8 + "|"
    for key, rows in table.groupby(["graph", "model", "smoothing"], sort=False):
        worst, above = rows.loc[rows["fdr"].idxmax()], rows["fdr"] > Q + 3 * rows["fdr_se"]
        figures = f"{worst['fdr']:.4f} | {worst['fdr_se']:.4f} | {rows['power'].max():.2f}"
        yield f"| {' | '.join(key)} | {len(rows)} | {above.sum()} | {figures} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--go", type=Path, help="study GO in place of the Actinobacteria tree")
    parser.add_argument("--genes", type=Path, help="its annotations")
    parser.add_argument("--replicates", type=int, default=2000)
    parser.add_argument("--out", type=Path, help="a TSV of every cell")
    arguments = parser.parse_args()
    if arguments.go:
        name, genes = "GO", wfbh.read_annotations(arguments.genes)
        dag = wfbh.read_dag(arguments.go, namespace="BP")
        measured = dict.fromkeys(set().union(*genes.values()), 1.0)
        dag = dag.restrict(wfbh.smooth(measured, dag, "bonferroni", items=genes).index)
        genes = wfbh.Annotations({term: genes[term] for term in dag.nodes if term in genes})
        studied = [*gene_cells(dag, genes), *cells(dag, genes)]
    else:
        name = "Actinobacteria"
        dag = wfbh.read_dag(Path(__file__).parent / "actinobacteria/tree.nwk")
        studied = list(cells(dag, None))
    table = pd.DataFrame()
    for model, settings in studied:
        rows = measure(dag, settings, arguments.replicates).assign(graph=name, model=model)
        table = pd.concat([table, rows], ignore_index=True)
        if arguments.out:
            table.to_csv(arguments.out, sep="\t", index=False)
    print(*summary(table), sep="\n")


if __name__ == "__main__":
    main()
