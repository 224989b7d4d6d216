"""`enrich` on other people's tables, against the counts of an independent implementation."""

from functools import cache

import numpy as np
import pytest

import wfbh
import wfbh_rs
from support import quietly

MOV10, LESIONS = "deseq2_mov10_oe.csv.gz", "edger_ms_lesions.csv.gz"
# The table, graph and options; terms, population and genes of interest; discoveries under
# arbitrary dependence; and their range over five seeds, by the count and the rank test.
EXPECTED = {
    "mov10": (MOV10, "go", {}, (14_905, 12_514, 5_328), 21, (35, 36), (63, 64)),
    "up": (MOV10, "go", {"direction": "up"}, (14_905, 12_514, 2_469), 19, (69, 71), None),
    "down": (MOV10, "go", {"direction": "down"}, (14_905, 12_514, 2_859), 45, (87, 92), None),
    "fold": (MOV10, "go", {"min_fold": 0.58}, (14_905, 12_514, 640), 4, (13, 13), None),
    "lesions": (LESIONS, "go", {}, (15_434, 15_811, 17), 5, (7, 7), (127, 127)),
    "reactome": (MOV10, "reactome", {}, (2_353, 8_137, 3_603), 24, (76, 82), (64, 68)),
}


@pytest.fixture(scope="module")
def enrich(reference_data, process_graph, human_annotations):
    folder = reference_data / "genes"
    pathways = quietly(wfbh_rs.read_dag, folder / "ReactomePathwaysRelation.txt.gz")
    annotated = {
        "go": (process_graph, human_annotations),
        "reactome": (pathways, quietly(wfbh.read_annotations, folder / "ReactomePathways.gmt.gz")),
    }
    read = cache(lambda name: quietly(wfbh.read_genes, folder / name, as_dict=True))

    def run(table, graph, api=wfbh_rs, **options):
        return quietly(api.enrich, read(table), *annotated[graph], **options)

    return run


def is_near(count, ends):
    return min(0.9 * ends[0], ends[0] - 2) <= count <= max(1.1 * ends[1], ends[1] + 2)


@pytest.mark.parametrize("row", EXPECTED)
def test_the_expected_counts(enrich, row):
    table, graph, options, (terms, population, hits), proven, by_count, by_rank = EXPECTED[row]
    result = enrich(table, graph, dependence="arbitrary", **options)
    assert (len(result.nodes), len(result.discoveries)) == (terms, proven)
    assert f"Population: {population:,} genes" in result.summary()
    assert f"Of interest: {hits:,} with" in result.summary()
    assert is_near(len(enrich(table, graph, **options).discoveries), by_count)
    if by_rank:
        assert is_near(len(enrich(table, graph, test="rank").discoveries), by_rank)


def test_the_best_term_of_mov10(enrich):
    best = enrich(MOV10, "go", dependence="arbitrary").to_frame().nsmallest(1, "p").iloc[0]
    assert (best["id"], best["size"], best["hits"]) == ("GO:0031323", 4541, 2125)
    assert best["p"] == pytest.approx(3.58568e-13, rel=2e-6, abs=0)
    assert len(best["genes"].split(", ")) == 2125


def test_entrez_ids_get_their_symbols(enrich):
    best = enrich(LESIONS, "go", permutations=200).to_frame().set_index("id").loc["GO:0120197"]
    assert (best["genes"], best["symbols"]) == ("1770, 80217", "DNAH9, CFAP43")


@pytest.mark.parametrize("test", ["count", "rank"])
def test_one_seed_gives_one_answer(enrich, test):
    options = {"test": test, "permutations": 75, "seed": 4}
    expected = enrich(MOV10, "go", wfbh, **options)
    assert expected.rejected.sum() > 20
    for threads in (1, 3):
        result = enrich(MOV10, "go", threads=threads, **options)
        assert np.array_equal(result.adjusted, expected.adjusted)
