"""Every procedure against its definition, on seeded graphs with ties, zeros and ones."""

from fractions import Fraction

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.stats import false_discovery_control

import naive
from graphs import build, cases, floats

LEVELS = [Fraction(1, 20), Fraction(1, 10), Fraction(1, 5), Fraction(1, 2)]


def pick(rng, choices):
    return choices[rng.integers(len(choices))]


def assert_same(result, expected):
    threshold, selected, discoveries = expected
    assert set(result.discoveries) == discoveries
    assert set(np.flatnonzero(result.selected)) == selected
    assert result.threshold == pytest.approx(float(threshold), rel=1e-12)


@pytest.mark.parametrize("scheme", ["dag", "balanced"])
@pytest.mark.parametrize("filter", ["dag", "outer", None])
def test_weighted_focused_bh(api, scheme, filter):
    found = 0
    for rng, size, edges, p in cases(150):
        graph = naive.Graph(size, edges)
        q, lam, small_group = pick(rng, LEVELS), pick(rng, LEVELS), int(rng.integers(4))
        depths = pick(rng, ["auto", "all", "disjoint", list(graph.levels)[::2]])
        reshape = pick(rng, [None, None, "by"])
        options = {"small_group": small_group, "depths": depths, "reshape": reshape}
        options |= {"q": float(q), "lam": float(lam), "filter": filter, "weights": scheme}
        result = api.weighted_focused_bh(floats(p), build(api, size, edges), **options)

        weights = naive.dag_weights(graph, scheme, p, lam, small_group, depths)
        keep = naive.graph_filter(graph, filter)
        assert_allclose(result.weights, floats(weights), rtol=1e-12)
        assert_same(result, naive.search(p, weights, keep, q, reshape))
        adjusted = naive.adjusted(p, weights, keep, reshape, nested=filter != "outer")
        assert_allclose(result.adjusted, floats(adjusted), rtol=1e-11)
        found += len(result.discoveries)
    assert found > 200


def test_a_users_reshaping_distribution(api):
    for rng, size, edges, p in cases(60):
        counts = rng.multinomial(20, np.full(size, 1 / size))
        masses = [Fraction(int(count), 20) for count in counts]
        filter = pick(rng, ["dag", "outer", None])
        dag, keep = build(api, size, edges), naive.graph_filter(naive.Graph(size, edges), filter)
        result = api.focused_bh(floats(p), dag, q=0.2, filter=filter, reshape=floats(masses))
        assert_same(result, naive.search(p, [1] * size, keep, Fraction(1, 5), masses))


def test_fixed_weights_are_rescaled(api):
    for rng, size, edges, p in cases(60):
        given = [Fraction(int(w)) for w in rng.integers(1, 6, size)]
        weights = [w * sum(1 / v for v in given) / size for w in given]
        spelling = pick(rng, [floats(given), dict(enumerate(floats(given)))])
        result = api.weighted_focused_bh(floats(p), build(api, size, edges), weights=spelling)
        keep = naive.graph_filter(naive.Graph(size, edges), "dag")
        assert_allclose(result.weights, floats(weights))
        assert_same(result, naive.search(p, weights, keep, LEVELS[0]))


@pytest.mark.parametrize("capped", [True, False], ids=["storey_bh", "storey weights"])
def test_storey(api, capped):
    for rng, size, edges, p in cases(80):
        q, lam, filter = pick(rng, LEVELS), pick(rng, LEVELS), pick(rng, ["dag", "outer", None])
        options = {"q": float(q), "lam": float(lam), "filter": filter}
        if capped:
            result = api.storey_bh(floats(p), build(api, size, edges), **options)
        else:
            dag = build(api, size, edges)
            result = api.weighted_focused_bh(floats(p), dag, weights="storey", **options)
        weights = naive.group_weights([range(size)], [size], p, lam, 1)
        keep = naive.graph_filter(naive.Graph(size, edges), filter)
        assert_same(result, naive.search(p, weights, keep, q, cap=lam if capped else 1))


def test_overlapping_groups(api):
    for rng, size, _, p in cases(60):
        groups = [set(rng.integers(size, size=5).tolist()) for _ in range(rng.integers(1, 5))]
        budgets = [Fraction(len(set().union(*groups)), len(groups))] * len(groups)
        weights = naive.group_weights(groups, budgets, p, Fraction(1, 2), 1)
        result = api.weighted_focused_bh(
            floats(p), filter=None, weights=api.Groups(groups), lam=0.5
        )
        assert_allclose(result.weights, floats(weights))
        assert_same(result, naive.search(p, weights, set, LEVELS[0]))


def test_screens(api):
    for rng, size, _, p in cases(60):
        mask = rng.random(size) < 0.7
        screens = [
            (mask, lambda selected, mask=mask: {i for i in selected if mask[i]}),
            (0.02, lambda selected, p=p: {i for i in selected if p[i] <= Fraction(1, 50)}),
        ]
        for screen, keep in screens:
            result = api.focused_bh(floats(p), filter=api.Screen(screen), q=0.1)
            assert_same(result, naive.search(p, [1] * size, keep, LEVELS[1]))
            adjusted = naive.adjusted(p, [1] * size, keep, None, nested=True)
            assert_allclose(result.adjusted, floats(adjusted))


def test_clumps(api):
    for rng, size, edges, p in cases(80):
        labels = rng.integers(4, size=size)

        def keep(selected, labels=labels, p=p):
            blocks = ([i for i in selected if labels[i] == label] for label in set(labels))
            return {min(block, key=lambda i: (p[i], i)) for block in blocks if block}

        weights = naive.dag_weights(naive.Graph(size, edges), "dag", p, LEVELS[2], 1, "auto")
        dag = build(api, size, edges)
        result = api.weighted_focused_bh(floats(p), dag, filter=api.Clump(labels), q=0.2)
        assert_same(result, naive.search(p, weights, keep, LEVELS[2]))
        adjusted = naive.adjusted(p, weights, keep, None, nested=False)
        assert_allclose(result.adjusted, floats(adjusted))


def test_a_filter_function_that_is_not_monotonic(api):
    def keep(selected):
        return {i for i in selected if i + 1 not in selected}

    def function(selected, p):
        return selected & ~np.append(selected[1:], False)

    for _, size, edges, p in cases(60):
        weights = naive.dag_weights(naive.Graph(size, edges), "dag", p, LEVELS[2], 1, "auto")
        result = api.weighted_focused_bh(floats(p), build(api, size, edges), filter=function, q=0.2)
        assert_same(result, naive.search(p, weights, keep, LEVELS[2]))
        adjusted = naive.adjusted(p, weights, keep, None, nested=False)
        assert_allclose(result.adjusted, floats(adjusted))


@pytest.mark.parametrize("reshape", [None, "by"])
def test_dagger(api, reshape):
    for rng, size, edges, p in cases(200):
        q = pick(rng, LEVELS)
        result = api.dagger(floats(p), build(api, size, edges), q=float(q), reshape=reshape)
        assert set(result.discoveries) == naive.dagger(naive.Graph(size, edges), p, q, reshape)


def test_yekutieli(api):
    for rng, size, edges, p in cases(150, forests_only=True):
        q = pick(rng, LEVELS)
        result = api.yekutieli(floats(p), build(api, size, edges), q=float(q))
        assert set(result.discoveries) == naive.yekutieli(naive.Graph(size, edges), p, q / 2)


@pytest.mark.parametrize(("reshape", "method"), [(None, "bh"), ("by", "by")])
def test_unit_weights_without_a_filter_are_scipys_bh(api, reshape, method):
    p = np.random.default_rng(0).random(3000) ** 4
    expected = false_discovery_control(p, method=method)
    plain = api.weighted_focused_bh(p, weights=None, filter=None, reshape=reshape)
    for result in (plain, api.bh(p, reshape=reshape)):
        assert_allclose(result.adjusted, expected, rtol=1e-12)
        assert np.array_equal(result.rejected, expected <= 0.05)


def test_a_search_that_loses_one_candidate_at_a_time(api):
    """The worst case for counting passes, which must hand over to a sort."""
    p = 0.05 * (np.arange(1, 501) + 0.5) / 500
    p[:7] = 0.05 * 7 / 500
    assert api.bh(p).discoveries == list(range(7))
