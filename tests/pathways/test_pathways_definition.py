"""`pathways` against its definition, on both engines."""

import numpy as np
import pandas as pd
import pytest
from naive_pathways import naive_genes, naive_logged, naive_terms
from pathway_data import (
    assert_same,
    by_id,
    counts,
    drug_result,
    genes_by_term,
    items,
    ontology,
    run,
    sets_among,
    sheet,
)
from scipy import stats

import wfbh


def assert_follows(result, expected):
    found = by_id(result)
    assert set(found.index) == set(expected.index)
    pd.testing.assert_frame_equal(
        found.loc[expected.index, expected.columns], expected, rtol=1e-7, atol=0, check_dtype=False,
        check_names=False, check_index_type=False,
    )  # fmt: skip


def from_matrix(logged, variable, others=()):
    z, residuals = naive_genes(logged, variable, others)
    return naive_terms(z, sets_among(z.index), residuals=residuals)


def dummies(column):
    return list(pd.get_dummies(column, drop_first=True).to_numpy().T)


def test_two_groups_on_their_samples_alone(api):
    two = sheet().query("treatment != 'starved'")
    expected = from_matrix(naive_logged(counts()[two.index]), two["treatment"] == "drug")
    assert_follows(run(api=api, subject=None, samples=sheet()[["treatment"]]), expected)


@pytest.mark.parametrize("role", ["subject", "covariates"])
def test_a_subject_within_which_the_variable_changes_is_a_covariate(api, role):
    two = sheet().query("treatment != 'starved'")
    logged = naive_logged(counts()[two.index])
    expected = from_matrix(logged, two["treatment"] == "drug", dummies(two["donor"]))
    assert_follows(run(api=api, **{"subject": None, role: "donor"}), expected)


def test_the_samples_of_any_other_subject_are_averaged(api):
    samples = sheet().assign(group=lambda x: np.where(x["donor"] < "D3", "a", "b"))
    means = naive_logged(counts()).T.groupby(samples["donor"]).mean().T
    result = run(samples=samples, api=api, variable="group", contrast=None)
    assert_follows(result, from_matrix(means, [0, 0, 1, 1]))


def test_a_number_beside_a_covariate(api):
    rng = np.random.default_rng(0)
    samples = pd.DataFrame(rng.normal(size=(12, 2)), sheet().index, ["dose", "age"])
    options = {"variable": "dose", "covariates": "age", "contrast": None, "subject": None}
    expected = from_matrix(naive_logged(counts()), samples["dose"], [samples["age"]])
    assert_follows(run(samples=samples, api=api, **options), expected)


def test_a_covariate_of_many_levels():
    rng = np.random.default_rng(0)
    samples = pd.DataFrame({"group": list("ab") * 18, "batch": np.arange(36) // 3})
    values = pd.DataFrame(rng.normal(8, 1, (1200, 36)), counts().index)
    options = {"variable": "group", "covariates": "batch", "categorical": "batch"}
    result = run(values, samples, contrast=None, subject=None, **options)
    assert_follows(result, from_matrix(values, samples["group"] == "b", dummies(samples["batch"])))


@pytest.mark.parametrize(("largest", "words"), [(100, "already logged"), (100.5, "log2(x + 1)")])
def test_other_values_are_logged_only_if_the_largest_is_above_100(largest, words):
    values = np.log2(counts() + 1.5)
    values.iloc[0, 0] = largest
    logged = np.log2(values + 1) if largest > 100 else values
    result = run(values, sheet()[["treatment"]], contrast="drug", subject=None)
    assert_follows(result, from_matrix(logged, sheet()["treatment"] == "drug"))
    assert words in result.summary()


@pytest.fixture(scope="module")
def table():
    return wfbh.gene_test(
        counts(), sheet(), variable="treatment", contrast="drug,control", subject="donor"
    )


@pytest.mark.parametrize("correlation", [None, 0.1])
def test_a_table(api, table, correlation):
    table = table.drop(columns="t")
    table.iloc[:50, table.columns.get_loc("adj.P.Val")] = np.nan
    table.iloc[50, table.columns.get_indexer(["P.Value", "adj.P.Val"])] = 0.0
    tested = table.iloc[50:]
    z = np.sign(tested["logFC"]) * stats.norm.isf(tested["P.Value"].clip(lower=1e-300) / 2)
    expected = naive_terms(z, sets_among(z.index), correlation=correlation or 0.02)
    result = api.pathways(table, ontology(), items(), correlation=correlation)
    assert_follows(result, expected)
    assert "the matrix would measure it" in result.summary()


@pytest.mark.parametrize("scores", [None, "z"])
def test_a_ranked_list(table, scores, tmp_path):
    table["t"].to_csv(tmp_path / "genes.rnk", sep="\t", header=False)
    z = table["t"]
    if scores is None:
        z = pd.Series(stats.norm.ppf((z.rank() - 0.5) / len(z)), z.index)
    for genes in (tmp_path / "genes.rnk", table["t"]):
        result = wfbh.pathways(genes, ontology(), items(), scores=scores)
        assert_follows(result, naive_terms(z, sets_among(z.index), correlation=0.02))
        assert ("cost most of the power" in result.summary()) == (scores is None)


def test_flat_sets_are_compared_with_all_measured_genes(api, table):
    sets = dict(sorted(sets_among(table.index).items())[:8])
    z = np.sign(table["logFC"]) * stats.norm.isf(table["P.Value"] / 2)
    assert len(set().union(*sets.values())) < len(z) * 0.9
    assert_follows(api.pathways(table, None, sets), naive_terms(z, sets, correlation=0.05))


def test_a_correlation_below_the_usual_one_voids_the_guarantee(table):
    statuses = [
        wfbh.pathways(table, ontology(), items(), correlation=value).guarantee.status
        for value in (0.01, 0.02)
    ]
    assert statuses == ["none", "simulated"]


def test_the_planted_terms_are_found_and_the_co_expressed_one_is_not(table):
    frame, genes = by_id(drug_result()), genes_by_term()
    found = frame.query("discovery")
    planted = {"up": genes["GO:0000070"], "down": genes["GO:0000910"]}
    assert set(found["direction"]) == {"down", "up"}
    for term, direction in found["direction"].items():
        assert len(genes[term] & planted[direction]) > 0.5 * len(genes[term])
    assert frame.loc["GO:0051321", "inflation"] > 10


def test_a_discovery_stands_for_the_terms_that_it_blocks():
    frame = by_id(drug_result())
    for term, row in frame.query("discovery").iterrows():
        blocked = frame[frame["blocked_by"] == term]
        assert sorted(row["stands_for"].replace(",", "").split()) == sorted(blocked.index)
        assert set(blocked["direction"]) <= {row["direction"]}
    assert frame["similar"].sum() == (frame["selected"] & ~frame["discovery"]).sum() > 5
    assert frame["discovery"].equals(frame["adjusted_p"] <= 0.05)


def test_the_leading_genes_are_the_fewest_that_account_for_the_shift(table):
    z = np.sign(table["t"]) * stats.norm.isf(table["P.Value"] / 2)
    clipped = z.clip(z.median() - 3.5, z.median() + 3.5)
    for term, row in by_id(drug_result()).query("selected").iterrows():
        sign, genes = 1 if row["direction"] == "up" else -1, genes_by_term()[term] & {*z.index}
        ranking = (sign * z[list(genes)]).sort_values(ascending=False).index.tolist()
        leading = row["leading_genes"].split(", ")
        assert leading == ranking[: len(leading)]
        shifts = sign * (clipped - clipped.mean())[ranking]
        assert shifts.iloc[len(leading) :].sum() <= 0 < shifts.iloc[len(leading) - 1 :].sum()
        assert row["mean_log2_fold"] == pytest.approx(table.loc[ranking, "logFC"].mean())


def test_swapping_the_groups_swaps_the_directions():
    forth, back = by_id(drug_result()), by_id(run(contrast=("control", "drug")))
    np.testing.assert_allclose(back["score"], -forth["score"], rtol=1e-9)
    assert back["discovery"].equals(forth["discovery"])


def test_the_order_of_genes_and_samples_does_not_matter():
    shuffled = counts().sample(frac=1, random_state=0).sample(frac=1, axis=1, random_state=0)
    assert_same(run(shuffled, sheet().iloc[::-1]), drug_result())


@pytest.mark.parametrize(
    ("filter", "weights"), [(None, None), ("outer", None), ("outer", "balanced")]
)
def test_other_filters_and_weights_are_those_of_focused_bh(filter, weights):
    result = run(filter=filter, weights=weights)
    expected = wfbh.weighted_focused_bh(result.p, result.dag, filter=filter, weights=weights)
    assert result.discoveries == expected.discoveries != drug_result().discoveries


def test_all_contrasts_are_each_group_against_the_rest():
    every = run(contrast="all")
    assert every.experiments == ("control", "drug", "starved")
    for group in every.experiments:
        samples = sheet().assign(treatment=lambda x, group=group: x["treatment"] == group)
        assert_same(every.experiment(group), run(samples=samples, contrast=None))
    assert "per contrast" in every.summary()


def test_all_contrasts_of_a_stacked_table():
    stacked = wfbh.gene_test(
        counts(), sheet(), variable="treatment", contrast="all", subject="donor"
    )
    every = wfbh.pathways(stacked, ontology(), items(), contrast="all")
    for group, rows in stacked.groupby("contrast"):
        alone = wfbh.pathways(rows.drop(columns="contrast"), ontology(), items())
        assert_same(every.experiment(group), alone)
        assert_same(wfbh.pathways(stacked, ontology(), items(), contrast=group), alone)


def test_co_expression_alone_gives_no_discoveries_and_a_shift_is_found():
    rng = np.random.default_rng(0)
    genes, groups = [f"g{n}" for n in range(1200)], pd.Series(list("aaaaabbbbb"))
    sets = {f"set{n}": genes[30 * n : 30 * n + 30] for n in range(40)}
    false, found = 0, 0
    for _ in range(60):
        shared = rng.normal(0, 0.5, (40, 10)).repeat(30, axis=0)
        values = pd.DataFrame(rng.normal(8, 1, (1200, 10)) + shared, genes)
        false += bool(wfbh.pathways(values, None, sets, groups).discoveries)
        values.iloc[:30, 5:] += 2
        found += "set0" in wfbh.pathways(values, None, sets, groups).discoveries
    assert false <= 6
    assert found >= 45
