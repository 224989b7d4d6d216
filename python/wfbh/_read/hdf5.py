"""The datasets of an HDF5 file, read in memory and within the limits."""

import io
import math
from collections.abc import Callable
from typing import Any, TypeVar

from numpy.typing import NDArray

from wfbh._base import limits
from wfbh._base.errors import InputError, quoted
from wfbh._read.isolation import isolated
from wfbh._read.source import Source

STRINGS = limits.Limit(10_000_000, "strings in an HDF5 file", "Keep only the part that you test.")
_STRINGS_AT_ONCE = 1024
_LEAST_SECONDS, _BYTES_A_SECOND = 3, 200_000  # Of CPU time; sound files take a small part of it.
_Content = TypeVar("_Content")


class Hdf5:
    """A file declares its sizes, and may declare any: each is checked before it is believed."""

    def __init__(self, source: Source, file: Any) -> None:
        self.source, self._file = source, file
        self._strings = self._characters = 0

    def has(self, path: str) -> bool:
        return self._find(path) is not None

    def is_dataset(self, path: str) -> bool:
        return hasattr(self._find(path), "chunks")

    def names_in(self, path: str) -> list[str]:
        """The members of a group; none for a dataset or for nothing."""
        group = self._find(path)
        return [name for name in group if isinstance(name, str)] if hasattr(group, "keys") else []

    def attribute(self, name: str) -> Any:
        return self._file.attrs.get(name)

    def shape(self, path: str) -> tuple[int, ...]:
        return tuple(self._dataset(path).shape or (0,))

    def numbers(self, path: str) -> NDArray[Any]:
        dataset = self._bounded(path)
        if dataset.dtype.kind not in "iuf" or dataset.ndim != 1:
            raise self.source.error(f"{path} is no list of numbers, so the file is damaged.")
        values: NDArray[Any] = dataset[()]
        return values

    def strings(self, path: str) -> list[list[str]]:
        """The rows of a dataset of one or two dimensions, as text."""
        dataset = self._bounded(path)
        if dataset.ndim not in (1, 2):
            raise self.source.error(f"{path} is no list or table, so the file is damaged.")
        self._strings += max(dataset.size, len(dataset))
        STRINGS.check(self._strings, self.source.name)
        rows: list[list[str]] = []
        # Any number of strings can point to the same long one, so they are counted as they come.
        step = max(1, _STRINGS_AT_ONCE // max(1, math.prod(dataset.shape[1:])))
        for start in range(0, len(dataset), step):
            for row in dataset[start : start + step].tolist():
                rows.append([_text(cell) for cell in (row if dataset.ndim == 2 else [row])])
                self._characters += sum(map(len, rows[-1]))
            limits.FILE_BYTES.check(self._characters, self.source.name)
        return rows

    def _find(self, path: str) -> Any:
        import h5py

        node = self._file
        for name in path.split("/"):
            link = node.get(name, getlink=True) if isinstance(node, h5py.Group) else None
            if link is None:
                return None
            if not isinstance(link, h5py.HardLink):
                raise self._elsewhere(path)
            node = node[name]
        return node

    def _dataset(self, path: str) -> Any:
        if not self.is_dataset(path):
            raise self.source.error(f"it has no dataset {quoted(path)}, so it is damaged.")
        dataset = self._find(path)
        if dataset.external or dataset.is_virtual:
            raise self._elsewhere(path)
        return dataset

    def _bounded(self, path: str) -> Any:
        dataset = self._dataset(path)
        cells = max(math.prod(dataset.shape or ()), math.prod(dataset.chunks or ()))
        limits.FILE_BYTES.check(cells * dataset.dtype.itemsize, self.source.name)
        return dataset

    def _elsewhere(self, path: str) -> InputError:
        return self.source.error(f"{quoted(path)} points elsewhere, and links are not followed.")


def _text(cell: object) -> str:
    return cell.decode("utf-8", "replace") if isinstance(cell, bytes) else str(cell)


def extract(source: Source, wanted: Callable[[Hdf5], _Content]) -> _Content:
    """What `wanted` takes from the file. One wrong byte can crash the HDF5 library, or hang it."""
    import h5py

    def work() -> _Content:
        with h5py.File(io.BytesIO(source.data), "r") as file:
            return wanted(Hdf5(source, file))

    try:
        return isolated(work, _LEAST_SECONDS + len(source.data) // _BYTES_A_SECOND)
    except InputError:
        raise
    except Exception:  # h5py raises a dozen kinds, MemoryError for a wrong length among them.
        raise source.error("the HDF5 file is cut off or damaged. Fetch it again.") from None
