"""Reactome's mappings, such as NCBI2Reactome.txt, with or without the physical entities."""

import re
from typing import Any

from wfbh._genes.annotations import Annotations
from wfbh._read.formats.genes.positional import by_shape, fixed_columns, head_rows, require
from wfbh._read.formats.genes.rows import Rows, annotations_of, where
from wfbh._read.registry import Format
from wfbh._read.source import Source

_PATHWAY = re.compile(r"R-[A-Z]{3}-\d+")


def _is_row(row: list[str]) -> bool:
    """A row ends with the pathway, its address and name, the evidence and the species."""
    return len(row) in (6, 8) and bool(_PATHWAY.fullmatch(row[-5])) and row[-4].startswith("http")


def _read(source: Source, **options: Any) -> Annotations:
    width = next((len(row) for row in head_rows(source) if _is_row(row)), 6)
    found = fixed_columns(source, (0, width - 5, width - 1))
    genes, pathways, species = found.columns
    rule = f"a row of this mapping has {width} columns, one of them a pathway"
    require(source, found, (width, width), where(pathways, _PATHWAY.fullmatch), rule)
    return annotations_of(source, Rows(genes, pathways, found.lines, species=species), **options)


FORMAT = Format(
    "reactome", lambda source: by_shape(source, _is_row), _read, ("taxon",), ("text", "workbook")
)
