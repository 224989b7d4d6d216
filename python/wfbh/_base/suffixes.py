"""The kinds of file that are written, by the ends of their names."""

from collections.abc import Collection
from pathlib import Path

from wfbh._base.errors import InputError, printable
from wfbh._base.types import FilePath

TABLE_SUFFIXES = (".tsv", ".csv", ".json", ".xlsx")
DATA_SUFFIXES = (*TABLE_SUFFIXES, ".graphml")
PICTURE_SUFFIXES = (".svg", ".png", ".pdf")
REPORT_SUFFIXES = (".html", ".htm")
TREE_SUFFIXES = (".nwk", ".itol")
RESULT_SUFFIXES = (*DATA_SUFFIXES, *PICTURE_SUFFIXES, *REPORT_SUFFIXES, *TREE_SUFFIXES)


def suffix_of(path: FilePath, allowed: Collection[str]) -> str:
    if (suffix := Path(path).suffix.lower()) not in allowed:
        raise InputError(f"{printable(path)} must end in one of {', '.join(allowed)}.")
    return suffix
