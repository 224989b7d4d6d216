"""Numbers as people and spreadsheets of any locale write them."""

import math
import re
import unicodedata
from collections.abc import Collection
from contextlib import suppress

import numpy as np

from wfbh._base.errors import one_of, quoted
from wfbh._base.spelling import option
from wfbh._base.types import Floats
from wfbh._read.source import Source

MISSING = frozenset(
    {"", "na", "nan", "n/a", "#n/a", "<na>", "null", "none"}
    | {"-nan", "n.a.", "#na", "#nv", "\\n", "na_character_", "na_real_", "na_integer_"}
)
NO_NUMBER = MISSING | {".", "-", "--", "\u2013", "\u2014", "n.d.", "#div/0!", "#num!", "#value!"}
_GROUPING = re.compile(r"(?<=\d)[ '\u2019](?=\d{3}(?!\d))")
_THOUSANDS = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(?:\{mark}\d{{3}})+") for mark in ".,"}
_OTHER = {".": ",", ",": "."}


def to_number(text: str, decimal: str | None = None) -> float | None:
    """The finite number in a cell, or None. Without `decimal`, either mark is the decimal one."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).replace("\u2212", "-")
    if decimal is not None:
        text = _GROUPING.sub("", text)
        whole, mark, fraction = text.partition(decimal)
        if _OTHER[decimal] in text:
            if not _THOUSANDS[_OTHER[decimal]].fullmatch(whole):
                return None
            text = whole.replace(_OTHER[decimal], "") + mark + fraction
    try:
        number = float(text.replace(",", "."))
    except ValueError:
        return None
    return number if math.isfinite(number) and "_" not in text else None


def numbers_in(cells: list[str], decimal: str | None = None) -> Floats:
    """NaN for a missing value, and infinity for a cell that is no finite number."""
    # One pass for the usual table. Python alone would read 1_0 as ten.
    if "_" not in (joined := "".join(cells)) and not (decimal == "," and "." in joined):
        plain = [cell.replace(",", ".") for cell in cells] if decimal == "," else cells
        with suppress(ValueError):
            return np.array([math.nan if x in ("NA", "") else float(x) for x in plain])
    absent = [math.nan if cell.casefold() in NO_NUMBER else math.inf for cell in cells]
    numbers = (to_number(cell, decimal) for cell in cells)
    return np.array([gap if x is None else x for x, gap in zip(numbers, absent, strict=True)])


def decimal_mark(cells: Collection[str], source: Source, chosen: str | None) -> str:
    """Whether a point or a comma is the decimal mark among these cells of a table."""
    if chosen is not None:
        return one_of("decimal", chosen, (".", ","))
    undecided = None
    for cell in cells:
        if "." in cell or "," in cell:
            readings = [mark for mark in ".," if to_number(cell, mark) is not None]
            if len(readings) == 1:
                return readings[0]
            if readings:
                undecided = min(cell, undecided or cell)
    if undecided is None:
        return "."
    mark = "." if "." in undecided else ","
    plain = [cell for cell in cells if cell.isdecimal()]
    # 1.234 among whole numbers that all stay below 1000 may well be one thousand and more.
    if plain and max(map(len, plain)) <= 3 and not (source.is_workbook and mark == "."):
        raise source.error(
            f"{quoted(undecided)} may have a decimal mark or a thousands separator. "
            f"Say which mark is decimal with {option('decimal', '.')} or {option('decimal', ',')}."
        )
    return mark
