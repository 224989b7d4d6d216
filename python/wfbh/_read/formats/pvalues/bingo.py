"""BiNGO's table, whose GO ids are bare numbers."""

from typing import Any

from wfbh._read.formats.pvalues import plain
from wfbh._read.source import Source


def _read(source: Source, **options: Any) -> plain.Listed:
    listed = plain.read(source, **options)
    if listed.id_index != listed.table.named(["goid"]):
        return listed
    return listed._replace(ids=list(map(_go_id, listed.ids)))


def _go_id(cell: str) -> str:
    number = cell.removesuffix(".0")
    return f"GO:{number:0>7}" if number.isdecimal() else cell


FORMAT = plain.tool_format("bingo", {"goid", "x", "n"}, _read)
