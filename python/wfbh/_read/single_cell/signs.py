"""Telling AnnData from other input, without loading its readers."""

from wfbh._base.files import expanded
from wfbh._base.types import FilePath
from wfbh._read.source import HDF5_MARK


def is_anndata(value: object) -> bool:
    return all(hasattr(type(value), name) for name in ("obs", "var", "uns", "layers"))


def is_hdf5(path: FilePath) -> bool:
    """A pipe is not looked into, as that would use up its first bytes."""
    location = expanded(path)
    try:
        if not location.is_file():
            return False
        with location.open("rb") as file:
            return file.read(len(HDF5_MARK)) == HDF5_MARK
    except OSError:  # The reader of tables says why.
        return False
