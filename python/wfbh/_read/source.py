"""From a path to text: the one place that decompresses, decodes and mends line endings."""

import codecs
import gzip
import io
import os
import re
import zlib
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any, Literal, TypeAlias

from wfbh._base import limits
from wfbh._base.errors import InputError, InputWarning, printable, quoted
from wfbh._base.files import expanded
from wfbh._base.notes import warn
from wfbh._base.spelling import has_option, option
from wfbh._base.types import FilePath

Container: TypeAlias = Literal["text", "workbook", "zip", "hdf5"]

_BLOCK = 1 << 22
_PIECE = 1 << 16
_LARGE = 1 << 20
_START = 100_000
HDF5_MARK = b"\x89HDF\r\n\x1a\n"
_GZIP = b"\x1f\x8b"
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_FOREIGN_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old or encrypted Excel file; save it as .xlsx or .csv",
    b"BZh91AY": "compressed with bzip2; decompress it, or use gzip",
    b"\xfd7zXZ": "compressed with xz; decompress it, or use gzip",
    b"\x28\xb5\x2f\xfd": "compressed with zstd; decompress it, or use gzip",
    b"%PDF-": "a PDF; get the data as text or as a workbook",
    b"{\\rtf": "rich text (RTF); save it as plain text",
    b"RDX2\n": "R's own data; write it out as text from R",
    b"RDX3\n": "R's own data; write it out as text from R",
    b"X\n\0\0\0": "R's own data; write it out as text from R",
    b"PAR1\x15": "Parquet; write it out as text",
    b"\x93NUMPY": "NumPy's own data; write it out with numpy.savetxt",
    b"version https://git-lfs": "a Git LFS pointer, not the data; fetch that with git lfs pull",
}
_LOCK_FILE_SIZES = (162, 165, 171)
# A byte that is not UTF-8 decodes to a lone surrogate, and from there to its Windows-1252 letter.
_WINDOWS_1252 = {0xDC00 + b: bytes([b]).decode("cp1252", "replace") for b in range(128, 256)}
_CODE_FENCE = re.compile(r"\A```\w*(\n.*\n)```\s*\Z", re.DOTALL)


class Source:
    """An input file, and the warnings from reading it.

    `data` stands in for an archive's member. `sheet` is the sheet to read of a workbook.
    `offers_sheet` is false for a file whose sheet no command can pick.
    """

    def __init__(
        self,
        path: FilePath,
        data: bytes | None = None,
        *,
        sheet: str | None = None,
        offers_sheet: bool = True,
    ) -> None:
        location = expanded(path)
        self.name = printable(os.fspath(path))
        self.suffix = Path(os.fspath(path).lower().removesuffix(".gz")).suffix
        self.sheet, self.sheet_remedy = sheet, "To read another, move it to the front."
        if offers_sheet and has_option("sheet"):
            self.sheet_remedy = f"Pick another with {option('sheet')}."
        self.notes: list[str] = []
        self.parsed: dict[object, Any] = {}
        """What one sniffer has worked out, for the next one and for the reader."""
        self.container: Container = "text"  # For the errors of reading.
        self._decoded = ""
        self._unread: Path | None = None
        """A large text is read only when it is asked for, whole or a block at a time."""
        self._start = ""
        if data is None and (start := _start_of_large_text(location)):
            self._unread, self._start, data = location, start, b""
        self.data = self._read(location) if data is None else bytearray(data)
        self.container = _container_of(self.data)
        if sheet is not None and not self.is_workbook:
            raise self.error(f"it is no workbook, so it has no sheet {quoted(sheet)}.")

    @property
    def is_workbook(self) -> bool:
        return self.container == "workbook"

    @property
    def is_named_as_table(self) -> bool:
        return self.suffix in (".csv", ".tsv", ".xlsx")

    def error(self, message: str, line: int | None = None) -> InputError:
        unit = "row" if self.is_workbook else "line"
        return InputError(f"{self.name}{'' if line is None else f', {unit} {line}'}: {message}")

    def error_at(self, message: str, offset: int) -> InputError:
        return self.error(message, self.text.count("\n", 0, offset) + 1)

    def warn(self, message: str, category: type[InputWarning] = InputWarning) -> None:
        if (note := f"{self.name}: {message}") not in self.notes:
            warn(note, self.notes, category)

    @cached_property
    def text(self) -> str:
        """The content with \\n line endings."""
        if self.container != "text":
            raise self.error("this is a workbook, a zip archive or HDF5, where text was expected.")
        if self._unread is not None:
            self.data, self._unread = self._read(self._unread), None
        text = self._decoded or self._decode()
        if "\0" in text:
            raise self.error("it holds NUL bytes, so it is binary or damaged.")
        if not text or text.isspace():
            raise self.error("the file is empty.")
        self.data, self._decoded = bytearray(), ""
        if "\r" in text:
            text = text.replace("\r\n", "\n").replace("\r", "\n")
        if "\ufeff" in text:
            text = text.replace("\ufeff", "")  # Files that were joined keep each one's mark.
        fenced = _CODE_FENCE.match(text)
        return fenced[1] if fenced else text

    def short_lines(self) -> str:
        """The text of a format that is read line by line."""
        text, start, most = self.text, 0, limits.LINE_LENGTH.most
        while len(text) - start > most:
            if not (start := text.rfind("\n", start, start + most + 1) + 1):
                raise limits.LINE_LENGTH.error(self.name)
        return text

    def start(self) -> str:
        """The first hundred thousand characters or so."""
        return self.text[:_START] if self._unread is None else self._start

    def blocks(self, size: int) -> Iterator[bytes]:
        """Whole lines of `short_lines` in UTF-8, from the disk for as long as they are plain."""
        done = 0
        if self._unread is not None:
            # Whatever stops this is mended, or worded, where the whole text is read.
            with suppress(OSError, EOFError, zlib.error, UnicodeDecodeError):
                with _opened(self._unread) as stream:
                    while (block := stream.read(size) + stream.readline(_START)) and _is_plain(
                        block
                    ):
                        limits.FILE_BYTES.check(stream.tell(), self.name)
                        done += len(block) if block.isascii() else len(block.decode())
                        yield block
                if not block:
                    return
        yield from map(str.encode, blocks(self.short_lines(), size, done))

    def _read(self, path: Path) -> bytearray:
        data = bytearray()
        try:
            with path.open("rb") as file:
                stream: io.BufferedIOBase = file
                if file.peek(2).startswith(_GZIP):
                    stream = gzip.GzipFile(fileobj=file)
                elif (size := os.fstat(file.fileno()).st_size) > _BLOCK:
                    limits.FILE_BYTES.check(size, self.name)
                    if decoded := _large_utf8(file, size):
                        self._decoded = decoded
                        return data
                    file.seek(0)
                while block := stream.read(_BLOCK):
                    limits.FILE_BYTES.check(len(data) + len(block), self.name)
                    data += block
        except (EOFError, zlib.error, gzip.BadGzipFile):
            raise self.error("the gzip file is cut off or damaged. Fetch it again.") from None
        except OSError as error:
            raise self.error(f"cannot be read: {error.strerror}.") from None
        if path.name.startswith("~$") and len(data) in _LOCK_FILE_SIZES and b"\0" in data:
            raise self.error(f"this is Excel's lock file for {quoted(path.name[2:])}; give that.")
        for mark, description in _FOREIGN_FORMATS.items():
            if data.startswith(mark):
                raise self.error(f"the file is {description}.")
        return data

    def _decode(self) -> str:
        if encoding := _wide_encoding(self.data):
            try:
                return self.data.decode(encoding)
            except UnicodeDecodeError:
                raise self.error(f"the {encoding.upper()} text is cut off or damaged.") from None
        try:
            return self.data.decode("utf-8-sig")
        except UnicodeDecodeError as error:
            line = self.data.count(b"\n", 0, error.start) + 1
        if b"\0" not in self.data:
            self.warn(
                f"line {line} is not UTF-8, so the encoding is taken to be Windows-1252. "
                "If names look wrong, save the file as UTF-8."
            )
        return self.data.decode("utf-8-sig", "surrogateescape").translate(_WINDOWS_1252)


def blocks(text: str, size: int, start: int = 0) -> Iterator[str]:
    """Whole lines, about `size` characters at a time."""
    while start < len(text):
        end = text.find("\n", start + size) + 1 or len(text)
        yield text[start:end]
        start = end


def _opened(path: Path) -> io.BufferedIOBase:
    with path.open("rb") as file:
        is_zipped = file.read(2) == _GZIP
    return gzip.open(path) if is_zipped else path.open("rb")


def _is_plain(lines: bytes) -> bool:
    has_mark = not lines.isascii() and codecs.BOM_UTF8 in lines
    return lines.endswith(b"\n") and b"\r" not in lines and b"\0" not in lines and not has_mark


def _start_of_large_text(path: Path) -> str:
    """Nothing unless the file is large, can be read twice, and starts with plain lines."""
    with suppress(OSError, EOFError, zlib.error, UnicodeDecodeError):
        if path.is_file() and _LARGE < path.stat().st_size <= limits.FILE_BYTES.most:
            with _opened(path) as stream:
                start = stream.read(_START) + stream.readline(_START)
            if _is_plain(start) and not start.startswith((*_FOREIGN_FORMATS, b"```")):
                return start.decode()
    return ""


def _large_utf8(file: io.BufferedReader, size: int) -> str:
    """The text, without ever holding all its bytes as well; nothing unless it is plain UTF-8."""
    head = file.peek(1)
    if b"\0" in head or head.startswith((*_FOREIGN_FORMATS, b"PK\x03\x04")):
        return ""
    text, decode = "", codecs.getincrementaldecoder("utf-8-sig")().decode
    # Under a debugger or a profiler each += copies the whole text, so there must be few.
    piece = max(_PIECE, size // 32)
    try:
        for start in range(0, size, piece):
            text += decode(file.read(piece), start + piece >= size)
    except UnicodeDecodeError:
        return ""
    return text


def _container_of(data: bytearray) -> Container:
    if data.startswith(HDF5_MARK):
        return "hdf5"
    if not data.startswith(b"PK\x03\x04"):
        return "text"
    # Members' names are not compressed, and the first ones survive in a file that is cut off.
    is_office = any(name in data for name in (b"[Content_Types].xml", b"xl/workbook", b"docProps/"))
    return "workbook" if is_office else "zip"


def _wide_encoding(data: bytearray) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero half of each ASCII letter.
    even, odd = data[0:512:2], data[1:512:2]
    for zeros, letters, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if 2 * zeros.count(0) > len(zeros) and 8 * letters.count(0) < len(letters):
            return encoding
    return None
