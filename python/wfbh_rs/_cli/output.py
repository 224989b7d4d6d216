"""Where a command's results go."""

import sys
from collections.abc import Callable, Collection, Iterable, Sequence
from pathlib import Path
from typing import Any

from wfbh import InputError
from wfbh._base.errors import printable
from wfbh._base.files import require_writable, write_whole
from wfbh._base.text import aligned
from wfbh._base.types import FilePath
from wfbh._render.tables import suffix_of


class Outputs:
    """The requested files, checked before any work is done and written together after it."""

    def __init__(
        self, inputs: Iterable[Path | None], *requests: tuple[str | None, Collection[str]]
    ) -> None:
        self._suffixes: dict[FilePath, str] = {}
        self._to_stdout = False
        sources = {path.resolve() for path in inputs if path is not None}
        for path, allowed in requests:
            if path == "-" and ".tsv" in allowed:
                self._to_stdout = True
            elif path is not None:
                self._suffixes[path] = suffix_of(path, allowed)
                require_writable(path)
                if Path(path).resolve() in sources:
                    raise InputError(
                        f"{path} is an input, and would be overwritten. Use another name."
                    )

    def finish(self, summary: str, render: Callable[[str], bytes]) -> None:
        """`render` gives the content for a suffix. Standard output takes the summary or the TSV."""
        write_whole({path: render(suffix) for path, suffix in self._suffixes.items()})
        wrote = [f"Wrote {printable(path)}" for path in self._suffixes]
        print(summary, *wrote, sep="\n", file=sys.stderr if self._to_stdout else sys.stdout)
        if self._to_stdout:
            sys.stdout.buffer.write(render(".tsv"))
            sys.stdout.flush()


def text_table(header: Sequence[Any], rows: Iterable[Sequence[Any]]) -> str:
    return "\n".join(aligned([[_cell(value) for value in row] for row in (header, *rows)]))


def _cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.4g}"
    return f"{value:,}" if isinstance(value, int) else printable(value)
