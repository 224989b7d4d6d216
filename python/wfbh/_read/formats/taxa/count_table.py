"""A plain table of counts or expression values."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import chain

from wfbh._base.errors import counted, quoted
from wfbh._graph.ids import as_text
from wfbh._read.columns import ID_NAMES
from wfbh._read.formats.taxa.large_table import Choice, Columns, read_columns
from wfbh._read.formats.taxa.lineages import LINEAGE_NAMES, rank_order
from wfbh._read.formats.taxa.matrix import Matrix
from wfbh._read.formats.taxa.sums import warn_of_mixed_ranks, without_clade_sums
from wfbh._read.formats.taxa.totals import without_totals
from wfbh._read.formats.taxa.unclassified import without_unclassified
from wfbh._read.id_shapes import shaped_alike
from wfbh._read.numbers import to_number
from wfbh._read.registry import Format, Match
from wfbh._read.source import Container, Source
from wfbh._read.table import MISSING, Grid, Table, filled, key

_ID_ENDINGS = ("id", "ids", "name", "names", "sample", "samples", "index", "species", "genus")
_TREE = re.compile(r"\s*+(?:#NEXUS|(?:\[&[RU]\]\s*+)?\([^\t\n]*;\s*+\Z)", re.IGNORECASE)
_END = 12
_RANK_COLUMNS = ("rank", "taxonomylvl", "taxrank", "taxonrank", "taxonomicrank", "level")
_ABOUT_TAXA = ("ncbitaxid", "taxid", "taxonomyid", "cladetaxid", "confidence")


def read(source: Source, decimal: str | None = None) -> Matrix:
    if not source.is_workbook and _TREE.match(source.text):
        raise source.error("it is a tree, where counts are expected. Check the order of the files.")
    columns = read_columns(source, below_titles, _choose_with_taxa, decimal)
    return _by_taxon(source, by_row(source, columns), columns)


def _choose_with_taxa(table: Table) -> Choice:
    """Behind the ids: their lineages; or their ranks, from the top down; or each row's rank."""
    choice = choose(table)
    text = sorted(set(range(table.width)).difference(choice.text, choice.numbers))
    ranks = sorted((x, at) for at in text if (x := rank_order(table.label(at))) is not None)
    lineage, rank = (
        [at for at in text if key(table.label(at)) in names][:1]
        for names in (LINEAGE_NAMES, _RANK_COLUMNS)
    )
    return choice._replace(text=choice.text + (lineage or [at for _, at in ranks] or rank))


def _by_taxon(source: Source, matrix: Matrix, columns: Columns) -> Matrix:
    """Without the rows that these columns show to be sums, or unclassified."""
    names = list(map(key, columns.text_names))
    if len(names) == 1 and names[0] not in _ABOUT_TAXA:
        return matrix
    rows = zip(*columns.text, strict=True)
    about = {as_text(feature): ";".join(cells) for feature, *cells in rows}
    taxa = [about[feature] for feature in matrix.rows]
    if names[-1] in _RANK_COLUMNS:
        warn_of_mixed_ranks(source, matrix, taxa)
    elif len(set(taxa)) == len(taxa):
        matrix = without_clade_sums(source, matrix, taxa)
    if names[0] in _ABOUT_TAXA:  # NCBI has no taxon 0, so profilers give that id to the rest.
        spelt = ["unclassified" if taxid == "0" else "" for taxid in matrix.rows]
        matrix = without_unclassified(source, matrix, spelt)
    return matrix


def end_names(row: Sequence[str]) -> dict[str, int]:
    """For sniffers: the names at the two ends of a row, which may have a million cells between."""
    ends = chain(range(min(_END, len(row))), range(max(_END, len(row) - _END), len(row)))
    return {key(row[at]): at for at in reversed(list(ends))}


def by_row(source: Source, columns: Columns) -> Matrix:
    """With the first column of text as the ids."""
    ids = list(map(as_text, columns.text[0]))
    if "" in ids:
        raise source.error("the id is empty.", columns.lines[ids.index("")])
    return without_totals(source, Matrix(ids, list(map(as_text, columns.names)), columns.values))


def below_titles(grid: Grid) -> Table:
    usual = Counter(map(filled, grid.rows[-1000:])).most_common(1)[0][0]
    start = grid.first(lambda row: filled(row) >= max(2, usual - 1))
    return grid.table(start or 0, has_header=True)


def choose(table: Table) -> Choice:
    used = [index for index in range(table.width) if any(table.column(index))]
    text = [index for index in used if not _has_number(table, index)]
    id_index = _id_column(table, used, text)
    samples = sample_columns(table, id_index)
    corner = table.header[id_index] if table.header else ""
    is_named = not corner or key(corner) in ID_NAMES or key(corner).endswith(_ID_ENDINGS)
    if not is_named and all(to_number(table.label(index)) is not None for index in samples):
        table.source.warn(
            f"the first row, {quoted(corner)} and numbers, is taken for the header. If it holds "
            "counts, put a row of sample names above it."
        )
    elif shaped_alike(corner, table.label(samples[0])) and id_index not in text:
        table.source.warn(
            f"the numbers in {quoted(corner)} are taken for the ids. If they are counts, put a "
            "column of ids in front."
        )
    return Choice([id_index], samples)


def sample_columns(table: Table, id_index: int) -> list[int]:
    """The columns of numbers, apart from the ids and what describes a taxon."""
    others = [
        index
        for index in range(table.width)
        if index != id_index and key(table.label(index)) not in _ABOUT_TAXA
        if not table.is_row_numbers(index)
    ]
    samples = [index for index in others if _has_number(table, index)]
    if not samples:
        raise table.source.error(f"no column holds numbers; its columns are {table.labels()}.")
    if blank := [index for index in sorted({*others} - {*samples}) if _is_blank(table, index)]:
        table.source.warn(
            f"left out {counted(len(blank), 'column')} without any value: {table.labels(blank)}."
        )
    return samples


def _is_blank(table: Table, index: int) -> bool:
    is_named = bool(table.header and table.header[index])
    return is_named and all(cell.casefold() in MISSING for cell in table.column(index))


def _has_number(table: Table, index: int) -> bool:
    return any(to_number(cell, mark) is not None for cell in table.column(index) for mark in ".,")


def _id_column(table: Table, used: list[int], text: list[int]) -> int:
    named = table.named((*ID_NAMES, "sample", "sampleid"))
    unnamed = [index for index in used if table.header and not table.header[index]]
    if unnamed and not (named is not None and table.is_row_numbers(unnamed[0])):
        return unnamed[0]
    if named is not None and (named == used[0] or key(table.label(named)) not in ("taxon", "name")):
        return named
    # Text at the far end is a taxonomy if it repeats or holds lineages, else the ids.
    last = table.column(used[-1])
    is_id_last = text == used[-1:] and len(set(last)) == len(last) and ";" not in "".join(last)
    return used[-1] if is_id_last and key(table.label(used[-1])) != "taxonomy" else used[0]


TABLES: tuple[Container, ...] = ("text", "workbook")
COUNTS = Format("table", lambda _: Match.GENERIC, read, ("decimal",), TABLES)
