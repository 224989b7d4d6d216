"""A table of each gene's ids of several kinds, such as BioMart's or HGNC's."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

from wfbh._base.errors import InputError, quoted
from wfbh._base.lazy import DataFrame, Series
from wfbh._base.spelling import option
from wfbh._base.types import FilePath, is_pandas
from wfbh._genes.translation import IdTable
from wfbh._read.origin import described
from wfbh._read.source import Source
from wfbh._read.table import Grid, texts

GeneIds: TypeAlias = FilePath | DataFrame | Series | Mapping[Any, Any]

_LIKE_AN_ID = re.compile(r"^\d+$|\d{4}")
_TWO_COLUMNS = "a table of ids needs two columns or more, one for each kind of id."


def id_table(ids: GeneIds | IdTable) -> IdTable:
    """From a file, a DataFrame, or a mapping of each id to its counterpart or counterparts."""
    given: Any = ids
    if isinstance(given, IdTable):
        return given
    if isinstance(given, str | os.PathLike):
        return _read(given)
    if is_pandas(given, "DataFrame"):
        return _of_frame(given)
    if not (isinstance(given, Mapping) or is_pandas(given, "Series")):
        raise InputError(
            f"{option('ids')} takes a file, a DataFrame or a mapping; got {quoted(given)}."
        )
    pairs = [(gene, other) for gene, others in given.items() for other in _listed(others)]
    return IdTable(("keys", "values"), [texts([pair[side] for pair in pairs]) for side in (0, 1)])


def _read(path: FilePath) -> IdTable:
    source = Source(path, offers_sheet=False)
    grid = Grid(source)
    start = grid.first_wide()
    table = grid.table(start, has_header=not any(map(_LIKE_AN_ID.search, grid.top[start])))
    kept = [index for index in range(table.width) if not table.is_row_numbers(index)]
    if len(kept) < 2:
        raise source.error(_TWO_COLUMNS)
    # A header that is really the first gene's row is not lost, and a true one matches no gene.
    columns = [[table.label(index), *table.column(index)] for index in kept]
    return IdTable(list(map(table.label, kept)), columns, described(source), source.notes)


def _of_frame(frame: Any) -> IdTable:
    is_numbered = frame.index.name is None and frame.index.dtype.kind in "iu"
    named = [*([] if is_numbered else [(frame.index.name or "index", frame.index)]), *frame.items()]
    if len(named) < 2:
        raise InputError(f"{option('ids')}: {_TWO_COLUMNS}")
    return IdTable([str(name) for name, _ in named], [texts(cells) for _, cells in named])


def _listed(others: object) -> Iterable[object]:
    return others if isinstance(others, Iterable) and not isinstance(others, str) else [others]
