"""Sample sheets and counts that misled the abundance test, or that it refused."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import wfbh
from support import CASES, quietly
from wfbh import InputError, InputWarning

TREES, REPORTS = CASES / "trees", CASES / "reports"
CLEAN = {"Node1", "Node2", "Node3", "Node4", "f1", "f3"}


@pytest.fixture
def through_files(cli, tmp_path):
    """The p-values, the discoveries and the messages of `pvalues abundance` and then `run`."""

    def run(counts="counts.tsv", samples="samples.tsv"):
        tree, p, out = REPORTS / "tree.nwk", tmp_path / "p.tsv", tmp_path / "out.tsv"
        made = cli("pvalues", "abundance", tree, REPORTS / counts, REPORTS / samples, "--out", p)
        assert (made.status, cli("run", tree, p, "--out", out).status) == (0, 0)
        table = pd.read_csv(out, sep="\t", index_col="id")
        found = set(table.index[table["discovery"].astype(str).str.lower() == "true"])
        return wfbh.read_pvalues(p), found, " ".join((made.out + made.err).split())

    return run


def abundance(api, tree, counts, samples, folder=TREES):
    matrix = quietly(api.read_counts, folder / counts)
    return api.abundance_test(
        matrix, api.read_samples(folder / samples), api.read_dag(folder / tree)
    )


def test_the_clean_run_has_no_warning(through_files):
    p, found, said = through_files()
    assert (p["f1"], found) == (pytest.approx(9.21e-06, rel=1e-3), CLEAN)
    assert "arning" not in said


def test_a_sample_without_reads_is_left_out(through_files):
    p, found, said = through_files("counts_empty_sample.tsv")
    assert (p["f1"], found) == (pytest.approx(1.68e-05, rel=3e-3), CLEAN)
    assert "Left out 1 sample without any read: 'S1'" in said
    assert "7 samples in 2 groups" in said


def test_samples_without_a_group_are_left_out(through_files):
    p, found, said = through_files(samples="samples_missing.tsv")
    assert (p["f1"], found) == (pytest.approx(0.000255, rel=3e-3), CLEAN)
    assert said.count("'S4', 'S8'") == 1
    assert "6 samples in 2 groups" in said


def test_a_column_of_the_whole_sheet_gives_the_same():
    groups = wfbh.read_sample_sheet(REPORTS / "samples_missing.tsv")["group"]
    counts, tree = wfbh.read_counts(REPORTS / "counts.tsv"), wfbh.read_dag(REPORTS / "tree.nwk")
    with pytest.warns(InputWarning, match="2 samples without a group: 'S4', 'S8'"):
        assert wfbh.abundance_test(counts, groups, tree)["f1"] == pytest.approx(0.000255, rel=3e-3)


def test_unequal_depth_is_pointed_out(through_files):
    p, found, said = through_files("counts_depth.tsv")
    assert len(p) == len(found) == 9
    assert all(words in said for words in ("means 44 and 220", "wfbh clades", "normalise"))


def test_a_root_that_is_the_same_everywhere_is_no_hypothesis(through_files):
    p, found, said = through_files("counts_rarefied.tsv")
    assert (len(p), found) == (8, CLEAN - {"Node1"})
    assert "Left out 'Node1'" in said
    assert "no hypothesis" in said


def test_nor_are_the_top_ranks_of_rounded_shares(api):
    counts = wfbh.read_counts(REPORTS / "counts.tsv")
    edges = [("life", "Node1"), *wfbh.read_dag(REPORTS / "tree.nwk").edges]
    groups, shares = (
        wfbh.read_samples(REPORTS / "samples.tsv"),
        (100 * counts / counts.sum()).round(2),
    )
    with pytest.warns(InputWarning, match="Left out 'life', 'Node1'"):
        assert len(api.abundance_test(shares, groups, api.Dag.from_edges(edges))) == 8


def test_a_measurement_is_no_grouping(write):
    with pytest.raises(
        InputError, match=r"'ph' looks like a measurement.*6 of its 7 groups.*clades"
    ):
        abundance(wfbh, "tree.nwk", "counts.tsv", "samples_ph.tsv", REPORTS)
    coded = write("sample,group\n" + "".join(f"S{n},{1 + (n > 4)}\n" for n in range(1, 9)))
    p = abundance(wfbh, "tree.nwk", "counts.tsv", coded, REPORTS)
    assert p["f1"] == pytest.approx(9.21e-06, rel=1e-3)


def test_a_group_of_one_is_named(write):
    sheet = write("sample,group\nS1,<b>wet</b>\nS2,wet\nS3,dry\nS4,dry\n")
    with pytest.warns(InputWarning, match="groups of one sample: '<b>wet</b>', 'wet'"):
        abundance(wfbh, "tree.nwk", "counts.tsv", sheet)


@pytest.mark.parametrize(
    ("counts", "samples", "message"),
    [
        ("counts.tsv", "samples_extra.tsv", "only in the sample sheet: 'S5'"),
        ("counts_dot.tsv", "samples_dash.tsv", "make.names.*'S.1', 'S.2', 'X3.S'"),
    ],
)
def test_samples_are_paired(api, counts, samples, message):
    with pytest.warns(InputWarning, match=message):
        p = abundance(api, "tree.nwk", counts, samples)
    assert p["Node2"] == pytest.approx(0.002759, rel=1e-3)
    assert p.to_dict() == pytest.approx(
        abundance(api, "tree.nwk", "counts.tsv", "samples.tsv").to_dict()
    )


@pytest.mark.parametrize(
    ("columns", "names", "message"),
    [
        (["1", "2", "3", "4"], ["01", "02", "03", "04"], "leading zeros"),
        ([f"{x}_profile" for x in "abcd"], list("abcd"), "ending of a file name"),
        (["a_1", "a_2", "b.1", "b.2"], ["a-1", "a-2", "b 1", "b 2"], "punctuation|letter case"),
        (list("abcde"), list("abcd"), "only in the counts: 'e'"),
    ],
)
@pytest.mark.parametrize("by_sample", [False, True])
def test_other_spellings(columns, names, message, by_sample):
    counts = pd.DataFrame([[5, 6, 8, 7, 99][: len(columns)]], ["f"], columns)
    groups, lone = dict(zip(names, "xxyy", strict=True)), wfbh.Dag.from_edges([], ["f"])
    with pytest.warns(InputWarning, match=message):
        p = wfbh.abundance_test(counts.T if by_sample else counts, groups, lone)
    assert p["f"] == pytest.approx(stats.f_oneway([5, 6], [8, 7]).pvalue)


def test_numbered_features_are_not_taken_for_numbered_samples():
    counts = pd.DataFrame([[5, 6, 8, 7]] * 20, range(1, 21), ["X1", "X2", "X3", "X4"])
    groups, lone = dict(zip("12345", "xxyyy", strict=True)), wfbh.Dag.from_edges([], range(1, 21))
    assert len(quietly(wfbh.abundance_test, counts, groups, lone)) == 20


def test_an_ambiguous_spelling_is_not_guessed():
    counts = pd.DataFrame([[5, 6, 8, 7]], ["f"], ["a.1", "b", "c", "d"])
    groups = {"a-1": "x", "a+1": "y", "b": "x", "c": "y", "d": "y"}
    with pytest.raises(InputError, match="do not match by name"):
        wfbh.abundance_test(counts, groups, wfbh.Dag.from_edges([], ["f"]))


def test_each_read_counts_once(api):
    p = abundance(api, "all_ranks_edges.tsv", "all_ranks.tsv", "samples.tsv")
    assert p["k__Alpha"] == pytest.approx(0.685515, rel=1e-5)
    raw = pd.read_csv(TREES / "all_ranks.tsv", sep="\t", index_col=0)
    dag, groups = (
        api.read_dag(TREES / "all_ranks_edges.tsv"),
        api.read_samples(TREES / "samples.tsv"),
    )
    with pytest.warns(InputWarning, match="2 clades already hold"):
        assert api.abundance_test(raw, groups, dag).to_dict() == pytest.approx(p.to_dict())


def test_a_clades_own_reads_are_added():
    counts = pd.DataFrame([[1, 0, 2, 4], [9, 8, 9, 7]], ["r", "a"], list("wxyz"))
    p = wfbh.abundance_test(
        counts, dict(zip("wxyz", "1122", strict=True)), wfbh.Dag.from_edges([("r", "a")])
    )
    assert p["r"] == pytest.approx(stats.f_oneway([10, 8], [11, 11]).pvalue)


def test_an_otu_is_not_the_clade_with_that_support(api):
    p = quietly(abundance, api, "support.nwk", "support_counts.tsv", "samples.tsv")
    assert p["95"] == pytest.approx(0.037750, rel=1e-4)
    assert any("left out" in note and "'95'" in note for note in p.attrs["warnings"])


def test_sparse_columns_and_pieces_give_the_dense_result(api, monkeypatch):
    rng = np.random.default_rng(0)
    counts = pd.DataFrame(rng.poisson(1.5, (5, 30)) * 1.0, [f"f{n}" for n in range(1, 6)])
    groups, tree = {n: n % 3 for n in range(30)}, api.read_dag(TREES / "tree.nwk")
    expected = stats.f_oneway(*(counts.iloc[:2, n::3].sum() for n in range(3))).pvalue
    monkeypatch.setattr("wfbh._pvalues.abundance._CELLS_AT_ONCE", 30)
    for frame in (counts, counts.T):
        sparse = frame.astype(pd.SparseDtype(float, 0))
        assert api.abundance_test(sparse, groups, tree)["Node2"] == pytest.approx(
            expected, rel=1e-12
        )
