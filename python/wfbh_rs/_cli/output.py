"""Where a command's results go."""

import errno
import os
import sys
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from wfbh import InputError
from wfbh._base import files
from wfbh._base.errors import printable
from wfbh._base.suffixes import suffix_of
from wfbh._base.types import FilePath

_STDOUT = "Standard output"
_WRITE_ERRORS = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EBADF, errno.EIO)


class Outputs:
    """The requested files, checked before any work is done and written together after it."""

    def __init__(
        self, inputs: Iterable[FilePath | None], *requests: tuple[str | None, Collection[str]]
    ) -> None:
        self._suffixes: dict[FilePath, str] = {}
        self._to_stdout = False
        # A terminal may be both read and written.
        self._inputs = {
            files.identity(path) for path in inputs if path and not _is_terminal_or_pipe(path)
        }
        for path, allowed in requests:
            if path == "-" and ".tsv" in allowed:
                self._to_stdout = True
            elif path is not None:
                self._add(path, allowed)

    def _add(self, path: str, allowed: Collection[str]) -> None:
        if ".tsv" in allowed and not Path(path).suffix and files.is_stream(path):
            suffix = ".tsv"  # /dev/stdout, or the shell's >(gzip > out.tsv.gz).
        else:
            suffix = suffix_of(path, allowed)
        identity = files.identity(path)
        if identity in self._inputs:
            raise InputError(f"{path} is an input, and would be overwritten. Use another name.")
        for other in self._suffixes:
            if identity == files.identity(other):
                raise InputError(f"{other} and {path} are one file. Give each output its own.")
        files.require_writable(path)
        self._suffixes[path] = suffix

    def finish(self, summary: str, render: Callable[[str], bytes]) -> None:
        """`render` gives the content for a suffix. Standard output takes the summary or a file."""
        contents = {path: render(suffix) for path, suffix in self._suffixes.items()}
        table = render(".tsv") if self._to_stdout else None
        files.write_whole(contents)
        is_taken = self._to_stdout or sys.stdout in map(files.standard_stream, contents)
        wrote = [f"Wrote {printable(path)}" for path in contents]
        print(summary, *wrote, sep="\n", file=sys.stderr if is_taken else sys.stdout)
        if table is not None:
            files.write_to(sys.stdout, table)


def _is_terminal_or_pipe(path: FilePath) -> bool:
    return files.is_stream(path) and not files.expanded(path).is_file()


@contextmanager
def checked_stdout() -> Iterator[None]:
    """Whatever a command prints arrives, or else it ends in one line of error."""
    if sys.stdout is None:
        raise InputError(f"{_STDOUT} is closed. To discard it, send it to {os.devnull}.")
    try:
        yield
    except OSError as error:
        if error.filename is None and error.errno in _WRITE_ERRORS:
            with files.writing(_STDOUT):
                raise
        raise
    finally:
        _flush_stdout()


def _flush_stdout() -> None:
    with files.writing(_STDOUT):
        try:
            sys.stdout.flush()
        except OSError as error:
            # Python would try again as it exits, and print its own complaint.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            if isinstance(error, BrokenPipeError):
                sys.exit(1)  # The reader has seen enough, as `head` has.
            raise
