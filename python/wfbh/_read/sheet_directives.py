"""What QIIME 2's `#q2:types` and `#q2:missing` rows say of a sheet's columns."""

from itertools import islice
from typing import NamedTuple

from wfbh._base.errors import examples
from wfbh._read.delimited import delimited_rows
from wfbh._read.table import Table
from wfbh._read.workbook import read_sheet

_CHOICES = {
    "#q2:types": ("categorical", "numeric"),
    "#q2:missing": ("blank", "insdc:missing", "no-missing"),
}


class Declared(NamedTuple):
    kind: str = ""
    missing: str = ""


def declarations(table: Table) -> list[Declared]:
    """One for each column, from rows that the table passed over as comments."""
    source = table.source
    found = {directive: [""] * table.width for directive in _CHOICES}
    if source.container in ("text", "workbook") and table.lines[0] > 1:
        rows = read_sheet(source, source.sheet, False).rows if source.is_workbook else None
        for line, fields in islice(rows or delimited_rows(source), table.lines[0]):
            directive, *cells = [field.strip().casefold() for field in fields[: table.width]] or [
                ""
            ]
            if directive not in _CHOICES:
                continue
            if unknown := [cell for cell in cells if cell not in ("", *_CHOICES[directive])]:
                choices = " or ".join(map(repr, _CHOICES[directive]))
                raise source.error(f"{directive} has {examples(unknown)}, for {choices}.", line)
            found[directive][1 : len(cells) + 1] = cells
    return list(map(Declared, *found.values()))
