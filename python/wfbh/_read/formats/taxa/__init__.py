"""The formats of count tables and taxonomies."""

from wfbh._base.lazy import DataFrame
from wfbh._read.formats.taxa import count_table
from wfbh._read.parsed import Parsed
from wfbh._read.registry import Format

COUNT_FORMATS: tuple[Format[DataFrame], ...] = (count_table.COUNTS,)
GRAPH_FORMATS: tuple[Format[Parsed], ...] = ()
