"""The values that options take, for type checkers and for validation alike."""

from typing import Literal, TypeAlias

Dependence: TypeAlias = Literal["independent", "positive", "across_depths", "arbitrary"]
Unlisted: TypeAlias = Literal["drop", "one"]
Reshape: TypeAlias = Literal["by", "none"]
FilterName: TypeAlias = Literal["dag", "outer", "none"]
DagWeights: TypeAlias = Literal["dag", "balanced"]
WeightsName: TypeAlias = Literal[DagWeights, "storey", "none"]
DepthsName: TypeAlias = Literal["auto", "all", "disjoint"]

CombinerName: TypeAlias = Literal[
    "simes",
    "fisher",
    "stouffer",
    "tippett",
    "ruger",
    "bonferroni",
    "arithmetic",
    "geometric",
    "harmonic",
]
# Any order runs, but a Literal has to list them.
_RugerOrder: TypeAlias = Literal[
    "ruger:1", "ruger:2", "ruger:3", "ruger:4", "ruger:5", "ruger:10", "ruger:20", "ruger:50"
]
Combination: TypeAlias = Literal[CombinerName, _RugerOrder]
Smoothing: TypeAlias = Literal[Combination, "none"]

Signal: TypeAlias = Literal["global", "decremental", "incremental"]
Noise: TypeAlias = Literal["equicorrelated", "paper", "sums"]
Truth: TypeAlias = Literal["scattered", "clustered"]
GraphName: TypeAlias = Literal["wide_tree", "deep_tree", "bipartite1", "bipartite2"]

GraphFormat: TypeAlias = Literal[
    "obo", "obographs", "newick", "nexus", "graphml", "kegg", "nested", "edges", "reactome",
    "coding", "icd10", "icd9", "phecode", "atc", "ec", "linkage",
    "qza", "biom", "biom-json", "taxonomy", "kraken", "rdp", "tax-summary",
]  # fmt: skip
