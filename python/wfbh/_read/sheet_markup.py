"""What openpyxl's streaming reader leaves out of a sheet: merged cells, and formulas."""

import html
import re
from typing import TypeAlias

from wfbh._base import limits
from wfbh._base.errors import quoted
from wfbh._read.source import Source

Rows: TypeAlias = list[tuple[int, list[str]]]
"""Every row from the first, with its number."""

_TAG = rb"<(?:\w++:)?"
_MERGED = re.compile(_TAG + rb"""mergeCell\s[^<>]*?ref=["']([A-Z]+\d+):([A-Z]+\d+)""")
_HAS_FORMULA = re.compile(_TAG + rb"f[\s/>]")
_FORMULA_CELL = re.compile(
    rb"%(t)bc(\s[^<>]*+)?>\s*+%(t)bf(?:[\s/][^<>]*+)?>([^<]*+)(?:</(?:\w++:)?f>)?\s*+"
    rb"(%(t)b(?:v|is)\b[^<>]*+>([^<]*+))?" % {b"t": _TAG}
)
_PLACE = re.compile(rb"""\br=["']([A-Z]+\d+)""")
_IS_TEXT = re.compile(rb"""\bt=["'](?:str|inlineStr)""")
_LINK = re.compile(r'=?HYPERLINK\("[^"]*+"(?:\s*+[,;]\s*+"([^"]*+)")?\)', re.IGNORECASE)


def require_computed(source: Source, rows: Rows, markup: bytes, is_stale: bool) -> None:
    """Refuse formulas that no spreadsheet has worked out. `is_stale`: the file asks for that."""
    if not _HAS_FORMULA.search(markup):
        return
    cells = _FORMULA_CELL.findall(markup)
    # XlsxWriter stores 0 for every formula, and leaves the work to whoever opens the file.
    are_placeholders = is_stale and all(value == b"0" for *_, value in cells)
    open_cells = []
    for attributes, code, element, value in cells:
        if not are_placeholders and (value or (element and _IS_TEXT.search(attributes))):
            continue
        formula, place = html.unescape(code.decode(errors="replace")), _PLACE.search(attributes)
        if place and (link := _LINK.fullmatch(formula)):
            row, column = _position(place[1])
            rows[row][1][column] = link[1] or ""
        else:
            open_cells.append((f"cell {place[1].decode()}" if place else "a cell", formula))
    if open_cells:
        name, formula = open_cells[0]
        in_all = f" ({len(open_cells):,} cells are like it)" * (len(open_cells) > 1)
        raise source.error(
            f"{name} holds the formula {quoted('=' + formula)} with no stored value{in_all}. "
            "Open the file in a spreadsheet and save it, or write values in place of formulas."
        )


def fill_merged(source: Source, rows: Rows, markup: bytes) -> None:
    """Give every cell of a merged range the value that the sheet shows across it."""
    if b"mergeCell" not in markup:
        return
    counts = [len(cells) - cells.count("") for _, cells in rows]
    width, work = max((len(cells) for _, cells in rows), default=0), 0
    for first, last in _MERGED.findall(markup):
        (top, left), (bottom, right) = _position(first), _position(last)
        if not 0 <= top < len(rows) or left >= len(rows[top][1]):
            continue
        # A title that spans the table is still one cell.
        end = left + 1 if counts[top] == 1 else min(right + 1, width)
        values = [rows[top][1][left]] * (end - left)
        for row in range(top, min(bottom + 1, len(rows))):
            limits.TABLE_CELLS.check(work := work + max(end, 1), source.name)
            if counts[row] and values:
                cells = rows[row][1]
                cells += [""] * (end - len(cells))
                cells[left:end] = values


def _position(reference: bytes) -> tuple[int, int]:
    """The row and the column of a cell such as B3, from 0."""
    from openpyxl.utils.cell import coordinate_to_tuple

    row, column = coordinate_to_tuple(reference.decode())
    return row - 1, column - 1
