"""BIOM 1: counts and their taxonomy in JSON."""

import json
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from wfbh._base.errors import InputError
from wfbh._base.types import Floats
from wfbh._graph.ids import as_text
from wfbh._read.formats.taxa import biom, matrix
from wfbh._read.formats.taxa.lineages import Lineages
from wfbh._read.registry import Format, Match
from wfbh._read.source import Source
from wfbh._read.table import Table

_OBJECT = re.compile(r'\s*+\{\s*+"')
_DATA = re.compile(r'"data"\s*+:\s*+\[\s*+(?=\[)')
_DATA_END = re.compile(r"\]\s*+\]")
_NEXT_LIST = re.compile(r"\]\s*+,")
_PIECE = 1 << 21


class _Document(NamedTuple):
    fields: dict[str, Any]
    features: list[str]
    samples: list[str]
    data: range
    """Where the lists of counts stand in the text. As Python lists they would take gigabytes."""


def sniff(source: Source) -> Match:
    if not _OBJECT.match(source.text):
        return Match.NO
    is_marked = "Biological Observation Matrix" in source.text or '"matrix_type"' in source.text
    return Match.CERTAIN if is_marked or source.suffix == ".biom" else Match.NO


def read_counts(source: Source) -> matrix.Matrix:
    fields, features, samples, data = _document(source)
    is_dense = _scalar(fields.get("matrix_type")).casefold() == "dense"
    pieces = [(np.empty(0, np.int32), np.empty(0, np.int32), np.empty(0))]
    rows = entries = 0
    places: Any
    for piece in _pieces(source, data, len(samples) if is_dense else 3):
        if is_dense:
            places = np.argwhere(piece)
            values = piece[piece != 0]
            places[:, 0] += rows
        else:
            places, values = piece[:, :2], piece[:, 2].copy()
            if not ((places >= 0) & (places < 2**31) & (places == places.round())).all():
                raise _damaged(source, "a count has no valid row and column")
        pieces.append((places[:, 0].astype(np.int32), places[:, 1].astype(np.int32), values))
        rows, entries = rows + len(piece), entries + len(values)
        matrix.NONZERO_COUNTS.check(entries, source.name)
    if is_dense and rows != len(features):
        raise _damaged(source, f"it has {len(features):,} features but {rows:,} rows of counts")
    row, column, values = map(np.concatenate, zip(*pieces, strict=True))
    return matrix.sparse_matrix(source, features, samples, (row, column, values))


def read_lineages(source: Source) -> Lineages:
    document = _document(source)
    ranks = biom.ranks_in([row.get("metadata") for row in document.fields["rows"]])
    return biom.feature_lineages(source, document.features, ranks)


def read_sheet(source: Source) -> Table:
    document = _document(source)
    columns = biom.sample_columns([sample.get("metadata") for sample in document.fields["columns"]])
    return biom.sample_table(source, document.samples, columns)


def _document(source: Source) -> _Document:
    text, data = source.text, range(0)
    # Each count is a list, and so is the taxonomy in each row's object.
    matrix.NONZERO_COUNTS.check(text.count("[") - text.count("{"), source.name)
    if (start := _DATA.search(text)) and (end := _DATA_END.search(text, start.end())):
        data = range(start.end(), end.start() + 1)
        text = text[: data.start] + text[data.stop :]
    biom.require_few_values(source, text)
    try:
        fields = json.loads(text)
        features, samples = ([_scalar(x["id"]) for x in fields[by]] for by in ("rows", "columns"))
        is_whole = fields["data"] == []
    except (ValueError, RecursionError):
        raise source.error("the JSON is cut off or damaged. Fetch it again.") from None
    except (KeyError, TypeError):
        raise _damaged(source, "it lacks its data, or rows and columns with ids") from None
    if not is_whole:
        raise _damaged(source, "its data is no list of lists")
    matrix.require_shape(source, len(features), len(samples))
    matrix.require_distinct(source, features, "feature")
    matrix.require_distinct(source, samples, "sample")
    if fields.get("shape") not in (None, [len(features), len(samples)]):
        raise _damaged(source, f"its shape is not that of its {len(features)} x {len(samples)} ids")
    return _Document(fields, features, samples, data)


def _scalar(value: Any) -> str:
    """R writes a single value as a list of one."""
    return as_text(value[0] if isinstance(value, list) and len(value) == 1 else value)


def _pieces(source: Source, data: range, width: int) -> Iterator[Floats]:
    text, start = source.text, data.start
    while start < data.stop:
        found = _NEXT_LIST.search(text, start + _PIECE, data.stop)
        stop = found.start() + 1 if found else data.stop
        biom.require_few_values(source, lists := f"[{text[start:stop]}]")
        try:
            piece = np.array(json.loads(lists), dtype=float)
        except (ValueError, TypeError, OverflowError, RecursionError):
            piece = np.empty(0)
        if piece.shape[1:] != (width,):
            raise _damaged(source, f"its data is not made of lists of {width} numbers")
        yield piece
        start = found.end() if found else stop


def _damaged(source: Source, problem: str) -> InputError:
    return source.error(f"the BIOM table is damaged: {problem}.")


COUNTS = Format("biom-json", sniff, read_counts)
TAXONOMY = Format("biom-json", sniff, read_lineages)
SHEET = Format("biom-json", sniff, read_sheet)
