"""Splitting lines that hold quotes, so that a stray one cannot fuse two cells or two rows."""

import csv
import re
from collections import Counter, deque
from collections.abc import Iterator

from wfbh._read.source import Source

_END = "\0"
_REMEDY = 'Remove it, or double it ("") inside a value that is quoted as a whole.'


class QuotedRows:
    """RFC 4180, except that between tabs a quote that encloses no one value is a letter."""

    def __init__(self, source: Source, separator: str, sample: list[str], *, quiet: bool) -> None:
        self._source, self._separator, self._quiet = source, separator, quiet
        mark = re.escape(separator)
        blanks = "" if separator == " " else " *+"
        field = rf' *+(?:"(?>[^"]++|"")*+"{blanks}|(?!")[^{mark}\n]*+)'
        self._well_formed = re.compile(rf"{field}(?>{mark}{field})*+\n?").fullmatch
        # Where the table's own commas have no space after them, one that has is part of a text.
        is_tight = separator != "\t" and not all(separator + " " in line for line in sample)
        self._between = re.compile(" +" if separator == " " else mark + "(?! )" * is_tight)
        widths = Counter(map(self._width, sample[len(sample) // 2 :]))
        self._usual = max(widths, key=lambda width: (widths[width], width), default=1)
        self._may_span_lines = True

    def of(self, lines: Iterator[str]) -> Iterator[tuple[int, list[str]]]:
        ahead: deque[str] = deque()
        number = 1
        while line := ahead.popleft() if ahead else next(lines, ""):
            fields, used = self._on_one_line(line, number), 1
            if fields is None:
                fields, used = self._on_many_lines(line, lines, ahead, number)
            yield number, fields
            number += used

    def _width(self, line: str) -> int:
        return len(self._between.findall(line.strip(" \n"))) + 1

    def _split(self, text: str) -> list[str]:
        """An open quote swallows the end mark, which is how it is noticed."""
        return next(csv.reader((text, _END), delimiter=self._separator, skipinitialspace=True))

    def _on_one_line(self, line: str, number: int) -> list[str] | None:
        """None if a quote is still open at the end of the line."""
        if line[0] == "#" and '"' in line and self._width(line) < self._usual:
            return [line.rstrip("\n")]
        # R's write.table puts a backslash before a quote.
        if '\\"' in line and not self._well_formed(line):
            doubled = line.replace('\\"', '""')
            line = doubled if self._well_formed(doubled) else line
        fields = self._split(line)
        if fields and fields[-1].endswith(_END):
            return None
        if len(fields) < self._usual <= self._width(line):
            if self._separator == "\t":
                return self._literal(line, number)
            if not self._well_formed(line):
                raise self._source.error(f"a stray quote joins two cells. {_REMEDY}", number)
        return fields

    def _on_many_lines(
        self, first: str, lines: Iterator[str], ahead: deque[str], number: int
    ) -> tuple[list[str], int]:
        """The row that starts with an open quote, and the number of lines that it takes."""
        is_closed = False
        while self._may_span_lines and not is_closed and (line := next(lines, "")):
            ahead.append(line)
            is_closed = '"' in line and not self._split('"' + line)[-1].endswith(_END)
        if is_closed:
            taken = [first, *ahead]
            are_rows = all(self._width(line) >= self._usual for line in taken if line.strip())
            if not are_rows and self._well_formed(text := "".join(taken)):
                ahead.clear()
                return self._split(text), len(taken)
        if self._separator == "\t" and self._width(first) >= self._usual and first[-1] == "\n":
            self._may_span_lines = False
            return self._literal(first, number), 1
        if not is_closed:
            message = f"a quote is never closed, so it is stray or the file is cut off. {_REMEDY}"
        else:
            message = (
                f"a quote opens here and closes on line {number + len(ahead)}, "
                f"which would join the rows. {_REMEDY}"
            )
        raise self._source.error(message, number)

    def _literal(self, line: str, number: int) -> list[str]:
        if not self._quiet:
            self._quiet = True
            self._source.warn(
                f"line {number} has a stray quote. Such quotes are read as part of the text."
            )
        return [
            self._split(cell)[0] if cell and self._well_formed(cell) else cell
            for cell in line.rstrip("\n").split("\t")
        ]
