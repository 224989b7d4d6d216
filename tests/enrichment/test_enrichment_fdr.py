"""The FDR of `enrich` on the cell cycle terms, with no signal and with planted terms."""

import re
import subprocess
import sys
from functools import cache

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy.special import ndtr

import wfbh_rs as wfbh
from support import EXAMPLES

GENES, Q = 500, 0.1
ROUTES = {
    "count": {},
    "rank": {"test": "rank"},
    "bound": {"dependence": "arbitrary"},
    "both": {"direction": "both"},
    "distinct": {"filter": "distinct"},
}


@cache
def annotated():
    """The graph, three random terms for each gene, and the genes on or below each term."""
    dag, rng = wfbh.read_dag(EXAMPLES / "cell_cycle/go.obo"), np.random.default_rng(0)
    graph, own = dag.to_networkx(), {term: set() for term in dag.nodes}
    for gene, terms in enumerate(rng.choice(dag.nodes[::2], (GENES, 3)).tolist()):
        for term in terms:
            own[term].add(gene)
    below = {t: sorted(own[t].union(*map(own.get, nx.descendants(graph, t)))) for t in own}
    return dag, wfbh.Annotations(own), below


def rates(planted_terms, replicates, options):
    """The FDR, its standard error, and the share of planted terms found at or below themselves."""
    dag, items, below = annotated()
    rng, proportions, recovered = np.random.default_rng(1), [], []
    candidates = [term for term, genes in below.items() if 8 <= len(genes) <= 20]

    def stands_for(genes, term):
        if options.get("filter") == "distinct":
            return 2 * len(genes.intersection(term)) > min(len(genes), len(term))
        return genes <= set(term)

    for seed in range(replicates):
        terms = rng.choice(candidates, planted_terms, replace=False).tolist()
        planted = {gene for term in terms for gene in below[term]}
        p = ndtr(rng.normal(size=GENES) - 2.5 * np.isin(range(GENES), list(planted)))
        table = {"gene": [str(gene) for gene in range(GENES)], "pvalue": p, "padj": p}
        # The planted genes go up, and the others either way.
        signs = np.random.default_rng(seed).choice([-1.0, 1.0], GENES)
        table["log2FoldChange"] = np.where(np.isin(range(GENES), list(planted)), 1.0, signs)
        result = wfbh.enrich(
            table, dag, items, q=Q, permutations=99, seed=seed, threads=1, **options
        )
        found = [set(below[term]) for term in result.discoveries]
        proportions.append(np.mean([not genes & planted for genes in found] or 0))
        recovered += [any(stands_for(genes, below[term]) for genes in found) for term in terms]
    return np.mean(proportions), np.std(proportions) / np.sqrt(replicates), np.mean(recovered or 0)


@pytest.mark.filterwarnings("ignore:The rank test has NO FDR")
@pytest.mark.parametrize("route", ROUTES)
def test_the_fdr_is_held_with_power(route):
    fdr, error, _ = rates(0, 200, ROUTES[route])
    assert fdr <= Q + error
    # The shuffles spend about the whole of q; a threshold that found nothing would not.
    assert route == "bound" or fdr > Q / 4
    fdr, _, power = rates(4, 40, ROUTES[route])
    assert fdr <= Q
    assert power > 0.8


def test_the_study_runs():
    genes = EXAMPLES / "gene_sets"
    command = [sys.executable, EXAMPLES / "enrichment_study.py", EXAMPLES / "cell_cycle/go.obo"]
    command += [genes / "annotations.tsv", "--scale", "0.1", "--permutations", "50"]
    printed = subprocess.check_output(command, text=True, timeout=600)
    rows = re.findall(r"^enrich +([\d.]+) +\S+ +([\d.]+) +([\d.]+)$", printed, re.MULTILINE)
    fdr, true, false = np.array(rows, dtype=float).T
    assert len(rows) == 6
    # Without planted terms every discovery is false; with five, most are true.
    assert true[0] == 0
    assert fdr[0] <= 0.15
    assert true[1] >= 2 > false[1]


def test_the_study_of_splits_runs(tmp_path):
    genes = EXAMPLES / "gene_sets"
    table = pd.read_csv(genes / "results.csv", index_col=0).rename_axis("gene")
    table = table[["log2FoldChange", "pvalue", "padj"]]
    unchanged = table.assign(padj=1.0).set_axis(np.random.default_rng(0).permutation(table.index))
    splits = [table.assign(contrast="changed"), unchanged.assign(contrast="unchanged")]
    pd.concat(splits).rename_axis("gene").to_csv(tmp_path / "splits.tsv", sep="\t")
    command = [sys.executable, EXAMPLES / "enrichment_splits.py", EXAMPLES / "cell_cycle/go.obo"]
    command += [genes / "annotations.tsv", tmp_path / "splits.tsv"]
    printed = subprocess.check_output(command, text=True, timeout=600)
    rows = dict(re.findall(r"^(\S.*?) +2 +(\d) +\d+$", printed, re.MULTILINE))
    assert (rows["default"], rows["bound"], rows["names shuffled"]) == ("1", "1", "0")
