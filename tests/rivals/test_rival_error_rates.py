"""Each rival holds its own error rate under its own assumptions, and still finds something."""

from functools import partial

import numpy as np
import pytest
from scipy.special import ndtr

import naive
import naive_rivals
import wfbh_rs as wfbh

LEVEL = 0.1
# Two trees of uneven depth, with a chain; in the DAG, some nodes gain a second parent.
FOREST = [(0, 1), (0, 2), (0, 3), (1, 4), (1, 5), (2, 6), (6, 7), (6, 8), (6, 9)]
FOREST += [(10, 11), (10, 12), (12, 13), (12, 14)]
GRAPHS = {"forest": FOREST, "dag": [*FOREST, (2, 5), (12, 9), (10, 6)]}
ANY_GRAPH = {
    "all_parents": "meijer_goeman",
    "any_parent": partial(wfbh.meijer_goeman, parents="any"),
    "structured_holm": "structured_holm",
    "focus_level": "focus_level",
    "hommel": "hommel",
}
FORESTS = {
    "meinshausen": "meinshausen",
    "inheritance": "inheritance",
    "shaffer": partial(wfbh.inheritance, shaffer=True),
}


def simulate(graph, methods, **model):
    dag = wfbh.Dag.from_edges(GRAPHS[graph]) if graph in GRAPHS else graph
    return wfbh.simulate(dag, methods=methods, q=LEVEL, mu=4, threads=1, **model)


def assert_held(table, rate, least_power):
    assert table[table[rate] > LEVEL + 3 * table[f"{rate}_se"]].empty
    assert table.query("nonnull > 0 and power < @least_power").empty


@pytest.mark.parametrize("graph", GRAPHS)
def test_the_fwer(graph):
    methods = ANY_GRAPH | (FORESTS if graph == "forest" else {})
    table = simulate(graph, methods, nonnull=[0, 0.3, 0.8], rho=[0, 0.6], replicates=10_000)
    assert_held(table, "fwer", least_power=0.8)
    # The level is nearly used up somewhere, so a method that overspent would be seen.
    assert (table.groupby("method")["fwer"].max() > 0.75 * LEVEL).all()


@pytest.mark.parametrize("smoothing", ["simes", "fisher"])
def test_the_fwer_after_smoothing(smoothing):
    model = {"nonnull": [0, 0.5], "smoothing": smoothing, "replicates": 5000}
    assert_held(simulate("forest", ANY_GRAPH | FORESTS, **model), "fwer", least_power=0.8)


def test_lynch_guo_holds_the_fdr():
    methods = {"positive": "lynch_guo", "any": partial(wfbh.lynch_guo, dependence="arbitrary")}
    table = simulate("forest", methods, nonnull=[0, 0.3, 0.8], rho=[0, 0.6], replicates=10_000)
    assert_held(table, "fdr", least_power=0.8)


@pytest.mark.parametrize("graph", ["deep_tree", "bipartite2"])
def test_star_holds_the_fdr_under_independence_only(graph):
    table = simulate(graph, "star", nonnull=[0, 0.3], rho=[0, 0.5], replicates=600)
    assert_held(table.query("rho == 0"), "fdr", least_power=0.9)
    assert table.query("rho > 0")["fdr"].max() > 1.5 * LEVEL


def draw(graph, nonnull_leaves, rows, *, opposed=False):
    """P-values and the true nulls. `opposed`: half the statistics mirror the other half."""
    is_null = np.array([not (graph.descendants[i] | {i}) & nonnull_leaves for i in graph.nodes])
    rng = np.random.default_rng(0)
    noise = rng.normal(size=(rows, len(is_null)))
    if opposed:
        noise[:, 1::2] = -noise[:, :-1:2]
    return ndtr(noise - 4 * ~is_null), is_null


def assert_mean_within_level(values):
    assert np.mean(values) <= LEVEL + 3 * np.std(values) / len(values) ** 0.5


@pytest.mark.parametrize("name", ["lynch_guo", *sorted({*ANY_GRAPH, *FORESTS} - {"hommel"})])
def test_under_negative_dependence(name):
    p, is_null = draw(naive.Graph(15, FOREST), {4, 7, 8, 11}, 10_000, opposed=True)
    method = (ANY_GRAPH | FORESTS).get(name, name)
    method = getattr(wfbh, method) if isinstance(method, str) else method
    level = {"q" if name == "lynch_guo" else "alpha": LEVEL}
    found = method(p, wfbh.Dag.from_edges(FOREST, range(15)), dependence="arbitrary", **level)
    assert found.guarantee.status == "proven"
    false, total = found.rejected[:, is_null].sum(axis=1), found.rejected.sum(axis=1)
    assert_mean_within_level(false / np.maximum(total, 1) if name == "lynch_guo" else false > 0)
    assert found.rejected[:, ~is_null].mean() > 0.8


@pytest.mark.parametrize("nonnull_leaves", [set(), {4}, {3, 4, 7, 8, 11, 13}])
def test_tree_bh_holds_the_selective_fdr_at_each_depth(nonnull_leaves):
    graph = naive.Graph(15, FOREST)
    p, is_null = draw(graph, nonnull_leaves, 4000)
    rejected = wfbh.tree_bh(p, wfbh.Dag.from_edges(FOREST, range(15)), q=LEVEL).rejected
    for depth in graph.levels:
        assert_mean_within_level(
            [naive_rivals.selective_fdp(graph, row, is_null, depth) for row in rejected.tolist()]
        )
    assert not nonnull_leaves or rejected[:, ~is_null].mean() > 0.85


def test_hommels_bounds_hold_for_all_sets_at_once():
    """Some set's bound is too high exactly if that of the true nulls is above 0."""
    p, is_null = draw(naive.Graph(15, FOREST), {4, 7}, 2000)
    results = wfbh.hommel(p, alpha=LEVEL)
    each = [results.experiment(row) for row in range(len(p))]
    nulls = np.flatnonzero(is_null).tolist()
    assert_mean_within_level([result.true_discoveries(nulls) > 0 for result in each])
    found = np.mean([result.true_discoveries(range(15)) for result in each])
    assert found > 0.85 * (~is_null).sum()
