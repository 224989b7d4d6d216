"""Newick and NEXUS as other programs write them, and the merges of a clustering."""

import numpy as np
import pandas as pd
import pytest
from scipy.cluster import hierarchy

from support import CASES
from wfbh import InputError, InputWarning, read_dag
from wfbh._graph.dag import indexed


def tips(dag):
    inner = {parent for parent, _ in dag.edges}
    return [node for node in dag.nodes if node not in inner]


def test_backslashes_before_apostrophes(write):
    path = CASES / "trees/backslash.nwk"
    trees = [read_dag(path, tree=number) for number in (1, 2, 3, 4)]
    assert [len(tree) for tree in trees] == [5, 3, 3, 4]
    assert [tree.nodes[0] for tree in trees] == ["Fir'st [firs1]", "Second", "Third", "Fourth"]
    assert "Ka'ru [karu1]" in trees[0]
    assert tips(read_dag(write(r"('a\':1,'b\'','c\d','e\');"))) == ["a\\", "b'", "c\\d", "e\\"]


def test_a_hybrid_is_one_node():
    dag = read_dag(CASES / "general/hybrid.nwk")
    assert (len(dag), tips(dag)) == (7, ["a", "b", "c"])
    assert {("x", "#H1"), ("y", "#H1"), ("#H1", "b")} < set(dag.edges)


@pytest.mark.parametrize(
    "text",
    [
        "((a,(b)h#H1:1:90:0.6)x,(#H1:1::0.4,c)y)r;",
        "((a,h#LGT2)x,((b)h#LGT2,c)y)r;",
        "((a,(b)h#1)x,(h#1,c)y)r;",
    ],
)
def test_other_spellings_of_a_hybrid(write, text):
    dag = read_dag(write(text))
    assert len(dag) == 7
    assert {("x", "h"), ("y", "h"), ("h", "b")} < set(dag.edges)


@pytest.mark.parametrize("text", ["((7_1#1,7_2#1),(c,d));", "((a,b)#1,(c #1,d)#1);"])
def test_lanes_and_branch_marks_are_no_hybrids(write, text):
    dag = read_dag(write(text))
    assert (len(dag), dag.is_forest) == (7, True)


@pytest.mark.parametrize(
    "labels",
    [("95", "87"), ("0.953", "0.871"), ("100", "100"), ("88.1/97", "0/55"), ("1e+00", "1")],
)
def test_a_support_value_is_no_name(write, labels):
    dag = read_dag(write("((a,b){},(c,(d,e)){});".format(*labels)))
    assert list(dag.names.values()) == ["ancestor of a and b", "ancestor of c and e"]
    assert set(dag.names) == indexed(dag).vocabulary.supports
    assert tuple(dag.names) == (labels if labels[0] != labels[1] else ("Node2", "Node3"))


@pytest.mark.parametrize("text", ["((a,b)2,c)1;", "((a,b)9606,c);", "((008.51)008.5,x)008;"])
def test_numbers_that_are_ids(write, text):
    assert not indexed(read_dag(write(text))).vocabulary.supports


@pytest.mark.parametrize(
    "text",
    [
        (CASES / "reports/unrooted_a.nwk").read_text(),
        (CASES / "reports/unrooted_b.nwk").read_text(),
        "(a,b,(c,d)Node2/95)Node1;",
        "#NEXUS\nbegin trees; utree t = ((a,b),c); end;",
        "#NEXUS\nbegin trees; tree t [&lnP=-1] = [&W 1] [&u] ((a,b),c); end;",
    ],
)
def test_an_unrooted_tree_is_pointed_out(write, text):
    with pytest.warns(InputWarning, match="looks unrooted, and its clades depend on"):
        read_dag(write(text))


@pytest.mark.parametrize(
    "text", ["[&R] (a,b,(c,d));", "((a,b)Aus,(c,d)Bus,e)Cus;", "(a,b,(c,d,e));", "(a,b,c);"]
)
def test_a_rooted_tree_or_a_taxonomy_is_not(write, recwarn, text):
    read_dag(write(text))
    assert not recwarn


def test_a_data_block_names_the_tips():
    assert tips(read_dag(CASES / "general/data_block.nex")) == ["a", "b", "c"]


DATA = "begin data; dimensions ntax=3 nchar=4; format {}; matrix\n{}\n; end;"
TAXA = "begin taxa; title {}; taxlabels {}; end;"


@pytest.mark.parametrize(
    ("blocks", "commands"),
    [
        (DATA.format("interleave", "a AC\n'b b' AC\nc AC\n\na GT\n'b b' GT\nc GT"), ""),
        (DATA.format("", "[ruler]\na AC\nGT\n'b b'\nA {CG} (A T) T\nc ACGT"), ""),
        (DATA.format("datatype=continuous", "a 1.5 2 3 4\n'b b' 1 2 3 4\nc 1 2 3 4"), ""),
        (DATA.format("transpose", "one AAA"), "translate 1 a, 2 'b b', 3 c;"),
        (TAXA.format("x", "a y c"), "translate 2 'b b';"),
        (TAXA.format("x", "a 'b b' c") + TAXA.format("y", "d e f"), "link taxa = X;"),
        (TAXA.format("x", "a 'b b' c") + "begin characters; matrix c A a C; end;", ""),
        (TAXA.format("x", "a 'b b' c") + "begin trees; translate 1 d, 2 e; end;", ""),
    ],
)
def test_what_a_trees_numbers_stand_for(write, blocks, commands):
    text = f"#NEXUS\n{blocks}\nbegin trees; {commands} tree * my tree = ((1,2),3); end;"
    assert tips(read_dag(write(text), tree="my tree")) == ["a", "b b", "c"]


@pytest.mark.parametrize(
    ("blocks", "message"),
    [
        (DATA.format("transpose", "x AAA") + "begin trees; tree t = (1,2,3);", "TAXA block"),
        ("begin trees; translate 1 a, 1 b; tree t = (1,2);", "a number twice"),
        ("begin trees; tree t (a,b); tree u = (c,d);", "needs a name and '='"),
    ],
)
def test_nexus_files_that_are_refused(write, blocks, message):
    with pytest.raises(InputError, match=message):
        read_dag(write(f"#NEXUS\n{blocks} end;"))


def test_a_number_without_a_taxon_is_pointed_out(write):
    with pytest.warns(InputWarning, match="no taxon has the number '3'"):
        read_dag(write("#NEXUS\nbegin trees; translate 1 a, 2 b; tree t = (1,2,3); end;"))


def test_the_moving_pictures_tree(reference_data):
    dag = read_dag(reference_data / "microbiome/moving_pictures/tree.nwk")
    assert (len(dag), len(tips(dag))) == (1538, 770)
    assert sum(node[0].isdecimal() for node in indexed(dag).vocabulary.supports) == 194


def test_a_linkage():
    edges = {("6", "4"), ("6", "5"), ("4", "0"), ("4", "1"), ("5", "2"), ("5", "3")}
    assert set(read_dag(CASES / "trees/linkage.txt").edges) == edges


def r_merge(merges):
    members = merges[:, :2].astype(int)
    return np.where(members <= len(merges), -members - 1, members - len(merges))


LINKAGE_WRITERS = {
    "savetxt": (0, np.savetxt),
    "commas": (0, lambda path, z: np.savetxt(path, z, "%g", ",", header="a,b,height,size")),
    "pandas": (0, lambda path, z: pd.DataFrame(z).to_csv(path)),
    "pandas without index": (0, lambda path, z: pd.DataFrame(z).to_csv(path, index=False)),
    "named": (0, lambda path, z: pd.DataFrame(z, columns=list("abhn")).to_csv(path, index=False)),
    "matlab": (1, lambda path, z: np.savetxt(path, z[:, :3] + [1, 1, 0], "%g", ",")),
    "r": (
        1,
        lambda path, z: pd.DataFrame(r_merge(z), range(1, len(z) + 1), ["V1", "V2"]).to_csv(path),
    ),
}


@pytest.mark.parametrize("size", [3, 300])
@pytest.mark.parametrize("writer", LINKAGE_WRITERS)
def test_linkages_agree_with_scipy(tmp_path, writer, size):
    merges = hierarchy.linkage(np.random.default_rng(0).normal(size=(size, 2)), "average")
    first, save = LINKAGE_WRITERS[writer]
    save(tmp_path / "z", merges)
    clusters = hierarchy.to_tree(merges, rd=True)[1][size:]
    edges = {(str(c.id + first), str(x.id + first)) for c in clusters for x in (c.left, c.right)}
    assert set(read_dag(tmp_path / "z").edges) == edges


def test_a_linkage_that_is_cut_off(write):
    with pytest.raises(InputError, match=r"line 2: as a linkage of 3 observations.*cut off"):
        read_dag(write("0 1 0.5 2\n2 3 0.6 2\n"))
