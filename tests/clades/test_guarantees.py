"""What a result claims, and designs whose groups differ in their samples but not their taxa."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import wfbh_rs as wfbh
from support import quietly

QUICK = {"permutations": 4000, "threads": 1}


def line(result, label):
    return next((x for x in result.summary().splitlines() if x.startswith(f"{label}: ")), "")


def community(rng, depths, groups, subjects=None, planted=0):
    """Sixty taxa, most of them rare. The first `planted` trade places in group 1."""
    subjects = np.arange(len(depths)) if subjects is None else subjects
    means = np.tile(np.geomspace(1, 3e-4, 60), (len(depths), 1))
    means[:, :planted] = np.where((np.arange(planted) + groups[:, None]) % 2, 0.02, 0.4)
    means *= np.exp(rng.normal(0, 0.3, (subjects.max() + 1, 60)))[subjects]
    reads = rng.multinomial(depths, means / means.sum(axis=1, keepdims=True))
    names = [f"s{number:03}" for number in range(len(depths))]
    sheet = pd.DataFrame({"group": groups, "who": subjects}, names)
    return pd.DataFrame(reads.T, columns=names), sheet


def rates(draw, runs=200, **options):
    """The FDR with nothing to find, less twice its error; and the power with four planted taxa."""
    rng, options = np.random.default_rng(0), {"variable": "group", **QUICK, **options}
    false = [quietly(wfbh.clade_test, *draw(rng, 0), seed=run, **options) for run in range(runs)]
    false = [stats.false_discovery_control(p).min() <= 0.05 for p in false]
    found = [quietly(wfbh.clades, *draw(rng, 4), **options).discoveries for _ in range(5)]
    power = np.mean([taxon in each for each in found for taxon in range(4)])
    return np.mean(false) - 2 * np.sqrt(0.05 * 0.95 / runs), power


def with_visits(visits):
    subjects = np.arange(len(visits)).repeat(visits)
    groups = (subjects >= len(visits) // 2).astype(int)
    depths = np.full(len(subjects), 300)
    return lambda rng, planted: community(rng, depths, groups, subjects, planted)


def test_one_visit_against_four_keeps_the_fdr():
    fdr, power = rates(with_visits([1] * 30 + [4] * 30), subject="who")
    assert fdr <= 0.05
    assert power >= 0.9


def test_depths_that_differ_in_spread_keep_the_fdr():
    depths, groups = np.repeat([500, 100, 2500], [60, 30, 30]), np.repeat([0, 1], 60)
    fdr, power = rates(lambda rng, planted: community(rng, depths, groups, planted=planted))
    assert fdr <= 0.05
    assert power >= 0.9


@pytest.mark.parametrize("relative_to", [None, "reads"])
@pytest.mark.parametrize(
    ("visits", "words"),
    [
        ([2] * 10 + [5] * 10, "the seed draws 2 of each subject, and 30 go unused"),
        ([3] * 20 + [1, 9] * 10, "the seed draws 1 of each subject, and 120 go unused"),
    ],
)
def test_visits_that_go_with_the_variable_are_evened(visits, words, relative_to):
    data = with_visits(visits)(np.random.default_rng(0), 0)
    options = {"variable": "group", "subject": "who", "relative_to": relative_to, **QUICK}
    one, other = (wfbh.clades(*data, seed=seed, **options) for seed in (0, 1))
    assert words in line(one, "Visits")
    assert not one.to_frame()["share_1"].equals(other.to_frame()["share_1"])


def test_visits_that_do_not_go_with_it_are_all_used():
    data = with_visits([1, 4] * 10)(np.random.default_rng(0), 0)
    result = wfbh.clades(*data, variable="group", subject="who", **QUICK)
    assert (line(result, "Samples"), line(result, "Visits")) == ("Samples: 50", "")


@pytest.mark.parametrize("options", [{"rarefy": 60}, {"rarefy": 60, "filter": "dag"}])
def test_a_proof_needs_any_dependence_and_a_fixed_depth(small, options):
    result = quietly(wfbh.clades, *small, variable="site", dependence="arbitrary", **options)
    assert (result.guarantee.status, "g0.0" in result.discoveries) == ("proven", True)


@pytest.mark.parametrize(
    "options",
    [
        {"dependence": "positive"},
        {"dependence": "independent"},
        {"rarefy": "auto"},
        {"rarefy": False},
        {"covariates": "age"},
        {"subject": "who"},
        {"rarefy": "auto", "relative_to": "reads"},
    ],
    ids=str,
)
def test_all_else_is_simulated(small, options):
    options = {"variable": "site", "dependence": "arbitrary", "rarefy": 60, **QUICK} | options
    guarantee = quietly(wfbh.clades, *small, **options).guarantee
    assert guarantee.status == "simulated"
    for limit in ("when one taxon blooms", "unclassified", "batch", "missing"):
        assert limit in guarantee.reason


def test_highest_in_follows_the_ranks_and_not_one_outlier():
    names = [f"s{number:02}" for number in range(30)]
    taxon = np.array([900, *range(1, 15), *range(20, 35)])
    counts = pd.DataFrame([taxon, 1000 - taxon], ["x", "y"], names)
    result = wfbh.clades(counts, pd.Series(np.repeat(["a", "b"], 15), names))
    row = result.to_frame().set_index("id").loc["x"]
    assert row["share_a"] > row["share_b"]
    assert (row["discovery"], row["highest_in"]) == (True, "b")
    assert "\t#E69F00\tb\n" in wfbh.render(result, "itol").decode().split("\nx")[1]


@pytest.mark.parametrize("relative_to", [None, "reads"])
def test_highest_in_is_adjusted_as_the_test_is(relative_to):
    """In each batch the taxon is higher in b, but most of a's samples are in the richer batch."""
    batch, group = np.repeat([0, 1], 20), np.repeat(list("abab"), [4, 16, 16, 4])
    taxon = 50 + 400 * batch + 40 * (group == "b") + np.arange(40) % 7
    names = [f"s{number:02}" for number in range(40)]
    counts = pd.DataFrame([taxon, 1000 - taxon], ["x", "y"], names)
    sheet = pd.DataFrame({"group": group, "batch": batch}, names)
    result = wfbh.clades(counts, sheet, covariates="batch", relative_to=relative_to)
    assert result.to_frame().set_index("id").loc["x", "highest_in"] == "b"
    with pytest.warns(wfbh.ProminentWarning, match="'batch' looks like batches.*covariates="):
        wfbh.clades(counts, sheet, variable="group", relative_to=relative_to)


def test_declared_groups_survive_a_join(small, write):
    rows = "".join(f"{name}\t{number % 6 + 1}\n" for number, name in enumerate(small.sheet.index))
    sheet = wfbh.read_sample_sheet(write("id\tcode\n#q2:types\tcategorical\n" + rows, "s.tsv"))
    result = wfbh.clades(small.counts, sheet.join(small.sheet[["age"]]), variable="code", **QUICK)
    assert "'code' as 6 groups" in line(result, "Variable")


def test_a_mislabelled_sample_is_named(small):
    small.sheet.loc["s04", "site"] = "a"
    words = r"'site' changes within only 1 subject \('w04'\).*the other 11 go unused"
    with pytest.warns(wfbh.ProminentWarning, match=words):
        wfbh.clades(*small, variable="site", subject="who", **QUICK)


def test_a_bloom_has_the_summary_name_the_stable_reference():
    rng, groups = np.random.default_rng(0), np.repeat([0, 1], 25)
    counts, sheet = community(rng, np.full(50, 20_000), groups)
    assert "relative_to" not in wfbh.clades(counts, sheet["group"], **QUICK).summary()
    counts.iloc[0] *= 1 + 9 * groups
    summary = quietly(wfbh.clades, counts, sheet["group"], rarefy=False, **QUICK).summary()
    (advice,) = (text for text in summary.splitlines() if "relative_to" in text)
    assert "typical taxon's share goes with" in advice
    assert 'relative_to="stable"' in advice


def test_proportions_that_hide_a_difference_in_depth_are_pointed_out():
    groups = np.repeat([0, 1], 20)
    counts, sheet = community(np.random.default_rng(0), 300 * 10**groups, groups)
    with pytest.warns(wfbh.ProminentWarning, match="least proportions go with 'group'"):
        result = wfbh.clades(counts / counts.sum(), sheet["group"], **QUICK)
    assert "a difference in depth" in result.guarantee.reason


def with_a_batch(groups, batches, subjects):
    """Sample 0 has 30 taxa that no other has. Taxon 0 goes with the group in every batch."""
    rng, names = np.random.default_rng(0), [f"s{number:03}" for number in range(len(groups))]
    reads = np.vstack([rng.poisson(100, (10, len(groups))), np.zeros((30, len(groups)))])
    reads[0], reads[10:, 0] = rng.poisson(np.where(groups, 150, 50)), 1
    sheet = pd.DataFrame({"group": groups, "batch": batches, "who": subjects}, names)
    return pd.DataFrame(reads, columns=names), sheet


LEANING = {
    "one swapped sample": (np.repeat([0, 1], 40), np.repeat([1, 0, 1], [1, 39, 40]), range(80)),
    "one reversed pair": ([0, 1] * 36, [1, 0] + [0, 1] * 20 + [0, 0] * 15, np.arange(72) // 2),
}


@pytest.mark.parametrize("design", LEANING)
@pytest.mark.parametrize("options", [{"rarefy": False}, {"relative_to": "reads"}], ids=str)
def test_the_taxa_of_one_sample_do_not_win_where_a_batch_leans_on_it(api, design, options):
    counts, sheet = with_a_batch(*LEANING[design])
    is_paired = design == "one reversed pair"
    options = options | {"covariates": "batch", "subject": "who" if is_paired else None}
    options |= {"variable": "group", "min_prevalence": 0, **QUICK}
    result = quietly(api.clades, counts, sheet, **options)
    p = result.to_frame().set_index("id")["p"]
    # Under the null, any sample was as likely to have them.
    assert p[range(10, 40)].min() > 0.2 / len(sheet)
    assert p[0] < 0.001 or not is_paired  # One swapped sample can show nothing.
    assert any("leans on" in warning and "'s000'" in warning for warning in result.warnings)


def test_a_batch_that_is_mixed_with_the_groups_does_not_lean():
    counts, sheet = with_a_batch(np.repeat([0, 1], 40), [0, 0, 1] * 13 + [1, 1, 0] * 13 + [0, 1], 0)
    design = {"variable": "group", "covariates": "batch", "rarefy": False}
    result = quietly(wfbh.clades, counts, sheet.drop(columns="who"), **design, **QUICK)
    assert 0 in result.discoveries
    assert not any("leans" in warning for warning in result.warnings)
