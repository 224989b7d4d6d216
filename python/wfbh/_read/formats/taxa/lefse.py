"""Counts below rows that describe the samples, as LEfSe takes them and PCL files have them."""

from typing import NamedTuple

from wfbh._base.errors import counted, examples
from wfbh._read.formats.taxa import count_table
from wfbh._read.formats.taxa.large_table import read_columns
from wfbh._read.formats.taxa.matrix import Matrix
from wfbh._read.numbers import to_number
from wfbh._read.registry import Format, Match
from wfbh._read.source import Source
from wfbh._read.table import HEADER_SEARCH_ROWS, MISSING, Grid, Table, key, peek

_SAMPLES = ("sample", "sampleid", "samplename", "samples", "id", "subjectid", "subject")
_DESCRIPTIONS = (
    *("class", "subclass", "group", "condition", "treatment", "status", "diagnosis", "label"),
    *("batch", "sex", "gender", "age", "bmi", "time", "timepoint", "day", "week", "dose"),
)
_COLUMNS_SEARCHED = 200


class _Top(NamedTuple):
    header: int
    others: list[int]


def _is_number(cell: str) -> bool:
    return any(to_number(cell, mark) is not None for mark in ".,")


def _top(rows: list[list[str]]) -> _Top | None:
    """The row of sample names, and the others above the counts, if there are any."""
    last = rows[-1][:_COLUMNS_SEARCHED] if rows else []
    columns = [at for at, cell in enumerate(last) if at and _is_number(cell)]
    if 2 * len(columns) <= len(last):
        return None
    found: dict[int, list[str]] = {}
    for at, row in enumerate(rows[:-1]):
        cells = [row[column] for column in columns if column < len(row)]
        given = [cell for cell in cells if cell.casefold() not in MISSING]
        if 2 * len(given) <= len(columns):
            continue  # A title.
        is_named = key(row[0]) in (*_SAMPLES, *_DESCRIPTIONS)
        if len(row) < len(last) or (any(map(_is_number, given)) and not is_named):
            break
        found[at] = given
    distinct = [at for at, cells in found.items() if len(set(cells)) == len(columns)]
    distinct = [at for at in distinct if key(rows[at][0]) not in _DESCRIPTIONS]
    named = (at for name in _SAMPLES for at in distinct if key(rows[at][0]) == name)
    if (header := next(named, min(distinct, default=None))) is None:
        return None
    others = [at for at in found if rows[at] != rows[header]]
    # A row of one word is a unit, or a feature without values.
    return _Top(header, others) if any(len(set(found[at])) > 1 for at in others) else None


def sniff(source: Source) -> Match:
    return Match.NO if _top(peek(source)[:HEADER_SEARCH_ROWS]) is None else Match.CERTAIN


def read(source: Source, decimal: str | None = None) -> Matrix:
    return count_table.by_row(source, read_columns(source, _table, count_table.choose, decimal))


def _table(grid: Grid) -> Table:
    if (top := _top(grid.rows[:HEADER_SEARCH_ROWS])) is None:
        raise grid.source.error("it lacks a row of sample names with a row of classes beside it.")
    names = examples((grid.rows[at][0] or grid.rows[at][1] for at in top.others), 20)
    grid.source.warn(
        f"left out {counted(len(top.others), 'row')} about the samples: {names}. "
        "Groups are taken from the sample sheet."
    )
    for at in reversed(top.others):
        del grid.rows[at], grid.lines[at]
    return grid.table(top.header - sum(at < top.header for at in top.others), has_header=True)


COUNTS = Format("lefse", sniff, read, ("decimal",), count_table.TABLES)
