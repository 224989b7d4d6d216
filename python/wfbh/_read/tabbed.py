"""A few columns of a large tab-separated file, without a Python step for each row."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wfbh._base import limits
from wfbh._base.types import Mask, Positions
from wfbh._genes.annotations import Coded
from wfbh._read.source import Source

_BLOCK = 1 << 19
_MIXER = 0x9E3779B97F4A7C15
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


class _Runs(NamedTuple):
    words: NDArray[np.uint64]
    is_new: Mask


def read_columns(source: Source, wanted: Sequence[int]) -> Tabbed:
    """Of every row but those that are blank, or start with ! or #."""
    cells: list[list[_Runs]] = [[] for _ in wanted]
    long_cells: dict[bytes, int] = {}
    widths, lines, first_line = [], [], 1
    for block in _blocks(source.short_lines()):
        data = np.frombuffer(block, np.uint8)
        marks = np.flatnonzero(data[:-_WIDEST] <= _NEWLINE)
        if (kinds := data.take(marks)).min() < _TAB:
            marks, kinds = marks[kinds >= _TAB], kinds[kinds >= _TAB]
        # Cell k lies between the marks k and k + 1.
        newlines = np.flatnonzero(kinds == _NEWLINE)
        first, last = newlines[:-1], newlines[1:] - 1
        rows = _data_rows(block, marks[first] + 1, marks[last + 1])
        lines.append(rows + first_line)
        first_line += len(last)
        limits.TABLE_ROWS.check(first_line - 2, source.name)
        first, last = first[rows], last[rows]
        widths.append(last - first + 1)
        for column, found in zip(wanted, cells, strict=True):
            cell = np.minimum(first + column, last)
            starts = marks.take(cell) + 1
            sizes = (marks.take(cell + 1) - starts) * (first + column <= last)
            found.append(_runs(_words(block, starts, sizes, long_cells)))
    columns = [_coded(found, list(long_cells)) for found in cells]
    return Tabbed(columns, np.concatenate(widths), np.concatenate(lines))


def recoded(column: Coded, change: Callable[[str], str]) -> Coded:
    changed = Coded.of(map(change, column.values))
    return Coded(changed.values, changed.codes[column.codes])


def _blocks(text: str) -> Iterator[bytes]:
    """Whole lines between newlines, and padding so that a word can be read at any cell."""
    start = 0
    while start < len(text):
        end = text.find("\n", start + _BLOCK) + 1 or len(text)
        yield b"".join(
            (b"\n", text[start:end].encode(), b"\n" * (text[end - 1] != "\n"), bytes(_WIDEST))
        )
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
    offsets = np.arange(0, min(sizes.max(initial=1), _WIDEST), _WORD)[:, None]
    words: NDArray[np.uint64] = every_word[starts + offsets]
    words &= _MASKS.take(sizes - offsets, mode="clip")
    if len(rows := np.flatnonzero(sizes > _WIDEST)):
        spans = zip(starts[rows].tolist(), (starts + sizes)[rows].tolist(), strict=True)
        numbers = [long_cells.setdefault(block[a:b], len(long_cells)) for a, b in spans]
        # No text starts with a zero byte, which so marks the number of a long cell.
        words[:, rows] = 0
        words[0, rows] = (np.array(numbers) + 1) << 8
    return words


def _runs(words: NDArray[np.uint64]) -> _Runs:
    """These files are sorted by gene, so most columns repeat the row above."""
    is_new = np.ones(words.shape[1], dtype=bool)
    is_new[1:] = np.logical_or.reduce(words[:, 1:] != words[:, :-1])
    return _Runs(words.compress(is_new, axis=1), is_new)


def _coded(blocks: list[_Runs], long_cells: list[bytes]) -> Coded:
    ends = np.cumsum([block.words.shape[1] for block in blocks])
    if not ends[-1]:
        return Coded([], np.zeros(0, dtype=np.intp))
    words = np.zeros((max(len(block.words) for block in blocks), ends[-1]), dtype="<u8")
    for (own, _), end in zip(blocks, ends, strict=True):
        words[: len(own), end - own.shape[1] : end] = own
    first = _first_alike(words)
    rows = np.flatnonzero(first == np.arange(len(first)))
    numbers = np.empty(len(first), dtype=np.intp)
    numbers[rows] = np.arange(len(rows))
    distinct = np.ascontiguousarray(words[:, rows].T)
    values = distinct.view(f"S{_WORD * len(words)}")[:, 0].tolist()
    for position in np.flatnonzero((distinct[:, 0] > 0) & (distinct[:, 0] & 255 == 0)).tolist():
        values[position] = long_cells[(int(distinct[position, 0]) >> 8) - 1]
    starts = np.flatnonzero(is_new := np.concatenate([block.is_new for block in blocks]))
    codes = numbers.take(first).repeat(np.diff(starts, append=len(is_new)))
    return Coded(b"\n".join(values).decode().split("\n"), codes)


def _first_alike(words: NDArray[np.uint64]) -> Positions:
    """The first cell with the same words, by a hash table, which is much faster than a sort.

    A cell that finds another value in its slot tries again, under another hash.
    """
    first = np.empty(words.shape[1], dtype=np.intp)
    pending, factor = np.arange(len(first)), _MIXER
    while len(pending):
        mixed = np.zeros(len(pending), dtype=np.uint64)
        for word in words:
            mixed += word
            mixed *= np.uint64(factor)
        bits = len(pending).bit_length()
        slots = (mixed >> np.uint64(64 - bits)).view(np.int64)
        owners = np.full(1 << bits, len(pending), dtype=np.int32)
        np.minimum.at(owners, slots, np.arange(len(pending), dtype=np.int32))
        owner = owners.take(slots)
        first[pending] = pending.take(owner)
        differs = np.logical_or.reduce(words != words.take(owner, axis=1))
        pending, words = pending[differs], words.compress(differs, axis=1)
        factor = factor * _MIXER % 2**64
    return first
