"""Kraken-style reports (Kraken 1 and 2, KrakenUniq, Bracken, Centrifuge, combine_kreports.py).

A row per taxon, whose name is indented by its depth. The ids are the taxonomy ids.
"""

import re
from collections import Counter

import numpy as np

from wfbh._base.types import Id
from wfbh._read.formats.taxa.count_table import TABLES
from wfbh._read.formats.taxa.kraken_report import parse, sniff
from wfbh._read.formats.taxa.lineage_graph import ListedTree, tree_formats
from wfbh._read.formats.taxa.matrix import Matrix
from wfbh._read.formats.taxa.metaphlan import sample_name
from wfbh._read.registry import Format
from wfbh._read.source import Source

_SAMPLE_KEY = re.compile(r"^#(S\d+)\t(.+)", re.MULTILINE)


def read_counts(source: Source) -> Matrix:
    report = parse(source)
    # The header has the share in front of the reads.
    own = {at - 1: x[: -len("_lvl")] for at, x in enumerate(report.header) if x.endswith("_lvl")}
    own = {at: name for at, name in own.items() if 1 < at < len(report.rows[0].reads)}
    files = dict(() if source.is_workbook else _SAMPLE_KEY.findall(source.text))
    samples = [files.get(f"S{x}", files.get(x, x)).strip().rpartition("/")[2] for x in own.values()]
    if report.unclassified and report.unclassified[0]:
        source.warn(f"{report.unclassified[0]:,} unclassified reads are left out.")
    values = np.array([row.reads for row in report.rows], dtype=float)[:, list(own) or [1]]
    return Matrix([row.taxid for row in report.rows], samples or [sample_name(source)], values)


def _tree(source: Source) -> ListedTree:
    rows, parents, *_ = parse(source)
    uses = Counter(row.name for row in rows)
    # Bracken's tables go by name.
    aliases: dict[Id, Id] = {row.name: row.taxid for row in rows if uses[row.name] == 1}
    return ListedTree([row.taxid for row in rows], [row.name for row in rows], parents, aliases)


COUNTS = Format("kraken", sniff, read_counts, containers=TABLES)
GRAPH, TAXONOMY = tree_formats(COUNTS, _tree)
