"""Each row of the guarantee table holds in simulation, and breaks where it makes no claim."""

import re
from functools import partial

import numpy as np
import pytest
from scipy.special import ndtr

import wfbh_rs as wfbh
from support import ROOT, example
from wfbh._simulation.graphs import GRAPHS

Q = 0.05
PAIRED = wfbh.Groups([range(start, start + 40) for start in range(0, 500, 20)])
INDEPENDENT = {"dependence": "independent"}

STATUSES = re.findall(r"^\| (proven|simulated) \|", (ROOT / "docs/guarantees.md").read_text(), re.M)

# Per row of the manual's table: (graph, rho, options).
CASES = [
    [
        ("bipartite1", 0, INDEPENDENT),
        ("bipartite2", 0, INDEPENDENT | {"weights": "balanced"}),
        ("deep_tree", 0, INDEPENDENT | {"filter": "outer"}),
        ("wide_tree", 0, INDEPENDENT | {"weights": "storey", "filter": None}),
        ("wide_tree", 0, INDEPENDENT | {"weights": PAIRED, "filter": wfbh.Screen(0.01)}),
    ],
    [
        ("deep_tree", 0, INDEPENDENT | {"smoothing": "fisher", "weights": "balanced"}),
        ("bipartite2", 0, INDEPENDENT | {"smoothing": "tippett", "depths": "disjoint"}),
        ("wide_tree", 0, INDEPENDENT | {"smoothing": "stouffer"}),
        ("wide_tree", 0, INDEPENDENT | {"smoothing": "ruger", "weights": None}),
    ],
    [("bipartite1", 0, INDEPENDENT | {"weights": None, "filter": "outer"})],
    [
        ("bipartite1", 0.5, {"weights": None}),
        ("deep_tree", 0.8, {"weights": None, "smoothing": "simes", "filter": "outer"}),
    ],
    [
        ("bipartite1", 0.8, {"dependence": "arbitrary", "filter": "outer"}),
        ("bipartite2", 0.5, {"dependence": "arbitrary", "smoothing": "harmonic"}),
    ],
    [
        ("bipartite1", 0, {"dependence": "across_depths", "filter": "outer"}),
        ("bipartite2", 0, {"dependence": "across_depths", "weights": "balanced"}),
    ],
    [
        ("wide_tree", 0, INDEPENDENT | {"smoothing": "bonferroni", "reshape": "by"}),
        ("deep_tree", 0, INDEPENDENT | {"smoothing": "geometric", "reshape": "by"}),
    ],
    [
        ("wide_tree", 0.8, {}),
        ("deep_tree", 0.2, {"smoothing": "simes"}),
        ("bipartite2", 0.5, {"weights": "balanced", "smoothing": "simes"}),
        ("cell_cycle", 0.5, {"weights": "balanced"}),
    ],
    [
        ("bipartite1", 0, INDEPENDENT | {"smoothing": "fisher", "lam": Q}),
        ("bipartite2", 0, INDEPENDENT | {"smoothing": "fisher", "lam": Q, "weights": "balanced"}),
    ],
]


def graph(name):
    return wfbh.Dag.from_edges(GRAPHS[name]()) if name in GRAPHS else example(name)[1]


def stated(dag, options):
    return wfbh.weighted_focused_bh(np.ones(len(dag)), dag, **options).guarantee.status


def holds(dag, options, *, nonnull=(0, 0.1, 0.6), replicates=4000, least_power=0, **settings):
    method = partial(wfbh.weighted_focused_bh, **options)
    settings = {"signal": "incremental", "nonnull": nonnull, "replicates": replicates} | settings
    table = wfbh.simulate(dag, methods=[method], q=Q, **settings)
    assert (table["power"] >= least_power).all()
    return (table["fdr"] <= Q + 3 * table["fdr_se"]).all()


@pytest.mark.parametrize(
    ("status", "name", "rho", "options"),
    [(status, *case) for status, cases in zip(STATUSES, CASES, strict=False) for case in cases],
)
def test_the_fdr_is_within_q(status, name, rho, options):
    assert len(STATUSES) == len(CASES)
    assert stated(graph(name), options) == status
    assert holds(graph(name), options, rho=rho)
    # Rejecting nothing would hold any FDR.
    assert holds(graph(name), options, rho=rho, nonnull=0.6, mu=5, replicates=500, least_power=0.5)


@pytest.mark.parametrize("weights", ["dag", "balanced"])
@pytest.mark.parametrize("sign", [1, -1], ids=["with the parent", "against the parent"])
def test_across_depths_holds_when_each_depth_repeats_the_last(weights, sign):
    """Within a depth the statistics are independent; each is also that of a node above."""
    width, depths, replicates = 20, 3, 4000
    edges = [(i, i + width - i % 5 + j) for i in range(width * (depths - 1)) for j in range(5)]
    dag = wfbh.Dag.from_edges(edges, range(width * depths))
    noise = np.random.default_rng(0).normal(size=(replicates, width))
    nonnull = np.tile(np.arange(width) < 5, depths)
    p = ndtr(np.hstack([noise * sign**depth for depth in range(depths)]) - 4 * nonnull)
    result = wfbh.weighted_focused_bh(
        p, dag, dependence="across_depths", weights=weights, filter=None
    )
    assert result.guarantee.status == "proven"
    assert (result.weights != 1).any()
    fdp = result.rejected[:, ~nonnull].sum(axis=1) / np.maximum(result.rejected.sum(axis=1), 1)
    assert fdp.mean() <= Q + 3 * fdp.std() / replicates**0.5
    assert result.rejected[:, nonnull].mean() > 0.7


def test_a_large_lam_fails_under_dependence():
    dag, options = graph("wide_tree"), {"lam": 0.5}
    assert not holds(dag, options, rho=0.8)
    assert stated(dag, options) == "none"


def test_fisher_with_a_large_lam_fails_where_roots_share_their_leaves():
    dag = wfbh.Dag.from_edges([(root, leaf) for root in range(50) for leaf in range(50, 100)])
    options = INDEPENDENT | {"smoothing": "fisher"}
    assert not holds(dag, options, nonnull=0)
    assert stated(dag, options) == "none"
    assert holds(dag, options | {"lam": Q}, nonnull=0)
    assert holds(dag, options | {"lam": Q}, nonnull=0.6, mu=5, replicates=500, least_power=0.5)


def test_a_flat_graph_fails_slightly_under_strong_dependence():
    dag = wfbh.Dag.from_edges([], range(10))
    assert not holds(dag, {}, nonnull=0, rho=0.99, replicates=1_000_000)
    assert stated(dag, {}) == "none"
