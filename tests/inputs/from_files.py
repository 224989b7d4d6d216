"""Finding clades from files, as the command does."""

import wfbh
from support import CASES, quietly

SAVED, SPECS = CASES / "saved", CASES / "specs"


def clades(graph, counts, samples, **options):
    def run():
        dag = None if graph is None else wfbh.read_dag(graph)
        return wfbh.clades(
            wfbh.read_counts(counts), wfbh.read_sample_sheet(samples), dag, **options
        )

    return quietly(run)


def by_id(result):
    return result.to_frame().set_index("id")


def discoveries(result):
    table = by_id(result)
    return table.loc[table["discovery"], "p"].round(5).to_dict()
