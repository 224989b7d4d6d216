"""UK Biobank's hierarchical codings, whose rows are linked by other numbers than their codes."""

from collections import Counter

from wfbh._base.errors import examples
from wfbh._graph.ids import as_text, loose
from wfbh._read.formats.graphs.names import names_in
from wfbh._read.heading import Heading
from wfbh._read.parsed import Parsed, from_pairs
from wfbh._read.registry import Format
from wfbh._read.source import Source
from wfbh._read.table import MISSING, Grid, key

_COLUMNS = ("coding", "nodeid", "parentid")
_NO_CODE = ("", "-1")
_HEADING = Heading(
    lambda row: set(map(key, row[:20])).issuperset(_COLUMNS), "coding, node_id and parent_id", 200
)


def read(source: Source) -> Parsed:
    table = _HEADING.table(Grid(source))
    codes, numbers, parents = (table.column(table.find(name, "The column")) for name in _COLUMNS)
    codes, numbers = list(map(as_text, codes)), list(map(loose, numbers))
    if repeated := [number for number, count in Counter(numbers).items() if count > 1]:
        raise source.error(f"more than one row has the node_id {examples(repeated)}.")
    # Headings that nobody can choose all have the code -1.
    ids = [f"Node{n}" if code in _NO_CODE else code for code, n in zip(codes, numbers, strict=True)]
    id_of = dict(zip(numbers, ids, strict=True))
    links = list(zip(map(loose, parents), ids, strict=True))
    if absent := {parent for parent, _ in links} - id_of.keys() - MISSING - {"0"}:
        source.warn(f"no row has the node_id {examples(sorted(absent))}; its children are roots.")
    pairs = [(id_of[parent], node) for parent, node in links if parent in id_of]
    return from_pairs(pairs, ids, names_in(table, ids, ()))


CODING = Format("coding", _HEADING.sniff, read, (), ("text", "workbook"))
