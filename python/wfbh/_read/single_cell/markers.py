"""What Scanpy's `rank_genes_groups` left in AnnData, as the stacked table that Scanpy exports."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wfbh._base.spelling import has_option, option
from wfbh._base.types import FilePath
from wfbh._read.formats.genes.result_table import Genes, of_table
from wfbh._read.hdf5 import Hdf5
from wfbh._read.single_cell.stores import FileStore, ObjectStore, from_file
from wfbh._read.source import Source
from wfbh._read.table import Table, table_of_columns

_NUMBERS = ("scores", "logfoldchanges", "pvals", "pvals_adj")


def of_object(source: Source, data: Any) -> Table:
    return _table(source, ObjectStore(data).markers())


def of_file(path: FilePath, options: Mapping[str, Any]) -> tuple[Source, dict[str, Genes]]:
    source, arrays = from_file(path, _markers_in)
    given = {name: value for name, value in options.items() if value is not None}
    return source, of_table(_table(source, arrays), **given)


def _markers_in(file: Hdf5) -> dict[str, NDArray[Any]]:
    return FileStore(file).markers()


def _table(source: Source, arrays: Mapping[str, NDArray[Any]]) -> Table:
    if "names" not in arrays:
        or_matrix = f" To test its matrix, name a column of obs with {option('variable')}."
        raise source.error(
            "it holds no result of Scanpy's rank_genes_groups."
            + (or_matrix if has_option("variable") else " Run that first.")
        )
    if "pvals" not in arrays:
        raise source.error(
            "its rank_genes_groups has no p-values, as after method='logreg'. Run it with "
            "method='wilcoxon' or 't-test'."
        )
    names = arrays["names"]
    groups = names.dtype.names or ()
    genes = [gene for group in groups for gene in names[group].tolist()]
    columns: dict[str, Any] = {
        "group": [group for group in groups for _ in range(len(names))],
        "names": [x.decode("utf-8", "replace") if isinstance(x, bytes) else x for x in genes],
    }
    for name in filter(arrays.__contains__, _NUMBERS):
        columns[name] = np.concatenate([arrays[name][group] for group in groups], dtype=np.float64)
    return table_of_columns(source, columns.items())
