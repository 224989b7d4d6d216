"""The simulated experiment of the tutorial."""

from functools import cache

import networkx as nx
import pandas as pd

import wfbh
from support import EXAMPLES

FOLDER = EXAMPLES / "pathways"
ONTOLOGY = EXAMPLES / "cell_cycle" / "go.obo"
COUNTS, SAMPLES, ANNOTATIONS = (FOLDER / f"{x}.tsv" for x in ("counts", "samples", "annotations"))
DRUG = {"variable": "treatment", "contrast": "drug,control", "subject": "donor"}
DRUG_FLAGS = ("--variable", "treatment", "--contrast", "drug,control", "--subject", "donor")


@cache
def ontology():
    return wfbh.read_dag(ONTOLOGY)


@cache
def items():
    return wfbh.read_annotations(ANNOTATIONS)


def counts():
    return pd.read_csv(COUNTS, sep="\t", index_col=0)


def sheet():
    return pd.read_csv(SAMPLES, sep="\t", index_col=0)


@cache
def genes_by_term():
    graph = ontology().to_networkx()
    return {
        term: {
            gene for node in {term, *nx.descendants(graph, term)} for gene in items().get(node, ())
        }
        for term in graph
    }


def sets_among(genes):
    """Those that are tested by default."""
    sets = {term: own.intersection(genes) for term, own in genes_by_term().items()}
    return {term: own for term, own in sets.items() if 10 <= len(own) <= 500}


def by_id(result):
    return result.to_frame().set_index("id")


def run(matrix=None, samples=None, api=wfbh, **options):
    """The drug against the control, unless the options say otherwise."""
    matrix, samples = (
        counts() if matrix is None else matrix,
        sheet() if samples is None else samples,
    )
    return api.pathways(matrix, ontology(), items(), samples, **DRUG | options)


@cache
def drug_result():
    return run()


def assert_same(result, expected, rtol=1e-9):
    columns = ["p", "adjusted_p", "discovery", "direction", "size", "inflation"]
    found, wanted = (by_id(x)[columns].sort_index() for x in (result, expected))
    pd.testing.assert_frame_equal(found, wanted, rtol=rtol, atol=0)
