"""One view of an AnnData object and of its file, which needs no anndata package."""

from collections.abc import Callable, Mapping
from typing import Any, Protocol, TypeVar

import numpy as np
from numpy.typing import NDArray

from wfbh._base.errors import InputError
from wfbh._base.files import expanded
from wfbh._base.types import FilePath
from wfbh._read.hdf5 import Hdf5, extract
from wfbh._read.source import Source

MAIN, RAW = "X", "raw"
_MARKERS = "rank_genes_groups"
_SPARSE_KINDS = ("csr_matrix", "csc_matrix")
_Content = TypeVar("_Content")


class Store(Protocol):
    def error(self, message: str) -> InputError: ...

    def layers(self) -> list[str]:
        """The names of the matrices, with `MAIN` and `RAW` if it has those."""

    def matrix(self, layer: str) -> Any:
        """Cells by genes, dense or sparse."""

    def genes(self, layer: str) -> Any:
        """The DataFrame `var`."""

    def cells(self) -> Any:
        """The DataFrame `obs`."""


class ObjectStore:
    def __init__(self, data: Any) -> None:
        self._data = data

    def error(self, message: str) -> InputError:
        return InputError(f"The AnnData object: {message}")

    def layers(self) -> list[str]:
        own = {MAIN: self._data.X, RAW: self._data.raw}
        present = [name for name, held in own.items() if held is not None]
        return present + [name for name in self._data.layers if isinstance(name, str)]

    def matrix(self, layer: str) -> Any:
        from scipy.sparse import csr_array

        data = self._data
        held = data.X if layer == MAIN else data.raw.X if layer == RAW else data.layers[layer]
        held = held.to_memory() if hasattr(held, "to_memory") else held  # It is backed by a file.
        return csr_array(held) if hasattr(held, "tocsr") else np.asarray(held)

    def genes(self, layer: str) -> Any:
        return self._data.raw.var if layer == RAW else self._data.var

    def cells(self) -> Any:
        return self._data.obs

    def markers(self) -> dict[str, NDArray[Any]]:
        return _with_fields(self._data.uns.get(_MARKERS, {}))


class FileStore:
    def __init__(self, file: Hdf5) -> None:
        self._file = file
        if not (file.has("obs") and file.has("var")):
            raise self.error("it is an HDF5 file, but not AnnData's .h5ad, which has obs and var.")
        if file.is_dataset("obs"):
            raise self.error("it is from anndata 0.6 or older. Write it again with a newer one.")

    def error(self, message: str) -> InputError:
        return self._file.source.error(message)

    def layers(self) -> list[str]:
        present = [name for name in (MAIN, RAW) if self._file.has(_path_of(name))]
        return present + self._file.names_in("layers")

    def matrix(self, layer: str) -> Any:
        from scipy.sparse import csc_array, csr_array

        file, path = self._file, _path_of(layer)
        if file.is_dataset(path):
            return file.dataset(path)[()]
        if (kind := _text(file.attribute("encoding-type", path))) not in _SPARSE_KINDS:
            raise self.error(f"{path} is no dense or sparse matrix, so the file is damaged.")
        parts: Any = tuple(file.numbers(f"{path}/{x}") for x in ("data", "indices", "indptr"))
        make = csr_array if kind == "csr_matrix" else csc_array
        matrix = make(parts, shape=tuple(file.attribute("shape", path)))
        matrix.check_format()  # SciPy would follow an index out of bounds.
        return matrix

    def genes(self, layer: str) -> Any:
        return self._frame("raw/var" if layer == RAW else "var")

    def cells(self) -> Any:
        return self._frame("obs")

    def markers(self) -> dict[str, NDArray[Any]]:
        file, group = self._file, f"uns/{_MARKERS}"
        paths = {name: f"{group}/{name}" for name in file.names_in(group)}
        return _with_fields(
            {x: file.dataset(at)[()] for x, at in paths.items() if file.is_dataset(at)}
        )

    def _frame(self, path: str) -> Any:
        import pandas as pd

        index = _text(self._file.attribute("_index", path))
        # anndata 0.7 kept the categories of all columns in a group of their own.
        names = [x for x in self._file.names_in(path) if x not in (index, "__categories")]
        columns = {name: self._column(path, name) for name in names}
        known = {name: column for name, column in columns.items() if column is not None}
        return pd.DataFrame(known, pd.Index(self._column(path, index)))

    def _column(self, frame: str, name: str) -> Any:
        """None for a group that is no column, which a slash in a column's name makes."""
        import pandas as pd

        file, path = self._file, f"{frame}/{name}"
        for codes, levels in (
            (f"{path}/codes", f"{path}/categories"),
            (path, f"{frame}/__categories/{name}"),
        ):
            if file.has(levels):
                categories = pd.Index(self._values(levels))
                return pd.Categorical.from_codes(self._values(codes), categories)
        if file.has(f"{path}/mask"):
            values: Any = self._values(f"{path}/values").astype(object)
            return np.where(self._values(f"{path}/mask"), np.nan, values)
        return self._values(path) if file.is_dataset(path) else None

    def _values(self, path: str) -> Any:
        if not self._file.is_dataset(path):  # Text that may be missing, of which none is.
            path += "/values"
        if (dataset := self._file.dataset(path)).dtype.kind in "biuf":
            return dataset[()]
        return np.array([row[0] for row in self._file.strings(path)], dtype=object)


def from_file(path: FilePath, wanted: Callable[[Hdf5], _Content]) -> tuple[Source, _Content]:
    """The child process opens the path itself, as such a file is often too large to be held."""
    source = Source(path, b"")
    return source, extract(source, wanted, str(expanded(path)))


def _path_of(layer: str) -> str:
    return {MAIN: "X", RAW: "raw/X"}.get(layer, f"layers/{layer}")


def _text(value: object) -> str:
    return value.decode("utf-8", "replace") if isinstance(value, bytes) else str(value)


def _with_fields(held: Mapping[str, Any]) -> dict[str, NDArray[Any]]:
    return {name: x for name, x in held.items() if isinstance(x, np.ndarray) and x.dtype.names}
