"""GraphML by its specification, and as graph editors write it."""

import networkx as nx
import pytest

from support import CASES
from wfbh import Dag, InputError, InputWarning, focused_bh, read_dag

GENERAL = CASES / "general"
FORK = {("r", "a"), ("r", "b")}


def document(body, keys=""):
    return f'<graphml xmlns:y="y">{keys}<graph edgedefault="directed">{body}</graph></graphml>'


@pytest.mark.parametrize(
    ("name", "edges"),
    [
        ("key_default.graphml", FORK),
        ("nested.graphml", {("r", "a"), ("a", "b"), ("b", "c")}),
        ("edge_directed.graphml", {("r", "a")}),
        ("igraph.graphml", {*FORK, ("r", "c")}),
    ],
)
def test_the_cases(name, edges):
    assert set(read_dag(GENERAL / name).edges) == edges


@pytest.mark.parametrize("name", ["edge_keys.graphml", "relations.graphml", "relations.csv"])
def test_only_the_chosen_relations_are_edges(name):
    with pytest.warns(InputWarning, match="left out . edges? whose relation is 'regulates'"):
        assert set(read_dag(GENERAL / name).edges) == FORK
    assert set(read_dag(GENERAL / name, relations="is_a").edges) == FORK
    assert ("a", "b") in read_dag(GENERAL / name, relations=["is_a", "regulates"]).edges
    with pytest.raises(InputError, match="no relation 'part_of'; it has 'is_a', 'regulates'"):
        read_dag(GENERAL / name, relations="part_of")


@pytest.mark.parametrize("name", ["igraph.graphml", "tree.nwk", "merged_edges.xlsx"])
def test_relations_are_refused_where_edges_have_none(name):
    with pytest.raises(InputError, match="relation"):
        read_dag(GENERAL / name, relations="is_a")


def test_networkx_graphs_know_the_same_relations():
    graph = nx.MultiDiGraph([("r", "a", "BFO:0000050"), ("r", "b", "part of"), ("a", "b", "x")])
    assert set(Dag.from_networkx(graph).edges) == FORK


def test_igraphs_names_and_its_numbers_both_match(cli):
    finished = cli("run", GENERAL / "igraph.graphml", GENERAL / "p.tsv", "--out", "-")
    assert finished.out == cli("run", GENERAL / "tree.nwk", GENERAL / "p.tsv", "--out", "-").out
    p = {"n0": 0.001, "n1": 0.002, "n2": 0.5, "n3": 0.9}
    assert set(focused_bh(p, read_dag(GENERAL / "igraph.graphml")).discoveries) == {"r", "a"}


@pytest.mark.parametrize(
    ("node", "ids"),
    [
        ('<data key="g"><y:ShapeNode><y:NodeLabel>{}</y:NodeLabel></y:ShapeNode></data>', "n{}"),
        ('<data key="SUID">7</data><data key="name">{}</data>', "10{}"),
    ],
    ids=["yEd", "Cytoscape"],
)
def test_editors_keep_the_ids_in_an_attribute(write, node, ids):
    nodes = [f'<node id="{ids.format(k)}">{node.format(x)}</node>' for k, x in enumerate("rab")]
    edges = [f'<edge source="{ids.format(0)}" target="{ids.format(k)}"/>' for k in (1, 2)]
    assert set(read_dag(write(document("".join(nodes + edges)))).edges) == FORK


def test_names_that_repeat_are_no_ids(write):
    nodes = "".join(f'<node id="n{k}"><data key="name">x</data></node>' for k in (0, 1))
    dag = read_dag(write(document(nodes + '<edge source="n0" target="n1"/>')))
    assert dag.names == {"n0": "x", "n1": "x"}


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ('<node id="r"/><edge source="r" target="a"/>', "undeclared 'a'"),
        ('<node id="r"><graph><node id="a"/></graph></node>', "nesting is not read as edges"),
    ],
)
def test_warnings(write, body, message):
    with pytest.warns(InputWarning, match=message):
        assert read_dag(write(document(body))).nodes == ("r", "a")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ((GENERAL / "two_graphs.graphml").read_text(), "2 graphs"),
        (document('<edge source="r" target="a" directed="false"/>'), "'r', 'a' has no direction"),
        (document('<hyperedge><endpoint node="a"/></hyperedge>'), "hyperedges"),
        (document('<node id="a"/><node id="a"/>'), "more than one node has the id 'a'"),
        (document('<edge source="r"/>'), "has no target"),
    ],
)
def test_refused(write, text, message):
    with pytest.raises(InputError, match=message):
        read_dag(write(text))
