"""Other people's gene files, against their stated facts and independent readers."""

import gzip

import numpy as np
import pandas as pd
import pytest

import wfbh_rs as wfbh
from support import quietly
from wfbh._genes.annotations import link_items
from wfbh._read.genes import read_genes


@pytest.fixture
def folder(reference_data):
    return reference_data / "genes"


@pytest.fixture(scope="module")
def gaf(reference_data):
    path = reference_data / "go/human.gaf.gz"
    options = {"dtype": str, "keep_default_na": False, "usecols": [1, 2, 4, 6]}
    return pd.read_csv(path, sep="\t", skiprows=2, header=None, **options)


def assert_as_pandas_reads(frame, path, columns):
    expected = pd.read_csv(path, index_col=0, dtype={0: str})
    assert frame.index.tolist() == list(map(str, expected.index))
    np.testing.assert_allclose(frame, expected[columns], rtol=1e-10)


def test_the_human_annotations(human_annotations, gaf):
    assert dict(human_annotations) == gaf[gaf[6] != "ND"].groupby(4)[1].agg(set).to_dict()
    assert human_annotations.source.endswith("without 1,699 ND rows")


def test_deseq2(folder, gaf, human_annotations, process_graph):
    frame = read_genes(path := folder / "deseq2_mov10_oe.csv.gz")
    assert_as_pandas_reads(frame, path, ["pvalue", "padj", "log2FoldChange"])
    assert (len(frame), frame["p"].count(), (frame["p"] == 0).sum()) == (23368, 19748, 1)
    assert (frame["adjusted"].count(), (frame["adjusted"] < 0.05).sum()) == (16335, 6548)
    assert frame.index.isin(gaf[2]).sum() == 17946
    ids = frame.index[frame["adjusted"].notna()].tolist()
    links = quietly(link_items, human_annotations, process_graph, ids, "the genes", [])
    assert links.summary == "12,514 of 16,335 ids are annotated to the graph, by symbol"


def test_edger(folder, gaf, human_annotations, process_graph):
    frame = read_genes(path := folder / "edger_ms_lesions.csv.gz")
    assert_as_pandas_reads(frame, path, ["PValue", "FDR", "logFC"])
    assert (len(frame), frame["p"].count(), (frame["adjusted"] < 0.05).sum()) == (27765, 27765, 31)
    assert frame.index.isin(gaf[1]).sum() == 17378
    links = link_items(human_annotations, process_graph, frame.index.tolist(), None, [])
    assert links.matched == 15811


def test_reactomes_sets_and_hierarchy(folder):
    sets = wfbh.read_annotations(folder / "ReactomePathways.gmt.gz")
    sizes = len(sets), sum(map(len, sets.values())), len(frozenset().union(*sets.values()))
    assert sizes == (2546, 123803, 11391)
    dag = wfbh.read_dag(folder / "ReactomePathwaysRelation.txt.gz")
    assert (len(dag.edges), len(dag), len({node[2:5] for node in dag.nodes})) == (21130, 20987, 16)
    assert sum(node in dag for node in sets) == 2442
    human = dag.restrict(node for node in dag.nodes if node.startswith("R-HSA-"))
    assert (len(human.edges), len(human), (human.depth == 1).sum()) == (2497, 2477, 27)


def test_reactomes_names(folder):
    path = folder / "ReactomePathways.txt.gz"
    rows = [line.split("\t") for line in gzip.decompress(path.read_bytes()).decode().splitlines()]
    dag = quietly(wfbh.read_dag, folder / "ReactomePathwaysRelation.txt.gz", names=path)
    assert dict(dag.names) == {node: name.strip() for node, name, _ in rows if node in dag}
    human = [name for node, name in dag.names.items() if node.startswith("R-HSA-")]
    assert (len(human), len(rows) - len(human), len(human) - len(set(human))) == (2477, 1659, 19)


def test_eggnog(folder):
    sets = wfbh.read_annotations(folder / "eggnog.emapper.annotations.gz")
    sizes = len(sets), sum(map(len, sets.values())), len(frozenset().union(*sets.values()))
    assert sizes == (2507, 32083, 1037)
    assert sets.source.endswith(f"without {3497 - 1037:,} rows with no term")


def test_obo_graphs(folder):
    dag = wfbh.read_dag(path := folder / "nucleus.json")
    assert (len(dag), len(dag.edges)) == (10, 13)
    assert len(wfbh.read_dag(path, relations=["is_a"]).edges) == 11


@pytest.mark.parametrize(
    ("procedure", "options", "count"),
    [
        ("focused_bh", {}, 6343),
        ("weighted_focused_bh", {}, 6041),
        ("weighted_focused_bh", {"weights": "balanced"}, 6853),
    ],
)
def test_golubs_genes_without_nd_rows(
    reference_data, process_graph, human_annotations, procedure, options, count
):
    p = wfbh.read_pvalues(reference_data / "go/golub_gene_pvalues.tsv")
    run = getattr(wfbh, procedure)
    result = quietly(run, p, process_graph, items=human_annotations, **options)
    assert len(result.discoveries) == count
