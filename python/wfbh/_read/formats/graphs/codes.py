"""A hierarchy from a column of codes: each is below the nearest listed code that it extends."""

from collections.abc import Collection
from functools import partial

from wfbh._base.errors import ProminentWarning, counted, examples, quoted
from wfbh._graph.ids import as_text
from wfbh._read.columns import kind_of
from wfbh._read.formats.graphs.code_systems import SYSTEMS, Path, System
from wfbh._read.formats.graphs.edge_list import has_edge_header
from wfbh._read.formats.graphs.names import names_in
from wfbh._read.numbers import to_number
from wfbh._read.parsed import Parsed, from_pairs
from wfbh._read.registry import Format, Match
from wfbh._read.source import Source
from wfbh._read.table import HEADER_SEARCH_ROWS, Grid, filled, key, peek

_PLAIN_HEADERS = ("code", "coding", "icd", "icdcode", "diagnosis")
_COLUMNS_SEARCHED = 30
_MOST = 0.8


def _fitting(system: System, rows: list[list[str]]) -> dict[int, list[str]]:
    """The codes in each column that has mostly codes, from its first one on."""
    found = {}
    for column in range(min(len(rows[-1]), _COLUMNS_SEARCHED) if rows else 0):
        cells = [row[column].upper() for row in rows if len(row) > column and row[column]]
        codes = [cell for cell in cells if system.path(cell)]
        if codes and len(codes) >= _MOST * len(cells[cells.index(codes[0]) :]) > len(cells) / 4:
            found[column] = codes
    return found


def _headed(system: System, rows: list[list[str]]) -> tuple[int, int] | None:
    """The row and the column of a header that names the system."""
    places = (
        (number, column)
        for number, row in enumerate(rows[:HEADER_SEARCH_ROWS])
        for column, cell in enumerate(row[:_COLUMNS_SEARCHED])
        if system.headers.fullmatch(key(cell))
    )
    # A title may be the system's name too; the header comes last.
    return max(places, key=lambda place: (place[0], -place[1]), default=None)


def _sniff(system: System, source: Source) -> Match:
    if "code systems" not in source.parsed:
        grades = {each.name: _evidence(each, source) for each in SYSTEMS}
        best = max(grades.values())
        source.parsed["code systems"] = [name for name in grades if grades[name] == best > 0]
    return Match.LIKELY if system.name in source.parsed["code systems"] else Match.NO


def _evidence(system: System, source: Source) -> int:
    """3 for a header that names the system, 2 for telling codes, 1 for any under a plain header."""
    rows = peek(source)
    if not (fitting := _fitting(system, rows)) or has_edge_header(source):
        return 0
    if _headed(system, rows):
        return 3
    headed = _plainly_headed(rows, fitting)
    column = min(fitting) if headed is None else headed
    # Beside anything but p-values, a column of codes may be one end of an edge list.
    has_p = any(kind_of(cell) for row in rows[:3] for cell in row[:_COLUMNS_SEARCHED])
    if headed is None and not has_p and filled(rows[-1]) == 2:
        others = (to_number(cell) for row in rows[-3:] for cell in row[column + 1 :] if cell)
        if not any(number is not None and 0 < number < 1 for number in others):
            return 0
    if system.telling and any(map(system.telling.fullmatch, fitting[column])):
        return 2
    is_deep = any(len(system.path(code) or ()) > 1 for code in fitting[column])
    return int(is_deep and headed is not None)


def _plainly_headed(rows: list[list[str]], columns: Collection[int]) -> int | None:
    found = (i for row in rows for i in columns if i < len(row) and key(row[i]) in _PLAIN_HEADERS)
    return next(found, None)


def _place(system: System, grid: Grid) -> tuple[int, int, bool]:
    """The table's first row, the column of codes, and whether that row is a header."""
    if headed := _headed(system, grid.rows):
        return *headed, True
    head = grid.rows[: 2 * HEADER_SEARCH_ROWS]
    if not (fitting := _fitting(system, head)):
        raise grid.source.error(f"no column holds {system.title} codes. Head it {system.name}.")
    column = _plainly_headed(head, fitting) or min(fitting)
    first = (
        grid.first(lambda row: len(row) > column and row[column].upper() in fitting[column]) or 0
    )
    has_header = first > 0 and filled(grid.rows[first - 1]) >= filled(grid.rows[first]) - 1
    return first - has_header, column, has_header


def _read(system: System, source: Source) -> Parsed:
    grid = Grid(source, narrow=True)
    start, column, has_header = _place(system, grid)
    table = grid.table(start, has_header=has_header)
    if has_header and _headed(system, grid.rows):
        column += len(table.header or ()) > len(grid.rows[start])  # R's header is one short.
    cells = list(map(as_text, table.column(column)))
    codes: dict[Path, str] = {}
    strangers = []
    for code in dict.fromkeys(filter(None, cells)):
        if (path := system.path(code.upper())) is None:
            strangers.append(code)
        elif codes.setdefault(path, code) != code:
            raise source.error(
                f"{quoted(codes[path])} and {quoted(code)} are one {system.title} code. Keep one."
            )
    if len(strangers) > len(codes):
        raise source.error(f"most ids are no {system.title} codes: {examples(strangers)}.")
    if strangers:
        source.warn(
            f"{counted(len(strangers), 'id')} that no {system.title} code is spelt like will have "
            f"no edge: {examples(strangers)}."
        )
    if blank := cells.count(""):
        source.warn(f"left out {counted(blank, 'row')} without a code.")
    pairs = [(codes[parent], codes[child]) for child, parent in _parents(codes).items()]
    if not pairs:
        source.warn(
            f"no {system.title} code is below another, so there is no hierarchy. "
            "Add rows for the broader codes.",
            ProminentWarning,
        )
    return from_pairs(pairs, filter(None, cells), names_in(table, cells, [column]))


def _parents(paths: Collection[Path]) -> dict[Path, Path]:
    parents, tops = {}, []
    for path in paths:
        shorter = (path[:length] for length in range(len(path) - 1, 0, -1))
        if parent := next((each for each in shorter if each in paths), None):
            parents[path] = parent
        else:
            tops.append(path)
    return parents | _blocks(tops)


def _blocks(tops: list[Path]) -> dict[Path, Path]:
    """The narrowest range, such as A00-A09, around each code or range that has one."""
    spans = [(path[0].partition("-")[0], path[0].rpartition("-")[2], path) for path in tops]
    spans.sort(key=lambda span: (span[1], "-" in span[2][0]), reverse=True)
    spans.sort(key=lambda span: span[0])
    around: list[tuple[str, Path]] = []
    parents = {}
    for _, end, path in spans:
        while around and around[-1][0] < end:
            around.pop()
        if around:
            parents[path] = around[-1][1]
        if "-" in path[0]:
            around.append((end, path))
    return parents


CODE_FORMATS = tuple(
    Format(each.name, partial(_sniff, each), partial(_read, each), (), ("text", "workbook"))
    for each in SYSTEMS
)
