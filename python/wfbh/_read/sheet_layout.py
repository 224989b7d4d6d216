"""Finding a sample sheet's header, and its column of sample names."""

import re
from collections import Counter
from typing import NamedTuple

from wfbh._base.errors import counted, examples, quoted
from wfbh._base.spelling import option, renamed
from wfbh._base.types import FilePath
from wfbh._read import registry
from wfbh._read.formats.taxa import biom_hdf5, biom_json
from wfbh._read.formats.taxa.count_table import TABLES
from wfbh._read.id_shapes import shaped_alike
from wfbh._read.registry import Format, Match
from wfbh._read.sheet_directives import Declared, declarations
from wfbh._read.source import Source
from wfbh._read.table import Grid, Table, filled, key

_SAMPLE_NAMES = ("sample", "sampleid", "samplename", "samples", "xsampleid", "id", "run", "probe")
_GROUP_NAMES = ("group", "condition", "treatment", "class", "environment", "gruppe")
# QIIME 2 also reserves "id" and "sample_name", but those head many other sheets.
_QIIME_IDS = re.compile(r"#?sample[ -]?id", re.IGNORECASE)
_COMMENT = re.compile(r"#(?!\d)")


class OpenSheet(NamedTuple):
    table: Table
    sample: int
    """The column of sample names."""
    declared: list[Declared]


def open_sheet(
    path: FilePath, sheet: str | None, sample: str | int | None, group: str | int | None
) -> OpenSheet:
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
    declared = declarations(table)
    is_qiime = any(map(any, declared)) or bool(_QIIME_IDS.fullmatch(table.label(0)))
    if sample is not None:
        index = table.find(sample, option("sample_column"))
    else:
        index = _sample_index(table, is_qiime)
    return OpenSheet(_without_comments(table, index, is_qiime), index, declared)


def _without_comments(table: Table, sample: int, is_qiime: bool) -> Table:
    """To QIIME, a row that starts with # is a comment. Users put one before a failed sample."""
    ends = list(zip(table.column(0), table.column(sample), strict=True))
    # Elsewhere #3 may be a name, unless the others are bare numbers.
    is_numbered = all(name.lstrip("#").isdecimal() for _, name in ends)
    comment = re.compile("#") if is_qiime or is_numbered else _COMMENT
    marks = [next(filter(comment.match, cells), None) for cells in ends]
    comments = list(filter(None, marks))
    if not 0 < len(comments) < (len(marks) if is_qiime else len(marks) / 2):
        return table
    table.source.warn(f"left out {counted(len(comments), 'row')} behind a #: {examples(comments)}.")
    return table.take([at for at, mark in enumerate(marks) if not mark])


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


def _sample_index(table: Table, is_qiime: bool) -> int:
    rows = len(set(map(tuple, table.rows)))
    unique = [i for i in range(table.width) if len(set(table.column(i))) == rows]
    keys = [key(name) for name in table.header or ()]
    named = [keys.index(name) for name in _SAMPLE_NAMES if name in keys]
    if is_qiime and (0 in unique or not set(named).intersection(unique)):
        return 0
    if not named:
        return next((i for i in unique if not table.is_row_numbers(i)), unique[0] if unique else 0)
    # Where "sample" repeats, "sample_id" may name the samples, but "run" only their parts.
    if keys[named[0]].startswith("sample") and named[0] not in unique:
        named = [index for index in named if "sample" in keys[index]]
    chosen, *rivals = [index for index in named if index in unique] or named[:1]
    # A column "run" or "id" that repeats, beside unique names, holds batches or subjects.
    if chosen not in unique and not keys[chosen].startswith("sample"):
        return 0 if 0 in unique and not table.is_row_numbers(0) else chosen
    names = table.column(chosen)
    for rival in rivals:
        if table.column(rival) != names and set(names).intersection(table.column(rival)):
            table.source.warn(
                f"the samples are named by {quoted(table.label(chosen))}, but "
                f"{quoted(table.label(rival))} has such names in other rows. To use those, give "
                f"{option('sample_column', table.label(rival))}."
            )
    return chosen
