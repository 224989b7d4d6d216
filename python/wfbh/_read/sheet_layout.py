"""Finding a sample sheet's header, and its column of sample names."""

import re
from collections import Counter

from wfbh._base.errors import counted, examples
from wfbh._base.spelling import option, renamed
from wfbh._base.types import FilePath
from wfbh._read import registry
from wfbh._read.formats.taxa import biom_hdf5, biom_json
from wfbh._read.formats.taxa.count_table import TABLES
from wfbh._read.id_shapes import shaped_alike
from wfbh._read.registry import Format, Match
from wfbh._read.source import Source
from wfbh._read.table import Grid, Table, filled, key

_SAMPLE_NAMES = ("sample", "sampleid", "samplename", "samples", "xsampleid", "id", "run", "probe")
_GROUP_NAMES = ("group", "condition", "treatment", "class", "environment", "gruppe")
_COMMENT = re.compile(r"#(?!\d)")


def open_sheet(
    path: FilePath, sheet: str | None, sample: str | int | None, group: str | int | None
) -> tuple[Table, int]:
    """The sheet, and its column of sample names."""
    with renamed(sheet="samples_sheet"):
        source = Source(path, sheet=sheet)
    if source.container == "zip":
        raise source.error(
            "it is an archive, where a sample sheet such as sample-metadata.tsv is expected. "
            "Check the order of the files."
        )
    plain = Format(
        "table",
        lambda _: Match.GENERIC,
        lambda _: _sample_table(Grid(source), (sample, group)),
        containers=TABLES,
    )
    table = registry.read((plain, biom_hdf5.SHEET, biom_json.SHEET), source)
    index = _sample_index(table) if sample is None else table.find(sample, option("sample_column"))
    # To QIIME, a row that starts with # is a comment. Users put one before a failed sample.
    marks = [next(filter(_COMMENT.match, (row[0], row[index])), None) for row in table.rows]
    if 0 < len(comments := list(filter(None, marks))) < len(marks) / 2:
        source.warn(f"left out {counted(len(comments), 'row')} behind a #: {examples(comments)}.")
        kept = [at for at, mark in enumerate(marks) if not mark]
        table = table.take(kept)
    return table, index


def _sample_table(grid: Grid, chosen: tuple[str | int | None, ...]) -> Table:
    names = {*_SAMPLE_NAMES, *_GROUP_NAMES, *(key(str(name)) for name in chosen if name)}
    usual = Counter(map(filled, grid.rows[-20:][::-1])).most_common(1)[0][0]

    def is_header(row: list[str]) -> bool:
        own = [cell for cell in row if key(cell) in names and not cell.isdecimal()]
        is_unique = any(map(grid.is_in_one_row, own))
        return is_unique and filled(row) + 1 >= usual and not any(map(str.isdecimal, row))

    if (header := grid.first(is_header)) is not None:
        return grid.table(header, has_header=True)
    start = grid.first(lambda row: filled(row) > 1 or (len(row) > 1 and not row[0])) or 0
    if _is_header(grid.rows[start], grid.rows[start + 1 :]):
        return grid.table(start, has_header=True)
    # R heads a single column, and not the row names beside it.
    is_below_header = start > 0 and len(grid.rows[start - 1]) == 1 and len(grid.rows[start]) == 2
    return grid.table(start - is_below_header, has_header=is_below_header)


def _is_header(first: list[str], rows: list[list[str]]) -> bool:
    """A group recurs in its column and a sample is named like the others; a header is not."""
    below = [row for row in rows if row != first]  # Sheets that were joined repeat their header.
    if not below or not first[0] or all(len(row) > len(first) for row in below):
        return True
    recurs = any(a and a == b for row in below for a, b in zip(first, row, strict=False))
    return not recurs and not all(shaped_alike(first[0], row[0]) for row in below)


def _sample_index(table: Table) -> int:
    unique = [i for i in range(table.width) if len(set(table.column(i))) == len(table.rows)]
    if (named := table.named(_SAMPLE_NAMES)) is not None:
        # A column "run" or "id" that repeats, beside unique names, holds batches or subjects.
        is_batch = not key(table.label(named)).startswith("sample") and 0 in unique
        if named in unique or not is_batch or table.is_row_numbers(0):
            return named
    return next((i for i in unique if not table.is_row_numbers(i)), unique[0] if unique else 0)
