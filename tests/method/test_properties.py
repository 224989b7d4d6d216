"""What must hold of every result, whatever the graph."""

from functools import partial
from itertools import product

import numpy as np
import pytest
from numpy.testing import assert_allclose

import naive
from graphs import NAMED, build, cases, floats


@pytest.mark.parametrize(
    ("procedure", "options"),
    [
        ("weighted_focused_bh", {}),
        ("weighted_focused_bh", {"weights": "balanced", "filter": "outer"}),
        ("weighted_focused_bh", {"smoothing": "simes", "depths": "disjoint"}),
        ("focused_bh", {"smoothing": "fisher"}),
        ("storey_bh", {"filter": "dag"}),
        ("dagger", {}),
        ("yekutieli", {}),
    ],
    ids=str,
)
def test_the_order_of_nodes_and_edges_does_not_matter(api, procedure, options):
    run = partial(getattr(api, procedure), q=0.2, **options)
    for rng, size, edges, p in cases(60, forests_only=procedure == "yekutieli"):
        by_id = dict(enumerate(floats(p)))
        first = run(by_id, build(api, size, edges))
        order = rng.permutation(size)
        shuffled = [edges[i] for i in rng.permutation(len(edges))]
        second = run(by_id, api.Dag.from_edges(shuffled + shuffled[:2], order))
        assert set(first.discoveries) == set(second.discoveries)
        assert_allclose(first.adjusted[order], second.adjusted, rtol=1e-11)


@pytest.mark.parametrize("procedure", ["weighted_focused_bh", "focused_bh", "dagger"])
def test_discoveries_have_all_their_ancestors(api, procedure):
    for _, size, edges, p in cases(100):
        found = set(getattr(api, procedure)(floats(p), build(api, size, edges), q=0.2).discoveries)
        assert all(parent in found for parent, child in edges if child in found)


@pytest.mark.parametrize("filter", ["dag", "outer", None])
def test_adjusted_pvalues_agree_with_the_decisions_at_every_q(api, filter):
    for _, size, edges, p in cases(40):
        dag = build(api, size, edges)
        run = partial(api.weighted_focused_bh, floats(p), dag, filter=filter, lam=0.3)
        adjusted = run().adjusted
        for q in {0.01, 0.05, 0.1, 0.25, *adjusted[(adjusted > 0) & (adjusted < 1)]}:
            result = run(q=q)
            decided = result.selected if filter == "outer" else result.rejected
            assert np.array_equal(adjusted <= q, decided)
            assert np.array_equal(result.adjusted <= q, decided)


def test_decimal_ties_come_out_as_in_exact_arithmetic(api):
    p, lone_nodes = [0.01, 0.02, 0.03, 0.04, 0.05], build(api, 5, [])
    assert api.bh(p).rejected.all()
    assert api.dagger(p, lone_nodes).rejected.all()
    assert api.yekutieli(p, lone_nodes, q=0.1).rejected.all()
    assert not api.bh([0.05 * (1 + 1e-10)]).rejected.any()


def test_blocked_by_names_a_node_that_explains_the_filtering(api):
    for (_, size, edges, p), filter in product(cases(40), ["dag", "outer"]):
        graph = naive.Graph(size, edges)
        result = api.focused_bh(floats(p), build(api, size, edges), q=0.3, filter=filter)
        for node, blocker in enumerate(result.to_frame()["blocked_by"]):
            if result.rejected[node] or not result.selected[node]:
                assert blocker is None
            else:
                assert blocker in (graph.ancestors if filter == "dag" else graph.descendants)[node]
                assert result.selected[blocker] == (filter == "outer")


def worst_spending(api, dag, weights, lam, small_group=1):
    """The sum over the nulls of E[1 / w_i] at p_i = 0, for every choice of nulls.

    Weights see only which p-values exceed lam, so all outcomes can be listed. A non-null's worst
    case is p = 0.
    """
    above = np.array(list(product([False, True], repeat=len(dag))))
    options = {"weights": weights, "lam": lam, "small_group": small_group, "depths": "all"}
    inverses = 1 / api.weighted_focused_bh(above.astype(float), dag, **options).weights
    totals = []
    for nulls in above:
        total = 0.0
        for node in np.flatnonzero(nulls):
            chance_above = np.where(nulls, 1 - lam, 0.0)
            chance_above[node] = 0.0
            total += (
                np.where(above, chance_above, 1 - chance_above).prod(axis=1) @ inverses[:, node]
            )
        totals.append(total)
    return max(totals)


@pytest.mark.parametrize("scheme", ["dag", "balanced", "storey", "disjoint", "overlap", "nested"])
def test_the_weight_condition_holds_by_enumeration(api, scheme):
    for (size, edges), lam, small_group in product(NAMED.values(), [0.05, 0.5], [0, 1, 2]):
        nodes = list(range(size))
        weights = {
            "disjoint": api.Groups([nodes[:1], nodes[2:]]),
            "overlap": api.Groups([nodes[:3], nodes[1:], nodes[::2]]),
            "nested": api.Groups([[nodes[:2], nodes[1:3]], [nodes[2:]]]),
        }.get(scheme, scheme)
        spent = worst_spending(api, build(api, size, edges), weights, lam, small_group)
        assert 0.3 * size < spent <= size * (1 + 1e-12)


def test_the_enumeration_catches_weights_that_overspend(api):
    def without_the_added_one(p):
        return np.full(len(p), max(0.5, (p > 0.5).sum()) / (0.5 * len(p)))

    assert worst_spending(api, build(api, *NAMED["star"]), without_the_added_one, 0.5) > 5
