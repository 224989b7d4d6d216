"""Ontologies, trees, edge lists and GraphML."""

import gzip

import obonet
import pytest

from support import example_files
from wfbh import InputError, InputWarning, read_dag

OBO = r"""format-version: 1.2
import: other.obo
default-namespace: main

[Term]
id: X:1 ! the root
name: root

[Term]
id: X:2
name: part \{one\} ! a comment
def: "an odd " definition [ with: is_a: X:9
is_a: X:1 {source="x"} ! root
relationship: regulates X:3
relationship: has_part X:3

[Term]
id: X:3
name: 5'-part
relationship: part_of X:2 ! part

[Term]
id: X:4
is_a: X:1
is_obsolete: true

[Term]
id: X:5
namespace: other
is_a: X:1

[Typedef]
id: part_of
is_a: overlaps
"""


def test_only_the_chosen_relations_are_edges(api, write):
    path = write(OBO)
    dag = api.read_dag(path)
    assert set(dag.edges) == {("X:1", "X:2"), ("X:2", "X:3"), ("X:1", "X:5")}
    assert dict(dag.names) == {"X:1": "root", "X:2": "part {one}", "X:3": "5'-part"}
    assert set(api.read_dag(path, relations=["regulates"]).edges) == {("X:3", "X:2")}
    assert api.read_dag(path, namespace="main").nodes == ("X:1", "X:2", "X:3")
    assert api.read_dag(path, root="X:2").nodes == ("X:2", "X:3")


def test_an_edge_to_an_undeclared_term_is_dropped(write):
    with pytest.warns(InputWarning, match="dropped 1 edge.*'UO:1'.*not fetched"):
        assert read_dag(write("[Term]\nid: X:1\nis_a: UO:1\n")).edges == ()


def test_agrees_with_obonet_whose_graph_is_never_read_upside_down(api):
    path = example_files("cell_cycle")[0]
    graph, dag = obonet.read_obo(path), api.read_dag(path)
    theirs = api.Dag.from_networkx(graph, direction="up")
    assert (set(theirs.edges), theirs.names) == (set(dag.edges), dag.names)
    assert set(api.Dag.from_networkx(graph.reverse()).edges) == set(dag.edges)
    with pytest.raises(InputError, match='direction="up"'):
        api.focused_bh([0.1] * len(dag), graph)


@pytest.mark.parametrize(
    ("text", "nodes"),
    [
        (
            "((a,b)'100.0:p__F; c__F (x)':0.1,'it''s [x]');",
            ("Node1", "100.0:p__F; c__F (x)", "a", "b", "it's [x]"),
        ),
        ("[&R] (a_b:1[&&NHX:S=x:D=N],\n c:2e-3[98])r[98];", ("r", "a_b", "c")),
        ("((a,b)100,(c,d)100);", ("Node1", "Node2", "a", "b", "Node3", "c", "d")),
        ("((a,b),(c,d));", ("Node1", "Node2", "a", "b", "Node3", "c", "d")),
        ("((a,b)95,Node1);", ("Node1_", "95", "a", "b", "Node1")),
        ("(O'Brien,007);", ("Node1", "O'Brien", "007")),
        (
            "#NEXUS\nbegin trees;\ntranslate 1 a_1, 2 'b; 2';\n"
            "tree t = [&U] (1[&p={1,2}]:1e+000,2);\nend;\n",
            ("Node1", "a_1", "b; 2"),
        ),
    ],
)
def test_tree_labels(write, text, nodes):
    assert read_dag(write(text)).nodes == nodes


def test_one_tree_of_several_can_be_picked(write):
    assert read_dag(write("(a,b);\n(c,d);\n"), tree=2).nodes == ("Node1", "c", "d")
    nexus = write("#NEXUS\nbegin trees; tree one = (a,b); tree two = (c,d); end;")
    assert read_dag(nexus, tree="two").nodes == ("Node1", "c", "d")


GRAPHML = """<?xml version="1.0" encoding="UTF-8"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns"><graph edgedefault="directed">
<node id="r"/><node id="a"/><node id="b"/>
<edge source="r" target="a"/><edge source="r" target="b"/></graph></graphml>
"""


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("parent,child\nr,a\nr,b\nr,a\n", {}),
        ("child\tparent\na\tr\nb\tr\n", {}),
        ("r,a\nr,b\n", {}),
        ("a,r\nb,r\n", {"direction": "up"}),
        ("source,target,weight\nr,a,1\nr,b,2\n", {}),
        ("id,name,parent_id\nr,root,\na,one,r\nb,two,r\n", {}),
        ('"","id","parent"\n"1","r",NA\n"2","a","r"\n"3","b","r"\n', {}),
        ("narrow,broad\na,r\nb,r\n", {"parent_column": "broad", "child_column": "narrow"}),
        (GRAPHML, {}),
        (gzip.compress(b"(a,b)r;", mtime=0), {}),
        ("(a,b)r;\r\n".encode("utf-16"), {}),
    ],
)
def test_the_format_and_the_direction_are_told_by_content(write, content, options):
    assert sorted(read_dag(write(content), **options).edges) == [("r", "a"), ("r", "b")]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (OBO, {"relations": ["part_of", "regulates"]}, "cycle: 'X:2' -> 'X:3' -> 'X:2'"),
        (OBO, {"relations": ["partof"]}, "no relation 'partof'"),
        (OBO, {"namespace": "BP"}, "no namespace 'BP'; it has 'main', 'other'"),
        (OBO, {"root": "X:7"}, "no node 'X:7'"),
        (OBO, {"tree": 1}, "tree applies to newick and nexus"),
        (OBO[: OBO.index("odd")], {}, "cut off"),
        ("[Term]\nid: X:1\nis_a: X:1\n", {}, "cycle: 'X:1' -> 'X:1'"),
        ("((a,a),(b,c));", {}, "more than one tip is called 'a'"),
        ("((a,),b);", {}, "no label"),
        ("((a,b),(c", {}, "cut off"),
        ("(a,'b);", {}, "quote"),
        ("(a,b));", {}, r"unexpected '\)'"),
        ("(GO:1:0.1,b);", {}, "Quote any label that holds a colon"),
        ("(a,b);\n(c,d);\n", {}, "2 trees. Pick one with tree="),
        ("a,r\nb,r\n", {}, "direction=.up"),
        ("narrow,broad\na,r\nb,r\n", {}, "header or an edge.*parent_column="),
        ("parent,child\na,\nb,\n", {}, "no row has both"),
        ("parent,child\na,b\nb,a\n", {}, "cycle"),
        (GRAPHML[:-30], {}, "cut off"),
        (GRAPHML.replace("directed", "undirected"), {}, "no direction"),
        ("<html>Not found</html>", {}, "web page"),
        ('{"graphs": []}', {}, "JSON"),
        ("", {}, "empty"),
    ],
)
def test_refused_with_the_cause(api, write, text, options, message):
    with pytest.raises(InputError, match=f"input.txt.*{message}"):
        api.read_dag(write(text), **options)
