"""Seeded runs of every procedure and workflow, on invented data and the examples.

Run as a script under a release, this stores their results: `python seeded_runs.py FOLDER`.
"""

import json
import sys
import warnings
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import wfbh_rs

EXAMPLES = Path(__file__).parents[2] / "examples"
FOREST_ONLY = ("yekutieli", "meinshausen", "inheritance", "lynch_guo", "tree_bh")
VARIANTS = {
    "wfbh, outer": ("weighted_focused_bh", {"filter": "outer"}),
    "wfbh, arbitrary": ("weighted_focused_bh", {"dependence": "arbitrary"}),
    "fbh, outer, by": ("focused_bh", {"filter": "outer", "reshape": "by"}),
    "dagger, by": ("dagger", {"reshape": "by"}),
    "lookahead, by": ("lookahead", {"reshape": "by"}),
    "lookahead, simes": ("lookahead", {"smoothing": "simes"}),
    "lynch_guo, arbitrary": ("lynch_guo", {"dependence": "arbitrary"}),
    "meijer_goeman, any": ("meijer_goeman", {"parents": "any"}),
    "inheritance, shaffer": ("inheritance", {"shaffer": True}),
}


def procedures(api, dag_is_forest):
    named = {name: (each.function, each.arguments) for name, each in api.methods().items()}
    return {
        name: partial(getattr(api, function), **options)
        for name, (function, options) in (named | VARIANTS).items()
        if dag_is_forest or function not in FOREST_ONLY
    }


def simulated(api, graph, **model):
    methods = procedures(api, graph.endswith("tree"))
    table = api.simulate(graph, methods=methods, seed=3, replicates=100, **model)
    return table.set_index("method")[["fdr", "power", "fwer"]].to_dict("index")


def on_example(api, name, graph, level):
    """Per procedure, the discoveries as a string of bits, and the sum of the adjusted p-values."""
    dag = api.read_dag(EXAMPLES / name / graph)
    p = api.read_pvalues(EXAMPLES / name / "pvalues.tsv")
    stored = {}
    for label, procedure in procedures(api, dag.is_forest).items():
        takes_q = "q" in api.methods()[label.partition(",")[0]].options
        result = procedure(p, dag, **{"q" if takes_q else "alpha": level})
        stored[label] = {
            "rejected": "".join(map(str, result.rejected.astype(int))),
            "adjusted": float(np.nansum(result.adjusted)),
        }
    return stored


def outcome(result):
    p = dict(zip(result.nodes, result.p.tolist(), strict=True))
    return {"p": p, "discoveries": sorted(result.discoveries)}


def clades(api, counts="even", **options):
    """On 24 subjects with two visits each. See invented/README.md."""
    folder = Path(__file__).with_name("invented")
    table = api.read_counts(folder / f"counts_{counts}.tsv")
    sheet = api.read_sample_sheet(folder / "samples.tsv")
    return outcome(api.clades(table, sheet, api.read_dag(folder / "tree.nwk"), seed=5, **options))


def enrich(api, **options):
    dag = api.read_dag(EXAMPLES / "cell_cycle/go.obo")
    genes = api.read_genes(EXAMPLES / "gene_sets/results.csv")
    items = api.read_annotations(EXAMPLES / "gene_sets/annotations.tsv")
    return outcome(api.enrich(genes, dag, items, seed=5, **options))


def global_test(api):
    expression = pd.read_csv(EXAMPLES / "gene_sets/expression.tsv", sep="\t", index_col=0)
    groups = api.read_samples(EXAMPLES / "gene_sets/samples.tsv")
    dag = api.read_dag(EXAMPLES / "cell_cycle/go.obo")
    items = api.read_annotations(EXAMPLES / "gene_sets/annotations.tsv")
    return {
        "p": api.global_test(expression, groups, dag, items, permutations=500, seed=5).to_dict()
    }


RUNS = {
    "simulate on a forest": partial(simulated, graph="deep_tree", nonnull=0.3, mu=3.0),
    "simulate on a DAG": partial(simulated, graph="bipartite2", nonnull=0.3, mu=3.0, rho=0.2),
    "procedures on a tree": partial(on_example, name="chlamydiae", graph="tree.nwk", level=0.2),
    "procedures on GO": partial(on_example, name="cell_cycle", graph="go.obo", level=0.05),
    "clades": partial(clades, variable="arm"),
    "clades, dag filter": partial(clades, variable="arm", filter="dag"),
    "clades, a number": partial(clades, variable="age"),
    "clades, covariates": partial(clades, variable="arm", covariates=["age", "site"]),
    "clades, between subjects": partial(clades, variable="arm", subject="subject"),
    "clades, within subjects": partial(clades, variable="visit", subject="subject"),
    "clades, subjects and a covariate": partial(
        clades, variable="arm", subject="subject", covariates=["age"]
    ),
    "clades, a fixed depth": partial(clades, variable="arm", covariates=["site"], rarefy=1000),
    "clades, one arm deeper": partial(clades, counts="uneven", variable="arm"),
    "enrich": enrich,
    "enrich, by rank": partial(enrich, test="rank"),
    "global test": global_test,
}

if __name__ == "__main__":
    warnings.simplefilter("ignore", wfbh_rs.InputWarning)
    lines = (f"{json.dumps(name)}: {json.dumps(run(wfbh_rs))}" for name, run in RUNS.items())
    Path(sys.argv[1], "seeds.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")
