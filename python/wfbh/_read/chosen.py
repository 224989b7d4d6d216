"""Reading a list that was chosen after a test: its ids alone, or a table of results."""

from collections.abc import Callable
from typing import Any, NamedTuple

from wfbh._base.errors import InputError, ProminentWarning, counted, examples, quoted
from wfbh._base.notes import warn
from wfbh._base.types import FilePath
from wfbh._graph.spellings import term_id
from wfbh._read.columns import ID_NAMES, kind_of
from wfbh._read.formats.graphs import json_text
from wfbh._read.lists import list_table
from wfbh._read.numbers import MISSING
from wfbh._read.source import Source
from wfbh._read.table import Grid, filled, key, texts

_ID_NAMES = (*ID_NAMES, "native", "x")
_YES, _NO = {"true", "yes", "1"}, {"false", "no", "0"}
_MEMBER_IF = {"certified": True, "discovery": True, "eliminated": False}
"""Our own columns that say which rows are on the list, and REVIGO's."""
_SAMPLE = 200

IsTested = Callable[[str], bool]


class Chosen(NamedTuple):
    ids: list[str]
    source: str
    notes: list[str]


class _Column(NamedTuple):
    name: str
    cells: list[str]


def read_chosen(path: FilePath, is_tested: IsTested) -> Chosen:
    source = Source(path, offers_sheet=False)
    return _chosen(source.name, _columns(source, is_tested), is_tested, source.notes)


def chosen_in_frame(frame: Any, is_tested: IsTested) -> Chosen:
    columns = [*frame.items()]
    if type(frame.index).__name__ != "RangeIndex":
        columns.insert(0, (frame.index.name or "", frame.index))
    as_text = [_Column(str(name), texts(cells)) for name, cells in columns]
    return _chosen("a DataFrame", as_text, is_tested, [])


def _columns(source: Source, is_tested: IsTested) -> list[_Column]:
    if json_text.has_list(source, "rows"):
        rows = json_text.objects(source, json_text.load(source), "rows")
        names = dict.fromkeys(name for row in rows for name in row)
        return [_Column(name, texts(row.get(name) for row in rows)) for name in names]
    if json_text.is_json(source) or source.suffix in (".graphml", ".html", ".htm"):
        raise source.error("it is no list or table. Save the result as a .tsv.")
    grid = Grid(source, narrow=True)

    def is_header(row: list[str]) -> bool:
        names = any(key(cell) in _ID_NAMES or kind_of(cell) for cell in row)
        return names and len(row) > 1 and not any(map(is_tested, row))

    header = grid.first(is_header)
    # Only titles may stand above a header, or else it is a row of data with an unknown id.
    if header is not None and all(filled(row) == 1 for row in grid.top[:header]):
        is_below_ids = any(is_tested(row[0]) for row in grid.top[:header])
        table = list_table(source) if is_below_ids else grid.table(header, has_header=True)
    else:
        table = list_table(source)
    return [_Column(table.label(index), table.column(index)) for index in range(table.width)]


def _chosen(name: str, columns: list[_Column], is_tested: IsTested, notes: list[str]) -> Chosen:
    if not columns:
        return Chosen([], name, notes)
    by_key = {key(column.name): column for column in columns}
    if "experiment" in by_key and len(set(by_key["experiment"].cells)) > 1:
        raise InputError(f"{name} holds several experiments. Keep the rows of one.")
    ids = _id_column(columns, is_tested)
    members, rule = _members(name, by_key)
    if members is None:
        members = [True] * len(ids.cells)
        _warn_of_flags(name, [column for column in columns if column is not ids], notes)
    listed = [cell for cell, is_member in zip(ids.cells, members, strict=True) if is_member]
    if empty := listed.count(""):
        warn(f"{name}: left out {counted(empty, 'row')} without an id.", notes)
    if len(columns) > 1:
        name += f", column {quoted(ids.name)}, {rule}"
    return Chosen([term_id(cell) for cell in listed if cell], name, notes)


def _id_column(columns: list[_Column], is_tested: IsTested) -> _Column:
    """A column that is named as one of ids, if any id in it was tested; else the best match."""

    def merit(column: _Column) -> tuple[bool, bool, int, int]:
        matches, name = sum(map(is_tested, column.cells[:_SAMPLE])), key(column.name)
        place = _ID_NAMES.index(name) if name in _ID_NAMES else len(_ID_NAMES)
        return name == "id" and matches > 0, name in _ID_NAMES and matches > 0, matches, -place

    # In our own tables, other columns hold ids too.
    named = {key(column.name): column for column in columns}
    return named["id"] if {"id", "discovery"} <= named.keys() else max(columns, key=merit)


def _members(name: str, by_key: dict[str, _Column]) -> tuple[list[bool] | None, str]:
    """Which rows are on the list, if a column says so, and that rule in words."""
    for flag, wanted in _MEMBER_IF.items():
        if (column := by_key.get(flag)) is None:
            continue
        cells = [cell.casefold() for cell in column.cells]
        if odd := [cell for cell in cells if cell not in _YES | _NO]:
            problem = f"{quoted(column.name)} must say true or false in each row"
            raise InputError(f"{name}: {problem}, but has {examples(dict.fromkeys(odd))}.")
        members = [(cell in _YES) == wanted for cell in cells]
        return members, f"the rows where {quoted(column.name)} is {str(wanted).lower()}"
    if {"representative", "dispensability"} <= by_key.keys():
        cells = [cell.casefold() for cell in by_key["representative"].cells]
        members = [cell in MISSING or cell in ("", "null") for cell in cells]
        return members, "the rows that no other term represents"
    return None, "all rows"


def _warn_of_flags(name: str, columns: list[_Column], notes: list[str]) -> None:
    def is_flag(column: _Column) -> bool:
        values = {cell.casefold() for cell in column.cells}
        return len(values) == 2 and values <= (_YES | _NO) - {"0", "1"}

    if flags := [column.name for column in columns if is_flag(column)]:
        warn(
            f"{name}: every row is taken as part of the list, whatever it says under "
            f"{examples(flags)}. Remove the rows that you do not report.",
            notes,
            ProminentWarning,
        )
