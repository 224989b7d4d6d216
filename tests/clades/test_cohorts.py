"""Real studies, against the counts of an independent prototype and what is known of them."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest

import wfbh_rs as wfbh
from support import quietly

PLAQUE, SMOKING = {"variable": "body_subsite"}, {"variable": "SmokingStatus"}
VAGINOSIS = {"variable": "study_condition", "contrast": ("bacterial_vaginosis", "healthy")}


def assert_counts(result, hypotheses, discoveries):
    assert len(result.nodes) == pytest.approx(hypotheses, rel=0.01)
    assert len(result.discoveries) == pytest.approx(discoveries, rel=0.1, abs=3)


@pytest.mark.parametrize(
    ("name", "options", "hypotheses", "discoveries"),
    [
        ("gingival", PLAQUE, 1129, 36),
        ("gingival", {**PLAQUE, "relative_to": "reads"}, 1168, 23),
        ("gingival_full", {**PLAQUE, "subject": "subject_id"}, 748, 238),
        ("throat", SMOKING, 170, 9),
        ("throat", {**SMOKING, "q": 0.1}, 170, 13),
        ("ravel_bv", {**VAGINOSIS, "relative_to": "reads"}, 76, 62),
    ],
)
def test_expected_counts(cohort, api, name, options, hypotheses, discoveries):
    result = quietly(api.clades, *cohort(name), **{"relative_to": "stable"} | options)
    assert_counts(result, hypotheses, discoveries)


def crohns(cohort, api=wfbh, **options):
    counts, sheet, _ = cohort("vandeputte")
    sheet = sheet[sheet["cohort"] == "Disease"]
    return quietly(api.clades, counts, sheet, variable="status", **options)


@pytest.mark.parametrize(
    ("options", "hypotheses", "discoveries", "folds"),
    [
        ({"relative_to": "reads"}, 139, 68, [-3.15, 1.68]),
        ({"relative_to": "stable"}, 132, 51, [-2.2, 2.6]),
        ({"load": "cells_per_gram"}, 131, 97, [-4.63, 0.19]),
    ],
)
def test_crohns_disease(cohort, api, options, hypotheses, discoveries, folds):
    result = crohns(cohort, api, contrast=("CD", "Healthy"), **options)
    assert_counts(result, hypotheses, discoveries)
    found = result.to_frame().set_index("id").loc[["Faecalibacterium", "Bacteroides"]]
    assert found["log2_fold"].tolist() == pytest.approx(folds, abs=0.05)
    assert found["discovery"].tolist() == [True, "load" not in options]


def test_romboutsia_is_highest_in_the_healthy(cohort):
    assert crohns(cohort).to_frame().set_index("id").loc["Romboutsia", "highest_in"] == "Healthy"


def test_the_list_survives_a_change_of_seed(cohort):
    options = {**PLAQUE, "relative_to": "stable"}
    lists = [quietly(wfbh.clades, *cohort("gingival"), seed=seed, **options) for seed in range(8)]
    for one, other in combinations((set(result.discoveries) for result in lists), 2):
        assert len(one & other) >= 0.8 * len(one | other)


def test_groups_of_other_taxa_have_no_stable_reference(cohort, moving_pictures):
    for data, design in (
        (cohort("ravel_bv"), VAGINOSIS),
        (moving_pictures, {"variable": "body-site"}),
    ):
        with pytest.raises(wfbh.InputError, match="share too few taxa"):
            quietly(wfbh.clades, *data, relative_to="stable", **design)


def test_a_taxonomy_without_phyla_has_its_genera_found(cohort, reference_data):
    taxonomy = quietly(wfbh.read_taxonomy, reference_data / "cohorts/ravel_bv/taxonomy.tsv.gz")
    options = {"taxonomy": taxonomy, "rank": "genus", "relative_to": "reads", **VAGINOSIS}
    found = quietly(wfbh.clades, *cohort("ravel_bv"), **options).to_frame().set_index("id")
    assert found.loc["Lactobacillus", "high"] < 0 < found.loc["Prevotella", "low"]


def test_spike_ins_are_constant_against_each_other(cohort):
    """Their shares rise as the gut's bacteria die, which only a yardstick of spike-ins shows."""
    counts, sheet, _ = cohort("stammler")
    spikes = ["AF323500XXXX", "AB247615XXXX", "AB076660XXXX"]
    sheet = sheet.assign(late=sheet["study_condition"] != "preASCT")

    def table(relative_to):
        result = quietly(wfbh.clades, counts, sheet, variable="late", relative_to=relative_to)
        return result.to_frame().set_index("id")

    assert (table("reads").loc[spikes, "log2_fold"] > 1).all()
    assert (table(spikes[0]).loc[spikes[1:], "log2_fold"].abs() < 0.7).all()
    amounts = table(spikes)
    assert amounts.index.intersection(spikes).empty
    assert amounts["log2_fold"].median() < 0


def visits_at_random(shares, subjects, rng, fold):
    """One visit of each of half the subjects, against four of each of the others."""
    visits = [rows for rows in subjects.groupby(subjects).groups.values() if len(rows) >= 4]
    sheet = pd.concat(
        pd.DataFrame({"arm": arm, "who": who}, rng.choice(visits[who], 1 + 3 * arm, replace=False))
        for who, arm in enumerate(rng.permutation(len(visits)) % 2)
    )
    drawn = shares.loc[sheet.index].copy()
    drawn.loc[sheet["arm"] == 1, "Faecalibacterium_prausnitzii"] *= fold
    return drawn, sheet


def test_real_subjects_with_one_visit_against_four_keep_the_fdr(reference_data):
    folder, rng = reference_data / "microbiome/hmp2", np.random.default_rng(0)
    shares = pd.read_csv(folder / "HMP2_taxonomy.tsv.gz", sep="\t", index_col=0)
    subjects = pd.read_csv(folder / "HMP2_metadata.tsv.gz", sep="\t", index_col=0)["participant_id"]

    def discoveries(fold, seed):
        data = visits_at_random(shares, subjects, rng, fold)
        return quietly(wfbh.clades, *data, variable="arm", subject="who", seed=seed).discoveries

    fdr = np.mean([bool(discoveries(1, seed)) for seed in range(200)])
    power = np.mean(["Faecalibacterium_prausnitzii" in discoveries(8, seed) for seed in range(20)])
    assert fdr <= 0.05 + 2 * np.sqrt(0.05 * 0.95 / 200)
    assert power >= 0.8
