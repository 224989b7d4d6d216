"""Reading the small lists that options refer to: ids, and their groups or numbers."""

import re
from typing import Any

import numpy as np

from wfbh._base.errors import ProminentWarning, counted, examples, quoted
from wfbh._base.notes import public
from wfbh._base.spelling import command
from wfbh._base.types import FilePath
from wfbh._graph.ids import as_text, spelt_alike
from wfbh._read.columns import (
    ID_NAMES,
    gene_columns,
    is_gene_column,
    is_numeric,
    is_value,
    kind_of,
    tested_as,
)
from wfbh._read.flags import flags_of_interest
from wfbh._read.numbers import NO_NUMBER, to_number
from wfbh._read.results import below_titles, without_total
from wfbh._read.source import Source
from wfbh._read.table import HEADER_SEARCH_ROWS, Grid, Table, filled, key

_GENE_NAMES = (
    *("genes", "genename", "genenames", "genelist", "symbols", "genesymbols", "hgncsymbol"),
    *("entrez", "entrezid", "entrezgeneid", "ensembl", "ensemblid", "ensemblgeneid"),
    *("genestableid", "externalgenename", "mgisymbol", "geneids"),
)
_LIST_NAMES = (*ID_NAMES, "x", *_GENE_NAMES)
_KEY_NAMES = (*ID_NAMES, "x", "genes", "rank", "sample", *_GENE_NAMES)
_LOOSEST_CUT = 0.1


def _table(source: Source, width: int) -> tuple[Table, int]:
    """The table, and its column of ids: the first, unless a header names another."""
    grid = Grid(source, narrow=width == 1)

    def is_header(row: list[str]) -> bool:
        """A group that is called like a column recurs, and a header only whole."""
        names = _KEY_NAMES if filled(row) > 1 else _LIST_NAMES
        cells = [cell for cell in row if key(cell) in names]
        return any(all(other == row for other in grid.rows if cell in other) for cell in cells)

    start = grid.first_wide() if width > 1 else 0
    header = grid.first(is_header)
    if header is not None and header > start:
        # Below other ids, and not below a title, a gene called GO or Label is no header.
        is_in_list = all(filled(x) == 1 and " " not in x[0] for x in grid.rows[: header + 1])
        if is_in_list or key(grid.rows[header][0]) not in _KEY_NAMES:
            header = None
    table = grid.table(start if header is None else header, has_header=header is not None)
    if table.width < width:
        raise table.source.error(f"expected at least {width} columns, one of them ids.")
    return without_total(table), table.named(_KEY_NAMES) or 0


def _value_columns(table: Table, ids: int, names: tuple[str, ...]) -> list[int]:
    others = [index for index in range(table.width) if index != ids]
    if table.header is None or len(others) == 1:
        return others
    if (named := table.named(names)) is None:
        raise table.source.error(f"it has {table.labels()}; head the one to use {names[0]}.")
    return [named, *(index for index in others if "subgroup" in key(table.label(index)))]


@public
def read_ids(path: FilePath, *, sheet: str | None = None, of_interest: bool = False) -> list[str]:
    """Read a list of ids: one a line, or the id column of a table.

    Parameters
    ----------
    path : str or path
        The file, which may be gzipped.
    sheet : str, optional
        The sheet of a workbook.
    of_interest : bool
        The ids are to be the chosen few, so a whole table of results is refused.

    Returns
    -------
    list of str
        The ids, in the file's order.

    Examples
    --------
    >>> len(wfbh.read_ids("examples/gene_sets/changed_genes.txt"))
    25
    """
    table = list_table(Source(path, sheet=sheet, offers_sheet=False))
    if of_interest:
        _require_cut(table)
    column = table.named(_LIST_NAMES)
    # R heads any vector x: its values may be ids, or the flags of the ids that name them.
    if column is None or flags_of_interest(table, column):
        column = next(iter(gene_columns(table)), 0)
    others = [index for index in range(table.width) if index != column]
    flags = {i: found for i in others if (found := flags_of_interest(table, i))}
    if others and table.header is None and list(flags) != others:
        problem = "expected one id a line, or a table with a column headed id."
        raise table.source.error(problem, first_wide_line(table))
    if of_interest and len(flags) == 1:
        [(index, found)] = flags.items()
        table = table.take(np.flatnonzero(found.is_flagged == 1).tolist())
        marked = counted(len(table.lines), "row")
        table.source.warn(f"only the {marked} that {table.labels([index])} marks are read.")
    elif not any(map(tested_as, table.header or ())):
        warn_of_other_columns(table, column)
    cells = table.column(column)
    if empty := cells.count(""):
        table.source.warn(f"left out {counted(empty, 'row')} without an id.")
    return [cell for cell in cells if cell]


def list_table(source: Source) -> Table:
    """A table of ids, which may be one column or one row, with or without a header."""
    table, _ = _table(source, 1)
    if table.width == 1 or table.header is not None:
        return table
    first, *others = table.rows
    if not others:
        ids = [cell for cell in first if cell]
        return Table(source, None, [ids], table.lines * len(ids))
    # The ids of a table of results are often in a column without a name.
    if any(filled(row) > 1 and any(map(kind_of, row)) for row in table.rows[:HEADER_SEARCH_ROWS]):
        return below_titles(Grid(source))
    return _beside_numbers(source) if is_numeric(table, table.width - 1) else table


def _beside_numbers(source: Source) -> Table:
    """Ids with scores or flags, whose header, if any, has a word where the rows have numbers."""
    grid = Grid(source, narrow=True)
    start = grid.first(lambda row: len(row) > 1) or 0
    cells = [cell.casefold().lstrip("+-") for cell in grid.top[start][1:]]
    has_header = not any(map(is_value, cells)) and not {*NO_NUMBER, "inf"}.issuperset(cells)
    # R writes no name for the column of ids.
    is_below_name = start == 1 and not has_header and " " not in grid.top[0][0]
    if start > 1 and not all(" " in row[0] for row in grid.top[:start]):
        start = 0  # Those are ids without a number, and no titles.
    first = start - 1 if is_below_name else start
    return without_total(grid.table(first, has_header=has_header or is_below_name))


def warn_of_other_columns(table: Table, ids: int) -> None:
    """Any of them may say that some rows do not belong on the list."""

    def is_idle(index: int) -> bool:
        """Row numbers, one word throughout, or the same genes under another kind of id."""
        kinds = {re.sub(r"[\dxy]+$", "", key(table.label(i))) for i in (index, ids)}
        is_other_id = is_gene_column(table, index) and len(kinds) == 2
        is_constant = len(table.lines) > 1 and len(set(table.column(index))) == 1
        return is_other_id or is_constant or table.is_row_numbers(index)

    if others := [index for index in range(table.width) if index != ids and not is_idle(index)]:
        table.source.warn(
            f"it has no p-values, so it is read as a plain list: every row counts, whatever its "
            f"{table.labels(others)}. If that is meant, keep only the ids. Otherwise head a column "
            "of p-values pvalue or padj, one that marks the genes of interest significant, or one "
            "to rank by score.",
            ProminentWarning,
        )


def first_wide_line(table: Table) -> int:
    return next(line for line, row in zip(table.lines, table.rows, strict=True) if any(row[1:]))


def _require_cut(table: Table) -> None:
    """A table that was cut, by whichever p-value, is a list."""
    columns = [i for i in range(table.width) if kind_of(table.label(i)) in ("raw", "adjusted")]
    largest = {i: max(to_number(cell) or 0 for cell in table.column(i)) for i in columns}
    if largest and min(largest.values()) > _LOOSEST_CUT:
        raise table.source.error(
            "it is a table of results, not a list: every row would be a gene of interest, though "
            f"{quoted(table.label(columns[-1]))} reaches {largest[columns[-1]]:.2g}. Give it to "
            f"{command('enrich')}, which cuts it; or keep the rows with an adjusted p below 0.05; "
            f"or test the genes' own p-values, with the annotations as items."
        )


@public
def read_groups(path: FilePath, *, sheet: str | None = None) -> dict[str, Any]:
    """Read rows of an id, its group and any subgroups, as `Groups` and `Clump` take them.

    Parameters
    ----------
    path : str or path
        The file, which may be gzipped.
    sheet : str, optional
        The sheet of a workbook.

    Returns
    -------
    dict
        For each group its ids, or with subgroups a dict of those.

    Examples
    --------
    >>> sorted(map(len, wfbh.read_groups("examples/gene_sets/samples.tsv").values()))
    [8, 8]
    """
    table, ids = _table(Source(path, sheet=sheet, offers_sheet=False), 2)
    names = ("group", "block", "locus")
    levels = [list(map(as_text, table.column(i))) for i in _value_columns(table, ids, names)]
    if pair := next((pair for labels in levels for pair in spelt_alike(labels).items()), None):
        table.source.warn(f"the groups {examples(pair)} are almost the same, but are kept apart.")
    nested: dict[str, Any] = {}
    for line, node, *outer, inner in zip(table.lines, table.column(ids), *levels, strict=True):
        if not node:
            raise table.source.error("the id is empty.", line)
        if inner or any(outer):
            level = nested
            for label in outer:
                level = level.setdefault(label, {})
            level.setdefault(inner, []).append(node)
    return nested


@public
def read_numbers(path: FilePath, *, sheet: str | None = None) -> dict[str, float]:
    """Read rows of an id and a number, such as the weights of nodes.

    Parameters
    ----------
    path : str or path
        The file, which may be gzipped.
    sheet : str, optional
        The sheet of a workbook.

    Returns
    -------
    dict
        The number of each id.

    Examples
    --------
    >>> wfbh.read_numbers("examples/cell_cycle/pvalues.tsv")["GO:0000022"]
    0.17108914
    """
    table, ids = _table(Source(path, sheet=sheet, offers_sheet=False), 2)
    column = _value_columns(table, ids, ("weight", "probability"))[0]
    numbers: dict[str, float] = {}
    for row, line in zip(table.rows, table.lines, strict=True):
        if not row[ids]:
            raise table.source.error("the id is empty.", line)
        if (number := to_number(row[column])) is None:
            raise table.source.error(f"{quoted(row[column])} is not a number.", line)
        if numbers.setdefault(row[ids], number) != number:
            message = f"{quoted(row[ids])} is listed twice, with different values."
            raise table.source.error(message, line)
    return numbers
