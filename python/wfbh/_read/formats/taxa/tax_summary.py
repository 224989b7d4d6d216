"""mothur's .tax.summary: a row per taxon with its clade's reads; the id 0.1.2 is below 0.1."""

from wfbh._base.errors import quoted
from wfbh._base.types import Id
from wfbh._graph.ids import Vocabulary
from wfbh._read.formats.taxa import count_table
from wfbh._read.formats.taxa.large_table import Choice, Columns, read_columns
from wfbh._read.formats.taxa.lineage_graph import forest
from wfbh._read.formats.taxa.lineages import DEPTH, Lineages, from_parents, labels
from wfbh._read.formats.taxa.matrix import Matrix, require_distinct
from wfbh._read.formats.taxa.metaphlan import counted_once
from wfbh._read.parsed import Parsed
from wfbh._read.registry import Format, Match
from wfbh._read.source import Source
from wfbh._read.table import Grid, Table, peek

_FIXED = ("rankid", "taxon", "total", "taxlevel", "daughterlevels")


def _is_header(row: list[str]) -> bool:
    return count_table.end_names(row).keys() >= set(_FIXED)


def sniff(source: Source) -> Match:
    return Match.CERTAIN if any(map(_is_header, peek(source)[:10])) else Match.NO


def _table(grid: Grid) -> Table:
    if (start := grid.first(_is_header)) is None:
        raise grid.source.error("it lacks taxlevel, rankID, taxon, daughterlevels or total.")
    return grid.table(start, has_header=True)


def _choose(table: Table) -> Choice:
    rank, taxon, total, *rest = map(count_table.end_names(table.header or []).__getitem__, _FIXED)
    others = [at for at in range(table.width) if at not in (rank, taxon, total, *rest)]
    return Choice([rank, taxon], [at for at in others if not table.is_row_numbers(at)] or [total])


def _read(source: Source) -> tuple[Columns, list[int]]:
    """The table, and the row above each row."""
    columns = read_columns(source, _table, _choose)
    require_distinct(source, columns.text[0], "rankID")
    row_of = {"": -1}
    parents = []
    for row, (rank, line) in enumerate(zip(columns.text[0], columns.lines, strict=True)):
        DEPTH.check(rank.count("."), source.name)
        if (above := rank.rpartition(".")[0]) not in row_of:
            raise source.error(f"no row above {quoted(rank)} is its parent {quoted(above)}.", line)
        if not columns.text[1][row]:
            raise source.error(f"the taxon {quoted(rank)} has no name.", line)
        row_of[rank] = row
        parents.append(row_of[above])
    return columns, parents


def read_counts(source: Source) -> Matrix:
    columns, parents = _read(source)
    return counted_once(source, Matrix(columns.text[0], columns.names, columns.values), parents)


def read_graph(source: Source) -> Parsed:
    columns, parents = _read(source)
    names: dict[Id, str] = dict(zip(columns.text[0], labels(columns.text[1]), strict=True))
    return forest(dict(zip(names, parents, strict=True)), Vocabulary(names))


def read_lineages(source: Source) -> Lineages:
    columns, parents = _read(source)
    return dict(zip(columns.text[0], from_parents(labels(columns.text[1]), parents), strict=True))


COUNTS = Format("tax-summary", sniff, read_counts, containers=count_table.TABLES)
GRAPH = Format("tax-summary", sniff, read_graph, containers=count_table.TABLES)
TAXONOMY = Format("tax-summary", sniff, read_lineages, containers=count_table.TABLES)
