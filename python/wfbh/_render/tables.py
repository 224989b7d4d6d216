"""Tables as bytes. In every format, users' text stays text."""

import io
import json
import math
from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from wfbh._analysis.record import Columns
from wfbh._base.errors import InputError, printable
from wfbh._base.files import writing
from wfbh._base.text import FORMULA_START

_SHEET_ROWS, _CELL_LETTERS = 1_048_575, 32_767
_CUT = "... [cut: too long for a spreadsheet; a .tsv holds it whole]"


def plain(column: Any) -> list[Any]:
    """A column as Python's own values: None where missing, and any other kind of id as text."""
    values: list[Any] = column.tolist() if hasattr(column, "tolist") else list(column)
    if getattr(column, "dtype", None) in (np.float64, np.intp, np.bool_):
        has_nan = column.dtype == np.float64 and np.isnan(column).any()
        return [None if math.isnan(value) else value for value in values] if has_nan else values
    return [value if value is None or type(value) in (str, int) else str(value) for value in values]


def records(columns: Columns) -> list[dict[str, Any]]:
    rows = zip(*map(plain, columns.values()), strict=True)
    return [dict(zip(columns, row, strict=True)) for row in rows]


def table_bytes(columns: Columns, suffix: str, about: Mapping[str, Any] | None = None) -> bytes:
    """`about` goes with the rows in the formats that have room for it."""
    if suffix == ".json":
        document = {**(about or {}), "rows": records(columns)}
        return (json.dumps(document, allow_nan=False) + "\n").encode()
    if suffix == ".xlsx":
        import tempfile

        with writing(f"The workbook's draft in the temporary folder {tempfile.gettempdir()}"):
            return _workbook(columns, about or {})
    # Not csv.writer, which takes twice as long as all the rest.
    delimiter = "," if suffix == ".csv" else "\t"
    header, *cells = (_cells(column, delimiter) for column in (list(columns), *columns.values()))
    lines = map(delimiter.join, [header, *zip(*cells, strict=True)])
    return ("\n".join(lines) + "\n").encode()


def _cells(column: Any, delimiter: str) -> list[str]:
    if (dtype := getattr(column, "dtype", None)) not in (np.float64, np.intp, np.bool_):
        # The contrasts of one table repeat their terms, so each text is spelt once.
        values = plain(column)
        spelt = {x: "" if x is None else _text_cell(x, delimiter) for x in set(values)}
        return [spelt[x] for x in values]
    # Spelling a number takes longest, and most recur, so each is spelt once.
    distinct, rows = np.unique(np.asarray(column), return_inverse=True)
    texts = ["NA" if value is None else str(value) for value in plain(distinct)]
    cells = np.array([text.lower() for text in texts] if dtype == np.bool_ else texts, object)
    return list(cells[rows])


def _text_cell(value: object, delimiter: str) -> str:
    text = _guarded(value) if isinstance(value, str) else str(value)
    return '"' + text.replace('"', '""') + '"' if delimiter in text or '"' in text else text


def _guarded(text: str) -> str:
    text = text if text.isprintable() else printable(text)
    return "'" + text if FORMULA_START.match(text.lstrip()) else text


def _workbook(columns: Columns, about: Mapping[str, Any]) -> bytes:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.utils import get_column_letter

    values = [plain(column) for column in columns.values()]
    if len(values[0]) > _SHEET_ROWS:
        raise InputError(f"A spreadsheet holds {_SHEET_ROWS:,} rows at most; write a .tsv instead.")
    book = Workbook(write_only=True)

    def add_sheet(title: str, rows: Any, widths: Collection[int]) -> None:
        sheet = book.create_sheet(title)
        sheet.freeze_panes = "A2"
        for number, width in enumerate(widths, 1):
            sheet.column_dimensions[get_column_letter(number)].width = width
        for row in rows:
            sheet.append([text_cell(sheet, x) if isinstance(x, str) else x for x in row])

    def text_cell(sheet: Any, text: str) -> Any:
        text = printable(text)
        if len(text) > _CELL_LETTERS:  # openpyxl would cut it without a word.
            text = text[: _CELL_LETTERS - len(_CUT)] + _CUT
        cell = WriteOnlyCell(sheet, text)
        cell.data_type = "s"  # Not a formula or an error code, whatever it starts with.
        return cell

    widths = [50 if name == "name" else 14 for name in columns]
    add_sheet("table", [list(columns), *zip(*values, strict=True)], widths)
    if about:
        # Text in one column, so that reading the workbook back finds a single table.
        add_sheet(
            "about",
            [[f"{k}: {json.dumps(v, ensure_ascii=False)}"] for k, v in about.items()],
            [120],
        )
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()
