"""Look-ahead at ten times the size, and on p-values that hug its thresholds."""

import numpy as np
import pytest

import wfbh
import wfbh_rs
import workloads
from ratios import versus
from wfbh._engine.numpy.lookahead import LookaheadRule
from wfbh._graph.dag import indexed

Q = 0.05


@pytest.mark.parametrize("shape", workloads.SHAPES)
@pytest.mark.parametrize("size", [100_000, 1_000_000])
def test_adjusted_pvalues_scale(race, report, shape, size):
    def run_on(nodes):
        dag = wfbh_rs.Dag.from_edges(workloads.SHAPES[shape](nodes), range(nodes))
        # Smoothed, or else the root would block nearly all and leave little to adjust.
        p = wfbh_rs.smooth(np.random.default_rng(2).random(nodes) ** 5, dag, "tippett")
        assert 0.1 < wfbh_rs.lookahead(p, dag).rejected.mean() < 0.9
        return lambda: wfbh_rs.lookahead(p, dag).adjusted

    times = race(rounds=7, tenth=run_on(size // 10), whole=run_on(size))
    what = f"lookahead, adjusted, {shape} of {size:,} nodes: time over a tenth"
    versus(report, what, times, "whole", "tenth", at_most=15)


def star():
    leaves = np.arange(1, 1_000_001)
    return np.stack([0 * leaves, leaves], axis=1)


def rungs(*pairs):
    """100,000 depths of two nodes; each pair joins a side of one depth to a side of the next."""
    lefts = 2 * np.arange(99_999)
    return np.concatenate([np.stack([lefts + a, lefts + 2 + b], axis=1) for a, b in pairs])


GRAPHS = {
    "million-leaf star": star,
    "ladder tree": lambda: rungs((0, 0), (0, 1)),
    "ladder DAG": lambda: rungs((0, 0), (0, 1), (1, 0), (1, 1)),
}


@pytest.mark.parametrize("graph", GRAPHS)
def test_pvalues_that_hug_the_thresholds(race, report, graph):
    edges = GRAPHS[graph]()
    size = int(edges.max()) + 1
    dag, ranks = wfbh_rs.Dag.from_edges(edges, range(size)), np.arange(1, size + 1)
    rule = LookaheadRule(indexed(dag).on(wfbh.Dag._engine), Q, reshaped=False)
    vectors = {
        "random": np.random.default_rng(0).random(size),
        "BH's line": Q * (ranks + 1) / size,
        "BH's line, falling": Q * (ranks[::-1] + 1) / size,
        "times kappa": Q * rule.kappas * (ranks + 1) / size,
        "own thresholds": Q * rule.kappas * (ranks + rule.sizes) / size,
    }
    vectors = {name: np.minimum(p, 1) for name, p in vectors.items()}
    times = race(7, **{k: lambda p=p: wfbh_rs.lookahead(p, dag) for k, p in vectors.items()})
    worst = max(list(vectors)[1:], key=lambda name: np.median(times[name]))
    what = f"lookahead, {graph}: hugging p-values' time over random"
    versus(report, what, times, worst, "random", at_most=20)
