"""Any table that pairs items with terms, with or without a header."""

import re
from collections.abc import Collection
from typing import Any

from wfbh._base.errors import counted, quoted
from wfbh._base.spelling import option
from wfbh._genes.annotations import Annotations
from wfbh._genes.rows import NO_ID
from wfbh._read.columns import gene_columns, is_numeric, kind_of
from wfbh._read.flags import is_yes_or_no
from wfbh._read.formats.genes.headed import OPTIONS, Column, Headings, rows_of
from wfbh._read.formats.genes.rows import annotations_of
from wfbh._read.formats.genes.terms import names_term
from wfbh._read.registry import Format, Match
from wfbh._read.source import Source
from wfbh._read.table import Grid, Table, filled, key, words

_HEADINGS = Headings(
    items=(
        *("gene", "geneid", "symbol", "genesymbol", "item", "entrezid", "genes", "protein"),
        *("geneproductid", "genename", "ensembl", "seqname", "locus", "qpid", "feature"),
    ),
    terms=(
        *("goid", "go", "goterm", "termid", "term", "node", "set", "geneset", "pathway", "gsname"),
        *("goids", "gos", "goterms", "goall", "pathwayid", "terms"),
    ),
    aliases={
        "symbol": ("symbol", "genesymbol", "genename", "hgncsymbol"),
        "Entrez id": ("entrezid", "entrezgene", "ncbigene"),
        "Ensembl id": ("ensembl", "ensemblgene", "ensemblid"),
    },
)
_HEADING_WORDS = {"go", "gos", "term", "terms", "gene", "genes", "id", "ids", "pathway", "ontology"}
_CONFIDENCE = re.compile("confidence|probabilit|ppv$|^(?:conf|prob|weight|posterior)$|score$")
_SAMPLE_ROWS = 2000


def _remedy() -> str:
    given = f"{option('term_column')} and {option('item_column')}"
    return f"Head the ones to use term and gene, or give {given}."


def is_header(row: list[str]) -> bool:
    return _HEADINGS.heads(row)


def _read(
    source: Source, *, term_column: Column = None, item_column: Column = None, **options: Any
) -> Annotations:
    table = _table(Grid(source), [x for x in (term_column, item_column) if x is not None])
    item = None if item_column is None else table.find(item_column, option("item_column"))
    if term_column is None:
        terms = _term_columns(table, item)
    else:
        terms = [table.find(term_column, option("term_column"))]
    if item is None:
        item = _item_column(table, terms)
    if table.header and key(table.label(item)) == "genes":
        table = _one_gene_a_row(table, item)
    if table.header and any(kind_of(name) == "raw" for name in table.header):
        source.warn(
            "it has p-values, so it may list only the genes that a test found in each term."
        )
    rows = rows_of(table, item, terms, _HEADINGS.aliases if item_column is None else None)
    _warn_of_conditions(table, {item, *terms}, rows.denied)
    return annotations_of(source, rows, **options)


def _warn_of_conditions(table: Table, read: set[int], obeyed: Collection[str]) -> None:
    """A prediction's confidence, or a yes and no, may say that some of the pairs do not hold."""
    others = (i for i in range(table.width) if i not in read and table.label(i) not in obeyed)
    doubtful = [
        index
        for index in others
        if _CONFIDENCE.search(key(table.label(index)))
        or is_yes_or_no(table, index)
        or (table.header is None and is_numeric(table, index) and _has_fractions(table, index))
    ]
    if doubtful:
        table.source.warn(
            f"every row counts as an annotation, whatever its {table.labels(doubtful)}. "
            "Remove the rows that you do not trust."
        )


def _has_fractions(table: Table, index: int) -> bool:
    numbers = table.numbers(index)
    return bool(((numbers > 0) & (numbers < 1)).any())


def _table(grid: Grid, named: list[str | int]) -> Table:
    names = [name for name in map(str, named) if not name.isdecimal()]
    header = grid.first(lambda row: is_header(row) or any(name in row for name in names))
    if header is not None:
        return grid.table(header, has_header=True)
    start, first_term = grid.first_wide(), grid.first(lambda row: any(map(names_term, row)))
    # Under other names, a header shows by its words, in a row with no term and no gap for one.
    for index in range(start, first_term or 0):
        row = grid.top[index]
        is_full = filled(row) + 1 >= len(grid.top[first_term or 0]) and NO_ID.isdisjoint(row[1:])
        if is_full and any(_HEADING_WORDS.intersection(words(cell)) for cell in row):
            return grid.table(index, has_header=True)
    # Genes without a term may come first, each alone on its line.
    while start and " " not in grid.top[start - 1][0] and first_term is not None:
        start -= 1
    return grid.table(start, has_header=False)


def _term_columns(table: Table, item: int | None) -> list[int]:
    step = 1 + len(table.lines) // _SAMPLE_ROWS

    def has_terms(index: int) -> bool:
        cells = [cell for cell in table.column(index)[::step] if cell not in NO_ID]
        return index != item and 2 * sum(map(names_term, cells)) > len(cells)

    named, with_ids = table.named(_HEADINGS.terms), list(filter(has_terms, range(table.width)))
    if named is not None and (named in with_ids or not with_ids):
        return [named]
    if with_ids and table.header is None:  # WEGO's rows have a term in each further cell.
        return [i for i in range(with_ids[0], table.width) if len(with_ids) > 1 or i in with_ids]
    if with_ids:  # There may be a column for each of GO's namespaces.
        return with_ids
    if table.width == 2:
        return [1 if item == 0 else 0]
    raise table.source.error(
        f"it is in no format that is known, and has {counted(table.width, 'column')} where two are "
        f"expected. {_remedy()}"
    )


def _item_column(table: Table, terms: list[int]) -> int:
    named = table.named(_HEADINGS.items)
    others = [i for i in range(table.width) if i not in terms and not table.is_row_numbers(i)]
    for index in (named, *(gene_columns(table) if table.header else ())):
        if index is not None and index in others:
            return index
    if len(others) == 1 or (others and {others[0], terms[0]} == {0, 1}):
        return others[0]
    if others and others[0] == 0 and len(set(table.column(0))) > 1:
        table.source.warn(f"the items are taken from {quoted(table.label(0))}. {_remedy()}")
        return 0
    raise table.source.error(f"none of {table.labels()} is clearly the items. {_remedy()}")


def _one_gene_a_row(table: Table, item: int) -> Table:
    parts = (re.split(r"[,;|]|\s///\s", cell) for cell in table.column(item))
    genes = [list(filter(None, map(str.strip, own))) or [""] for own in parts]
    table = table.take([row for row, own in enumerate(genes) for _ in own])
    table.columns[item] = [gene for own in genes for gene in own]
    return table


FORMAT = Format("table", lambda _: Match.GENERIC, _read, OPTIONS, ("text", "workbook", "zip"))
