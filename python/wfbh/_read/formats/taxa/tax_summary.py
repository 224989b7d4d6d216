"""mothur's .tax.summary: a row per taxon with its clade's reads; the id 0.1.2 is below 0.1."""

from wfbh._base.errors import quoted
from wfbh._read.formats.taxa import count_table
from wfbh._read.formats.taxa.large_table import Choice, Columns, read_columns
from wfbh._read.formats.taxa.lineage_graph import ListedTree, tree_formats
from wfbh._read.formats.taxa.lineages import DEPTH, labels
from wfbh._read.formats.taxa.matrix import Matrix, require_distinct
from wfbh._read.formats.taxa.sums import counted_once
from wfbh._read.formats.taxa.unclassified import without_unclassified
from wfbh._read.heading import Heading
from wfbh._read.registry import Format
from wfbh._read.source import Source
from wfbh._read.table import Table

_FIXED = ("rankid", "taxon", "total", "taxlevel", "daughterlevels")
_HEADING = Heading(
    lambda row: count_table.end_names(row).keys() >= set(_FIXED),
    "taxlevel, rankID, taxon, daughterlevels and total",
)


def _choose(table: Table) -> Choice:
    rank, taxon, total, *rest = map(count_table.end_names(table.header or []).__getitem__, _FIXED)
    others = [at for at in range(table.width) if at not in (rank, taxon, total, *rest)]
    return Choice([rank, taxon], [at for at in others if not table.is_row_numbers(at)] or [total])


def _read(source: Source) -> tuple[Columns, list[int]]:
    """The table, and the row above each row."""
    columns = read_columns(source, _HEADING.table, _choose)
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
    matrix = counted_once(source, Matrix(columns.text[0], columns.names, columns.values), parents)
    # Directly below the root, "unknown" has the reads that are in no domain.
    taxa = dict(zip(columns.text[0], labels(columns.text[1]), strict=True))
    domains = [taxa[".".join(rank.split(".")[:2])] for rank in matrix.rows]
    return without_unclassified(source, matrix, domains)


def _tree(source: Source) -> ListedTree:
    columns, parents = _read(source)
    return ListedTree(columns.text[0], labels(columns.text[1]), parents, {})


COUNTS = Format("tax-summary", _HEADING.sniff, read_counts, containers=count_table.TABLES)
GRAPH, TAXONOMY = tree_formats(COUNTS, _tree)
