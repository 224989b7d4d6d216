"""An invented data set, written in every format, with the facts that each file holds."""

from specimens.gene_files import annotations, pvalue_tables, tables
from specimens.graph_files import code_lists, graphs
from specimens.taxon_files import count_tables, kraken_reports, mothur_summaries, taxonomies
from specimens.world import World


def specimens(seed):
    world = World(seed)
    kinds = (
        graphs,
        code_lists,
        taxonomies,
        kraken_reports,
        mothur_summaries,
        count_tables,
        annotations,
        pvalue_tables,
        tables,
    )
    return {name: specimen for kind in kinds for name, specimen in kind(world)}
