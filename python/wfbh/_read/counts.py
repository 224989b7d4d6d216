"""Reading a matrix of counts or expression values."""

from __future__ import annotations

from wfbh._base.lazy import DataFrame
from wfbh._base.types import FilePath
from wfbh._read import registry
from wfbh._read.formats.taxa import COUNT_FORMATS
from wfbh._read.source import Source


def read_counts(
    path: FilePath, *, decimal: str | None = None, sheet: str | None = None
) -> DataFrame:
    """Read a table of counts or expression values, with ids as text and a column per sample.

    Columns of text, such as a taxonomy, are left out. `decimal` is "." or ","; it is needed only
    where `1.234` could be either.

    >>> wfbh.read_counts("examples/chlamydiae/counts.csv").shape
    (21, 26)
    """
    return registry.read(COUNT_FORMATS, Source(path), None, {"decimal": decimal, "sheet": sheet})
