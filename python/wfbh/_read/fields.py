"""The fast path of all tables: splitting lines into cells without a Python step for each."""

from collections.abc import Callable, Sequence
from copy import copy
from typing import Any, Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from wfbh._base.types import Floats, Mask, Positions
from wfbh._genes.annotations import Coded

_Value = TypeVar("_Value", bound=np.generic)

_NA, _NAN = (int.from_bytes(word, "little") for word in (b"NA", b"nan"))
_MIXER = 0x9E3779B97F4A7C15
_BATCH = 1 << 14
_WORD = 8
_WIDEST = 4 * _WORD
"""Cells up to this many bytes are compared as integers; longer ones one by one."""
_MASKS = np.array([(1 << 8 * size) - 1 for size in range(_WORD + 1)], dtype=np.uint64)
_NEWLINE, _QUOTE = b'\n"'


def recoded(column: Coded, change: Callable[[Any], str]) -> Coded:
    changed = Coded.of(map(change, column.values))
    return Coded(changed.values, changed.codes[column.codes])


class Fields:
    """Where the cells of some lines are. Cell k lies between the marks k and k + 1."""

    def __init__(self, lines: bytes, separator: str) -> None:
        # The padding lets a word be read at any cell.
        ending = b"" if lines.endswith(b"\n") else b"\n"
        self.block = b"".join((b"\n", lines, ending, bytes(_WIDEST)))
        self.data = np.frombuffer(self.block, np.uint8)
        self._split_at(np.flatnonzero((self.data == ord(separator)) | (self.data == _NEWLINE)))

    def _split_at(self, marks: Positions) -> None:
        newlines = np.flatnonzero(self.data.take(marks) == _NEWLINE)
        self.marks, self.first, self.widths = marks, newlines[:-1], np.diff(newlines)

    @classmethod
    def regular(cls, text: str, separator: str) -> Self | None:
        """None unless the rows are equally long, and each quote simply encloses a value."""
        if not separator.isascii() or (separator == " " and _is_padded(text)):
            return None
        fields = cls(text.encode(), separator)
        if '"' in text and not fields._join_quoted(separator):
            return None
        return fields if (fields.widths == fields.widths[0]).all() else None

    def _join_quoted(self, separator: str) -> bool:
        quotes = np.flatnonzero(self.data == _QUOTE)
        around = np.concatenate([self.data[quotes[::2] - 1], self.data[quotes[1::2] + 1]])
        if len(quotes) % 2 or ((around != ord(separator)) & (around != _NEWLINE)).any():
            return False
        is_inside = quotes.searchsorted(self.marks) % 2 == 1
        if (self.data[self.marks[is_inside]] <= _NEWLINE).any():
            return False
        self._split_at(self.marks[~is_inside])
        return True

    def of_rows(self, rows: Positions) -> Self:
        fields = copy(self)
        fields.first, fields.widths = self.first[rows], self.widths[rows]
        return fields

    def spans(self, columns: Sequence[int]) -> tuple[Positions, Positions]:
        """The starts and sizes of these columns' cells, row by row. One past its row is empty."""
        cells = (self.first[:, None] + columns).ravel()
        starts = self.marks[:-1].take(cells, mode="clip") + 1
        sizes = self.marks[1:].take(cells, mode="clip") - starts
        if max(columns) >= self.widths.min(initial=np.iinfo(np.intp).max):
            sizes[(self.widths[:, None] <= columns).ravel()] = 0
        return starts, sizes


def _is_padded(text: str) -> bool:
    return any(blank in f"\n{text}\n" for blank in ("\t", "  ", "\n ", " \n"))


class Coder:
    """Gathers cells, of one block of lines after another, and decodes each distinct one once."""

    def __init__(self) -> None:
        self._runs: list[NDArray[np.uint64]] = []
        self._is_new: list[Mask] = []
        self._long: dict[bytes, int] = {}

    def add(self, fields: Fields, columns: Sequence[int]) -> Self:
        words = self._words(fields.block, *fields.spans(columns))
        # Annotations are sorted by gene and most counts are zero, so cells often repeat the last.
        is_new = np.ones(words.shape[1], dtype=bool)
        is_new[1:] = np.logical_or.reduce(words[:, 1:] != words[:, :-1])
        self._runs.append(words.compress(is_new, axis=1))
        self._is_new.append(is_new)
        return self

    def _words(self, block: bytes, starts: Positions, sizes: Positions) -> NDArray[np.uint64]:
        """A column for each cell, with its bytes as integers and zeros after them."""
        every_word = np.ndarray(len(block) - _WORD + 1, "<u8", block, strides=(1,))
        offsets = np.arange(0, min(sizes.max(initial=1), _WIDEST), _WORD)[:, None]
        words: NDArray[np.uint64] = every_word[starts + offsets]
        words &= _MASKS.take(sizes - offsets, mode="clip")
        if len(rows := np.flatnonzero(sizes > _WIDEST)):
            spans = zip(starts[rows].tolist(), (starts + sizes)[rows].tolist(), strict=True)
            numbers = [self._long.setdefault(block[a:b], len(self._long)) for a, b in spans]
            # No text starts with a zero byte, which so marks the number of a long cell.
            words[:, rows] = 0
            words[0, rows] = (np.array(numbers) + 1) << 8
        return words

    def floats(self) -> Floats | None:
        """Of one block, without making a string of each cell. None unless all are plain numbers."""
        [words], [is_new] = self._runs, self._is_new
        cells = np.ascontiguousarray(words.T, "<u8")
        cells[(cells[:, 0] == 0) | (cells[:, 0] == _NA), 0] = _NAN
        # Python alone would read 1_0 as ten.
        if self._long or (cells.view(np.uint8) == ord("_")).any():
            return None
        try:
            numbers: Floats = cells.view(f"S{_WORD * len(words)}")[:, 0].astype(float)
        except ValueError:
            return None
        return numbers if len(numbers) == len(is_new) else _repeated(numbers, is_new)

    def coded(self) -> Coded:
        ends = np.cumsum([runs.shape[1] for runs in self._runs])
        if not ends[-1]:
            return Coded([], np.zeros(0, dtype=np.intp))
        words = np.zeros((max(map(len, self._runs)), ends[-1]), dtype="<u8")
        for runs, end in zip(self._runs, ends, strict=True):
            words[: len(runs), end - runs.shape[1] : end] = runs
        first = _first_alike(words)
        rows = np.flatnonzero(first == np.arange(len(first), dtype=np.int32))
        numbers = np.empty(len(first), dtype=np.intp)
        numbers[rows] = np.arange(len(rows))
        distinct, long = np.ascontiguousarray(words[:, rows].T), list(self._long)
        values = distinct.view(f"S{_WORD * len(words)}")[:, 0].tolist()
        for at in np.flatnonzero((distinct[:, 0] > 0) & (distinct[:, 0] & 255 == 0)).tolist():
            values[at] = long[(int(distinct[at, 0]) >> 8) - 1]
        codes = _repeated(numbers[first], np.concatenate(self._is_new))
        return Coded(b"\n".join(values).decode().split("\n"), codes)


def _repeated(runs: NDArray[_Value], is_new: Mask) -> NDArray[_Value]:
    cells: NDArray[_Value] = runs[is_new.cumsum(dtype=np.int32) - 1]
    return cells


def _first_alike(words: NDArray[np.uint64]) -> NDArray[np.int32]:
    """The first cell with the same words, by a hash table, which is much faster than a sort.

    A cell that finds another value in its slot tries again, under another hash.
    """
    first = np.empty(words.shape[1], dtype=np.int32)
    pending, factor = np.arange(len(first), dtype=np.int32), _MIXER
    while len(pending):
        bits = len(pending).bit_length()
        owners, losers = np.full(1 << bits, len(first), dtype=np.int32), []
        # A few at a time, so that the work stays in the cache.
        for cells in np.split(pending, range(_BATCH, len(pending), _BATCH)):
            own, mixed = words.take(cells, axis=1), np.zeros(len(cells), dtype=np.uint64)
            for word in own:
                mixed += word
                mixed *= np.uint64(factor)
            slots = (mixed >> np.uint64(64 - bits)).view(np.int64)
            np.minimum.at(owners, slots, cells)
            first[cells] = owner = owners.take(slots)
            losers.append(cells[np.logical_or.reduce(own != words.take(owner, axis=1))])
        pending, factor = np.concatenate(losers), factor * _MIXER % 2**64
    return first
