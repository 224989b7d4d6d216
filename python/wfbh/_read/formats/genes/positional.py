"""Annotation files whose columns have fixed places and no header."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from wfbh._base import limits
from wfbh._base.types import Mask, Positions
from wfbh._genes.annotations import Coded
from wfbh._graph.ids import as_text
from wfbh._read.fields import Coder, Fields, recoded
from wfbh._read.formats.genes.rows import where
from wfbh._read.registry import Match
from wfbh._read.source import Source
from wfbh._read.table import Grid, filled, peek

_BLOCK = 1 << 19
_HEAD = 100_000
_PADDING = 30
"""How many empty columns a spreadsheet may have added."""


class Tabbed(NamedTuple):
    columns: list[Coded]
    """A cell that its row is too short for is empty."""
    widths: Positions
    lines: Positions


def head_rows(source: Source) -> list[list[str]]:
    """The first rows that are no comment."""
    if "positional" not in source.parsed:
        rows = peek(source)
        if has_tabs(source):
            # Split plainly, since a description may hold a quote, and comments may fill the peek.
            lines = (start := source.start()).split("\n")[: -1 if len(start) >= _HEAD else None]
            rows = [list(map(_clean, x.split("\t"))) for x in _uncommented(lines)[:100]] or rows
        source.parsed["positional"] = [row for row in rows if not row[0].startswith(("!", "#"))]
    found: list[list[str]] = source.parsed["positional"]
    return found


def _uncommented(lines: list[str]) -> list[str]:
    return [line for line in lines if line.strip() and not line.startswith(("!", "#", '"!'))]


def has_tabs(source: Source) -> bool:
    return not source.is_workbook and "\t" in source.start()


def by_shape(source: Source, fits: Callable[[list[str]], object]) -> Match:
    return Match.CERTAIN if any(map(fits, head_rows(source))) else Match.NO


def fixed_columns(source: Source, wanted: Sequence[int]) -> Tabbed:
    """Fast if separated by tabs, as published; but also as a spreadsheet has saved the file."""
    if has_tabs(source) or not (source.is_workbook or head_rows(source)):
        return _between_tabs(source, wanted)
    grid = Grid(source)
    kept = [i for i, row in enumerate(grid.rows) if not row[0].startswith(("!", "#"))]
    rows = [grid.rows[i] for i in kept]
    columns = [Coded.of(as_text(x[i]) if i < len(x) else "" for x in rows) for i in wanted]
    widths = np.array(list(map(len, rows)), dtype=np.intp)
    return Tabbed(columns, widths, np.array(grid.lines)[kept])


def _between_tabs(source: Source, wanted: Sequence[int]) -> Tabbed:
    coders, widths, lines, line = [Coder() for _ in wanted], [], [], 1
    for block in source.blocks(_BLOCK):
        fields = Fields(block, "\t")
        rows = _data_rows(fields)
        lines.append(rows + line)
        line += len(fields.widths)
        limits.TABLE_ROWS.check(line - 2, source.name)
        fields = fields.of_rows(rows)
        widths.append(fields.widths)
        for column, coder in zip(wanted, coders, strict=True):
            coder.add(fields, [column])
    columns = [_cleaned(coder.coded()) for coder in coders]
    return Tabbed(columns, np.concatenate(widths), np.concatenate(lines))


def _data_rows(fields: Fields) -> Positions:
    """All but those that are blank, or start with ! or #."""
    starts, ends = fields.marks[fields.first] + 1, fields.marks[fields.first + fields.widths]
    is_data = fields.data[starts] > ord("#")
    for row in np.flatnonzero(~is_data & (ends > starts)).tolist():
        line = fields.block[starts[row] : ends[row]]
        is_data[row] = bool(line.strip()) and not line.lstrip(b'" ').startswith((b"!", b"#"))
    return np.flatnonzero(is_data)


def require(
    source: Source, found: Tabbed, widths: tuple[int, int], has_term: Mask, rule: str
) -> None:
    """Every row has from the least to the most columns, and its term. Titles may come first."""
    least, most = widths
    is_sound = has_term & (found.widths >= least)
    if (widest := int(found.widths.max(initial=0))) > most:
        is_sound &= found.widths <= most + _PADDING
        for extra in fixed_columns(source, range(most, min(widest, most + _PADDING))).columns:
            is_sound &= ~where(extra, bool)
    if is_sound.all():
        return
    row, first = int(is_sound.argmin()), int(is_sound.argmax())
    titles = head_rows(source)[:first]
    if is_sound[first:].all() and first and all(filled(x) == 1 for x in titles):
        source.warn(f"what is above line {found.lines[first]} is taken as a title.")
        return
    lack = "" if has_term[row] else ", and no term there"
    problem = f"{rule}; this has {found.widths[row]}{lack}. The file may be cut off."
    raise source.error(problem, int(found.lines[row]))


def _clean(cell: str) -> str:
    text = as_text(cell)
    return text[1:-1].strip() if len(text) > 1 and text[0] == '"' == text[-1] else text


def _cleaned(column: Coded) -> Coded:
    joined = "".join(column.values)
    is_clean = joined.isascii() and joined.isprintable() and " " not in joined and '"' not in joined
    return column if is_clean else recoded(column, _clean)
