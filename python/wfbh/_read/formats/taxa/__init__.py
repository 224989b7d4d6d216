"""The formats of count tables and taxonomies."""

from dataclasses import replace

from wfbh._read.formats.taxa import (
    biom_hdf5,
    biom_json,
    bracken,
    count_table,
    kraken,
    lefse,
    long_table,
    metaphlan,
    mothur,
    qiime,
    rdp,
    tax_summary,
    taxonomy_table,
)
from wfbh._read.formats.taxa.lineage_graph import as_graph
from wfbh._read.registry import Match

_PROFILERS = (metaphlan, mothur, tax_summary, kraken, bracken, lefse, long_table)
COUNT_FORMATS = tuple(x.COUNTS for x in (count_table, qiime, biom_hdf5, biom_json, *_PROFILERS))
GRAPH_FORMATS = (
    qiime.GRAPH,
    *map(as_graph, (biom_hdf5.TAXONOMY, biom_json.TAXONOMY, taxonomy_table.TAXONOMY)),
    as_graph(rdp.TAXONOMY),
    tax_summary.GRAPH,
    kraken.GRAPH,
)
TAXONOMY_FORMATS = (
    *(module.TAXONOMY for module in (qiime, biom_hdf5, biom_json, rdp, tax_summary, kraken)),
    # Where only a taxonomy is expected, its reader can say what a table lacks.
    replace(taxonomy_table.TAXONOMY, sniff=lambda _: Match.GENERIC),
)
