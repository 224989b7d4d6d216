"""The distinct filter, against the same filter written as a plain function."""

import pickle

import networkx as nx
import numpy as np
import pytest

from support import quietly
from wfbh import InputError, InputWarning

SETS = {"a": list("123"), "b": list("234"), "c": list("345"), "d": list("67")}


def random_case(api, seed):
    rng = np.random.default_rng(seed)
    edges = [(int(rng.integers(child)), child) for child in range(3, 30) for _ in range(2)]
    dag = api.Dag.from_edges(edges, range(30))
    items = {node: set(map(str, rng.choice(80, rng.integers(1, 5)))) for node in range(30)}
    graph = dag.to_networkx()
    sets = [items[n].union(*(items[d] for d in nx.descendants(graph, n))) for n in range(30)]
    # Rounded, so that the order of size has ties to break.
    return dag, items, sets, np.round(rng.random(30) ** 6, 3) + 0.0001, rng


def naive_blockers(sets, x, selected, overlap, directions):
    kept, blockers = [], {}
    for node in sorted(np.flatnonzero(selected), key=lambda n: (x[n], len(sets[n]))):
        for other in kept:
            shared, smaller = sets[node] & sets[other], min(len(sets[node]), len(sets[other]))
            if directions[node] == directions[other] and len(shared) > overlap * smaller:
                blockers[node] = other
                break
        else:
            kept.append(node)
    return kept, blockers


@pytest.mark.parametrize("seed", range(12))
def test_it_agrees_with_the_definition(api, seed):
    dag, items, sets, p, rng = random_case(api, seed)
    p, overlap = p.clip(0, 1), (0, 0.25, 0.5, 0.75)[seed % 4]
    directions = rng.choice(["up", "down"], 30) if seed % 3 else np.zeros(30)
    weights = rng.uniform(0.5, 2, 30) if seed % 2 else None
    options = {"q": 0.3, "weights": weights}
    chosen = api.Distinct(items, overlap, directions=directions if seed % 3 else None)
    result = api.weighted_focused_bh(p, dag, filter=chosen, **options)
    x = result.weighted_p

    def plain(selected, _):
        return np.isin(np.arange(30), naive_blockers(sets, x, selected, overlap, directions)[0])

    expected = api.weighted_focused_bh(p, dag, filter=plain, **options)
    assert result.discoveries == expected.discoveries != []
    assert result.selected.tolist() == expected.selected.tolist()
    assert (result.adjusted <= 0.3).tolist() == result.rejected.tolist()
    table = result.to_frame()
    blockers = naive_blockers(sets, x, result.selected, overlap, directions)[1]
    assert table["blocked_by"].dropna().to_dict() == blockers
    for node in range(30):
        family = {str(other) for other, leader in blockers.items() if leader == node}
        assert set(filter(None, table["stands_for"][node].split(", "))) == family
        assert table["similar"][node] == len(family)


def test_a_blocked_node_blocks_no_other(api):
    p = {"a": 0.001, "b": 0.002, "c": 0.003, "d": 0.9}
    result = api.focused_bh(p, None, filter=api.Distinct(SETS))
    assert result.discoveries == ["a", "c"]
    assert result.adjusted.tolist() == pytest.approx([0.004, 1, 0.006, 1])
    assert pickle.loads(pickle.dumps(result)).to_frame().equals(result.to_frame())


def test_untested_descendants_lend_their_items(api):
    dag = api.Dag.from_edges([("a", "hidden")], ["a", "b", "hidden"])
    items = {"hidden": list("123"), "b": list("123")}
    result = quietly(api.focused_bh, {"a": 0.001, "b": 0.002}, dag, filter=api.Distinct(items))
    assert result.discoveries == ["a"]


def test_without_a_graph_only_some_sets_need_a_pvalue(api):
    many = SETS | {f"set{number}": [f"g{number}"] for number in range(50)}
    result = api.focused_bh({"a": 0.001, "b": 0.002}, None, filter=api.Distinct(many))
    assert result.discoveries == ["a"]


def test_only_reshaping_proves_it(api):
    p, chosen = dict.fromkeys(SETS, 0.001), api.Distinct(SETS)
    for options, status in [({"dependence": "independent"}, "none"), ({"reshape": "by"}, "proven")]:
        assert api.focused_bh(p, None, filter=chosen, **options).guarantee.status == status


def test_bad_input_is_explained(api):
    with pytest.raises(InputError, match="overlap must be a number from 0 to 1"):
        api.Distinct(SETS, 50)
    p = dict.fromkeys([*SETS, "bare"], 0.001)
    with pytest.warns(InputWarning, match="no items for 1 node.*'bare'"):
        assert "bare" in api.focused_bh(p, None, filter=api.Distinct(SETS)).discoveries
    with pytest.raises(InputError, match="directions has no entry for 'b'"):
        quietly(api.focused_bh, p, None, filter=api.Distinct(SETS, directions={"a": "up"}))


def test_a_monotonic_function_is_called_a_few_times(api):
    calls = []

    def every_third(selected, p):
        calls.append(1)
        return selected & (np.arange(len(p)) % 3 == 0)

    p = np.random.default_rng(0).random(3000) ** 5
    plain = api.focused_bh(p, None, filter=every_third)
    assert len(calls) > 100
    calls.clear()
    declared = api.focused_bh(p, None, filter=api.Monotonic(every_third))
    assert len(calls) < 15
    assert (declared.discoveries, declared.threshold) == (plain.discoveries, plain.threshold)
