"""The cases that decide what a guarantee may claim: counterexamples, and proofs put to the test."""

import math
from functools import partial

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.special import ndtr

import wfbh
import wfbh_rs
from graphs import build, cases, floats
from support import example, example_files, quietly

SU_LEVEL = 0.00870494069627
"""Solves a (1 + ln(1 / a)) = 0.05."""
TREE = wfbh.Dag.from_edges([(0, 1), (0, 2), (1, 3), (1, 4)])
SMALL = [0.001, 0.002, 0.003, 0.4, 0.9]


def fdr_and_error(rejected, is_null):
    shares = (rejected & is_null).sum(axis=1) / np.maximum(rejected.sum(axis=1), 1)
    return shares.mean(), shares.std() / math.sqrt(len(shares))


def test_yekutieli_is_not_proven_since_permutation_pvalues_break_it():
    roots, children = 30, 138
    edges = [(root, roots + root * children + i) for root in range(roots) for i in range(children)]
    dag = wfbh_rs.Dag.from_edges(edges, range(roots * (children + 1)))
    is_null = np.concatenate([np.zeros(roots, bool), np.tile(np.arange(children) >= 7, roots)])
    p = np.where(is_null, np.random.default_rng(0).integers(1, 1001, (400, len(dag))), 1) / 1000
    result = wfbh_rs.yekutieli(p, dag, level=0.05 / 2.88, dependence="independent")
    fdr, error = fdr_and_error(result.rejected, is_null)
    assert fdr == pytest.approx(0.062, abs=0.003)
    assert fdr > 0.05 + 3 * error
    assert result.guarantee.status == "none"
    assert "non-null p-values" in result.guarantee.reason


def test_lookahead_cautions_that_large_pvalues_are_discoveries(api):
    chain = api.Dag.from_edges([(node, node + 1) for node in range(99)])
    result = api.lookahead([0.0] * 97 + [1.0, 0.1, 0.0], chain)
    assert result.rejected.all()
    assert "2 of these 100 have p > 0.05, and 1 has p = 1 or NA" in result.summary()


def test_zeroing_a_selected_pvalue_changes_no_outer_node(api):
    """The step on which the proof under independence rests."""
    tried = 0
    for rng, size, edges, p in cases(150):
        dag, values = build(api, size, edges), np.array(floats(p))
        options = {"filter": "outer", "q": 0.3, "weights": rng.uniform(0.5, 2, size)}
        result = api.weighted_focused_bh(values, dag, **options)
        for node in np.flatnonzero(result.selected):
            zeroed = np.where(np.arange(size) == node, 0.0, values)
            assert_array_equal(
                api.weighted_focused_bh(zeroed, dag, **options).rejected, result.rejected
            )
            tried += not dag.is_forest
    assert tried > 100


def shared_child():
    """Ten roots over one child: selecting the child costs up to nine discoveries."""
    return wfbh_rs.Dag.from_edges([(root, 10) for root in range(10)], range(11))


def test_outer_nodes_of_a_dag_are_proven_under_independence_alone():
    is_null = np.arange(11) >= 5
    p = ndtr(-np.random.default_rng(0).standard_normal((40_000, 11)) - 4 * ~is_null)
    result = wfbh_rs.focused_bh(p, shared_child(), filter="outer", dependence="independent")
    assert result.guarantee.status == "proven"
    assert 0.01 < fdr_and_error(result.rejected, is_null)[0] <= 0.05
    assert result.rejected[:, ~is_null].mean() > 0.9
    for options in ({}, {"dependence": "independent", "smoothing": "simes"}):
        unproven = wfbh.focused_bh(p[0], shared_child(), filter="outer", **options)
        assert unproven.guarantee.status == "none"


def test_su_is_the_unreshaped_procedure_at_a_lower_level(api):
    p, dag = example("cell_cycle")
    for chosen in ("dag", "outer", None, wfbh.Screen(0.001), lambda kept, p: kept & (p > 1e-9)):
        su = api.focused_bh(p, dag, filter=chosen, reshape="su")
        plain = api.focused_bh(p, dag, filter=chosen, q=SU_LEVEL)
        assert su.discoveries == plain.discoveries != []
        assert su.guarantee.status == "proven"
        assert_allclose(su.adjusted, plain.adjusted * (1 - np.log(plain.adjusted)), rtol=1e-11)
        assert (su.adjusted[su.rejected] <= 0.05).all()
    same = api.weighted_focused_bh(p, dag, weights=None, filter=None, reshape="su")
    assert same.discoveries == api.bh(p, dag, reshape="su").discoveries
    assert_array_equal(same.adjusted <= 0.05, same.rejected)


def test_su_keeps_the_fdr_under_a_filter_that_favours_nulls():
    is_null = np.arange(40) < 30

    def nulls_and_few_others(selected, p):
        return selected & (np.arange(40) < 34)

    rng = np.random.default_rng(0)
    z = math.sqrt(0.7) * rng.standard_normal((4000, 40)) + math.sqrt(0.3) * rng.normal(
        size=(4000, 1)
    )
    result = wfbh_rs.focused_bh(ndtr(-z - 5 * ~is_null), filter=nulls_and_few_others, reshape="su")
    assert 0.002 < fdr_and_error(result.rejected, is_null)[0] <= 0.05
    assert result.rejected[:, 30:34].mean() > 0.9


def test_su_on_all_of_go(api, reference_data, process_graph):
    p = wfbh.read_pvalues(reference_data / "go/golub_term_pvalues.tsv")
    counts = {
        reshape: len(api.focused_bh(p, process_graph, filter="outer", reshape=reshape).discoveries)
        for reshape in ("su", "by")
    }
    assert counts == {"su": 1137, "by": 1035}


@pytest.mark.parametrize(
    ("procedure", "options", "needs"),
    [
        ("weighted_focused_bh", {}, "weights=None"),
        ("bh", {"weights": [1, 2, 1, 2, 1]}, "weights=None"),
        ("storey_bh", {}, "without weights"),
        ("focused_bh", {"smoothing": "simes"}, "neither smoothed"),
        ("focused_bh", {"dependence": "arbitrary"}, "positively dependent"),
        ("focused_bh", {"dependence": "across_depths"}, "positively dependent"),
        ("dagger", {}, "one threshold"),
        ("lookahead", {}, "one threshold"),
    ],
)
def test_su_is_refused_where_its_theorem_does_not_apply(procedure, options, needs):
    with pytest.raises(wfbh.InputError, match=needs):
        getattr(wfbh, procedure)(SMALL, TREE, reshape="su", **options)


def test_su_is_refused_with_items():
    with pytest.raises(wfbh.InputError, match="items"):
        wfbh.focused_bh({"x": 0.1, "y": 0.2}, TREE, items={3: ["x"], 4: ["y"]}, reshape="su")


def test_su_reaches_the_command_compare_and_simulate(cli):
    files = example_files("cell_cycle")
    refused = cli("run", *files, "--reshape", "su")
    assert (refused.status, "needs --weights none" in refused.err) == (2, True)
    count = len(wfbh.focused_bh(*example("cell_cycle"), q=SU_LEVEL).discoveries)
    assert f"{count} discoveries" in cli("run", *files, "--reshape", "su", "--weights", "none").out
    table = wfbh.compare(*example("cell_cycle"), reshape="su")
    assert (list(table.index), table.loc["fbh", "discoveries"]) == (["fbh", "bh"], count)
    methods = {
        "su": partial(wfbh_rs.focused_bh, reshape="su"),
        "lower": partial(wfbh_rs.focused_bh, q=SU_LEVEL),
    }
    su, lower = wfbh_rs.simulate("wide_tree", methods=methods, mu=4, replicates=50)["power"]
    assert su == lower > 0.5


@pytest.mark.parametrize(("size", "better"), [(174, "by"), (175, "su")])
def test_the_advice_names_the_reshaping_that_finds_more(size, better):
    dag, p = wfbh.Dag.from_edges([(0, 2), (1, 2)], range(size)), np.linspace(0.001, 1, size)
    assert f'use reshape="{better}"' in wfbh.focused_bh(p, dag, filter="outer").guarantee.reason
    weighted = wfbh.weighted_focused_bh(p, dag, filter="outer").guarantee.reason
    assert f'use weights=None with reshape="{better}"' in weighted
    for options in ({"weights": p + 1}, {"weights": None, "smoothing": "simes"}):
        other = wfbh.weighted_focused_bh(p, dag, filter="outer", **options).guarantee.reason
        assert 'use reshape="by"' in other


def test_a_cut_table_voids_the_guarantee(write):
    p, dag = example("cell_cycle")
    cut = quietly(wfbh.read_pvalues, write(p[p < 0.01].to_csv(), "cut.csv"))
    voided = quietly(wfbh.bh, cut, dag)
    assert (voided.guarantee.status, "looks cut" in voided.guarantee.reason) == ("none", True)
    assert wfbh.certify(voided, voided).guarantee.status == "none"
    assert quietly(wfbh.bh, cut, dag, unlisted="one").guarantee.status == "proven"


@pytest.mark.parametrize(
    ("options", "what"),
    [
        ({"weights": [1, 1, 1, 2, 2]}, "weights were chosen"),
        ({"weights": wfbh.Groups([[0, 1, 2], [3, 4]])}, "groups were chosen"),
        ({"filter": wfbh.Screen([0, 1])}, "filter was set up"),
        ({"filter": wfbh.Clump([[0, 1, 2], [3, 4]])}, "filter was set up"),
    ],
)
def test_what_the_user_supplies_must_not_come_from_the_pvalues(options, what):
    stated = wfbh.weighted_focused_bh(SMALL, TREE, dependence="independent", **options).guarantee
    assert stated.status == "proven"
    assert f"{what} without a look at these p-values" in stated.reason


def test_many_experiments_are_guaranteed_one_by_one():
    result = wfbh.bh(np.random.default_rng(0).random((200, 10)))
    assert result.rejected.any()  # All are false, so the pooled list is wholly false.
    assert "each experiment alone" in result.guarantee.reason
    assert "each experiment" not in result.experiment(0).guarantee.reason
