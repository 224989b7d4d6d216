"""`clade_test` against its definition, and what it says of unusual input."""

import _thread
import threading

import numpy as np
import pandas as pd
import pytest
from naive_clades import naive_clade_test
from scipy import stats

import wfbh
import wfbh_rs
from support import quietly

DESIGNS = [
    {"variable": "site"},
    {"variable": "dose"},
    {"variable": "site", "covariates": ["age", "batch"]},
    {"variable": "dose", "covariates": ["site"]},
    {"variable": "site", "subject": "who"},
    {"variable": "site", "subject": "who", "covariates": ["age", "batch"]},
    {"variable": "site", "subject": "home"},
    {"variable": "dose", "covariates": ["who", "age"]},
    {"variable": "dose", "subject": "site", "covariates": ["who"]},
    {"variable": "dose", "subject": "home", "covariates": ["who"]},
    {"variable": "dose", "subject": "who", "covariates": ["age", "site"]},
]


def run(data, api=wfbh_rs, **options):
    counts, sheet, dag = data
    options = {"variable": "site", "permutations": 700} | options
    used = [options["variable"], *options.get("covariates", ()), options.get("subject")]
    return api.clade_test(counts, sheet[[name for name in sheet if name in used]], dag, **options)


@pytest.mark.parametrize("design", DESIGNS, ids=str)
def test_it_is_the_definition(small, design):
    small.counts.iloc[0] += np.arange(24) % 5 * 10
    expected = naive_clade_test(*small, **design, most=700, seed=3)
    assert min(expected.values()) < 0.05 < 0.3 < max(expected.values())
    for api in (wfbh, wfbh_rs):
        assert quietly(run, small, api, **design, rarefy=False, seed=3).to_dict() == expected


def test_a_permutation_that_lands_on_a_covariate_explains_nothing(small, api):
    sheet = pd.DataFrame({"x": list("aabb"), "z": list("cdcd")}, small.sheet.index[:4])
    data = small.counts.iloc[:, :4], sheet, small.dag
    expected = naive_clade_test(*data, "x", ["z"], most=300)
    assert api.clade_test(*data, "x", "z", permutations=300).to_dict() == expected


def test_several_parents_count_a_read_once(small, api):
    dag = wfbh.Dag.from_edges([*small.dag.edges, ("g1", "g0.0"), ("g2", "g0.0")])
    expected = naive_clade_test(small.counts, small.sheet, dag, "site", most=700)
    assert run(small._replace(dag=dag), api).to_dict() == expected


def test_large_samples_give_kruskal_and_wallis_p_values():
    rng = np.random.default_rng(0)
    groups = pd.Series(np.arange(300) % 3, [f"s{n}" for n in range(300)]).astype("category")
    counts = pd.DataFrame(rng.multinomial(100, np.ones(200) / 200, 300).T, columns=groups.index)
    p = wfbh_rs.clade_test(counts, groups)
    exact = stats.kruskal(*(counts.loc[:, groups == g] for g in range(3)), axis=1).pvalue
    ratios = np.log(p / exact)
    # Stopping at the 50th leaves a relative error of up to 1 / sqrt(50).
    assert abs(ratios.mean()) < 0.03
    assert ratios.std() < 0.14


@pytest.mark.parametrize(
    "design", [{}, {"subject": "subject"}, {"covariates": ["subject", "month"]}], ids=str
)
def test_one_seed_gives_one_answer(moving_pictures, design):
    options = {"variable": "body-site", "permutations": 5001, **design}
    expected = run(moving_pictures, wfbh, **options)
    for threads in (1, 2, 3):
        assert run(moving_pictures, threads=threads, **options).equals(expected)
    assert not run(moving_pictures, seed=1, **options).equals(expected)


@pytest.mark.parametrize("design", [{}, {"covariates": "age"}, {"subject": "who"}], ids=str)
def test_the_quicker_screen_of_late_permutations_loses_none(design):
    """It is used for nodes that are in 64 samples or more."""
    rng, number = np.random.default_rng(0), np.arange(90)
    sheet = pd.DataFrame({"site": number % 3, "age": rng.normal(size=90), "who": number // 3})
    means = 30 + np.outer(np.linspace(-7, 7, 30), number % 3 == 0)
    counts = pd.DataFrame(rng.poisson(means), [f"f{row}" for row in range(30)])
    options = {"variable": "site", "categorical": "site", "permutations": 40_000, **design}
    expected, found = (quietly(api.clade_test, counts, sheet, **options) for api in (wfbh, wfbh_rs))
    assert expected.between(2 / 40_000, 50 / 8192).any()
    assert found.equals(expected)


def test_the_order_and_the_type_of_the_table_do_not_matter(small):
    expected = run(small, rarefy=40)
    backwards = small._replace(counts=small.counts.iloc[::-1, ::-1], sheet=small.sheet[::-1])
    assert run(backwards, rarefy=40).equals(expected)
    for counts in (small.counts.T, small.counts.astype(pd.SparseDtype(float, 0))):
        assert run(small._replace(counts=counts), rarefy=40).equals(expected)


@pytest.mark.parametrize("scale", [1 / 60, 100 / 60, 0.1])
def test_proportions_tie_as_their_counts_do(small, api, scale):
    p = run(small._replace(counts=small.counts * scale), api)
    assert "root" not in p
    assert p.equals(run(small, api))


def test_many_nodes_are_ranked_in_pieces(small):
    p = run(small._replace(dag=None), permutations=60)
    copies = pd.concat([small.counts] * 6000, ignore_index=True)
    many = run(small._replace(counts=copies, dag=None), permutations=60)
    assert np.array_equal(many, np.tile(p, 6000))


def test_absent_taxa_are_no_hypotheses(small):
    small.counts.loc["g1.0"] += small.counts.loc["g1.1"]
    small.counts.loc["g1.1"] = 0
    dag = wfbh.Dag.from_edges([*small.dag.edges, ("g1", "unseen")])
    assert {"root", "g1.1", "unseen"}.isdisjoint(run(small._replace(dag=dag)).index)


def test_units_of_measurement_do_not_matter(small):
    expected = run(small, variable="dose", covariates=["age"])
    small.sheet["dose"] = pd.Timestamp("2020-01-01") + pd.to_timedelta(small.sheet["dose"], "D")
    small.sheet["age"] *= 1e-12
    assert run(small, variable="dose", covariates=["age"]).equals(expected)


def test_what_makes_numbers_groups(small):
    as_words = run(
        small._replace(sheet=small.sheet.assign(dose="d" + small.sheet["dose"].astype(str))),
        variable="dose",
    )
    as_number = run(small, variable="dose")
    assert not as_number.equals(as_words)
    assert run(small, variable="dose", categorical="dose").equals(as_words)
    for kind, expected in (("category", as_words), (str, as_number)):
        sheet = small.sheet.astype({"dose": kind})
        assert run(small._replace(sheet=sheet), variable="dose").equals(expected)
    small.sheet.attrs["types"] = {"dose": "categorical"}
    assert run(small, variable="dose").equals(as_number)


@pytest.mark.parametrize("column", ["site", "age", "home", None])
def test_samples_that_lack_something_are_left_out(small, column):
    design = {"covariates": ["age"], "subject": "home"}
    rest = small._replace(counts=small.counts.drop(columns="s04"), sheet=small.sheet.drop("s04"))
    if column is None:
        small.counts["s04"] = 0
    else:
        small.sheet.loc["s04", column] = np.nan
    with pytest.warns(wfbh.InputWarning, match=f"no (reads|value of '{column}'): 1 sample .'s04'"):
        assert run(small, **design).equals(run(rest, **design))


@pytest.mark.parametrize("name", ["host_subject_id", "Participant ID", "who"])
def test_unused_subjects_are_pointed_out(small, name):
    sheet = small.sheet[["site", "who"]].rename(columns={"who": name})
    with pytest.warns(wfbh.InputWarning, match=f"'{name}' looks like subjects.*subject="):
        wfbh_rs.clade_test(small.counts, sheet, variable="site", permutations=99)


def test_other_columns_are_not_taken_for_subjects(small):
    sheet = small.sheet.drop(columns="who").assign(subject=range(24), host_age=small.sheet["dose"])
    p = wfbh_rs.clade_test(small.counts, sheet, variable="site", permutations=99)
    assert p.attrs["warnings"] == ()


def test_groups_that_are_almost_the_same_are_pointed_out(small):
    small.sheet.loc["s00", "site"] = "A"
    with pytest.warns(wfbh.InputWarning, match="'A' and 'a' count as different"):
        run(small)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"variable": None}, "Which column.*variable=.*'site', 'dose'"),
        ({"variable": "place"}, "no column 'place', which variable=.*It has 'site'"),
        ({"covariates": ["age", "sex"]}, "no column 'sex', which covariates="),
        ({"subject": "id"}, "no column 'id', which subject="),
        ({"subject": "site"}, "both the variable and the subject"),
        ({"variable": "same"}, "'same' has one value, 'x', in all the 24 samples"),
        ({"variable": "empty"}, "No sample .* has a value of 'empty'"),
        ({"variable": "label"}, "24 samples in 24 groups are too few"),
        ({"variable": "typo"}, "holds numbers, but also 'unknown'"),
        ({"covariates": "who"}, r"covariates \('who'\) determine 'site'"),
        ({"variable": "dose", "covariates": ["age", "sum"]}, "determine 'dose'"),
        ({"rarefy": True}, "rarefy must be 'auto', False or a number"),
        ({"rarefy": 61}, "leaves 0 samples; the median depth is 60"),
        ({"permutations": 0}, "permutations must be"),
        ({"threads": 0}, "threads must be"),
    ],
)
def test_clear_errors(small, options, message):
    sheet = small.sheet.assign(
        same="x",
        empty=np.nan,
        label=small.sheet.index,
        typo=["unknown", *map(str, range(23))],
        sum=small.sheet["age"] + small.sheet["dose"],
    )
    with pytest.raises(wfbh.InputError, match=message):
        quietly(wfbh_rs.clade_test, small.counts, sheet, **{"variable": "site"} | options)


def test_tables_that_cannot_be_tested(small):
    with pytest.raises(wfbh.InputError, match="cannot be negative"):
        run(small._replace(counts=small.counts - 1))
    with pytest.raises(wfbh.InputError, match="not whole numbers"):
        run(small._replace(counts=small.counts / 60), rarefy=10)
    with pytest.raises(wfbh.InputError, match="same share in all samples"):
        run(small._replace(counts=small.counts * 0 + 1))


def test_progress_is_shown(small, capsys):
    run(small, progress=True)
    assert "Permutations" in capsys.readouterr().err


def test_ctrl_c_stops_it(small, api):
    counts = pd.DataFrame([np.arange(24), 24 - np.arange(24)], columns=small.sheet.index)
    timer = threading.Timer(0.3, _thread.interrupt_main)
    timer.start()
    with pytest.raises(KeyboardInterrupt):
        api.clade_test(counts, counts.iloc[0], permutations=10**13)
