"""Write an invented study with a known answer into this folder.

In the treated group Prevotella blooms sixteenfold, Bifidobacterium rises fourfold and
Faecalibacterium falls to a quarter. No other amount changes. The treated samples are also
sequenced half as deep.
"""

from pathlib import Path

import numpy as np
import pandas as pd

FAMILIES = {
    "Bacteroidota;Bacteroidia;Bacteroidales;Bacteroidaceae": "Bacteroides Phocaeicola",
    "Bacteroidota;Bacteroidia;Bacteroidales;Prevotellaceae": "Prevotella Paraprevotella",
    "Bacteroidota;Bacteroidia;Bacteroidales;Rikenellaceae": "Alistipes Rikenella",
    "Bacillota;Clostridia;Lachnospirales;Lachnospiraceae": "Blautia Coprococcus Dorea Roseburia",
    "Bacillota;Clostridia;Oscillospirales;Ruminococcaceae": (
        "Faecalibacterium Ruminococcus Subdoligranulum"
    ),
    "Bacillota;Bacilli;Lactobacillales;Streptococcaceae": "Lactococcus Streptococcus",
    "Actinomycetota;Actinomycetes;Bifidobacteriales;Bifidobacteriaceae": "Bifidobacterium",
    "Actinomycetota;Coriobacteriia;Eggerthellales;Eggerthellaceae": "Adlercreutzia Eggerthella",
    "Pseudomonadota;Gammaproteobacteria;Enterobacterales;Enterobacteriaceae": (
        "Escherichia Klebsiella"
    ),
}
FOLDS = {"Prevotella": 16, "Bifidobacterium": 4, "Faecalibacterium": 1 / 4}
VARIANTS, SAMPLES = 3, 40


def newick(lineages, depth=0):
    """The features with these lineages, nested by taxon. A genus keeps its name."""
    if depth == len(lineages.columns):
        return ",".join(lineages.index)
    label = "{}" if depth == len(lineages.columns) - 1 else ""
    clades = lineages.groupby(depth, sort=False)
    return ",".join(f"({newick(part, depth + 1)}){label.format(name)}" for name, part in clades)


def main():
    rng, folder = np.random.default_rng(0), Path(__file__).parent
    taxa = [
        ["Bacteria", *family.split(";"), genus]
        for family, genera in FAMILIES.items()
        for genus in genera.split()
        for _ in range(VARIANTS)
    ]
    lineages = pd.DataFrame(taxa, [f"ASV{number + 1}" for number in range(len(taxa))])
    treated = np.arange(SAMPLES) >= SAMPLES // 2
    folds = lineages[5].map(FOLDS).fillna(1).to_numpy()
    means = rng.normal(0, 1, len(taxa)) + np.where(lineages[5] == "Prevotella", 1, 0)
    cells = np.exp(means + rng.normal(0, 0.8, (SAMPLES, len(taxa)))) * folds ** treated[:, None]
    depths = np.where(treated, 10_000, 20_000) * np.exp(rng.normal(0, 0.3, SAMPLES))
    reads = rng.multinomial(depths.astype(int), cells / cells.sum(axis=1, keepdims=True))
    loads = cells.sum(axis=1) * np.exp(rng.normal(0, 0.1, SAMPLES))

    names = pd.Index([f"S{number + 1:02}" for number in range(SAMPLES)], name="sample")
    sheet = {
        "group": np.where(treated, "treated", "control"),
        "cells_per_gram": loads.round().astype(np.int64) * 10**9,
    }
    spelt = lineages.apply(lambda row: "; ".join(map("{}__{}".format, "dpcofg", row)), axis=1)
    pd.DataFrame(sheet, names).to_csv(folder / "samples.tsv", sep="\t")
    counts = pd.DataFrame(reads.T, lineages.index, names)
    counts.to_csv(folder / "counts.tsv", sep="\t", index_label="feature")
    spelt.rename("taxonomy").to_csv(folder / "taxonomy.tsv", sep="\t", index_label="feature")
    (folder / "tree.nwk").write_text(newick(lineages) + ";\n")


if __name__ == "__main__":
    main()
