"""Paths as users type them, and writing files whole or not at all."""

import os
import shutil
import stat
import sys
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import BinaryIO, TextIO

from wfbh._base.errors import InputError, printable, quoted
from wfbh._base.types import FilePath

_WRITE_BITS = stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH


def expanded(path: FilePath) -> Path:
    """With `~` and `~user` as a shell reads them: `~p.tsv`, which names no user, is a file."""
    if not isinstance(path, str | os.PathLike) or "\0" in os.fspath(path):
        raise InputError(f"Expected the path of a file; got {quoted(path)}.")
    return Path(os.path.expanduser(path))  # noqa: PTH111


def status(path: FilePath) -> os.stat_result | None:
    """Of the file that a path leads to; None if it leads to none, for whatever reason."""
    try:
        return expanded(path).stat()
    except OSError:
        return None


def exists(path: FilePath) -> bool:
    return status(path) is not None


def identity(path: FilePath) -> tuple[int, int] | str:
    """Equal for two paths to one file, through any link, whether or not it exists yet."""
    found = status(path)
    # Some network drives give every file the number 0.
    if found is None or not found.st_ino:
        return os.path.realpath(expanded(path))
    return found.st_dev, found.st_ino


def standard_stream(path: FilePath) -> TextIO | None:
    """Standard output or error, if the path leads there."""
    if (found := status(path)) is not None and found.st_ino:
        for stream in (sys.stdout, sys.stderr):
            with suppress(AttributeError, OSError, ValueError):  # Closed, or not a real file.
                if os.path.samestat(found, os.fstat(stream.fileno())):
                    return stream
    return None


def is_stream(path: FilePath) -> bool:
    """Whether it is a pipe, a device or our own output, which is written to and never replaced."""
    found = status(path)
    is_special = found is not None and stat.S_IFMT(found.st_mode) not in (
        stat.S_IFREG,
        stat.S_IFDIR,
    )
    return is_special or standard_stream(path) is not None


@contextmanager
def writing(name: FilePath) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise _unwritable(name, error.strerror or str(error)) from None


def _unwritable(name: FilePath, cause: str) -> InputError:
    return InputError(f"{printable(name)} cannot be written: {cause}.")


def require_writable(path: FilePath) -> None:
    target = expanded(path)
    with writing(path):
        try:
            mode = target.stat().st_mode
        except (FileNotFoundError, NotADirectoryError):
            folder = target.resolve().parent
            if not folder.is_dir():
                raise _unwritable(path, "its folder does not exist") from None
            if not os.access(folder, os.W_OK):
                raise _unwritable(path, "its folder is read-only") from None
            return
    if stat.S_ISDIR(mode):
        raise InputError(f"{printable(path)} is a folder; give the name of a file.")
    # The bits too, since `access` lets root write anything.
    if standard_stream(path) is None and not (mode & _WRITE_BITS and os.access(target, os.W_OK)):
        raise _unwritable(path, "it is read-only. Use another name, or make it writable")


def write_whole(contents: Mapping[FilePath, bytes]) -> None:
    """Write all the files or, after a failure or Ctrl-C, leave them all as they were.

    Each is drafted beside its place, and moved in at the end. One that a draft cannot stand in
    for, as its links or its owner would be lost, is overwritten, and put back on failure.
    """
    for path in contents:
        require_writable(path)
    streams = [path for path in contents if is_stream(path)]
    drafts: dict[FilePath, Path] = {}
    with ExitStack() as undo:
        for path in (path for path in contents if path not in streams):
            with writing(path):
                if draft := _draft(expanded(path), contents[path], undo):
                    drafts[path] = draft
                else:
                    _overwrite(expanded(path), contents[path], undo)
        for path in streams:
            with writing(path):
                if stream := standard_stream(path):
                    write_to(stream, contents[path])
                else:
                    expanded(path).write_bytes(contents[path])
        for path, draft in drafts.items():
            with writing(path):
                _move_in(draft, expanded(path).resolve(), undo)
        undo.pop_all()


def write_to(stream: TextIO, content: bytes) -> None:
    stream.flush()
    rest = memoryview(content)
    while rest:  # An unbuffered stream may take only a part.
        rest = rest[stream.buffer.write(rest) :]
    stream.buffer.flush()


def _draft(target: Path, content: bytes, undo: ExitStack) -> Path | None:
    """A file beside the target that can take its place with nothing lost, if there can be one."""
    old = status(target)
    if old is not None and old.st_nlink != 1:
        return None
    draft = target.resolve().with_name(f".wfbh-{os.urandom(6).hex()}.tmp")
    undo.callback(_remove, draft)
    try:
        with draft.open("xb") as file:
            if old is not None:
                new = draft.stat()
                if (new.st_uid, new.st_gid) != (old.st_uid, old.st_gid):
                    os.chown(draft, old.st_uid, old.st_gid)
                shutil.copystat(target, draft)
                os.utime(draft)
            _fill(file, content)
    except PermissionError:
        if old is None:
            raise
        _remove(draft)
        return None
    return draft


def _move_in(draft: Path, target: Path, undo: ExitStack) -> None:
    try:
        draft.replace(target)
    except OSError:
        if not target.is_file():
            raise
        _overwrite(target, draft.read_bytes(), undo)  # A file that is mounted cannot be replaced.
        _remove(draft)


def _overwrite(target: Path, content: bytes, undo: ExitStack) -> None:
    def put(content: bytes) -> None:
        # Not emptied first, so that the old content still has room on a full disk.
        with target.open("r+b") as file:
            _fill(file, content)

    def put_back(content: bytes) -> None:
        with suppress(OSError):
            put(content)

    undo.callback(put_back, target.read_bytes())
    put(content)


def _fill(file: BinaryIO, content: bytes) -> None:
    file.write(content)
    file.truncate()
    file.flush()
    os.fsync(file.fileno())


def _remove(draft: Path) -> None:
    with suppress(OSError):
        draft.unlink()
