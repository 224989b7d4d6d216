"""The members of a zip archive, read in memory and within the limits."""

import io
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager

from wfbh._base import limits
from wfbh._base.errors import quoted
from wfbh._read.source import Source

MEMBERS = limits.Limit(200_000, "files in an archive", "Unpack the one that you need.")
_DIRECTORY_ENTRY = b"PK\x01\x02"
_BLOCK = 1 << 22
_INFLATED = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, OSError, OverflowError)


class Archive:
    def __init__(self, source: Source) -> None:
        self._source = source
        MEMBERS.check(source.data.count(_DIRECTORY_ENTRY), source.name)
        with self._reading():
            self._zip = zipfile.ZipFile(io.BytesIO(source.data))
        self.names = self._zip.namelist()

    def member(self, name: str) -> Source:
        """One file, whose warnings are kept with the archive's."""
        info = self._zip.getinfo(name)
        limits.FILE_BYTES.check(info.file_size, self._source.name)
        # zipfile bounds what it inflates, but not the output of bzip2 or LZMA.
        if info.flag_bits & 1 or info.compress_type not in _INFLATED:
            raise self._source.error(
                f"{quoted(name)} is encrypted, or compressed otherwise than by deflate. "
                "Unpack it, and give that file."
            )
        data = io.BytesIO()
        with self._reading(), self._zip.open(info) as file:
            while block := file.read(_BLOCK):
                data.write(block)
        member = Source(f"{self._source.name}/{name.rpartition('/')[2]}", data.getvalue())
        member.notes = self._source.notes
        return member

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except (*_DAMAGE, ValueError):
            raise self._source.error(
                "the zip archive is cut off or damaged. Fetch it again."
            ) from None
