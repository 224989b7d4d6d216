"""The simulated data, the scores and the settings."""

from functools import partial

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.special import ndtri

import wfbh
import wfbh_rs
from graphs import NAMED, build
from wfbh import InputError
from wfbh._simulation.graphs import GRAPHS

ALL_METHODS = ["wfbh", "balanced", "fbh", "dagger", "yekutieli", "bh", "storey_bh"]


def drawn(api, dag, **settings):
    """The p-values of every replicate, as a method sees them."""
    seen = []

    def record(p, dag):
        seen.append(p)
        return p < 0

    api.simulate(dag, methods=[record], **settings)
    return np.array(seen)


@pytest.mark.parametrize(
    ("name", "per_depth", "edges"),
    [
        ("wide_tree", [50, 500], 500),
        ("deep_tree", [5, 50, 500], 550),
        ("bipartite1", [200, 350], 2000),
        ("bipartite2", [61, 490], 610),
    ],
)
def test_the_papers_graphs(name, per_depth, edges):
    dag = wfbh.Dag.from_edges(GRAPHS[name]())
    assert (np.bincount(dag.depth)[1:].tolist(), len(dag.edges)) == (per_depth, edges)
    assert set(np.bincount([parent for parent, _ in dag.edges])) == {10}


def test_truth_is_a_uniform_choice_of_leaves_with_their_ancestors(api):
    size, edges = NAMED["shared leaves"]
    nonnull = drawn(api, build(api, size, edges), nonnull=0.5, mu=30, replicates=3000) < 1e-50
    choices, counts = np.unique(nonnull[:, 2:], axis=0, return_counts=True)
    assert choices.sum(axis=1).tolist() == [2] * 6
    assert_allclose(counts, 500, atol=80)
    for root in (0, 1):
        children = [child for parent, child in edges if parent == root]
        assert np.array_equal(nonnull[:, root], nonnull[:, children].any(axis=1))


@pytest.mark.parametrize(
    ("signal", "means"),
    [
        ("global", [2, 2, 2, 2]),
        ("decremental", [2, 3.5, 5, 6.5]),
        ("incremental", [6.5, 5, 3.5, 2]),
    ],
)
def test_the_means(api, signal, means):
    p = drawn(api, build(api, *NAMED["chain"]), nonnull=1, signal=signal, replicates=3000)
    assert_allclose(-ndtri(p).mean(axis=0), means, atol=0.07)


@pytest.mark.parametrize(
    ("noise", "variance", "covariance"), [("equicorrelated", 1, 0.3), ("paper", 0.58, 0.09)]
)
def test_the_noise(api, noise, variance, covariance):
    p = drawn(api, build(api, 2, []), nonnull=0, rho=0.3, noise=noise, replicates=8000)
    expected = [[variance, covariance], [covariance, variance]]
    assert_allclose(np.cov(ndtri(p).T), expected, atol=0.05)


def test_the_scores_are_the_means_over_the_replicates(api):
    dag, settings = build(api, *NAMED["two uneven trees"]), {"nonnull": 0.4, "mu": 30, "seed": 5}
    p = drawn(api, dag, replicates=300, **settings)
    found, nonnull = api.bh(p, dag, q=0.4).rejected, p < 1e-50
    fdp = (found & ~nonnull).sum(axis=1) / found.sum(axis=1)
    row = api.simulate(dag, methods="bh", q=0.4, replicates=300, **settings).iloc[0]
    assert (row.fdr, row.fdr_se) == pytest.approx((fdp.mean(), fdp.std(ddof=1) / 300**0.5))
    assert (row.power, row.power_se) == (1, 0)


def test_one_seed_gives_one_table_on_both_engines_and_any_threads():
    settings = {"methods": ALL_METHODS, "nonnull": [0, 0.3], "rho": [0, 0.4], "replicates": 250}
    settings["smoothing"] = [None, "fisher", "simes"]
    table = wfbh.simulate("deep_tree", **settings)
    assert list(table) == [
        *("signal", "nonnull", "rho", "smoothing", "method", "fdr", "fdr_se", "power", "power_se"),
        *("fwer", "fwer_se", "q", "mu", "discoveries", "leaf_power", "leaf_power_se"),
        *("fdx", "fdx_se"),
    ]
    assert len(table) == 84
    for threads in (1, 3):
        assert wfbh_rs.simulate("deep_tree", threads=threads, **settings).equals(table)
    assert not wfbh_rs.simulate("deep_tree", seed=1, **settings).equals(table)


def test_python_callables_see_the_same_replicates(api):
    methods = {
        "built in": "fbh",
        "configured": partial(api.weighted_focused_bh, weights=None),
        "weight function": partial(api.weighted_focused_bh, weights=np.ones_like),
        "function": lambda p, dag: api.focused_bh(p, dag),
    }
    table = api.simulate("bipartite2", methods=methods, smoothing="simes", replicates=40)
    assert table["method"].tolist() == list(methods)
    assert table["power"].min() > 0
    assert len(table.drop(columns="method").drop_duplicates()) == 1


@pytest.mark.parametrize(("rho", "lam"), [(0, 0.5), (0.2, 0.05)])
def test_the_default_lam_depends_on_rho(api, rho, lam):
    run = partial(api.simulate, "wide_tree", rho=rho, replicates=50)
    assert run().equals(run(lam=lam))
    assert not run().equals(run(lam=0.3))


def test_agrees_with_an_independent_implementation(reference_data):
    expected = pd.read_csv(reference_data / "expected_simulation.tsv", sep="\t")
    grid = ["signal", "nonnull", "smoothing", "method"]
    for graph, rows in expected.groupby("graph"):
        signal, nonnull, smoothing, methods = (rows[name].unique().tolist() for name in grid)
        settings = {"signal": signal, "nonnull": nonnull, "smoothing": smoothing}
        table = wfbh_rs.simulate(graph, methods=methods, replicates=10_000, **settings)
        both = rows.merge(table, on=grid, suffixes=("", "_ours"))
        assert len(both) == len(rows) == 48
        for name in ("fdr", "power"):
            allowed = 4 * np.hypot(both[f"{name}_se"], both[f"{name}_se_ours"]) + 5e-5
            assert both[(both[name] - both[f"{name}_ours"]).abs() > allowed].empty


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"nonnull": 1.5}, "nonnull must be a number from 0 to 1"),
        ({"nonnull": []}, "empty"),
        ({"replicates": 0}, "replicates must be a whole number"),
        ({"methods": ["magic"]}, "'dagger', 'wfbh'"),
        ({"methods": ["bh", "bh"]}, "Two methods"),
        ({"methods": ["yekutieli"]}, "needs a forest"),
        ({"methods": [lambda p, dag: p]}, "boolean mask"),
        ({"rho": -0.1}, "rho must be"),
        ({"signal": "loud"}, "'global', 'decremental', 'incremental'"),
        ({"smoothing": "median"}, "'simes'"),
        ({"threads": 0}, "threads must be"),
        ({"executor": "tcp://127.0.0.1:1"}, "Dask Client or a concurrent.futures executor"),
        ({"dag": "tall_tree"}, "'wide_tree'"),
    ],
)
def test_nonsense_settings(api, settings, message):
    with pytest.raises(InputError, match=message):
        api.simulate(**{"dag": "bipartite2"} | settings)
