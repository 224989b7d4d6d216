"""Bracken's estimates: of one sample, or of several as combine_bracken_outputs.py joins them."""

from wfbh._read.formats.taxa import count_table
from wfbh._read.formats.taxa.large_table import Choice, read_columns
from wfbh._read.formats.taxa.matrix import Matrix
from wfbh._read.formats.taxa.metaphlan import sample_name
from wfbh._read.heading import Heading
from wfbh._read.registry import Format
from wfbh._read.source import Source
from wfbh._read.table import Table, key

_ONE_SAMPLE = "newestreads"


def _is_header(row: list[str]) -> bool:
    keys = count_table.end_names(row)
    return "taxonomyid" in keys and (_ONE_SAMPLE in keys or any(x.endswith("num") for x in keys))


_HEADING = Heading(_is_header, "Bracken's taxonomy_id, and new_est_reads or ..._num", 5)


def read(source: Source, decimal: str | None = None) -> Matrix:
    columns = read_columns(source, _HEADING.table, _choose, decimal)
    names, taxids = columns.text
    if len(set(names)) < len(set(taxids)):
        source.warn("some taxa share a name, so the ids are those of 'taxonomy_id'.")
        columns = columns._replace(text=[taxids])
    samples = [
        sample_name(source) if key(name) == _ONE_SAMPLE else name[: -len("_num")]
        for name in columns.names
    ]
    return count_table.by_row(source, columns._replace(names=samples))


def _choose(table: Table) -> Choice:
    keys = [key(table.label(index)) for index in range(table.width)]
    reads = [
        index for index, name in enumerate(keys) if name == _ONE_SAMPLE or name.endswith("num")
    ]
    taxid = keys.index("taxonomyid")
    return Choice([keys.index("name") if "name" in keys else taxid, taxid], reads)


COUNTS = Format("bracken", _HEADING.sniff, read, ("decimal",), count_table.TABLES)
