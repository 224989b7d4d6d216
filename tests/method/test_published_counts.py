"""Counts from the paper, and from an independent implementation of the method."""

import csv
import json
from functools import cache

import pytest

import wfbh
from support import example, quietly

# Bogomolov and Nandi's microbiome tables. They print 86 for DAGGER on Actinobacteria; see
# docs/method.md for why it is 118.
PAPER = {
    ("chlamydiae", 0.2): {"dagger": 18, "wfbh": 23, "fbh": 21, "yekutieli": 20, "bh": 29},
    ("actinobacteria", 0.05): {
        "dagger": 118,
        "wfbh": 133,
        "fbh": 123,
        "yekutieli": 243,
        "storey_bh": 1231,
        "bh": 1013,
    },
}


@pytest.mark.parametrize(("name", "q"), PAPER)
def test_the_papers_tables(api, name, q):
    table = api.compare(*example(name), q=q, methods=PAPER[name, q])
    assert table["discoveries"].to_dict() == PAPER[name, q]


def test_compare_counts_overlaps_and_orphans(api):
    dag = api.Dag.from_edges([("a", "b"), ("b", "c"), ("c", "d"), ("x", "d")])
    table = api.compare([0.001, 0.9, 0.001, 0.001, 0.001], dag)
    assert "yekutieli" not in table.index
    assert table.loc["bh", ["discoveries", "orphans", "fbh", "bh"]].tolist() == [4, 2, 2, 4]
    assert table.loc["fbh", ["discoveries", "orphans", "guarantee"]].tolist() == [2, 0, "proven"]


def test_every_expected_count(api, reference_data):
    read_dag, read_pvalues = cache(api.read_dag), cache(api.read_pvalues)
    with (reference_data / "expected_discoveries.tsv").open() as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    assert len(rows) >= 66
    for row in rows:
        p, dag = (
            read_pvalues(reference_data / row["pvalues"]),
            read_dag(reference_data / row["graph"]),
        )
        result = quietly(getattr(api, row["function"]), p, dag, **json.loads(row["options"]))
        assert len(result.discoveries) == int(row["discoveries"]), row


@pytest.mark.parametrize(("weights", "count"), [(None, 6343), ("dag", 6041), ("balanced", 6853)])
def test_gene_pvalues_on_go(api, reference_data, process_graph, human_annotations, weights, count):
    p = wfbh.read_pvalues(reference_data / "go/golub_gene_pvalues.tsv")
    options = {"items": human_annotations, "weights": weights}
    assert quietly(api.weighted_focused_bh, p, process_graph, **options).rejected.sum() == count
