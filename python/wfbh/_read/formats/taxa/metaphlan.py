"""Counts by lineage, often at all ranks at once: MetaPhlAn, kreport2mpa, QIIME's collapse."""

from pathlib import PurePath

from wfbh._base.errors import counted, examples
from wfbh._read.formats.taxa import count_table
from wfbh._read.formats.taxa.large_table import Choice, read_columns
from wfbh._read.formats.taxa.lineages import (
    FEATURE_NAMES,
    RANK_PREFIX,
    is_lineage,
)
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
    if rows and (clade := _clade_column(rows)) is not None:
        named = (item for row in rows[:10] for item in count_table.end_names(row).items())
        ids = {at for name, at in named if name in FEATURE_NAMES}
        return Match.LIKELY if ids <= {clade} else Match.NO
    return Match.NO if _lineage_header(rows) is None else Match.LIKELY


def read(source: Source, decimal: str | None = None) -> Matrix:
    if _lineage_header(peek(source)) is None:
        matrix = count_table.by_row(source, read_columns(source, _table, _choose, decimal))
    else:
        by_sample = read_columns(source, _table_by_sample, _choose_by_sample, decimal)
        matrix = count_table.by_row(source, by_sample).transposed()
    if len(matrix.columns) == 1 and key(matrix.columns[0]) in _ONE_SAMPLE:
        matrix = matrix._replace(columns=[sample_name(source)])
    return matrix


def sample_name(source: Source) -> str:
    """Of a file that holds one sample and does not name it."""
    return PurePath(source.name.removesuffix(".gz")).stem


def _is_ranked(cell: str) -> bool:
    return "__" in cell[:6] and bool(RANK_PREFIX.match(cell))


def _is_taxon(cell: str) -> bool:
    return _is_ranked(cell) or key(cell).startswith(("unclassified", "unknown", "unassigned"))


def _clade_column(rows: list[list[str]]) -> int | None:
    """The column of lineages, if no other could hold the ids."""
    for row in rows[:10]:
        if (named := count_table.end_names(row).get("cladename")) is not None:
            return named + (len(row) + 1 == len(rows[-1]) and rows[-1][0].isdecimal())
    for end in (0, -1):
        cells = [row[end] for row in rows[:200]]
        is_ranked = 2 * sum(map(_is_ranked, cells)) >= len(cells) - 2
        if is_ranked and any(_is_ranked(cell) and is_lineage(cell) for cell in cells):
            # At the far end they are a taxonomy, unless clades have rows beside their members.
            above = {cell.rpartition("|")[0] for cell in cells if "|" in cell}
            is_nested = not above.isdisjoint(cells)
            has_ids = end != 0 and (not is_nested or to_number(rows[-1][0]) is None)
            return None if has_ids else end % len(rows[-1])
    return None


def _table(grid: Grid) -> Table:
    rows, clade = grid.rows, _clade_column(grid.rows) or 0
    if (named := grid.first(lambda row: "cladename" in count_table.end_names(row))) is not None:
        return grid.table(named, has_header=True)
    first = grid.first(lambda row: filled(row) > 1 and any(map(_is_taxon, row[clade : clade + 1])))
    if first is None:
        return count_table.below_titles(grid)

    def could_head(at: int) -> bool:
        return at >= 0 and (filled(rows[at]) + 1 >= filled(rows[first]) or _is_ranked(rows[at][0]))

    # Above the first lineage: rows such as "other", or MetaPhlAn 2's second header.
    start = first
    while could_head(start - 2) and not _could_name_samples(rows[start - 1], rows[start - 2]):
        start -= 1
    if start > 1 and rows[start - 1][0] == "#SampleID" and rows[start - 2][0] == "ID":
        del rows[start - 1], grid.lines[start - 1]
        return grid.table(start - 2, has_header=True)
    has_header = could_head(start - 1)
    return grid.table(start - has_header, has_header=has_header)


def _could_name_samples(row: list[str], above: list[str]) -> bool:
    is_data = to_number(row[-1]) is not None or _is_ranked(row[0])
    return not is_data and (bool(row[0]) or filled(above) < len(row))


def _choose(table: Table) -> Choice:
    if (clade := table.named(("cladename",))) is None:
        clade = _clade_column(table.rows) or 0
    share = table.named(("relativeabundance",))
    return Choice([clade], count_table.sample_columns(table, clade) if share is None else [share])


def _lineage_header(rows: list[list[str]]) -> int | None:
    """Of a table with a row per sample."""
    for at, row in enumerate(rows[:10]):
        if sum(map(_is_ranked, row[1:200])) > 2 and any(map(is_lineage, row[1:200])):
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


COUNTS = Format("metaphlan", sniff, read, ("decimal",), count_table.TABLES)
