"""Finding the lines of an OBO file by their tags, without visiting the others in Python."""

import re
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from wfbh._base import limits
from wfbh._base.types import Mask, Positions
from wfbh._read.source import Source

TERM = "[Term]"
_ANY_STANZA = "["
_CHUNK = 1 << 19  # Small enough for the processor's cache.
_INDENT = re.compile(r"\n[ \t]++")


class TaggedLines:
    """Where the lines with these tags are, and the stanza that each is in."""

    def __init__(self, source: Source, tags: Sequence[str]) -> None:
        self._text = source.short_lines()
        tags = (_ANY_STANZA, TERM, *tags)
        if (spans := self._scan(source, tags)) is None:
            self._text = _INDENT.sub("\n", "\n" + self._text)[1:]
            spans = self._scan(source, tags) or {}
        self._spans = spans
        self._stanzas = spans[_ANY_STANZA][0]
        is_term = np.isin(self._stanzas, spans[TERM][0], assume_unique=True)
        self.term_count = int(is_term.sum())
        # By the number of stanzas that start before a line; the header comes first.
        self._term_of = np.append(-1, np.where(is_term, is_term.cumsum() - 1, -1))
        bounds = np.concatenate([[0], self._stanzas, [len(self._text)]])
        others = np.flatnonzero(self._term_of < 0)
        self._others = np.stack([bounds[others], bounds[others + 1]], axis=1)

    def other_stanzas(self) -> Iterator[str]:
        """The text of the header, and then of each stanza that is no term."""
        return (self._text[start:end] for start, end in self._others.tolist())

    def values(self, tag: str) -> tuple[Positions, list[str]]:
        """For each such line in a term, the term's number and the text after the tag."""
        starts, ends = self._spans[tag]
        terms = self._term_of[self._stanzas.searchsorted(starts, side="right")]
        text, kept = self._text, terms >= 0
        spans = zip(starts[kept].tolist(), ends[kept].tolist(), strict=True)
        return terms[kept], [text[start:end] for start, end in spans]

    def _scan(self, source: Source, tags: Sequence[str]) -> dict[str, Positions] | None:
        """Each tag's starts and ends of values, or None if some line is indented."""
        found: dict[str, list[Positions]] = {tag: [] for tag in tags}
        counts, offset = dict.fromkeys(tags, 0), 0
        while offset < len(self._text):
            end = self._text.find("\n", offset + _CHUNK) + 1 or len(self._text)
            chunk = _Chunk(self._text[offset:end])
            if chunk.is_indented:
                return None
            for tag in tags:
                found[tag].append(spans := chunk.spans(tag) + offset)
                counts[tag] += spans.shape[1]
            limits.NODES.check(counts[_ANY_STANZA], source.name)
            limits.EDGES.check(max(counts.values()), source.name)
            offset = end
        return {tag: np.concatenate(parts, axis=1) for tag, parts in found.items()}


class _Chunk:
    """Whole lines, of which the first 16 letters are compared as two numbers."""

    def __init__(self, text: str) -> None:
        # One byte for each letter, so that offsets are those of the text.
        data = text.encode("ascii", "replace") + b"\n" + bytes(24)
        self._bytes = np.frombuffer(data, np.uint8)
        self._ends = np.flatnonzero(self._bytes == ord("\n"))
        self._starts = np.append(0, self._ends[:-1] + 1)
        self._words: NDArray[np.uint64] = np.ndarray(len(data) - 7, "<u8", data, strides=(1,))
        self._heads = self._words[self._starts]
        first = self._bytes[self._starts]
        self.is_indented = bool(((first == ord(" ")) | (first == ord("\t"))).any())

    def spans(self, tag: str) -> Positions:
        lines = np.flatnonzero(_begin_with(self._heads, tag[:8]))
        if len(tag) > 8:
            lines = lines[_begin_with(self._words[self._starts[lines] + 8], tag[8:16])]
        starts = self._starts[lines]
        if not tag.startswith(_ANY_STANZA):
            starts += len(tag)
            starts += self._bytes[starts] == ord(" ")
        return np.array([starts, self._ends[lines]])


def _begin_with(words: NDArray[np.uint64], letters: str) -> Mask:
    mask, value = (1 << 8 * len(letters)) - 1, int.from_bytes(letters.encode(), "little")
    fits: Mask = words & np.uint64(mask) == np.uint64(value)
    return fits
