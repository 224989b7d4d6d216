"""Kraken-style reports (Kraken 1 and 2, KrakenUniq, Bracken, Centrifuge, combine_kreports.py).

A row per taxon, whose name is indented by its depth. The ids are the taxonomy ids.
"""

from collections import Counter

import numpy as np

from wfbh._base.types import Id
from wfbh._read.formats.taxa.count_table import TABLES
from wfbh._read.formats.taxa.kraken_report import parse, sniff
from wfbh._read.formats.taxa.kraken_samples import sample_columns
from wfbh._read.formats.taxa.lineage_graph import ListedTree, tree_formats
from wfbh._read.formats.taxa.lineages import rank_named, ranked
from wfbh._read.formats.taxa.matrix import Matrix
from wfbh._read.registry import Format
from wfbh._read.source import Source


def read_counts(source: Source) -> Matrix:
    report = parse(source)
    samples, places = sample_columns(source, report)
    if report.unclassified and report.unclassified[0]:
        source.warn(f"{report.unclassified[0]:,} unclassified reads are left out.")
    reads = np.array([row.reads for row in report.rows], dtype=float)
    clade, own = reads[:, places], reads[:, [at + 1 for at in places]]
    # Where the rows below a taxon are not listed, their reads are its own.
    for row, parent in enumerate(report.parents):
        if parent >= 0:
            clade[parent] -= reads[row, places]
    own[report.incomplete] = np.maximum(own, clade)[report.incomplete]
    return Matrix([row.taxid for row in report.rows], samples, own)


def _tree(source: Source) -> ListedTree:
    rows, parents, *_ = parse(source)
    uses = Counter(row.name for row in rows)
    # Bracken's tables go by name.
    aliases: dict[Id, Id] = {row.name: row.taxid for row in rows if uses[row.name] == 1}
    taxa = [ranked(row.name, rank_named(row.rank)) for row in rows]
    return ListedTree([row.taxid for row in rows], taxa, parents, aliases)


COUNTS = Format("kraken", sniff, read_counts, containers=TABLES)
GRAPH, TAXONOMY = tree_formats(COUNTS, _tree)
