"""How often `enrich` finds a term between random halves of one cohort, where nothing changes.

    python examples/enrichment_splits.py go-basic.obo.gz human.gaf.gz SPLITS.tsv ...

Each file stacks the result tables of many splits, as null_splits.R writes them. With the genes'
names shuffled the same tables have exchangeable genes, which is what the guarantee assumes.
"""

import argparse
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import wfbh_rs as wfbh

LOOSE_CUT = 0.01
"""Where few genes pass the usual cut, people take those with a raw p-value below this."""


def routes(table: pd.DataFrame, rng: np.random.Generator) -> Iterator[tuple[str, Any, Any]]:
    """Each route's name, genes and options."""
    loose = table.assign(padj=table["pvalue"].where(table["padj"].notna()))
    shuffled = loose.assign(gene=rng.permutation(loose["gene"].to_numpy()))
    yield "default", table, {}
    yield "bound", table, {"dependence": "arbitrary"}
    yield "raw p < 0.01", loose, {"cut": LOOSE_CUT}
    yield "rank, up", table, {"test": "rank", "direction": "up"}
    yield "names shuffled", shuffled, {"cut": LOOSE_CUT}
    for_both = {"cut": LOOSE_CUT, "direction": "both", "filter": "distinct", "min_size": 10}
    yield "names shuffled, both and distinct", shuffled, for_both


def discoveries(
    path: Path, dag: wfbh.Dag, items: wfbh.Annotations, permutations: int
) -> Iterator[tuple[str, int]]:
    rng = np.random.default_rng(0)
    stacked = pd.read_csv(path, sep="\t", keep_default_na=False, na_values=["NA"])
    for seed, (_, table) in enumerate(stacked.groupby("contrast", sort=False)):
        for route, genes, options in routes(table.drop(columns="contrast"), rng):
            try:
                result = wfbh.enrich(
                    genes, dag, items, permutations=permutations, seed=seed, threads=1, **options
                )
            except wfbh.InputError as error:
                if "no gene of interest" not in str(error):
                    raise
                yield route, 0
            else:
                yield route, len(result.discoveries)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("ontology")
    parser.add_argument("annotations")
    parser.add_argument("splits", nargs="+", type=Path)
    parser.add_argument("--namespace", default="BP")
    parser.add_argument("--permutations", type=int, default=200)
    args = parser.parse_args()
    warnings.simplefilter("ignore", wfbh.InputWarning)
    dag = wfbh.read_dag(args.ontology, namespace=args.namespace)
    items = wfbh.read_annotations(args.annotations)
    for path in args.splits:
        runs = pd.DataFrame(
            discoveries(path, dag, items, args.permutations), columns=["route", "n"]
        )
        counts = runs.groupby("route", sort=False)["n"].agg(
            splits="size", with_a_discovery=np.count_nonzero, most_terms="max"
        )
        print(path.stem, counts.to_string(), "", sep="\n", flush=True)


if __name__ == "__main__":
    main()
