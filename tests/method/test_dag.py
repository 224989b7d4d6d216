"""Building, restricting and converting graphs."""

import pickle

import networkx as nx
import numpy as np
import pytest

import naive
from graphs import build, cases
from wfbh import InputError


def test_depths_follow_the_longest_path(api):
    for _, size, edges, _ in cases(60):
        dag, graph = build(api, size, edges), naive.Graph(size, edges)
        assert dag.depth.tolist() == graph.depth
        assert dag.is_forest == all(len(parents) < 2 for parents in graph.parents)
        assert sorted(dag.edges) == sorted(edges)


def test_restrict_joins_what_a_removed_node_connected(api):
    for rng, size, edges, _ in cases(60):
        kept = {0, *np.flatnonzero(rng.random(size) < 0.6).tolist()}
        expected = set(edges)
        for node in set(range(size)) - kept:
            above, below = (
                {a for a, b in expected if b == node},
                {b for a, b in expected if a == node},
            )
            expected = {edge for edge in expected if node not in edge}
            expected |= {(a, b) for a in above for b in below}
        part = build(api, size, edges).restrict(kept)
        assert (part.nodes, set(part.edges)) == (tuple(sorted(kept)), expected)


@pytest.mark.parametrize(
    ("edges", "nodes", "expected"),
    [
        ([[1, 0], [1, 2]], None, (0, 1, 2)),
        ([[70, -5], [70, 9]], None, (-5, 9, 70)),
        ([[1, 0], [1, 2]], range(4), (0, 1, 2, 3)),
        ([[1, 0], [1, 2]], [2, 7, 1, 0], (2, 7, 1, 0)),
    ],
)
def test_integer_arrays(api, edges, nodes, expected):
    dag = api.Dag.from_edges(np.array(edges), nodes)
    assert dag.nodes == expected
    assert sorted(map(list, dag.edges)) == edges


def test_any_hashable_is_an_id(api):
    dag = api.Dag.from_edges([(("a", 1), 2.5), (2.5, frozenset("x"))])
    p = {frozenset("x"): 0.001, 2.5: 0.001, ("a", 1): 0.001}
    assert api.focused_bh(p, dag).to_frame()["id"].tolist() == [("a", 1), 2.5, frozenset("x")]


@pytest.mark.parametrize(
    ("edges", "nodes", "message"),
    [
        ([("r", "a"), ("a", "b"), ("b", "c"), ("c", "a")], None, "'a' -> 'b' -> 'c' -> 'a'"),
        ([("r", "a"), ("a", "a")], None, "'a' -> 'a'"),
        ([], None, "no nodes"),
        ([("a", "b", "c")], None, "pair"),
        (["ab"], None, "pair"),
        ([(None, "a")], None, "None or NaN"),
        ([("a", "b")], ["a"], "'b', which nodes does not list"),
        ([("a", "b")], ["a", "b", "a"], "'a' more than once"),
        (np.zeros((2, 3), int), None, r"shape \(E, 2\)"),
        (np.array([[0, 3]]), range(3), "3, which nodes does not list"),
        (np.array([[0, -1]]), range(3), "-1, which nodes does not list"),
    ],
)
def test_bad_edges(api, edges, nodes, message):
    with pytest.raises(InputError, match=message):
        api.Dag.from_edges(edges, nodes)


def test_immutable_and_picklable(api):
    dag = api.Dag.from_edges([("a", "b")], names={"a": "top"})
    with pytest.raises(AttributeError):
        dag.nodes = ()
    with pytest.raises(ValueError, match="read-only"):
        dag.depth[0] = 5
    copy = pickle.loads(pickle.dumps(dag))
    assert (type(copy), copy.edges, dict(copy.names)) == (api.Dag, dag.edges, {"a": "top"})


def test_networkx_in_and_out(api):
    dag = api.Dag.from_edges([("a", "b")], ["lone", "a", "b"], names={"a": "top"})
    graph = dag.to_networkx()
    back = api.Dag.from_networkx(graph)
    assert (back.nodes, back.edges, back.names) == (dag.nodes, dag.edges, dag.names)
    assert api.Dag.from_networkx(graph.reverse(), direction="up").edges == dag.edges
    assert api.focused_bh([0.9, 0.01, 0.01], graph).discoveries == ["a", "b"]
    with pytest.raises(InputError, match="directed"):
        api.Dag.from_networkx(nx.Graph(graph))


def test_a_pickle_of_a_later_version_is_refused(api):
    state = api.Dag.from_edges([("a", "b")]).__getstate__()
    with pytest.raises(api.InputError, match="later version"):
        object.__new__(api.Dag).__setstate__(state | {"version": state["version"] + 1})
