"""The columns of a sample sheet: which hold numbers, and which values are missing."""

import math
import re
from itertools import islice
from typing import Any

import numpy as np

from wfbh._base.errors import examples, quoted
from wfbh._read.delimited import delimited_rows
from wfbh._read.numbers import decimal_mark, to_number
from wfbh._read.source import Source
from wfbh._read.table import MISSING, Table
from wfbh._read.workbook import read_sheet

# "None" and "Null" are ordinary names for a control group or a knock-out.
_NO_GROUP = MISSING - {"none", "null"}
# The sequence archives' terms for a missing value.
_NOT_REPORTED = re.compile(r"not[ _](?:applicable|collected|provided)|restricted access|missing:.*")
_NO_NUMBER = {"null", "missing", "unknown", "nd", "n.d.", "-", "--", ".", "?"}
_CODE = re.compile(r"0\d+|\d{16,}")


def is_missing(cell: str) -> bool:
    return cell.casefold() in _NO_GROUP or bool(_NOT_REPORTED.fullmatch(cell.casefold()))


def declared_types(table: Table) -> dict[str, str]:
    """From QIIME 2's `#q2:types` row, which the table passed over as a comment."""
    if table.lines[0] == 1:
        return {}
    source = table.source
    rows = read_sheet(source, source.sheet, False).rows if source.is_workbook else None
    for line, fields in islice(rows or delimited_rows(source), table.lines[0]):
        if fields and fields[0].strip().casefold() == "#q2:types":
            kinds = [field.strip().casefold() for field in fields[1 : table.width]]
            if unknown := [kind for kind in kinds if kind not in ("", "categorical", "numeric")]:
                raise source.error(
                    f"#q2:types has {examples(unknown)}, for 'categorical' or 'numeric'.",
                    line,
                )
            return {table.label(index): kind for index, kind in enumerate(kinds, 1) if kind}
    return {}


def column_values(
    source: Source, name: str, cells: list[str], kind: str | None, decimal: str | None
) -> Any:
    """Floats or text, with NaN for what is missing."""
    present = [cell for cell in dict.fromkeys(cells) if not is_missing(cell)]
    # Beside one or two numbers, "unknown" or "-" is a group. Among more, it is a gap.
    if len(rest := [x for x in present if x.casefold() not in _NO_NUMBER]) > 2 or kind == "numeric":
        present = rest
    if kind == "numeric" or (kind is None and _are_numbers(present)):
        has_commas = decimal is not None or any("," in cell for cell in present)
        mark = decimal_mark(present, source, decimal) if has_commas else "."
        numbers = {cell: to_number(cell, mark) for cell in present}
        if not (words := [cell for cell, number in numbers.items() if number is None]):
            return np.array([numbers.get(cell, math.nan) for cell in cells])
        if kind == "numeric":
            raise source.error(
                f"#q2:types calls {quoted(name)} numeric, but it has {examples(words)}."
            )
    words = [cell for cell in present if to_number(cell) is None]
    if kind is None and words and len(present) >= 4 * len(words):
        source.warn(
            f"{quoted(name)} is read as text, since beside numbers it has {examples(words)}."
        )
    return [math.nan if is_missing(cell) else cell for cell in cells]


def _are_numbers(cells: list[str]) -> bool:
    return bool(cells) and all(
        not _CODE.fullmatch(cell) and any(to_number(cell, mark) is not None for mark in ".,")
        for cell in cells
    )
