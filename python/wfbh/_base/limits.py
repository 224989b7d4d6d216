"""The sizes past which input is refused, before memory or patience runs out."""

from typing import NamedTuple

from wfbh._base.errors import InputError


class Limit(NamedTuple):
    most: int
    what: str
    remedy: str

    def error(self, source: str) -> InputError:
        return InputError(f"{source} is past the limit of {self.most:,} {self.what}. {self.remedy}")

    def check(self, count: int, source: str) -> None:
        if count > self.most:
            raise self.error(source)


_SMALLER_GRAPH = "Test a part of the graph."
_SMALLER_FILE = "Keep only the part that you test."

NODES = Limit(5_000_000, "nodes", _SMALLER_GRAPH)
EDGES = Limit(10_000_000, "edges", _SMALLER_GRAPH)
FILE_BYTES = Limit(512 * 2**20, "bytes after decompression", _SMALLER_FILE)
LINE_LENGTH = Limit(16 * 2**20, "characters in a line", "Check that it is the file you meant.")
TABLE_ROWS = Limit(5_000_000, "rows", _SMALLER_FILE)
TABLE_CELLS = Limit(50_000_000, "cells", _SMALLER_FILE)
JSON_VALUES = Limit(10_000_000, "values of JSON", _SMALLER_FILE)
CLOSURE_PAIRS = Limit(
    50_000_000, "node-descendant or node-item pairs", "Test a part of it, or do not smooth."
)
RANKED_PAIRS = Limit(
    1_000_000_000,
    "node-descendant pairs for 'simes' and 'ruger' on a tree",
    "The other combining functions, such as 'bonferroni', have no such limit.",
)
