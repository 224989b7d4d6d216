"""A list of genes: one a line, or a column of a table without p-values."""

from wfbh._base.errors import quoted
from wfbh._base.spelling import option
from wfbh._genes.annotations import Annotations
from wfbh._genes.rows import named_rows
from wfbh._graph.ids import as_text
from wfbh._read.contrasts import one_contrast
from wfbh._read.formats.genes.result_table import Column, Genes, id_columns
from wfbh._read.lists import first_wide_line, list_table
from wfbh._read.numbers import to_number
from wfbh._read.registry import Format, Match
from wfbh._read.source import Source
from wfbh._read.table import Table


def _read(
    source: Source,
    *,
    id_column: Column = None,
    contrast: str | None = None,
    items: Annotations | None = None,
) -> Genes:
    return of_table(list_table(source), id_column=id_column, contrast=contrast, items=items)


def of_table(
    table: Table,
    *,
    id_column: Column = None,
    contrast: str | None = None,
    items: Annotations | None = None,
) -> Genes:
    if table.width > 1 and table.header is None and id_column is None:
        raise table.source.error(
            "expected one gene a line, or a table whose header names the genes and their p-values. "
            f"Or give the columns' numbers with {option('id_column')} and {option('p_column')}.",
            first_wide_line(table),
        )
    is_plain = table.width == 1 and id_column is None
    column = 0 if is_plain else id_columns(table, id_column, items)[0]
    table = one_contrast(table, column, contrast)
    for index, cell in enumerate(table.row(0)):
        if index != column and not (to_number(cell) or 0.0).is_integer():
            table.source.warn(
                f"it has no p-values, so every row is a gene of interest, whatever its "
                f"{quoted(table.label(index))}. If it has, name them with {option('p_column')}."
            )
            break
    return of_ids(table.source, table.column(column))


def of_ids(source: Source, cells: list[str]) -> Genes:
    rows = named_rows(cells, source.warn)
    return Genes(list(dict.fromkeys(as_text(cells[row]) for row in rows)))


FORMAT = Format(
    "list", lambda _: Match.GENERIC, _read, ("id_column", "contrast", "items"), ("text", "workbook")
)
