"""The rows of a text table, whatever separates its fields."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import chain, islice

from wfbh._base import limits
from wfbh._read.quotes import QuotedRows
from wfbh._read.source import Source, blocks

_SAMPLE_LINES = 200
_SEPARATOR_LINE = re.compile(r'"?sep=([^"\n])"?[ \t,;]*\n', re.IGNORECASE)
_QUOTED = re.compile(r'"[^"\t]*"')
_DECIMAL_COMMA = re.compile(r"(?<!\S)[<-]?\d+,\d+(?:[eE][-+]?\d+)?(?!\S)")
_COMMA_OUTSIDE_NUMBER = re.compile(r"(?<!\d),|,(?!\d)")
_JSON_OBJECT = re.compile(r'[\s\[]*+\{\s*+"[^"]*+"\s*+:')
_HEAD_LENGTH, _HEAD_LINES = 1 << 20, 10


def delimited_rows(source: Source, *, head: bool = False) -> Iterator[tuple[int, list[str]]]:
    """Each row's line number and fields. With `head`, of the file's start only, and quickly."""
    text = source.short_lines()
    if not head:
        limits.TABLE_ROWS.check(text.count("\n") - 1, source.name)
    elif _JSON_OBJECT.match(text):
        return  # Its one line would be a row of a million cells, for every sniffer to go through.
    else:
        text = _head(text)
    lines, sample, separator = _lines(text), _sample(text), separator_of(text)
    if _SEPARATOR_LINE.match(text):
        lines = chain(["\n"], islice(lines, 1, None))
    cells = text.count(separator)
    if separator == " ":
        lines = (line.replace("\t", " ").strip() + "\n" for line in lines)
        if cells > limits.TABLE_CELLS.most:
            cells = sum(len(line.split()) for line in _lines(text))
    limits.TABLE_CELLS.check(cells, source.name)
    csv.field_size_limit(max(csv.field_size_limit(), limits.LINE_LENGTH.most))
    try:
        if '"' in text:
            yield from QuotedRows(source, separator, sample, quiet=head).of(lines)
        else:
            yield from enumerate(csv.reader(lines, delimiter=separator, skipinitialspace=True), 1)
    except csv.Error as error:
        raise source.error(f"the table is damaged ({error}).") from None


def separator_of(text: str) -> str:
    declared = _SEPARATOR_LINE.match(text)
    return declared[1] if declared else _separator(_sample(text))


def _head(text: str) -> str:
    """Whole lines, and several of them however wide the table is."""
    end = text.rfind("\n", 0, _HEAD_LENGTH) + 1
    while end < len(text) and text.count("\n", 0, end) < _HEAD_LINES:
        end = text.find("\n", end) + 1 or len(text)
    return text if len(text) <= _HEAD_LENGTH else text[: min(end, limits.LINE_LENGTH.most)]


def _lines(text: str) -> Iterator[str]:
    """As `io.StringIO` gives them, without holding the whole text at four bytes a character."""
    return chain.from_iterable(io.StringIO(x, newline="\n") for x in blocks(text, 1 << 16))


def _sample(text: str) -> list[str]:
    """The first lines, with a letter for each quoted value."""
    filled = (line for line in _lines(text) if line.strip() and not line.startswith("# "))
    return [_QUOTED.sub("x", line).rstrip("\n") for line in islice(filled, _SAMPLE_LINES)]


def _separator(sample: list[str]) -> str:
    """Tabs if most rows have them; else what splits the most rows, up from the last, alike."""
    body = sample[len(sample) // 2 :]

    def common(separator: str) -> bool:
        return 2 * sum(separator in line.strip(" ") for line in body) >= len(body)

    if common("\t") and not all(line.count("\t") == 1 == line.endswith("\t") for line in body):
        return "\t"
    candidates = [separator for separator in ";," if common(separator)]
    if candidates == [","] and not any("," in _DECIMAL_COMMA.sub("", line) for line in body):
        candidates.insert(0, " ")
    if not candidates:
        return "|" if common("|") else " "
    has_other_commas = any(map(_COMMA_OUTSIDE_NUMBER.search, sample[-len(body) - 1 :]))
    if not has_other_commas and all(";" in line for line in sample):
        return ";"
    return max(candidates, key=lambda separator: _regularity(sample, separator))


def _regularity(lines: list[str], separator: str) -> int:
    counts = [len(line.split(None if separator == " " else separator)) for line in lines]
    usual = Counter(counts[len(counts) // 2 :]).most_common(1)[0][0] if counts else 1
    return counts.count(usual) if usual > 1 else 0
