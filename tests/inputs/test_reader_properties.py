"""What is written reads back the same, and damaged text gives a result or an InputError."""

import csv
import gzip
import io
import random
import re
from collections.abc import Collection
from contextlib import suppress

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import wfbh
from graphs import random_graph
from support import quietly
from wfbh._read.lists import read_groups, read_ids, read_numbers

LABELS = st.lists(
    st.text("ab7 _.,:;()[]'\"ß", max_size=6).map(lambda middle: f"n{middle}x"),
    min_size=21,
    max_size=21,
    unique=True,
)


def seeded_graph(seed, labels, *, forest=False):
    size, edges = random_graph(np.random.default_rng(seed), forest=forest)
    return wfbh.Dag.from_edges([(labels[a], labels[b]) for a, b in edges], labels[:size])


def table(rows, separator):
    text = io.StringIO()
    csv.writer(text, delimiter=separator, quoting=csv.QUOTE_ALL).writerows(rows)
    return text.getvalue()


def newick(graph, node):
    below = ",".join(newick(graph, child) for child in graph.successors(node))
    return (f"({below})" if below else "") + "'" + node.replace("'", "''") + "':0.1[x]"


def assert_same_graph(read, written):
    assert (set(read.nodes), set(read.edges)) == (set(written.nodes), set(written.edges))


@settings(max_examples=40)
@given(st.integers(0, 999), LABELS, st.sampled_from(",;\t"))
def test_edge_lists_and_graphml_read_back(write, seed, labels, separator):
    dag = seeded_graph(seed, labels)
    rows = [("parent", "child"), *dag.edges, *(("", node) for node in dag.nodes)]
    assert_same_graph(wfbh.read_dag(write(table(rows, separator))), dag)
    graphml = "\n".join(nx.generate_graphml(dag.to_networkx()))
    assert_same_graph(wfbh.read_dag(write(graphml), direction="down"), dag)


@settings(max_examples=40)
@given(
    st.integers(0, 999), LABELS, st.sampled_from(["{};", "#NEXUS\nbegin trees; tree t={}; end;"])
)
def test_trees_read_back(write, seed, labels, frame):
    graph = seeded_graph(seed, labels, forest=True).to_networkx()
    graph.add_edges_from([("top", node) for node in graph if not graph.in_degree(node)])
    assert_same_graph(wfbh.read_dag(write(frame.format(newick(graph, "top")))), graph)


@settings(max_examples=40)
@given(st.integers(0, 999), LABELS)
def test_ontologies_read_back(write, seed, labels):
    dag = seeded_graph(seed, [f"X:{number}" for number in range(21)])
    names = dict(zip(dag.nodes, labels, strict=False))
    stanzas = (
        f"[Term]\nid: {node}\nname: {names[node]}\n"
        + "".join(f"is_a: {parent} ! x\n" for parent, child in dag.edges if child == node)
        for node in dag.nodes
    )
    read = wfbh.read_dag(write("\n".join(stanzas)))
    assert_same_graph(read, dag)
    assert read.names == names


@settings(max_examples=40)
@given(LABELS, st.lists(st.floats(0, 1), min_size=21, max_size=21), st.sampled_from(",;\t"))
def test_tables_read_back(write, labels, values, separator):
    def saved(header, *columns):
        return write(table([header, *zip(*columns, strict=True)], separator))

    by_id, groups = dict(zip(labels, values, strict=True)), (labels[:3] * 7)
    assert wfbh.read_pvalues(saved(("id", "p"), labels, values)).to_dict() == by_id
    counts = wfbh.read_counts(saved(("id", "s1", "s2"), labels, values, values))
    assert counts.to_dict() == {"s1": by_id, "s2": by_id}
    sheet = wfbh.read_samples(saved(("sample", "group"), labels, groups), similar_groups="keep")
    assert sheet.to_dict() == dict(zip(labels, groups, strict=True))
    sets = wfbh.read_annotations(saved(("term", "gene"), groups, labels))
    assert dict(sets) == {labels[k]: set(labels[k::3]) for k in range(3)}


GAF_ROW = "DB\tP1\tABC\tNOT|x\tGO:0000001\tR:1\tIDA\t\tP\t\t\tprotein\ttaxon:1\t2024\tDB\n"
SAMPLES = {
    "obo": (
        wfbh.read_dag,
        "format-version: 1.2\n[Term]\nid: X:1\nname: a\n\n[Term]\nid: X:2\nalt_id: X:3\n"
        "is_a: X:1 ! a\nrelationship: part_of X:1\n[Term]\nid: X:4\nis_obsolete: true\n",
    ),
    "newick": (wfbh.read_dag, "((a:0.1,'b''s':2e-3)90[x]:1,(c,d)90)r;\n"),
    "nexus": (
        wfbh.read_dag,
        "#NEXUS\nbegin trees;\ntranslate 1 a, 2 'b';\ntree t = [&U] (1:1,2:2);\nend;\n",
    ),
    "edges": (wfbh.read_dag, 'id,name,parent\nr,"x, y",\na,z,r\nb,z,r\n'),
    "graphml": (wfbh.read_dag, "\n".join(nx.generate_graphml(nx.DiGraph([("a", "b")])))),
    "pvalues": (wfbh.read_pvalues, 'Title\nid;p;FDR\n"a";0,1;0,2\nb;<1e-3;0,01\nc;NA;1\n'),
    "counts": (wfbh.read_counts, ",s1,s2,taxonomy\na,1,2.5,k\nb,0,3,k\n"),
    "samples": (wfbh.read_samples, "sample\tgroup\ns1\tx\ns2\tx\ns3\ty\n"),
    "gaf": (wfbh.read_annotations, f"!gaf-version: 2.2\n{GAF_ROW}{GAF_ROW.replace('NOT|', '')}"),
    "gmt": (wfbh.read_annotations, "s (GO:0000001)\t\ta\tb\nt\tx\tc\n"),
    "pairs": (wfbh.read_annotations, "gene,term\na,GO:0000001\nb,GO:0000002\n"),
    "ids": (read_ids, "gene\na\nb\n"),
    "groups": (read_groups, "id,note,group\na,1,x\nb,2,x\nc,1,y\n"),
    "numbers": (read_numbers, "id,weight\na,1.5\nb,2\n"),
}
PIECES = [bytes([byte]) for byte in b"\n\r\t ,;:\"'()[]<>#!=.-0a\0\xff"] + [b"", b"NA", b"1e999"]


def damaged(content, rng):
    for _ in range(rng.randint(1, 4)):
        start = rng.randint(0, len(content))
        end = start + rng.choice([0, 0, 1, 1, 3, 10, 1000])
        piece = rng.choice(PIECES) if rng.random() < 0.9 else content[rng.randint(0, start) : start]
        content = content[:start] + piece + content[end:]
    return content


def content_of(read):
    """What a reader returned, as a set of tuples."""
    if isinstance(read, wfbh.Dag):
        return {*read.edges, *zip(read.nodes)}
    if isinstance(read, pd.DataFrame):
        return {(row, name, x) for name, column in read.items() for row, x in column.items()}
    if not hasattr(read, "items"):
        return set(zip(read))
    listed = (
        (key, x if isinstance(x, Collection) and not isinstance(x, str) else [x])
        for key, x in read.items()
    )
    return {(key, None if x != x else x) for key, members in listed for x in members}


def graph_content(*edges):
    return {*edges, *((node,) for edge in edges for node in edge)}


CONTENTS = {
    "obo": graph_content(("X:1", "X:2")),
    "newick": graph_content(
        *(("r", "Node2"), ("Node2", "a"), ("Node2", "b's")),
        *(("r", "Node3"), ("Node3", "c"), ("Node3", "d")),
    ),
    "nexus": graph_content(("Node1", "a"), ("Node1", "b")),
    "edges": graph_content(("r", "a"), ("r", "b")),
    "graphml": graph_content(("a", "b")),
    "pvalues": {("a", 0.1), ("b", 0.001), ("c", None)},
    "counts": {("a", "s1", 1), ("a", "s2", 2.5), ("b", "s1", 0), ("b", "s2", 3)},
    "samples": {("s1", "x"), ("s2", "x"), ("s3", "y")},
    "gaf": {("GO:0000001", "P1")},
    "gmt": {("GO:0000001", "a"), ("GO:0000001", "b"), ("t", "c")},
    "pairs": {("GO:0000001", "a"), ("GO:0000002", "b")},
    "ids": {("a",), ("b",)},
    "groups": {("x", "a"), ("x", "b"), ("y", "c")},
    "numbers": {("a", 1.5), ("b", 2)},
}


@pytest.mark.parametrize("kind", SAMPLES)
def test_sound_files_in_any_encoding(write, kind):
    read, text = SAMPLES[kind]
    for form in (text, text.encode("utf-16"), gzip.compress(text.replace("\n", "\r\n").encode())):
        assert content_of(quietly(read, write(form))) == CONTENTS[kind]


def require_no_invention(found, content):
    """Each name's letters are the file's, in its order, and no number is infinite."""
    text = content.decode("latin-1").casefold()
    for value in {value for fact in found for value in fact} - {None}:
        if not isinstance(value, str):
            assert np.isfinite(value), content
        elif not re.fullmatch(r"Node\d+_*|column \d+", value):
            letters = iter(text)
            assert all(x in letters for x in re.findall("[a-z]", value.casefold())), content


@pytest.mark.parametrize("kind", SAMPLES)
def test_damaged_files(write, kind):
    (read, text), rng = SAMPLES[kind], random.Random(0)
    forms = [text.encode()] * 18 + [text.encode("utf-16"), gzip.compress(text.encode(), mtime=0)]
    rounds, loaded = 400, 0
    for _ in range(rounds):
        content = damaged(rng.choice(forms), rng)
        with suppress(wfbh.InputError):
            found = content_of(quietly(read, write(content)))
            loaded += 1
            if content.startswith(b"\x1f\x8b"):  # It has a checksum.
                assert found == CONTENTS[kind]
            else:
                require_no_invention(found, content)
                # Only an id without an inner group gives an empty name.
                assert kind == "groups" or all("" not in fact for fact in found), content
    assert 0 < loaded < rounds
