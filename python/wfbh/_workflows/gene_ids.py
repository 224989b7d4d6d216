"""A table or list of genes in the annotations' kind of id, and the summary's lines on it."""

from typing import Any

import numpy as np

from wfbh._analysis.analysis import Detail
from wfbh._base.errors import counted
from wfbh._genes.annotations import Annotations, every_spelling
from wfbh._genes.rows import distinct
from wfbh._genes.translation import IdTable, translate
from wfbh._read.formats.genes.result_table import Genes


def with_ids(
    genes: Genes, table: IdTable, annotations: Annotations, notes: list[str]
) -> tuple[Genes, Detail]:
    """The genes that could be translated, each once, and the summary's line on them."""
    translation = translate(genes.ids, table, every_spelling(annotations), notes)
    rows = [row for row, gene in enumerate(translation.ids) if gene]
    tests = genes.adjusted if genes.p is None else genes.p
    if genes.flag:
        assert tests is not None
        merging = "of interest if any of them is"
    elif tests is not None:
        merging = "whose p is their least times their number"
    elif genes.statistic is not None:
        tests, merging = -np.abs(genes.statistic), "whose score is their strongest"
    else:
        tests, merging = np.zeros(len(genes.ids)), "listed once"
    found = distinct(translation.ids, rows, tests)
    columns = {name: x for name, x in genes._asdict().items() if isinstance(x, np.ndarray)}
    kept: dict[str, Any] = {
        name: found.corrected(values) if name in ("p", "adjusted") else values[found.rows]
        for name, values in columns.items()
    }
    translated = genes._replace(ids=found.ids, other_ids={}, **kept)
    return translated, ("Ids", translation.summary(merging))


def gene_source(label: str, genes: Genes) -> list[Detail]:
    return [(label, f"{genes.source}, {counted(len(genes.ids), 'gene')}")] if genes.source else []
