"""The flags for reading p-values and annotations."""

import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

import wfbh_rs
from wfbh import Annotations
from wfbh._base.errors import CutTableWarning
from wfbh._read.pvalues import PValueTable, read_pvalue_table
from wfbh_rs._cli.options import in_panel

_table_option = in_panel("Reading the p-values")


@dataclass
class TableOptions:
    id_column: Annotated[str | None, _table_option("A name, or a number from 1.")] = None
    p_column: Annotated[str | None, _table_option("A name, or a number from 1.")] = None
    sheet: Annotated[str | None, _table_option("The sheet of a workbook.")] = None
    unlisted: Annotated[
        str, _table_option("Nodes without a p-value: drop them, or count them as one.")
    ] = "drop"
    items: Annotated[
        Path | None,
        _table_option("GAF, GMT or two columns; the p-values then belong to these items."),
    ] = None

    def read(self, path: Path) -> tuple[PValueTable, Annotations | None]:
        with warnings.catch_warnings():
            if is_remedied := self.unlisted == "one" and self.items is None:
                warnings.simplefilter("ignore", CutTableWarning)
            p = read_pvalue_table(path, self.id_column, self.p_column, self.sheet)
        if is_remedied:
            p.attrs["warnings"] = [note for note in p.attrs["warnings"] if "--unlisted" not in note]
        return p, None if self.items is None else wfbh_rs.read_annotations(self.items)
