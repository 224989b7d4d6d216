"""What is read from a list or a table of genes, and which column has its ids."""

from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import NamedTuple, TypeAlias

import numpy as np

from wfbh._base.errors import examples
from wfbh._base.spelling import option
from wfbh._base.types import Floats
from wfbh._genes.annotations import Annotations, best_id_column
from wfbh._genes.decorations import genes_of_isoforms
from wfbh._genes.rows import NO_ID
from wfbh._graph.spellings import as_texts
from wfbh._read.columns import gene_columns
from wfbh._read.contrasts import every_contrast, one_contrast
from wfbh._read.table import Table

Column: TypeAlias = str | int | None


class Genes(NamedTuple):
    """Distinct genes, with those columns that their table has; a list has none."""

    ids: list[str]
    p: Floats | None = None
    adjusted: Floats | None = None
    log2_fold: Floats | None = None
    other_ids: Mapping[str, list[str]] = MappingProxyType({})
    notes: Sequence[str] = ()
    source: str = ""
    statistic: Floats | None = None
    """A signed test statistic, or the score of a ranked list."""
    statistic_name: str = ""
    flag: str = ""
    """The column that marks the genes of interest. `adjusted` is then 0 for them, and else 1."""
    flag_signs: Floats | None = None

    @property
    def is_list(self) -> bool:
        return self.p is None and self.adjusted is None and self.statistic is None

    @property
    def is_ranked(self) -> bool:
        return self.p is None and self.adjusted is None and self.statistic is not None

    @property
    def signs(self) -> Floats | None:
        """Each gene's direction, from the first column that gives it; NaN if none does."""
        signs = None
        for values in (self.flag_signs, self.statistic, self.log2_fold):
            if values is not None:
                own = np.sign(values)
                signs = own if signs is None else np.where(np.isnan(own), signs, own)
        return signs


def id_columns(
    table: Table, chosen: int | None, items: Annotations | None, taken: Sequence[int] = ()
) -> list[int]:
    """The column of ids. Until annotations settle that, the other candidates follow it."""
    if chosen is not None:
        return [chosen]
    if not (columns := [index for index in gene_columns(table) if index not in taken]):
        raise table.source.error(
            f"none of {table.labels()} is clearly the gene ids; row numbers are not taken for "
            f"them. Name one with {option('id_column')}."
        )
    if items is not None:
        return [columns[best_id_column(items, [table.column(index) for index in columns])]]
    # A column without gaps loses no row that another might have matched.
    return sorted(columns, key=lambda index: not NO_ID.isdisjoint(table.column(index)))


def gene_ids(table: Table, column: int, items: Annotations | None) -> list[str]:
    """The ids; or their genes, if they are of isoforms and the annotations of genes."""
    ids = as_texts(table.column(column))
    if items is None or (genes := genes_of_isoforms(ids)) is None:
        return ids
    if best_id_column(items, [ids, genes]) == 0:
        return ids
    table.source.warn(
        f"its ids are of isoforms, such as {examples(ids, 1)}, and the annotations' of genes, so "
        "each row counts for its gene."
    )
    return genes


def parts_of(table: Table, column: int, contrast: str | None, *, every: bool) -> dict[str, Table]:
    return every_contrast(table, column) if every else {"": one_contrast(table, column, contrast)}
