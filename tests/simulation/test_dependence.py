"""Each built-in model against the same model drawn directly with NumPy and networkx."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import wfbh
import wfbh_rs
from wfbh import InputError

# The leaf y has two parents, so the root reaches it twice.
EDGES = [*map(tuple, ["ra", "rb", "rz", "av", "aw", "ay", "bx", "by"])]
NODES, LEAVES = list("rabvwxyz"), list("vwxyz")
GRAPH = nx.DiGraph(EDGES)
BELOW = {node: {node, *nx.descendants(GRAPH, node)} for node in NODES}
ITEMS = {"v": ["g1", "g2"], "w": ["g2"], "x": ["g3", "g1"], "y": ["g4"], "z": ["g5"], "b": ["g6"]}
LOADINGS = np.array(
    [[0.8, 0], [-0.8, 0], [0.5, 0.5], [0, -0.9], [0, 0], [0.6, 0.8], *[[0.3, 0]] * 2]
)
EFFECTS = dict(zip(NODES, [3, 2.5, 2, 1, 4, 0, 3, -1], strict=True))
MODELS = {
    "sums": {"noise": "sums", "nonnull": 0.4},
    "correlated sums": {"noise": "sums", "nonnull": 0.4, "rho": 0.3},
    "sums of items": {"noise": "sums", "items": ITEMS, "nonnull": 1 / 3, "rho": 0.1},
    "two-sided sums": {"noise": "sums", "nonnull": 0.6, "sides": 2},
    "factors": {"noise": LOADINGS, "nonnull": 0.4},
    "t": {"df": 8, "nonnull": 0.4, "rho": 0.5},
    "two-sided": {"sides": 2, "nonnull": 0.4, "rho": 0.5},
    "two-sided t of factors": {"noise": LOADINGS, "df": 2.5, "sides": 2, "nonnull": 0.8},
    "given": {"truth": ["a"], "mu": EFFECTS},
    "given sums": {"truth": ["b"], "mu": EFFECTS, "noise": "sums"},
    "given items": {"truth": ["w", "g6"], "noise": "sums", "items": ITEMS},
}
REPLICATES = 40_000


def direct(noise=None, nonnull=0, rho=0, items=None, truth=None, mu=2, df=None, sides=1):
    rng, n, is_sums = np.random.default_rng(5), REPLICATES, isinstance(noise, str)
    own = items or {leaf: [leaf] for leaf in LEAVES}
    sources = sorted({item for members in own.values() for item in members})
    holds = np.array(
        [[any(s in own.get(x, ()) for x in BELOW[node]) for s in sources] for node in NODES]
    )
    if truth is None:
        chosen = rng.random((n, len(sources))).argsort(axis=1) < round(nonnull * len(sources))
    else:
        rows = [holds[NODES.index(x)] if x in NODES else np.equal(sources, x) for x in truth]
        chosen = np.tile(np.any(rows, axis=0), (n, 1))
    is_nonnull = chosen @ holds.T
    names, marks = (sources, chosen) if is_sums else (NODES, is_nonnull)
    means = marks * (np.array([mu[x] for x in names]) if isinstance(mu, dict) else mu)
    if sides == 2:
        means = means * rng.choice([-1, 1], means.shape)
    covariance = np.full((len(names), len(names)), float(rho))
    if isinstance(noise, np.ndarray):
        covariance = noise @ noise.T
    np.fill_diagonal(covariance, 1)
    x = means + rng.multivariate_normal(np.zeros(len(names)), covariance, n)
    if is_sums:
        x = x @ holds.T / np.sqrt(np.diag(holds @ covariance @ holds.T))
    null = stats.norm() if df is None else stats.t(df)
    if df is not None:
        x /= np.sqrt(rng.chisquare(df, x.shape) / df)
    return (null.sf(x) if sides == 1 else 2 * null.sf(np.abs(x))), is_nonnull


def as_options(model):
    if isinstance(model.get("noise"), np.ndarray):
        return model | {"noise": wfbh.Factors(model["noise"])}
    return model


def drawn(api, dag, **settings):
    seen = []

    def record(p, dag):
        seen.append(p)
        return p < 0

    api.simulate(dag, methods=api.Batched(record), **settings)
    return np.concatenate(seen)


@pytest.mark.parametrize("name", MODELS)
def test_a_model_agrees_with_a_direct_draw(api, name):
    dag, (p, nonnull) = api.Dag.from_edges(EDGES, NODES), direct(**MODELS[name])
    settings = as_options(MODELS[name]) | {"replicates": REPLICATES}
    ours, theirs = (stats.norm.isf(x) for x in (drawn(api, dag, **settings), p))
    assert_allclose(ours.mean(axis=0), theirs.mean(axis=0), atol=0.05)
    assert_allclose(ours.std(axis=0), theirs.std(axis=0), rtol=0.025)
    assert_allclose(np.corrcoef(ours.T), np.corrcoef(theirs.T), atol=0.03)

    row = api.simulate(dag, methods="fbh", q=0.3, **settings).iloc[0]
    found = api.focused_bh(p, dag, q=0.3).rejected
    fdp = (found & ~nonnull).sum(axis=1) / np.maximum(found.sum(axis=1), 1)
    power = (found & nonnull).sum(axis=1) / nonnull.sum(axis=1)
    assert row.fdr == pytest.approx(fdp.mean(), abs=6 * row.fdr_se)
    assert row.power == pytest.approx(power.mean(), abs=6 * row.power_se)
    assert row.fdr > 0.003
    assert row.power > 0.3


@pytest.mark.parametrize("name", MODELS)
def test_both_engines_draw_the_same(name):
    settings = as_options(MODELS[name]) | {"replicates": 500}
    dag = wfbh.Dag.from_edges(EDGES, NODES)
    assert_allclose(drawn(wfbh_rs, dag, **settings), drawn(wfbh, dag, **settings), rtol=1e-9)


@pytest.mark.parametrize("df", [1, 1.5, 3, 30, 1000])
@pytest.mark.parametrize("mu", [0, 4, 25])
def test_both_engines_have_the_same_t_tails(df, mu):
    settings = {"df": df, "mu": mu, "nonnull": 1, "replicates": 40}
    p = drawn(wfbh_rs, "wide_tree", **settings)
    assert_allclose(p, drawn(wfbh, "wide_tree", **settings), rtol=1e-9)


@pytest.mark.parametrize("graph", ["deep_tree", "bipartite1"])
@pytest.mark.parametrize(
    "model",
    [
        {"noise": "sums", "rho": [0, 0.2], "smoothing": [None, "simes", "fisher"]},
        {"truth": "clustered", "nonnull": [0, 0.01, 0.33, 1], "rho": [0, 0.2]},
        {"truth": "clustered", "noise": "sums", "df": 50, "sides": 2, "q": 0.4},
        {"truth": [0, 400], "signal": "incremental"},
    ],
)
def test_one_seed_gives_one_table_on_both_engines_and_any_threads(graph, model):
    settings = model | {"methods": ["balanced", "lookahead", "bh"], "mu": 3, "replicates": 101}
    table = wfbh.simulate(graph, **settings)
    assert table["power"].max() > 0.3
    for threads in (1, 3):
        assert wfbh_rs.simulate(graph, threads=threads, **settings).equals(table)


@pytest.mark.parametrize("share", [0.01, 0.1, 0.33, 0.5])
def test_a_clustered_truth_is_whole_families_but_for_one(api, share):
    p = drawn(api, "deep_tree", truth="clustered", nonnull=share, mu=30, replicates=2000)
    families = (p[:, 55:] < 1e-50).reshape(-1, 50, 10)
    count, sizes = round(share * 500), families.sum(axis=2)
    assert (sizes.sum(axis=1) == count).all()
    assert ((sizes == 10).sum(axis=1) == count // 10).all()
    assert ((sizes > 0).sum(axis=1) == -(-count // 10)).all()
    assert np.array_equal(p[:, 5:55] < 1e-50, sizes > 0)
    assert_allclose(families.mean(axis=0), share, atol=0.05)
    # A root's hundred leaves come as one, where they fit.
    whole_roots = (sizes.reshape(-1, 5, 10).sum(axis=2) == 100).any(axis=1).mean()
    assert (whole_roots > 0.5) == (count > 100)


def test_clustered_items_are_those_of_whole_nodes(api):
    dag = api.Dag.from_edges([("r", term) for term in "abc"])
    items = {term: [f"{term}{gene}" for gene in range(4)] for term in "abc"}
    model = {"noise": "sums", "items": items, "truth": "clustered", "nonnull": 1 / 3, "mu": 5}
    z = np.sort(stats.norm.isf(drawn(api, dag, **model)[:, 1:]), axis=1)
    assert z[:, 2].mean() == pytest.approx(10, abs=0.1)
    assert z[:, :2].mean() == pytest.approx(0, abs=0.1)


def test_nodes_without_an_item_are_not_tested(api):
    dag, model = api.Dag.from_edges(EDGES, NODES), {"noise": "sums", "items": {"v": ["g"]}}
    table = api.simulate(dag, methods="bh", nonnull=1, mu=30, **model)
    assert (table["discoveries"][0], table.attrs["tested_nodes"]) == (3, 3)
    with pytest.warns(wfbh.InputWarning, match="leave out 5 nodes without an item"):
        api.simulate(dag, methods=api.Batched(lambda p: p < 0), **model)


def test_a_truth_may_be_a_column_of_ids(api):
    dag = api.Dag.from_edges(EDGES, NODES)
    assert api.simulate(dag, truth=pd.Series(["a"])).equals(api.simulate(dag, truth=["a"]))


def test_loadings_are_matched_by_id(api):
    dag, frame = api.Dag.from_edges(EDGES, NODES), pd.DataFrame(LOADINGS, NODES)
    by_id = api.simulate(dag, noise=api.Factors(frame.sort_index(ascending=False)))
    assert by_id.equals(api.simulate(dag, noise=api.Factors(LOADINGS)))


@pytest.mark.parametrize("model", [{"noise": "sums"}, {"noise": wfbh.Factors([0.5] * 550)}])
def test_lam_is_q_where_nodes_are_dependent(model):
    table = wfbh_rs.simulate("wide_tree", replicates=50, **model)
    assert table.equals(wfbh_rs.simulate("wide_tree", replicates=50, lam=0.05, **model))
    assert not table.equals(wfbh_rs.simulate("wide_tree", replicates=50, lam=0.5, **model))


def test_sums_on_a_graph_too_large_for_lanes():
    children = np.arange(1, 140_000)
    dag = wfbh_rs.Dag.from_edges(np.stack([(children - 1) // 40, children], axis=1))
    settings = {"noise": "sums", "methods": "bh", "replicates": 2, "truth": "clustered"}
    assert wfbh_rs.simulate(dag, **settings).equals(wfbh.simulate(dag, **settings))


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"noise": "sums", "signal": "incremental"}, "signal= does not apply"),
        ({"items": ITEMS}, 'only with noise="sums"'),
        ({"noise": "sums", "items": {}}, "no item"),
        ({"noise": wfbh.Factors([0.5] * 3)}, "3 rows, but the graph has 8 nodes"),
        ({"noise": wfbh.Factors(pd.Series(0.5, NODES[1:]))}, "no row for 'r'"),
        ({"noise": wfbh.Factors(pd.Series(0.5, [*NODES, "r"]))}, "'r' is listed twice"),
        ({"noise": wfbh.Factors(LOADINGS), "rho": 0.5}, "rho= does not apply"),
        ({"noise": LOADINGS}, "or Factors"),
        ({"truth": "a"}, "or a list of ids"),
        ({"truth": ["a", "b", "nowhere"]}, "'nowhere': not a node"),
        ({"truth": [True] * 8}, "no mask"),
        ({"truth": ["a"], "nonnull": 0.5}, "nonnull= does not apply"),
        ({"truth": ["z"], "mu": {"z": 3}}, "no entry for 'r'"),
        ({"mu": EFFECTS | {"a": np.nan}}, "mu of 'a' must be a number"),
        ({"mu": EFFECTS, "signal": "decremental"}, "signal= does not apply"),
        ({"df": 0}, "df must be"),
        ({"sides": 3}, "sides must be"),
    ],
)
def test_a_model_that_makes_no_sense(api, settings, message):
    with pytest.raises(InputError, match=message):
        api.simulate(api.Dag.from_edges(EDGES, NODES), **settings)


@pytest.mark.parametrize(
    ("loadings", "message"),
    [([[0.8, 0.8]], "sum to 1.28"), ([np.nan], "sum to nan"), ([], "shape"), (["x"], "numbers")],
)
def test_loadings_that_make_no_sense(loadings, message):
    with pytest.raises(InputError, match=message):
        wfbh.Factors(loadings)
