"""The forms that p-values and options come in, and what is refused."""

import numpy as np
import pandas as pd
import pytest

import wfbh
from wfbh import Clump, Groups, InputError, InputWarning, Screen

DAG = wfbh.Dag.from_edges([("r", "a"), ("r", "b"), ("a", "c"), ("b", "c")])
P = [0.001, 0.002, 0.9, 0.003]


def test_pvalues_are_matched_by_id(api):
    by_id = dict(reversed(list(zip(DAG.nodes, P, strict=True))))
    for p in (P, np.array(P, np.float32), np.repeat(P, 2)[::2], by_id, pd.Series(by_id)):
        result = api.focused_bh(p, DAG)
        assert result.discoveries == ["r", "a"]
        assert result.p == pytest.approx(P)


@pytest.mark.parametrize("missing", [np.nan, None, pd.NA])
def test_na_counts_as_one(api, missing):
    with pytest.warns(InputWarning, match="NA is counted as p = 1 for 1 value: 'b'") as caught:
        result = api.focused_bh([0.001, 0.002, missing, 0.003], DAG)
    assert (len(caught), caught[0].filename) == (1, __file__)
    assert (result.p[2], len(result.nodes), len(result.warnings)) == (1, 4, 1)


def test_unlisted_nodes(api):
    p = {"r": 0.001, "c": 0.002}
    dropped = api.focused_bh(p, DAG)
    assert (dropped.dag.edges, dropped.discoveries) == ((("r", "c"),), ["r", "c"])
    assert "2 nodes of the graph with no p-value" in repr(dropped)
    counted = api.focused_bh(p, DAG, unlisted="one")
    assert (counted.p.tolist(), counted.discoveries) == ([0.001, 1, 1, 0.002], ["r"])


def test_options_in_node_order_follow_the_users_graph_when_nodes_are_dropped(api):
    p, screen = {"r": 0.001, "c": 0.002}, Screen([False, True, True, True])
    result = api.weighted_focused_bh(p, DAG, weights=[1, 7, 7, 3], filter=screen)
    assert result.weights == pytest.approx([2 / 3, 2])
    assert result.discoveries == ["c"]


def test_groups_in_every_spelling(api):
    spellings = [
        [["r", "a"], ["b", "c"]],
        {"x": ["r", "a"], "y": {"b", "c"}},
        ["x", "x", "y", "y"],
        {"c": 2, "r": 1, "a": 1, "b": 2},
        pd.Series([1, 1, 2, 2], list(DAG.nodes)),
    ]
    for groups in spellings:
        result = api.weighted_focused_bh(P, DAG, weights=Groups(groups), lam=0.5)
        assert result.weights.tolist() == [1, 1, 2, 2]


def test_nested_groups_split_the_budget_at_each_level(api):
    groups = Groups({"left": {"one": [0, 1], "two": [2, 3]}, "right": {"all": [4, 5, 6, 7]}})
    p = [0.1, 0.1, 0.1, 0.9, 0.1, 0.1, 0.9, 0.9, 0.1]
    weights = api.weighted_focused_bh(p, filter=None, weights=groups, lam=0.5).weights
    # Budgets of 2, 2 and 4; null shares of 1, 2 and 1.5; node 8 is in no group.
    assert weights == pytest.approx([1, 1, 2, 2, 1.5, 1.5, 1.5, 1.5, 1])


def test_a_weight_function_is_used_as_it_is(api):
    result = api.weighted_focused_bh(P, DAG, weights=lambda p: np.where(p > 0.5, 0.01, 1.0))
    assert (result.weights.tolist(), result.rejected.all()) == ([1, 1, 0.01, 1], True)


def test_weights_that_the_caller_changes_later_are_read_again(api):
    weights = np.ones(4)
    first = api.weighted_focused_bh(P, DAG, weights=weights)
    weights[0] = 3
    assert api.weighted_focused_bh(P, DAG, weights=weights).weights[0] == pytest.approx(2.5)
    assert first.weights[0] == 1


@pytest.mark.parametrize(
    ("p", "message"),
    [
        ([0.1, 1.3, 0.1, 0.1], r"'a' is 1.3, outside \[0, 1\]"),
        ([0.1, 0.1, -0.1, np.nan], "'b' is -0.1"),
        ([np.inf, 0.1, 0.1, 0.1], "'r' is inf"),
        ([3.2, 8.1, 0.2, 1.9], "-log10"),
        ([0.1, 0.1], "2 values but the graph has 4 nodes"),
        (np.full((4, 3), 0.1), "one row per experiment"),
        (np.full((1, 1, 4), 0.1), "one or two dimensions"),
        ([], "empty"),
        (["small"] * 4, "numbers"),
        ([True] * 4, "numbers"),
        ("p.tsv", "read_pvalues"),
        ({"x": 0.1, "y": 0.1, "r": 0.1}, "look like 'x', 'y'; the graph's look like 'r'"),
        (pd.Series([0.1, 0.2], ["r", "r"]), "'r' is listed twice"),
    ],
)
def test_bad_pvalues(api, p, message):
    with pytest.raises(InputError, match=message):
        api.weighted_focused_bh(p, DAG)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"q": 5}, "q must be a number above 0 and below 1"),
        ({"q": float("nan")}, "q must be"),
        ({"lam": 1}, "lam must be"),
        ({"filter": "inner"}, "filter must be one of 'dag', 'outer'"),
        ({"weights": "equal"}, "weights must be one of 'dag', 'balanced', 'storey'"),
        ({"weights": [1, 0, 1, 1]}, "smaller one favours its node; 'a' has 0"),
        ({"weights": [1e-300, 1, 1, 1e300]}, "within a factor"),
        ({"weights": [1, 1]}, "one entry for each of the 4 nodes"),
        ({"weights": {"r": 1, "a": 1, "b": 1}}, "no entry for 'c'"),
        ({"weights": lambda p: -p}, "positive and finite"),
        ({"dependence": "weak"}, "'independent', 'positive', 'across_depths', 'arbitrary'"),
        ({"small_group": -1}, "small_group must be a whole number"),
        ({"depths": [9]}, "the graph's last is 3"),
        ({"depths": "some"}, "'auto', 'all', 'disjoint'"),
        ({"reshape": "bh"}, "'by', 'none'"),
        ({"reshape": [0.5, 0.4, 0, 0]}, "sum to 1"),
        ({"reshape": [0.5, 0.5]}, r"each of 1\.\.4"),
        ({"unlisted": "zero"}, "'drop', 'one'"),
        ({"items": {"a": ["g"]}}, "by item id"),
        ({"filter": lambda selected, p: p >= 0}, "only selected nodes, but it kept 'b'"),
        ({"filter": lambda selected, p: [0, 1]}, "boolean mask"),
        ({"filter": Clump([["r", "a"], ["a"]])}, "disjoint, but two hold 'a'"),
    ],
)
def test_bad_options(api, options, message):
    with pytest.raises(InputError, match=message):
        api.weighted_focused_bh(P, DAG, **options)


def test_what_needs_a_graph_says_so(api):
    with pytest.raises(InputError, match="needed for filter='dag' and weights='dag'"):
        api.weighted_focused_bh(P)
    with pytest.raises(InputError, match="read_dag"):
        api.weighted_focused_bh(P, "tree.nwk")


def test_yekutieli_names_a_node_with_two_parents(api):
    with pytest.raises(InputError, match="'c' has several parents: 'a', 'b'"):
        api.yekutieli(P, DAG)
