"""Write this folder's simulated data: made-up genes on the real cell cycle terms."""

from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
from scipy.stats import false_discovery_control, norm

import wfbh

HERE = Path(__file__).parent
GENES, SAMPLES_PER_GROUP = 400, 8
CHANGED_TERM = "GO:0000070"  # mitotic sister chromatid segregation
LOWERED_TERM = "GO:0000910"  # cytokinesis
MARKED_TERMS = {"mitotic": CHANGED_TERM, "dividing": LOWERED_TERM, "meiotic": "GO:0051321"}

if __name__ == "__main__":
    rng = np.random.default_rng(1)
    graph = wfbh.read_dag(HERE.parent / "cell_cycle" / "go.obo").to_networkx()
    terms = wfbh.read_pvalues(HERE.parent / "cell_cycle" / "pvalues.tsv").index.tolist()
    genes = [f"gene{number:03}" for number in range(1, GENES + 1)]
    links = pd.DataFrame({"term": rng.choice(terms, GENES), "gene": genes})
    changed = links["term"].isin({CHANGED_TERM, *nx.descendants(graph, CHANGED_TERM)}).to_numpy()

    groups = np.repeat(["control", "treated"], SAMPLES_PER_GROUP)
    samples = [f"S{number:02}" for number in range(1, len(groups) + 1)]
    values = rng.normal(8, 1, (GENES, len(groups))) + 1.5 * np.outer(changed, groups == "treated")

    links.to_csv(HERE / "annotations.tsv", sep="\t", index=False)
    pd.DataFrame({"sample": samples, "group": groups}).to_csv(
        HERE / "samples.tsv", sep="\t", index=False
    )
    expression = pd.DataFrame(values.round(2), pd.Index(genes, name="gene"), samples)
    expression.to_csv(HERE / "expression.tsv", sep="\t")
    (HERE / "changed_genes.txt").write_text("".join(f"{gene}\n" for gene in links["gene"][changed]))

    # Another, larger experiment, as the table that DESeq2 would make of it.
    lowered = links["term"].isin({LOWERED_TERM, *nx.descendants(graph, LOWERED_TERM)}).to_numpy()
    strays = rng.choice([-1, 0, 1], GENES, p=[0.03, 0.94, 0.03])
    scores = rng.normal(4 * np.select([changed, lowered], [1, -1], strays))
    errors, p = rng.uniform(0.15, 0.4, GENES), 2 * norm.sf(abs(scores))
    columns = {"baseMean": 2 ** values.mean(axis=1), "log2FoldChange": scores * errors}
    columns |= {"lfcSE": errors, "stat": scores, "pvalue": p, "padj": false_discovery_control(p)}
    pd.DataFrame(columns, genes).to_csv(HERE / "results.csv", float_format="%.4g")

    # The markers of three cell types, stacked as Seurat's FindAllMarkers writes them.
    clusters = []
    for cluster, term in MARKED_TERMS.items():
        marked = links["term"].isin({term, *nx.descendants(graph, term)}).to_numpy()
        scores = rng.normal(4 * marked)
        p = 2 * norm.sf(abs(scores))
        columns = {"p_val": p, "avg_log2FC": scores / 4, "p_val_adj": np.minimum(GENES * p, 1)}
        clusters.append(pd.DataFrame(columns | {"cluster": cluster, "gene": genes}))
    pd.concat(clusters).to_csv(HERE / "markers.csv", index=False, float_format="%.3g")
