"""Metascape's table, which has log10 p, and only for terms that pass its cut-off."""

from typing import Any

import numpy as np

from wfbh._base.errors import quoted
from wfbh._base.types import Floats
from wfbh._read.formats.pvalues import plain
from wfbh._read.source import Source
from wfbh._read.table import Table, key


def _read(source: Source, *, p_column: plain.Column = "LogP", **options: Any) -> plain.Listed:
    if key(str(p_column)) == "logp":
        listed = plain.read(source, _from_logarithms, p_column=p_column, **options)
    else:
        listed = plain.read(source, p_column=p_column, **options)
    return listed._replace(cut="Metascape lists only the terms that pass its cut-off")


def _from_logarithms(table: Table, column: int) -> Floats:
    logarithms = table.numbers(column)
    if len(bad := np.flatnonzero(logarithms > 0)):
        cell = quoted(table.column(column)[bad[0]])
        raise table.source.error(f"{cell} is not log10 of a p-value.", table.lines[bad[0]])
    return 10.0**logarithms


FORMAT = plain.tool_format("metascape", {"logp", "logqvalue"}, _read)
