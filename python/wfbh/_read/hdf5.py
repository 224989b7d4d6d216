"""The datasets of an HDF5 file, read in memory and within the limits."""

import io
import math
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from numpy.typing import NDArray

from wfbh._base import limits
from wfbh._base.errors import InputError, quoted
from wfbh._read.isolation import StoppedError, allow, isolated
from wfbh._read.source import Source

STRINGS = limits.Limit(10_000_000, "strings in an HDF5 file", "Keep only the part that you test.")
_STRINGS_AT_ONCE = 1024
# Of processor time. Sound files take a small part of it.
_LEAST_SECONDS, _STRINGS_A_SECOND, _BYTES_A_SECOND = 3, 50_000, 2_000_000
_ELSEWHERE = "points elsewhere, and links are not followed."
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

    def attribute(self, name: str, path: str = "") -> Any:
        return (self._find(path) if path else self._file).attrs.get(name)

    def shape(self, path: str) -> tuple[int, ...]:
        return tuple(self._stored(path).shape or (0,))

    def numbers(self, path: str) -> NDArray[Any]:
        dataset = self.dataset(path)
        if dataset.dtype.kind not in "iuf" or dataset.ndim != 1:
            raise self.source.error(f"{path} is no list of numbers, so the file is damaged.")
        values: NDArray[Any] = dataset[()]
        return values

    def strings(self, path: str) -> list[list[str]]:
        """The rows of a dataset of one or two dimensions, as text."""
        dataset = self.dataset(path)
        if dataset.ndim not in (1, 2):
            raise self.source.error(f"{path} is no list or table, so the file is damaged.")
        self._strings += max(dataset.size, len(dataset))
        STRINGS.check(self._strings, self.source.name)
        allow(dataset.size / _STRINGS_A_SECOND)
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
                raise self.source.error(f"{quoted(path)} {_ELSEWHERE}")
            node = node[name]
        return node

    def _stored(self, path: str) -> Any:
        if not self.is_dataset(path):
            raise self.source.error(f"it has no dataset {quoted(path)}, so it is damaged.")
        dataset = self._find(path)
        if dataset.external or dataset.is_virtual:
            raise self.source.error(f"{quoted(path)} {_ELSEWHERE}")
        return dataset

    def dataset(self, path: str) -> Any:
        dataset = self._stored(path)
        cells = max(math.prod(dataset.shape or ()), math.prod(dataset.chunks or ()))
        limits.FILE_BYTES.check(cells * dataset.dtype.itemsize, self.source.name)
        allow(cells * dataset.dtype.itemsize / _BYTES_A_SECOND)
        return dataset


def _text(cell: object) -> str:
    return cell.decode("utf-8", "replace") if isinstance(cell, bytes) else str(cell)


def extract(
    source: Source,
    wanted: Callable[[Hdf5], _Content],
    path: str = "",
    needed_next: Iterable[str] = (),
) -> _Content:
    """What `wanted` takes from the file, which is opened at `path` if it is too large to hold.

    One wrong byte can crash the HDF5 library, or hang it, so that is done in a child process.
    """
    size = Path(path).stat().st_size if path else len(source.data)
    seconds, memory = _LEAST_SECONDS + 10 * size / _BYTES_A_SECOND, (2 << 30) + 4 * size
    try:
        work = partial(_opened, source, wanted, path, seconds)
        return isolated(work, memory=memory, needed_next=needed_next)
    except (InputError, ImportError):
        raise
    except (StoppedError, MemoryError) as stop:
        how = "ran out of memory" if isinstance(stop, MemoryError) else stop
        raise source.error(
            f"the reader of HDF5 {how}. Try again, or export the table as text."
        ) from None
    except Exception:  # h5py raises a dozen kinds.
        raise source.error("the HDF5 file is cut off or damaged. Fetch it again.") from None


def _opened(
    source: Source, wanted: Callable[[Hdf5], _Content], path: str, seconds: float
) -> _Content:
    import h5py

    allow(seconds)  # Only now, since a slow import says nothing of the file.
    # A chunk that does not fit the cache is inflated again for each block of strings.
    with h5py.File(
        path or io.BytesIO(source.data), "r", rdcc_nbytes=limits.FILE_BYTES.most
    ) as file:
        return wanted(Hdf5(source, file))
