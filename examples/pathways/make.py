"""Write this folder's simulated experiment: made-up genes on the real cell cycle terms."""

from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd

import wfbh

HERE = Path(__file__).parent
GENES, DONORS, TREATMENTS = 1200, 4, ("control", "drug", "starved")
# The log2 fold change of a term's genes under a treatment, on average.
EFFECTS = {
    ("drug", "GO:0000070"): 0.7,  # mitotic sister chromatid segregation
    ("drug", "GO:0000910"): -0.7,  # cytokinesis
    ("starved", "GO:0000082"): -0.9,  # G1/S transition of mitotic cell cycle
}
CO_EXPRESSED = "GO:0051321"  # meiotic cell cycle, whose genes move together whatever is done

if __name__ == "__main__":
    rng = np.random.default_rng(1)
    graph = wfbh.read_dag(HERE.parent / "cell_cycle" / "go.obo").to_networkx()
    terms = wfbh.read_pvalues(HERE.parent / "cell_cycle" / "pvalues.tsv").index.tolist()
    genes = [f"gene{number:04}" for number in range(1, GENES + 1)]
    links = pd.DataFrame({"term": rng.choice(terms, GENES), "gene": genes})

    def under(term):
        return links["term"].isin({term, *nx.descendants(graph, term)}).to_numpy()

    donors = np.tile(np.arange(DONORS), len(TREATMENTS))
    sheet = pd.DataFrame({"treatment": np.repeat(TREATMENTS, DONORS)})
    sheet["donor"] = [f"D{donor + 1}" for donor in donors]
    sheet.index = pd.Index(sheet["treatment"] + "_" + sheet["donor"], name="sample")

    logs = rng.normal(7.5, 1.5, (GENES, 1)) + rng.normal(0, 0.3, (GENES, DONORS))[:, donors]
    logs += rng.normal(0, rng.uniform(0.15, 0.4, (GENES, 1)), logs.shape)
    logs += np.outer(under(CO_EXPRESSED), rng.normal(0, 0.3, len(sheet)))
    for (treatment, term), fold in EFFECTS.items():
        folds = under(term) * rng.normal(fold, 0.3, GENES)
        logs += np.outer(folds, sheet["treatment"] == treatment)
    counts = rng.poisson(2**logs * rng.uniform(0.7, 1.4, len(sheet)))

    links.to_csv(HERE / "annotations.tsv", sep="\t", index=False)
    sheet.to_csv(HERE / "samples.tsv", sep="\t")
    table = pd.DataFrame(counts, pd.Index(genes, name="gene"), sheet.index)
    table.to_csv(HERE / "counts.tsv", sep="\t")
