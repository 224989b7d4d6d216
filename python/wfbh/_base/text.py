"""Text for terminals and spreadsheets."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

from wfbh._base.errors import printable

FORMULA_START = re.compile(r"'*(?:[=@]|[-+](?![\d.]*$))")
"""Text that a spreadsheet would run. In CSV and TSV it is written behind an apostrophe."""


def aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]


def text_table(header: Sequence[Any], rows: Iterable[Sequence[Any]]) -> str:
    return "\n".join(aligned([[_cell(value) for value in row] for row in (header, *rows)]))


def _cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.4g}"
    return f"{value:,}" if isinstance(value, int) else printable(value)
