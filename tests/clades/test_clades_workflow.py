"""`clades` and its command: depth, columns, names, words, and the counts on real data."""

import json
import pickle

import numpy as np
import pytest
from scipy import stats

import wfbh_rs as wfbh
from support import EXAMPLES, quietly


def find(data, api=wfbh, **options):
    return quietly(api.clades, *data, **{"variable": "site"} | options)


def table(result):
    return result.to_frame().set_index("id")


def line(result, label):
    return next(text for text in result.summary().splitlines() if text.startswith(f"{label}: "))


def test_the_procedures_run_on_the_tests_p_values(small, api):
    p = quietly(api.clade_test, *small, "site")
    outer = api.focused_bh(p, small.dag, filter="outer")
    assert "g0.0" in outer.discoveries
    assert find(small, api).discoveries == outer.discoveries
    closed = api.lookahead(p, small.dag, smoothing="simes").discoveries
    assert {"g0", "g0.0"} <= set(closed)
    assert find(small, api, filter="dag").discoveries == closed
    cautious = api.focused_bh(p, small.dag, filter="outer", dependence="arbitrary")
    assert np.array_equal(find(small, api, dependence="arbitrary").adjusted, cautious.adjusted)


def test_without_a_graph_it_is_bh_on_the_features(small):
    result = find(small._replace(dag=None))
    assert set(result.nodes) <= set(small.counts.index)
    assert result.rejected.any()
    assert np.array_equal(result.rejected, stats.false_discovery_control(result.p) <= 0.05)


def test_the_permutations_follow_q(small):
    result = find(small, q=1e-4)
    assert result.settings.to_dict()["permutations"] == len(result.nodes) * 10_000
    assert find(small).settings.to_dict()["permutations"] == 20_000


def test_columns_for_groups(small):
    row, shares = table(find(small)).loc["g0"], small.counts[:4].sum() / 60
    assert (row["tips"], row["prevalence"], row["highest_in"]) == (4, 1, "a")
    means = shares.groupby(small.sheet["site"]).mean()
    assert [row[f"share_{site}"] for site in "abc"] == pytest.approx(means.tolist())
    assert table(find(small)).loc["g0.2", "prevalence"] == (small.counts.loc["g0.2"] > 0).mean()


def test_columns_for_a_number(small):
    result, reads = find(small, variable="dose"), small.counts[8:].sum()
    row = table(result).loc["g2"]
    assert row["correlation"] == pytest.approx(stats.spearmanr(reads, small.sheet["dose"])[0])
    assert row["mean_share"] == pytest.approx(reads.mean() / 60)
    assert line(result, "Variable") == "Variable: 'dose' as a number, from 0 to 10"


def test_nodes_are_named_by_the_deepest_taxon_that_their_tips_share(small):
    taxonomy = {tip: ("Life", "Family", tip[:2].upper(), "Common") for tip in small.counts.index}
    taxonomy |= {"g1.1": "Life; Family; Other; Common; s__", "g2.1": ()}
    del taxonomy["g2.2"]
    result = find(small, taxonomy=taxonomy)
    names = table(result)["name"]
    assert names[["g0", "g1", "g1.1", "g2", "g2.1"]].tolist() == [
        "Common",
        "Family",
        "Common",
        "",
        "",
    ]
    assert any("Not in the taxonomy: 1 feature ('g2.2')" in text for text in result.warnings)
    with pytest.raises(wfbh.InputError, match="No feature of the counts is in the taxonomy"):
        find(small, taxonomy={"other": ("Life",)})


@pytest.fixture
def uneven(small):
    counts = small.counts * np.where(small.sheet["site"] == "b", 50, 10)
    counts["s00"] = small.counts["s00"] // 2
    return small._replace(counts=counts, sheet=small.sheet[["site"]])


def test_depth_that_goes_with_the_variable_is_rarefied(uneven):
    with pytest.warns(wfbh.InputWarning, match="fewer than 600 reads: 1 sample .'s00'"):
        result = wfbh.clades(*uneven)
    assert line(result, "Depth").startswith("Depth: rarefied to 600 reads: depth may go with")
    assert line(result, "Samples") == "Samples: 23, after leaving out 1"
    reads = table(result)["share_b"] * 600 * 8
    assert reads.to_numpy() == pytest.approx(reads.round().to_numpy())


def test_a_group_that_rarefying_would_lose_is_explained(small):
    is_deep = small.sheet["site"] != "a"
    data = small._replace(counts=small.counts * np.where(is_deep, 100, 1), sheet=is_deep)
    with pytest.raises(wfbh.InputError, match=r"too many samples; rarefy=60 keeps them all"):
        find(data)
    assert "g0.0" in find(data, rarefy=60).discoveries


def test_what_is_not_rarefied_is_warned_of(uneven):
    with pytest.warns(wfbh.InputWarning, match="depth may go with 'site'.*at 'auto'"):
        assert "not rarefied: as asked" in line(wfbh.clades(*uneven, rarefy=False), "Depth")
    with pytest.warns(wfbh.InputWarning, match="Only whole numbers can be rarefied"):
        wfbh.clades(uneven.counts / 7, uneven.sheet, uneven.dag)


def test_depth_that_is_unrelated_stays(small):
    result = find(small._replace(counts=small.counts * (1 + np.arange(24) // 3)))
    assert "not rarefied: depth does not seem to go with 'site' (p = 1)" in line(result, "Depth")


def test_the_summary_says_how_subjects_were_used(small):
    assert "their mean shares are tested" in line(find(small, subject="who"), "Subjects")
    assert "permuted within subjects" in line(find(small, subject="home"), "Subjects")


def test_too_few_samples_are_named_as_the_cause(small):
    few = ["s00", "s03", "s06", "s01", "s04", "s07"]
    result = find(small._replace(counts=small.counts[few], sheet=small.sheet.loc[few]))
    assert "relabelled in only 20 ways" in line(result, "No discovery")


def test_a_result_pickles(small):
    result = find(small)
    assert pickle.loads(pickle.dumps(result)).to_frame().equals(result.to_frame())


@pytest.fixture
def files(small, tmp_path, write):
    small.counts.to_csv(tmp_path / "counts.csv")
    small.sheet.rename_axis("sample").to_csv(tmp_path / "samples.csv")
    edges = write("parent,child\n" + "".join(f"{a},{b}\n" for a, b in small.dag.edges), "tree.csv")
    return edges, tmp_path / "counts.csv", tmp_path / "samples.csv"


def test_the_command_gives_what_the_function_does(cli, small, files):
    flags = "--variable dose --covariates age,batch --subject home --categorical dose --rarefy 50"
    done = cli("clades", *files, *flags.split(), "--seed", 4, "--filter", "dag", "--out", "-")
    design = {"variable": "dose", "covariates": ["age", "batch"], "subject": "home"}
    result = find(small, **design, categorical="dose", rarefy=50, seed=4, filter="dag")
    assert (done.status, done.out) == (0, wfbh.render(result, "tsv").decode())


def test_the_command_without_a_graph(cli, files, tmp_path):
    out = tmp_path / "found.json"
    assert cli("clades", "none", *files[1:], "--variable", "site", "--out", out).status == 0
    assert json.loads(out.read_text())["settings"]["variable"] == "site"


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--variable", "place"], "no column 'place'"),
        (["--variable", "site", "--rarefy", "yes"], "--rarefy takes auto, no or a number"),
        (["--variable", "site", "--filter", "none"], "filter must be one of 'outer', 'dag'"),
    ],
)
def test_the_commands_errors(cli, files, flags, message):
    done = cli("clades", *files, *flags)
    assert done.status == 2
    assert message in done.err


def test_from_qiime_files_to_a_report(cli, reference_data, tmp_path):
    folder, page = reference_data / "microbiome/moving_pictures", tmp_path / "r.html"
    files = [folder / name for name in ("tree.qza", "table.qza", "sample-metadata.tsv")]
    flags = ["--variable", "body-site", "--taxonomy", folder / "taxonomy.qza", "--report", page]
    done = cli("clades", *files, *flags)
    assert done.status == 0
    assert "'subject' looks like subjects" in done.err
    for text in ("Faecalibacterium prausnitzii", "Mean share (%) by body-site", "Besag"):
        assert text in page.read_text()


def assert_about(result, low, high):
    """The range is that of an independent implementation over a few seeds."""
    assert 0.9 * low <= len(result.discoveries) <= 1.1 * high


@pytest.mark.parametrize(
    ("graph", "options", "low", "high"),
    [
        ("tree.nwk", {}, 89, 100),
        ("tree.nwk", {"rarefy": False}, 106, 113),
        ("tree.nwk", {"subject": "subject"}, 96, 105),
        ("tree.nwk", {"filter": "dag"}, 505, 540),
        ("taxonomy.tsv", {}, 81, 90),
        ("taxonomy.tsv", {"rarefy": False}, 96, 100),
    ],
)
def test_moving_pictures(reference_data, moving_pictures, graph, options, low, high):
    dag = quietly(wfbh.read_dag, reference_data / "microbiome/moving_pictures" / graph)
    assert_about(
        find(moving_pictures._replace(dag=dag), variable="body-site", **options), low, high
    )


@pytest.mark.parametrize(
    ("rarefy", "samples", "low", "high"), [("auto", 21, 349, 389), (False, 26, 637, 652)]
)
def test_actinobacteria(rarefy, samples, low, high):
    folder = EXAMPLES / "actinobacteria"
    data = wfbh.read_counts(folder / "counts.csv"), wfbh.read_samples(folder / "samples.csv")
    result = quietly(wfbh.clades, *data, wfbh.read_dag(folder / "tree.nwk"), rarefy=rarefy)
    assert line(result, "Samples").startswith(f"Samples: {samples}")
    assert_about(result, low, high)


def test_hmp2_needs_its_subjects(reference_data):
    folder = reference_data / "microbiome/hmp2"
    counts = wfbh.read_counts(folder / "HMP2_taxonomy.tsv.gz")
    sheet = wfbh.read_sample_sheet(folder / "HMP2_metadata.tsv.gz")
    design = {"variable": "diagnosis", "subject": "participant_id"}
    assert 2 <= len(wfbh.clades(counts, sheet, **design).discoveries) <= 4

    diagnoses = sheet.groupby("participant_id")["diagnosis"].first()
    diagnoses[:] = np.random.default_rng(0).permutation(diagnoses.to_numpy())
    sheet["diagnosis"] = sheet["participant_id"].map(diagnoses)
    assert wfbh.clades(counts, sheet, **design).discoveries == []
    with pytest.warns(wfbh.InputWarning, match="'participant_id' looks like subjects"):
        careless = wfbh.clades(counts, sheet, variable="diagnosis", permutations=2000)
    assert len(careless.discoveries) > 90
