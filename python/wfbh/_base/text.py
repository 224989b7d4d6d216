"""Text for terminals and spreadsheets."""

import re
from collections.abc import Sequence

FORMULA_START = re.compile(r"'*(?:[=@]|[-+](?![\d.]*$))")
"""Text that a spreadsheet would run. In CSV and TSV it is written behind an apostrophe."""


def aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
