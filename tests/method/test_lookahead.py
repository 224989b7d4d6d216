"""Look-ahead against its definition, the properties that its proof needs, and real data."""

import math
from fractions import Fraction
from functools import cache

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.special import ndtr

import naive
import wfbh
import wfbh_rs
from graphs import build, cases, floats
from support import example, example_files
from wfbh._engine.numpy.lookahead import LookaheadRule
from wfbh._graph.dag import indexed

LEVELS = [Fraction(1, 100), Fraction(1, 20), Fraction(1, 10), Fraction(1, 5), Fraction(1, 2)]


class Naive:
    """Read straight off the definition; exact unless reshaped."""

    def __init__(self, size, edges, *, reshaped=False):
        self.graph = graph = naive.Graph(size, edges)
        self.m, self.n = size, self.up(set(graph.nodes))

        @cache
        def kappa(i):
            offers = (kappa(a) * self.n[a] / (self.n[a] - 1) for a in graph.parents[i])
            return min(offers, default=Fraction(1))

        self.kappa = [kappa(i) for i in graph.nodes]
        if reshaped:
            penalties = (Fraction(1 + math.log(size / n)) for n in self.n)
            self.kappa = [k / penalty for k, penalty in zip(self.kappa, penalties, strict=True)]

    def up(self, found):
        @cache
        def total(i):
            shares = (total(j) / len(self.graph.parents[j]) for j in self.graph.children[i])
            return Fraction(i in found) + sum(shares)

        return [total(i) for i in self.graph.nodes]

    def own_levels(self, p, found):
        """The least q at which each node meets its threshold."""
        f = [n + len(found) - up for n, up in zip(self.n, self.up(found), strict=True)]
        return [p[i] * self.m / (self.kappa[i] * f[i]) for i in self.graph.nodes]

    def without(self, found, failing):
        return {i for i in found - failing if not self.graph.ancestors[i] & failing}

    def discoveries(self, p, q):
        found = set(self.graph.nodes)
        while failing := {i for i, own in enumerate(self.own_levels(p, found)) if own > q} & found:
            found = self.without(found, failing)
        return found

    def adjusted(self, p):
        found, level, adjusted = set(self.graph.nodes), 1, [None] * self.m
        while found:
            own = self.own_levels(p, found)
            worst = max(found, key=own.__getitem__)
            level, kept = min(level, own[worst]), self.without(found, {worst})
            for i in found - kept:
                adjusted[i] = level
            found = kept
        return adjusted


@pytest.mark.parametrize("reshape", [None, "by"])
def test_against_the_definition(api, reshape):
    total = blocked = 0
    for rng, size, edges, p in cases(200):
        q, definition = LEVELS[rng.integers(5)], Naive(size, edges, reshaped=bool(reshape))
        result = api.lookahead(floats(p), build(api, size, edges), q=float(q), reshape=reshape)
        found = definition.discoveries(p, q)
        assert set(result.discoveries) == found
        assert_allclose(result.adjusted, floats(definition.adjusted(p)), rtol=1e-11)
        assert_array_equal(result.adjusted <= float(q), result.rejected)
        assert result.selected.tolist() == [own <= q for own in definition.own_levels(p, found)]
        for node, blocker in enumerate(result.to_frame()["blocked_by"]):
            assert (blocker is not None) == (result.selected[node] and node not in found)
            if blocker is not None:
                assert blocker in definition.graph.ancestors[node]
                assert not result.selected[blocker]
                blocked += 1
        total += len(found)
    assert total > 600
    assert blocked > 100


def test_it_keeps_every_discovery_of_focused_bh(api):
    gained = 0
    for rng, size, edges, _ in cases(60):
        dag, p = build(api, size, edges), rng.random((50, size)) ** 4
        ours, theirs = api.lookahead(p, dag, q=0.1).rejected, api.focused_bh(p, dag, q=0.1).rejected
        assert (ours >= theirs).all()
        gained += (ours > theirs).sum()
    assert gained > 1000


def test_without_edges_it_is_bh(api):
    for _, size, _, p in cases(60):
        ours, bh = api.lookahead(floats(p), build(api, size, [])), api.bh(floats(p))
        assert ours.discoveries == bh.discoveries
        assert_allclose(ours.adjusted, bh.adjusted, rtol=1e-12)


def exposure(graph, nonnull):
    """s_i at the nulls: the share of a node's parents that are non-null, and 1 at a root."""
    shares = (
        Fraction(len(parents & nonnull), len(parents)) if parents else 1
        for parents in graph.parents
    )
    return [0 if i in nonnull else share for i, share in enumerate(shares)]


def test_the_flow_into_the_nulls_is_at_most_m():
    """Step 4 of the proof, for the constants that the kernel uses."""
    tight = 0
    for rng, size, edges, _ in cases(200):
        definition, dag = Naive(size, edges), build(wfbh, size, edges)
        rule = LookaheadRule(indexed(dag).on(), 0.05, reshaped=False)
        assert_allclose(rule.kappas, floats(definition.kappa), rtol=1e-12)
        assert_allclose(rule.sizes, floats(definition.n), rtol=1e-12)
        seeds = set(np.flatnonzero(rng.random(size) < 0.2).tolist())
        nonnull = seeds.union(*(definition.graph.ancestors[i] for i in seeds))
        terms = zip(
            exposure(definition.graph, nonnull), definition.kappa, definition.n, strict=True
        )
        flow = sum(s * kappa * n for s, kappa, n in terms)
        assert flow <= size
        tight += flow == size and bool(nonnull)
    assert tight > 5


def worst_case(shape):
    """A graph whose flow all ends in nulls, and the nulls next to its non-nulls."""
    if shape == "forest":
        edges = [((node - 1) // 3, node) for node in range(1, 121)]
    else:  # Three layers with two parents a node. Shared nulls would leave the bound slack.
        edges = [(i, 8 * (i // 8 + 1) + (i + step) % 8) for i in range(16) for step in (0, 1)]
        edges += [(16 + leaf % 8, leaf) for leaf in range(24, 56)]
    graph = naive.Graph(max(map(max, edges)) + 1, edges)
    nonnull = {i for i in graph.nodes if graph.depth[i] <= 2}
    return build(wfbh_rs, len(graph.nodes), edges), nonnull, np.array(exposure(graph, nonnull)) > 0


@pytest.mark.parametrize("shape", ["forest", "dag"])
@pytest.mark.parametrize("rho", [0, 0.5, 1], ids=["independent", "equicorrelated", "identical"])
def test_the_worst_case_fdr_is_within_q_and_no_larger_kappa_would_be(shape, rho):
    (dag, nonnull, exposed), q, replicates = worst_case(shape), 0.1, 20_000
    rng = np.random.default_rng(1)
    own, shared = rng.normal(size=(replicates, len(dag))), rng.normal(size=(replicates, 1))
    p = np.where(exposed, ndtr(math.sqrt(1 - rho) * own + math.sqrt(rho) * shared), 0.0)
    is_null = ~np.isin(np.arange(len(dag)), list(nonnull))

    def holds(kappa_factor):
        # Kappa and q enter the thresholds only as their product.
        found = wfbh_rs.lookahead(p, dag, q=q * kappa_factor).rejected
        assert found[:, ~is_null].all()
        fdp = found[:, is_null].sum(axis=1) / found.sum(axis=1)
        return fdp.mean() <= q + 3 * fdp.std() / math.sqrt(replicates)

    assert holds(1)
    assert not holds(1.5)


@pytest.mark.parametrize(
    ("name", "q", "counts"),
    [
        ("chlamydiae", 0.2, [33, 5, 23]),
        ("actinobacteria", 0.05, [142, 76, 1082]),
        ("cell_cycle", 0.05, [101, 84, 99]),
        ("golub", 0.05, [6298, 4587, 6249]),
    ],
)
def test_real_data(api, request, name, q, counts):
    if name == "golub":
        folder, dag = map(request.getfixturevalue, ("reference_data", "process_graph"))
        p = wfbh.read_pvalues(folder / "go/golub_term_pvalues.tsv")
    else:
        p, dag = example(name)
    variants = [{}, {"dependence": "arbitrary"}, {"smoothing": "simes"}]
    results = [api.lookahead(p, dag, q=q, **options) for options in variants]
    assert [len(result.discoveries) for result in results] == counts
    assert {result.guarantee.status for result in results} == {"proven"}
    for level in (0.001, q, 0.3):
        assert_array_equal(results[0].adjusted <= level, api.lookahead(p, dag, q=level).rejected)


def test_many_experiments_equal_one_at_a_time(api):
    dag = example("cell_cycle")[1]
    p = np.random.default_rng(0).random((6, len(dag))) ** np.arange(1, 13, 2)[:, None]
    together = api.lookahead(p, dag)
    assert together.rejected.any()
    for row in range(len(p)):
        assert together.experiment(row).to_frame().equals(api.lookahead(p[row], dag).to_frame())
        assert_allclose(together.adjusted[row], wfbh_rs.lookahead(p[row], dag).adjusted, rtol=1e-11)


def test_the_smallest_numbers_there_are(api):
    p, dag = [5e-324, 0, 1e-323, 1e-310, 1], api.Dag.from_edges([(0, 1), (0, 2), (2, 3), (2, 4)])
    result = api.lookahead(p, dag)
    assert result.discoveries == [0, 1, 2, 3]
    assert (result.adjusted[:4] < 1e-300).all()


@pytest.mark.parametrize(
    ("status", "options"),
    [
        ("proven", {"smoothing": "fisher", "dependence": "independent"}),
        ("none", {"smoothing": "fisher"}),
        ("proven", {"smoothing": "harmonic", "dependence": "arbitrary"}),
        ("none", {"smoothing": "simes", "dependence": "arbitrary"}),
        ("none", {"dependence": "across_depths", "reshape": "none"}),
    ],
)
def test_the_guarantee_says_what_a_discovery_means(status, options):
    stated = wfbh.lookahead(*example("chlamydiae"), **options).guarantee
    assert stated.status == status
    assert "at or below its node" in stated.reason


def test_it_is_the_last_row_of_compare_and_a_method_of_the_command(cli):
    table = wfbh.compare(*example("chlamydiae"), q=0.2)
    assert (table.index[-1], table["discoveries"].iloc[-1]) == ("lookahead", 33)
    finished = cli("run", *example_files("chlamydiae"), "-q", 0.2, "--method", "lookahead")
    assert finished.out.startswith("Look-ahead: 33 discoveries")


def test_the_summary_names_the_ancestor_that_blocks_the_rest(api):
    result = api.lookahead([0.31, 1e-4, 1e-4], api.Dag.from_edges([("r", "a"), ("r", "b")]))
    assert "the root 'r' has p = 0.31, which blocks 2 nodes" in repr(result)
