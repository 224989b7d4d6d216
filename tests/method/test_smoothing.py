"""The combining functions against mpmath, and the sets that they combine."""

from collections import Counter
from functools import cache

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import naive
import wfbh
import wfbh_rs
from graphs import build, cases, floats

METHODS = [
    *("simes", "fisher", "stouffer", "tippett", "ruger", "ruger:5", "ruger:40"),
    *("bonferroni", "arithmetic", "geometric", "harmonic"),
]


@cache
def exact(method, values):
    return naive.combine(method, Counter(dict(values)))


def exact_for(method, values):
    return exact(method, tuple(sorted(Counter(values).items())))


def mixtures(n):
    """Sets of n p-values, as (value, count) pairs, that reach every regime of every function."""
    root = np.sqrt(n)
    levels = [0.0, 1e-300, 1e-150, 1e-20, 1e-7, 0.01, 0.3, 0.9, 1 - 2.0**-53, 1.0]
    # Where Fisher's and Stouffer's statistics are this many standard deviations from their means.
    levels += [float(np.exp(-1 - z / root)) for z in (-1, 0, 0.5, 3, 12, 36)]
    levels += [0.5 - 0.4 * z / root for z in (1, 10, 35) if z < root]
    yield from (((level, n),) for level in levels)
    for least in (0.0, 1e-300, 1e-140, 1e-12, 0.5 / n):
        yield from (((least, count), (0.4, n - count)) for count in (1, 2, 45) if count < n)
    yield ((0.0, 1), (1.0, n - 1))


@cache
def star(size):
    leaves = np.arange(1, size)
    return wfbh_rs.Dag.from_edges(np.stack([0 * leaves, leaves], axis=1))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("n", [2, 3, 24, 25, 1000, 1_000_000])
def test_within_1e_9_of_mpmath(api, method, n):
    sets = list(mixtures(n))
    if n > 1000:
        # Five that span the answers, since a million values take a while.
        answers = {exact(method, values): values for values in sets}
        inside = sorted(answer for answer in answers if 1e-300 < answer < 1)
        sets = [answers[inside[round(share * (len(inside) - 1))]] for share in np.linspace(0, 1, 5)]
    p = np.array([np.repeat(*zip(*values, strict=True)) for values in sets])
    expected = [exact(method, values) for values in sets]
    assert_allclose(api.smooth(p, star(n), method)[:, 0], expected, rtol=1e-9, atol=1e-309)


@pytest.mark.parametrize("method", METHODS)
def test_each_descendant_counts_once(api, method):
    for _, size, edges, p in cases(24):
        graph, p = naive.Graph(size, edges), floats(p)
        expected = [exact_for(method, p[[i, *graph.descendants[i]]]) for i in graph.nodes]
        smoothed = api.smooth(p, build(api, size, edges), method)
        assert_allclose(smoothed, expected, rtol=1e-9, atol=1e-309)


@pytest.mark.parametrize("method", ["simes", "fisher", "ruger", "bonferroni"])
def test_a_nodes_items_include_its_descendants(api, method):
    for rng, size, edges, _ in cases(30):
        graph, p = naive.Graph(size, edges), {f"g{k}": rng.random() ** 3 for k in range(8)}
        items = {i: set(rng.choice([*p, "unmeasured"], rng.integers(3))) for i in graph.nodes}
        items[0] |= set(p)
        sets = {
            i: set().union(*(items[j] for j in (i, *graph.descendants[i]))) & set(p)
            for i in graph.nodes
        }
        expected = {
            i: exact_for(method, [p[g] for g in genes]) for i, genes in sets.items() if genes
        }
        smoothed = api.smooth(p, build(api, size, edges), method, items=items)
        assert smoothed.to_dict() == pytest.approx(expected, rel=1e-9)


def test_items_are_combined_by_simes_unless_told(api):
    dag, p = api.Dag.from_edges([("a", "b"), ("a", "c")]), {"x": 0.01, "y": 0.012, "z": 0.9}
    result = api.focused_bh(p, dag, items={"b": ["x", "y"], "a": ["z"]})
    assert result.nodes == ("a", "b")
    assert result.p == pytest.approx([0.018, 0.012])


def test_weights_are_learnt_from_the_smoothed_pvalues(api):
    for _, size, edges, p in cases(30):
        dag = build(api, size, edges)
        result = api.weighted_focused_bh(floats(p), dag, smoothing="fisher")
        in_two_steps = api.weighted_focused_bh(api.smooth(floats(p), dag, "fisher"), dag)
        assert np.array_equal(result.weights, in_two_steps.weights)
        assert result.discoveries == in_two_steps.discoveries
        assert np.array_equal(result.p, floats(p))


def test_smooth_returns_what_it_is_given(api):
    dag = api.Dag.from_edges([("a", "b")])
    frame = pd.DataFrame({"one": [0.1, 0.5], "two": [0.3, 0.2]}, index=["b", "a"])
    assert api.smooth(frame, dag).to_dict() == {
        "one": {"a": 0.2, "b": 0.1},
        "two": {"a": 0.3, "b": 0.3},
    }
    assert api.smooth(frame["one"], dag).to_dict() == {"a": 0.2, "b": 0.1}


@pytest.mark.parametrize("method", ["median", "ruger:0", "ruger:x", None])
def test_an_unknown_method_lists_the_choices(api, method):
    with pytest.raises(wfbh.InputError, match="'simes', 'fisher'"):
        api.smooth([0.1, 0.2], star(2), method)
