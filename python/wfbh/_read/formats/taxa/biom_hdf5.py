"""BIOM 2: counts and their taxonomy in HDF5."""

import json
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wfbh._graph.ids import as_text
from wfbh._read import hdf5
from wfbh._read.formats.taxa import biom, matrix
from wfbh._read.formats.taxa.lineages import Lineages
from wfbh._read.registry import Format, Match
from wfbh._read.source import Source
from wfbh._read.table import Table

_METADATA = "observation/metadata"


def sniff(source: Source) -> Match:
    return Match.LIKELY  # Opening it is left to the reader, which says if it is something else.


def read_counts(source: Source) -> matrix.Matrix:
    stored = hdf5.extract(source, _stored, needed_next=["scipy.sparse"])
    features, samples, by_feature, (starts, across, values) = stored
    if starts[0] != 0 or starts[-1] != len(values) or not (starts[:-1] <= starts[1:]).all():
        raise source.error("the index of the counts is out of order, so the file is damaged.")
    lengths: NDArray[Any] = np.diff(starts.astype(np.int64))
    along = np.repeat(np.arange(len(lengths), dtype=np.int32), lengths)
    entries = (along, across, values) if by_feature else (across, along, values)
    return matrix.sparse_matrix(source, features, samples, entries)


def read_lineages(source: Source) -> Lineages:
    return biom.feature_lineages(source, *hdf5.extract(source, _classified))


def read_sheet(source: Source) -> Table:
    return biom.sample_table(source, *hdf5.extract(source, _described))


def _described(file: hdf5.Hdf5) -> tuple[list[str], dict[str, list[str]]]:
    _shape(file)
    folder = "sample/metadata"
    if file.is_dataset(folder):
        return _ids(file, "sample"), biom.sample_columns(_as_json(file, folder))
    columns = {
        # BIOM's own writer escapes the slash, which would start a group.
        field.replace("@@SLASH@@", "/"): [
            ";".join(x).strip() for x in file.strings(f"{folder}/{field}")
        ]
        for field in file.names_in(folder)
    }
    return _ids(file, "sample"), columns


def _as_json(file: hdf5.Hdf5, path: str) -> list[Any]:
    """Version 2.0 has one JSON text for the metadata of an axis."""
    text = "".join(cell for row in file.strings(path) for cell in row)
    biom.require_few_values(file.source, text)
    return list(json.loads(text or "null") or [])


def _stored(file: hdf5.Hdf5) -> tuple[list[str], list[str], bool, list[NDArray[Any]]]:
    """The arrays: where each row or column starts, each count's place in it, and the counts."""
    shape, source = _shape(file), file.source
    # The matrix is stored twice, by feature and by sample; some writers give only one.
    by_feature = file.has("observation/matrix/data")
    folder = f"{'observation' if by_feature else 'sample'}/matrix"
    paths = [f"{folder}/{name}" for name in ("indptr", "indices", "data")]
    starts_shape, *entry_shapes = map(file.shape, paths)
    matrix.NONZERO_COUNTS.check(max(size[0] for size in entry_shapes), source.name)
    if starts_shape != (shape[0 if by_feature else 1] + 1,):
        raise source.error("the counts do not fit the features and samples, so it is damaged.")
    features, samples = _ids(file, "observation"), _ids(file, "sample")
    return features, samples, by_feature, list(map(file.numbers, paths))


def _classified(file: hdf5.Hdf5) -> tuple[list[str], list[list[str]] | None]:
    _shape(file)
    return _ids(file, "observation"), _ranks(file)


def _shape(file: hdf5.Hdf5) -> tuple[int, int]:
    if not (file.has("observation") and file.has("sample")):
        raise file.source.error("it is an HDF5 file, but no BIOM table: it has no observations.")
    shape = file.shape("observation/ids")[0], file.shape("sample/ids")[0]
    matrix.require_shape(file.source, *shape)
    if (stated := file.attribute("shape")) is not None and tuple(stated) != shape:
        raise file.source.error(
            f"it claims the shape {' x '.join(map(str, stated[:2]))} but has ids for "
            f"{shape[0]} x {shape[1]}, so it is damaged."
        )
    return shape


def _ids(file: hdf5.Hdf5, axis: str) -> list[str]:
    ids = [as_text("".join(row)) for row in file.strings(f"{axis}/ids")]
    matrix.require_distinct(file.source, ids, "sample" if axis == "sample" else "feature")
    return ids


def _ranks(file: hdf5.Hdf5) -> list[list[str]] | None:
    if file.is_dataset(_METADATA):
        return biom.ranks_in(_as_json(file, _METADATA))
    if not (fields := biom.taxonomy_fields(file.names_in(_METADATA))):
        return None
    columns = [file.strings(f"{_METADATA}/{field}") for field in fields]
    return [[rank for cells in row for rank in cells] for row in zip(*columns, strict=True)]


COUNTS = Format("biom", sniff, read_counts, containers=("hdf5",))
TAXONOMY = Format("biom", sniff, read_lineages, containers=("hdf5",))
SHEET = Format("biom", sniff, read_sheet, containers=("hdf5",))
