"""Sizes and values at the edge, and tables that hold more than counts."""

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import wfbh_rs as wfbh
from support import quietly


def caterpillar(tips):
    inner = np.arange(tips, 2 * tips - 1)
    spine = np.column_stack([inner[1:], inner[:-1]])
    return wfbh.Dag.from_edges(
        np.vstack([[[tips, 0]], np.column_stack([inner, inner - tips + 1]), spine])
    )


def alternating(samples):
    return pd.Series(np.resize(["a", "b"], samples), [f"s{number}" for number in range(samples)])


def test_nodes_times_samples_are_checked_before_the_work():
    tips, groups = np.arange(40_000), alternating(4000)
    reads = sparse.coo_matrix((np.ones(len(tips), dtype=int), (tips, tips % 4000)))
    counts = pd.DataFrame.sparse.from_spmatrix(reads, columns=groups.index)
    with pytest.raises(wfbh.InputError, match="limit of 125,000,000 pairs of a node and a sample"):
        wfbh.clades(counts, groups, caterpillar(len(tips)))


def test_a_tree_too_deep_to_smooth_names_an_option_of_clades():
    groups = alternating(6)
    counts = pd.DataFrame(np.random.default_rng(0).poisson(5, (35_000, 6)), columns=groups.index)
    options = {"dag": caterpillar(35_000), "permutations": 9, "rarefy": False}
    with pytest.raises(wfbh.InputError, match=r'pairs\. Find .* with filter="outer"'):
        quietly(wfbh.clades, counts, groups, filter="dag", **options)
    assert len(quietly(wfbh.clades, counts, groups, filter="outer", **options).nodes) > 60_000


@pytest.mark.parametrize(
    ("levels", "role", "message"),
    [
        (3000, "variable", "3,000 samples in 3,000 groups are too few"),
        (1500, "variable", "limit of 2,000,000 groups times samples"),
        (3000, "covariates", r"covariates \('code'\) determine 'group'"),
    ],
)
def test_too_many_levels_are_refused_before_any_algebra(monkeypatch, levels, role, message):
    def small_svd(rows, svd=np.linalg.svd, **options):
        assert len(rows) < 10
        return svd(rows, **options)

    monkeypatch.setattr(np.linalg, "svd", small_svd)
    sheet = alternating(3000).to_frame("group").assign(code=[f"c{n % levels}" for n in range(3000)])
    counts = pd.DataFrame(np.ones((2, 3000)), columns=sheet.index)
    with pytest.raises(wfbh.InputError, match=message):
        quietly(wfbh.clade_test, counts, sheet, **{"variable": "group", role: "code"})


@pytest.mark.parametrize("relative_to", [None, "reads"])
@pytest.mark.parametrize(("offset", "factor"), [(0, 1e307), (-5, 3e307), (1e15, 1), (0, 1e-300)])
def test_a_number_may_have_any_size_and_offset(small, offset, factor, relative_to):
    def table(sheet, **design):
        return wfbh.clades(small.counts, sheet, relative_to=relative_to, **design).to_frame()

    plain = small.sheet[["site", "dose"]]
    moved = plain.assign(dose=(plain["dose"] + offset) * factor)
    for design in ({"variable": "site", "covariates": "dose"}, {"variable": "dose"}):
        found, expected = table(moved, **design), table(plain, **design)
        assert found["p"].equals(expected["p"])
    if relative_to:
        np.testing.assert_allclose(found["high"] * factor, expected["high"], rtol=1e-6, atol=1e-9)


@pytest.mark.parametrize("columns", [slice(None), slice(3)])
def test_counts_that_overflow_are_refused(small, columns):
    counts = small.counts.astype(float)
    counts.iloc[:, columns] *= 4e306
    for test in (wfbh.clades, wfbh.abundance_test):
        with pytest.raises(wfbh.InputError, match="counts are too large"):
            test(counts, small.sheet["site"], small.dag)


@pytest.mark.parametrize("relative_to", [None, "reads"])
def test_a_level_that_no_permutations_can_reach_is_refused(small, relative_to):
    with pytest.raises(wfbh.InputError, match=r"No number of permutations.*Raise q="):
        wfbh.clades(small.counts, small.sheet["site"], q=1e-320, relative_to=relative_to)


def test_the_designs_columns_are_never_features(small):
    both = small.counts.T.join(small.sheet[["dose", "age"]])
    expected = wfbh.clade_test(small.counts, small.sheet[["dose", "age"]], covariates="age")
    with pytest.warns(
        wfbh.InputWarning, match="the design uses a column of that name: 'dose', 'age'"
    ):
        assert wfbh.clade_test(both, small.sheet[["dose", "age"]], covariates="age").equals(
            expected
        )


def test_one_table_as_counts_and_sheet_is_pointed_out(small):
    both = small.counts.T.join(small.sheet["age"])
    with pytest.warns(wfbh.ProminentWarning, match="every one of them counts as reads: 'age'"):
        wfbh.clade_test(both, both.join(small.sheet["site"]), variable="site", permutations=9)


def test_a_no_break_space_makes_no_new_group(small):
    groups = small.sheet["site"] + " soil"
    expected = wfbh.clade_test(small.counts, groups)
    groups.iloc[:2] = ["a\xa0soil", "b  soil"]
    assert wfbh.clade_test(small.counts, groups).equals(expected)
