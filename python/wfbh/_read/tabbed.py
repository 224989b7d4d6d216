"""A few columns of a large tab-separated file, without a Python step for each row."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wfbh._base import limits
from wfbh._base.types import Positions
from wfbh._graph.annotations import Coded
from wfbh._read.source import Source

_BLOCK = 1 << 21
_WORD = 8
_WIDEST = 4 * _WORD
"""Cells up to this many bytes are compared as integers; longer ones one by one."""
_MASKS = np.array([(1 << 8 * size) - 1 for size in range(_WORD + 1)], dtype=np.uint64)
_TAB, _NEWLINE = 9, 10


class Tabbed(NamedTuple):
    columns: list[Coded]
    """A cell that its row is too short for is empty."""
    widths: Positions
    lines: Positions


def read_columns(source: Source, wanted: Sequence[int]) -> Tabbed:
    """Of every row but those that are blank, or start with ! or #."""
    cells: list[list[NDArray[np.uint64]]] = [[] for _ in wanted]
    long_cells: dict[bytes, int] = {}
    widths, lines, first_line = [], [], 1
    for block in _blocks(source.short_lines()):
        data = np.frombuffer(block, np.uint8)
        marks = np.flatnonzero(data[:-_WIDEST] <= _NEWLINE)
        if (kinds := data[marks]).min() < _TAB:
            marks, kinds = marks[kinds >= _TAB], kinds[kinds >= _TAB]
        # Cell k lies between bounds k and k + 1.
        bounds, last = np.append(-1, marks), np.flatnonzero(kinds == _NEWLINE)
        first = np.append(0, last[:-1] + 1)
        rows = _data_rows(block, bounds[first] + 1, marks[last])
        lines.append(rows + first_line)
        first_line += len(last)
        limits.TABLE_ROWS.check(first_line - 2, source.name)
        first, last = first[rows], last[rows]
        widths.append(last - first + 1)
        for column, found in zip(wanted, cells, strict=True):
            cell = np.minimum(first + column, last)
            starts = bounds[cell] + 1
            sizes = np.where(first + column <= last, marks[cell] - starts, 0)
            found.append(_words(block, starts, sizes, long_cells))
    columns = [_coded(found, list(long_cells)) for found in cells]
    return Tabbed(columns, np.concatenate(widths), np.concatenate(lines))


def recoded(column: Coded, change: Callable[[str], str]) -> Coded:
    changed = Coded.of(map(change, column.values))
    return Coded(changed.values, changed.codes[column.codes])


def _blocks(text: str) -> Iterator[bytes]:
    """Whole lines, and padding so that a word can be read at any cell."""
    start = 0
    while start < len(text):
        end = text.find("\n", start + _BLOCK) + 1 or len(text)
        yield text[start:end].encode() + b"\n" * (text[end - 1] != "\n") + bytes(_WIDEST)
        start = end


def _data_rows(block: bytes, starts: Positions, ends: Positions) -> Positions:
    is_data = np.frombuffer(block, np.uint8)[starts] > ord("#")
    for row in np.flatnonzero(~is_data & (ends > starts)).tolist():
        line = block[starts[row] : ends[row]]
        is_data[row] = bool(line.strip()) and not line.lstrip(b'" ').startswith((b"!", b"#"))
    return np.flatnonzero(is_data)


def _words(
    block: bytes, starts: Positions, sizes: Positions, long_cells: dict[bytes, int]
) -> NDArray[np.uint64]:
    """A column for each cell, with its bytes as integers and zeros after them."""
    every_word = np.ndarray(len(block) - _WORD + 1, "<u8", block, strides=(1,))
    offsets = np.arange(0, np.clip(sizes.max(initial=1), 1, _WIDEST), _WORD)[:, None]
    words: NDArray[np.uint64] = every_word[starts + offsets]
    words &= _MASKS[np.clip(sizes - offsets, 0, _WORD)]
    for row in np.flatnonzero(sizes > _WIDEST).tolist():
        cell = block[starts[row] : starts[row] + sizes[row]]
        # No text starts with a zero byte, which so marks the number of a long cell.
        words[:, row] = 0
        words[0, row] = (long_cells.setdefault(cell, len(long_cells)) + 1) << 8
    return words


def _coded(blocks: list[NDArray[np.uint64]], long_cells: list[bytes]) -> Coded:
    words = np.zeros((max(map(len, blocks)), sum(x.shape[1] for x in blocks)), dtype="<u8")
    start = 0
    for block in blocks:
        words[: len(block), start : start + block.shape[1]] = block
        start += block.shape[1]
    if not start:
        return Coded([], np.zeros(0, dtype=np.intp))
    # These files are sorted by gene, so most columns repeat the row above.
    is_new = np.append(True, (words[:, 1:] != words[:, :-1]).any(axis=0))
    words = words.compress(is_new, axis=1)
    codes, rows = _numbered(words)
    distinct = np.ascontiguousarray(words[:, rows].T)
    values = distinct.view(f"S{_WORD * len(words)}")[:, 0].tolist()
    for position in np.flatnonzero((distinct[:, 0] > 0) & (distinct[:, 0] & 255 == 0)).tolist():
        values[position] = long_cells[(int(distinct[position, 0]) >> 8) - 1]
    return Coded(b"\n".join(values).decode().split("\n"), codes[is_new.cumsum() - 1])


def _numbered(words: NDArray[np.uint64]) -> tuple[Positions, Positions]:
    """Each cell's number, in order of first appearance, and the first cell with each number."""
    mixed = words[0].copy()
    for word in words[1:]:
        mixed = mixed * np.uint64(0x9E3779B97F4A7C15) + word
    codes, rows = _by_appearance(mixed)
    if (words[1:] != words[1:, rows][:, codes]).any():  # Two different cells mixed to one number.
        codes, rows = _by_appearance(np.unique(words, axis=1, return_inverse=True)[1].ravel())
    return codes, rows


def _by_appearance(keys: NDArray[np.integer]) -> tuple[Positions, Positions]:
    order = keys.argsort()
    ordered = keys[order]
    is_first = np.append(True, ordered[1:] != ordered[:-1])
    rows = np.minimum.reduceat(order, np.flatnonzero(is_first))
    codes = np.empty(len(keys), dtype=np.intp)
    codes[order] = rows.argsort().argsort()[is_first.cumsum() - 1]
    return codes, np.sort(rows)
