"""Counts by lineage, often at all ranks at once: MetaPhlAn, kreport2mpa, QIIME's collapse."""

from pathlib import PurePath

import numpy as np

from wfbh._base.errors import counted, examples
from wfbh._base.types import masked
from wfbh._graph.own_reads import own_reads
from wfbh._read.formats.taxa import count_table
from wfbh._read.formats.taxa.large_table import Choice, read_columns
from wfbh._read.formats.taxa.lineages import RANK_PREFIX, is_lineage, labels, own_lineage, split
from wfbh._read.formats.taxa.matrix import Matrix
from wfbh._read.numbers import to_number
from wfbh._read.registry import Format, Match
from wfbh._read.source import Source
from wfbh._read.table import Grid, Table, filled, key, peek

_ONE_SAMPLE = ("relativeabundance", "metaphlan2analysis", "metaphlananalysis", "column2")


def sniff(source: Source) -> Match:
    if not source.is_workbook and source.text.startswith("#mpa_"):
        return Match.CERTAIN
    rows = peek(source)
    if any(key(cell) == "cladename" for row in rows[:10] for cell in row[:2]):
        return Match.LIKELY
    by_row = 2 * sum(_is_ranked(row[0]) for row in rows) >= len(rows) - 2
    if by_row and any(_is_ranked(row[0]) and is_lineage(row[0]) for row in rows):
        return Match.LIKELY
    return Match.NO if _lineage_header(rows) is None else Match.LIKELY


def read(source: Source, decimal: str | None = None) -> Matrix:
    if _lineage_header(peek(source)) is None:
        matrix = count_table.by_row(source, read_columns(source, _table, _choose, decimal))
    else:
        matrix = count_table.by_row(
            source, read_columns(source, _table_by_sample, _choose_by_sample, decimal)
        ).transposed()
    if len(matrix.columns) == 1 and key(matrix.columns[0]) in _ONE_SAMPLE:
        matrix = matrix._replace(columns=[sample_name(source)])
    return counted_once(source, matrix, _rows_above(matrix.rows))


def sample_name(source: Source) -> str:
    """Of a file that holds one sample and does not name it."""
    return PurePath(source.name.removesuffix(".gz")).stem


def counted_once(source: Source, matrix: Matrix, parents: list[int]) -> Matrix:
    """Where a clade's row holds those below it, leave it only the reads that none of them has."""
    above = np.array(parents, dtype=np.intp)
    if not (own := own_reads(matrix.values, above)):
        return matrix
    is_sum = np.diff(own.values.indptr) == 0
    is_sum &= np.bincount(above[above >= 0], minlength=len(above)) > 0
    source.warn(
        f"a clade's row holds the rows below it, so each read is counted once: "
        f"{counted(int(is_sum.sum()), 'row')} with nothing else are left out, and the others keep "
        "only their own."
    )
    return Matrix(masked(matrix.rows, ~is_sum), matrix.columns, own.values[np.flatnonzero(~is_sum)])


def _is_ranked(cell: str) -> bool:
    return "__" in cell[:6] and bool(RANK_PREFIX.match(cell))


def _is_taxon(cell: str) -> bool:
    return _is_ranked(cell) or key(cell).startswith(("unclassified", "unknown", "unassigned"))


def _is_data(row: list[str]) -> bool:
    return filled(row) > 1 and _is_taxon(row[row[0].isdecimal()])


def _table(grid: Grid) -> Table:
    if (first := grid.first(_is_data)) is None:
        return count_table.below_titles(grid)
    # MetaPhlAn 2 has a second header, #SampleID, and one profile has such a line above its own.
    if (
        first > 1
        and key(grid.rows[first - 1][-1]) in _ONE_SAMPLE
        and filled(grid.rows[first - 2]) > 2
    ):
        del grid.rows[first - 1], grid.lines[first - 1]
        first -= 1
    has_header = first > 0 and len(grid.rows[first - 1]) + 1 >= filled(grid.rows[first])
    has_header = has_header and filled(grid.rows[first - 1]) + (not grid.rows[first - 1][0]) > 1
    return grid.table(first - has_header, has_header=has_header)


def _choose(table: Table) -> Choice:
    clade, share = table.named(("cladename",)) or 0, table.named(("relativeabundance",))
    return Choice([clade], count_table.sample_columns(table, clade) if share is None else [share])


def _lineage_header(rows: list[list[str]]) -> int | None:
    """Of a table with a row per sample."""
    for at, row in enumerate(rows[:10]):
        if sum(map(_is_ranked, row[1:])) > 2 and any(map(is_lineage, row[1:])):
            is_above_numbers = any(to_number(x) is not None for x in rows[-1][1:])
            return at if is_above_numbers and not any(map(_is_ranked, rows[-1])) else None
    return None


def _table_by_sample(grid: Grid) -> Table:
    return grid.table(_lineage_header(grid.rows) or 0, has_header=True)


def _choose_by_sample(table: Table) -> Choice:
    """QIIME's bar plot puts the sample sheet behind the counts."""
    choice = count_table.choose(table)
    taxa = [x for x in choice.numbers if _is_taxon(table.label(x))]
    if others := sorted({*choice.numbers} - {*taxa}):
        table.source.warn(
            f"left out {counted(len(others), 'column')} of numbers that are no lineage: "
            f"{examples(map(table.label, others))}."
        )
    return Choice(choice.text, taxa)


def _rows_above(ids: list[str]) -> list[int]:
    row_of = {lineage: row for row, name in enumerate(ids) if (lineage := own_lineage(name))}
    parents = []
    for name in ids:
        ranks = tuple(labels(split(name)))
        starts = (ranks[:depth] for depth in range(len(ranks) - 1, 0, -1))
        parents.append(next((row_of[start] for start in starts if start in row_of), -1))
    return parents


COUNTS = Format("metaphlan", sniff, read, ("decimal",), count_table.TABLES)
