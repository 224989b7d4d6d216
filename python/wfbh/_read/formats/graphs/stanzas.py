"""Finding the lines of an OBO file by their tags, without visiting the others in Python."""

import re
from collections.abc import Sequence
from itertools import compress

import numpy as np
from numpy.typing import NDArray

from wfbh._base import limits
from wfbh._base.types import Mask, Positions
from wfbh._read.source import Source

_STANZA, _TERM = "[", "[Term]"
_CHUNK = 1 << 20
_WINDOW = 24
_HEADING_TEXT = r"\[ ?[A-Za-z]++ ?[]\n]"
_HEADING = re.compile(_HEADING_TEXT.encode())
_INDENT = re.compile(rb"^[ \t]++", re.MULTILINE)


class TaggedLines:
    """The values of the lines with these tags, and the stanza that each is in."""

    def __init__(self, source: Source, tags: Sequence[str]) -> None:
        self._starts: dict[str, list[Positions]] = {tag: [] for tag in (_STANZA, _TERM, *tags)}
        self._values: dict[str, list[bytes]] = {tag: [] for tag in tags}
        # The header, and the stanzas that are no terms.
        self._others: list[bytes] = []
        self.last = ""
        """What follows the last line break."""
        self._scan(source)
        self._stanzas, terms = (np.concatenate(self._starts[tag]) for tag in (_STANZA, _TERM))
        is_term = np.isin(self._stanzas, terms, assume_unique=True)
        self.term_count = len(terms)
        # By the number of stanzas that start before a line; the header comes first.
        self._term_of = np.append(-1, np.where(is_term, is_term.cumsum() - 1, -1))

    def other_stanzas(self) -> list[str]:
        """The text of the header, and then of each stanza that is no term."""
        return re.split(f"(?m)^(?={_HEADING_TEXT})", b"".join(self._others).decode())

    def values(self, tag: str) -> tuple[Positions, list[str]]:
        """For each such line in a term, the term's number and the text after the tag."""
        terms = self._term_of[self._stanzas.searchsorted(np.concatenate(self._starts[tag]))]
        values = b"".join(self._values[tag]).decode().split("\n")[:-1]
        is_kept = terms >= 0
        return terms[is_kept], values if is_kept.all() else [*compress(values, is_kept.tolist())]

    def _scan(self, source: Source) -> None:
        counts = dict.fromkeys(self._starts, 0)
        line, is_in_term = 0, False
        for block in source.blocks(_CHUNK):
            chunk = _Chunk(block)
            if chunk.is_indented:
                chunk = _Chunk(_INDENT.sub(b"", block))
            found = {tag: chunk.lines(tag) for tag in self._starts}
            found[_STANZA] = chunk.stanzas(found[_STANZA], found[_TERM])
            for tag, lines in found.items():
                self._starts[tag].append(lines + line)
                counts[tag] += len(lines)
                if tag in self._values:
                    self._values[tag].append(chunk.after(len(tag), lines))
            limits.NODES.check(counts[_STANZA], source.name)
            limits.EDGES.check(max(counts.values()), source.name)
            if not is_in_term or len(found[_STANZA]) > len(found[_TERM]):
                are_terms = np.append(is_in_term, np.isin(found[_STANZA], found[_TERM]))
                self._others += chunk.parts(found[_STANZA], ~are_terms)
                is_in_term = bool(are_terms[-1])
            line += chunk.line_count
            self.last = block[block.rfind(b"\n") + 1 :].decode().strip()


class _Chunk:
    """Whole lines, of which the first 16 letters are compared as two numbers."""

    def __init__(self, lines: bytes) -> None:
        self._data = b"".join((lines, b"\n", bytes(2 * _WINDOW)))
        self._bytes = np.frombuffer(self._data, np.uint8)
        self._ends = np.flatnonzero(self._bytes == ord("\n")) + 1
        self._starts = np.append(0, self._ends[:-1])
        self._words = np.ndarray(len(self._data) - 7, "<u8", self._data, strides=(1,))
        self._windows = np.lib.stride_tricks.sliding_window_view(self._bytes, _WINDOW)
        self._heads = self._words[self._starts]
        first = self._bytes[self._starts]
        self.is_indented = bool(((first == ord(" ")) | (first == ord("\t"))).any())
        self.line_count = len(self._starts)

    def lines(self, tag: str) -> Positions:
        lines = np.flatnonzero(_begin_with(self._heads, tag[:8]))
        if len(tag) > 8:
            return lines[_begin_with(self._words[self._starts[lines] + 8], tag[8:16])]
        return lines

    def stanzas(self, bracketed: Positions, terms: Positions) -> Positions:
        """A bracket may also start the rest of a definition that was broken over two lines."""
        if len(bracketed) == len(terms):
            return terms
        starts = self._starts[bracketed].tolist()
        return bracketed[[bool(_HEADING.match(self._data, start)) for start in starts]]

    def after(self, skipped: int, lines: Positions) -> bytes:
        """These lines, each without its first letters and a space after them."""
        starts, ends = self._starts[lines] + skipped, self._ends[lines]
        starts += self._bytes[starts] == ord(" ")
        # Most comments follow a first word, and are longer than it: they are left behind here.
        spaces = starts + (self._windows[starts] <= ord(" ")).argmax(axis=1)
        is_cut = (self._bytes[spaces] == ord(" ")) & (self._bytes[spaces + 1] == ord("!"))
        ends = np.where(is_cut, spaces + 1, ends)
        line_ends = (ends - starts).cumsum()
        places = np.repeat(ends - line_ends, ends - starts)
        places += np.arange(len(places))
        values = self._bytes.take(places)
        values[line_ends - 1] = ord("\n")
        return values.tobytes()

    def parts(self, lines: Positions, is_wanted: Mask) -> list[bytes]:
        """Some of the parts into which the starts of these lines cut the chunk."""
        cuts = np.concatenate([[0], self._starts[lines], self._ends[-1:]])
        spans = zip(cuts[:-1][is_wanted].tolist(), cuts[1:][is_wanted].tolist(), strict=True)
        return [self._data[start:end] for start, end in spans]


def _begin_with(words: NDArray[np.uint64], letters: str) -> Mask:
    mask, value = (1 << 8 * len(letters)) - 1, int.from_bytes(letters.encode(), "little")
    fits: Mask = words & np.uint64(mask) == np.uint64(value)
    return fits
