"""The forms of OBO and OBO-Graphs JSON."""

import json

import pytest

from support import CASES, quietly
from wfbh import InputError, InputWarning, focused_bh, read_dag
from wfbh._graph.dag import indexed
from wfbh._read.formats.graphs import stanzas

GENERAL = CASES / "general"
TERMS = "[Term]\nid: X:1\n\n[Term]\nid: X:2\n\n[Term]\nid: X:3\nis_a: X:1\n"
ONE_PARENT, TWO_PARENTS = {("X:1", "X:3")}, {("X:1", "X:3"), ("X:2", "X:3")}
IRI = "http://purl.obolibrary.org/obo/"


@pytest.mark.parametrize(
    ("name", "options", "edges"),
    [
        ("part_of_id.obo", {}, {("X:1", "X:2")}),
        ("part_of_id.obo", {"relations": "BFO:0000050"}, {("X:1", "X:2")}),
        ("comment.obo", {}, {("X:1", "X:2")}),
        ("repeated.obo", {}, {("X:1", "X:2")}),
        ("repeated.obo", {"namespace": "BP"}, {("X:1", "X:2")}),
        ("repeated.obo", {"namespace": "Biological Process"}, {("X:1", "X:2")}),
        ("intersection.obo", {}, TWO_PARENTS),
    ],
)
def test_the_cases(name, options, edges):
    dag = read_dag(GENERAL / name, **options)
    assert set(dag.edges) == edges
    assert set(dag.nodes) == {node for edge in edges for node in edge}


@pytest.mark.parametrize("name", ["gci.obo", "cardinality.obo"])
def test_a_link_that_does_not_always_hold_is_no_edge(name):
    with pytest.warns(InputWarning, match="left out 1 edge that a gci or cardinality"):
        assert set(read_dag(GENERAL / name).edges) == ONE_PARENT


@pytest.mark.parametrize(
    "line",
    [
        'is_a: X:2 {gci_filler="T:1", gci_relation="part_of"} ! two',
        'relationship: part_of X:2 {minCardinality="0"}',
        'relationship: part_of X:2 {maxCardinality="1"}',
        "relationship: part_of X:2{cardinality=0}",
        'relationship: part_of X:2 {source="a } b!", all_only="true"}',
        'intersection_of: part_of X:2 {cardinality="0"}',
    ],
)
def test_qualifiers_that_deny_an_edge(write, line):
    with pytest.warns(InputWarning, match="left out 1 edge"):
        assert set(read_dag(write(f"{TERMS}{line}\n")).edges) == ONE_PARENT


@pytest.mark.parametrize(
    "lines",
    [
        'relationship: part_of X:2 {cardinality="1"}',
        'relationship: part_of X:2 {minCardinality="1", maxCardinality="10"}',
        'relationship: part_of X:2 ! {cardinality="0"}',
        "relationship:\tOBO_REL:part_of\tX:2!two",
        f"relationship: {IRI}BFO_0000050 X:2",
        "relationship: is_a X:2",
        "relationship: R:1 X:2\n[Typedef]\nid: R:1\nxref: BFO:0000050",
        "relationship: R:1 X:2\n[Typedef]\nid: R:1\nname: part of",
        "  is_a:   X\\:2",
        'def: "broken over"\n  [GOC:a]\n[]\nis_a: X:2',
        "is_a:X:2\n[Instance]\nid: I:1\nis_a: X:3",
        "is_a: X:9\n[Term]\nid: X:2\nalt_id: X:9\nis_obsolete: false",
    ],
)
def test_other_spellings_of_an_edge(write, lines):
    assert set(read_dag(write(f"{TERMS}{lines}\n")).edges) == TWO_PARENTS


def test_a_definition_adds_no_shortcut_and_reports_what_it_leaves_out(write):
    implied = TERMS + "[Term]\nid: X:4\nis_a: X:3\nintersection_of: X:1\n"
    assert set(read_dag(write(implied)).edges) == {*ONE_PARENT, ("X:3", "X:4")}
    with pytest.warns(InputWarning, match="1 edge that only logical definitions.*'X:4'"):
        read_dag(write(implied + "intersection_of: part_of X:2\n"))


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("[Trem]\nid: X:4", r"1 id with no \[Term\] line above: 'X:4'"),
        ("relationship: part_of", "dropped 1 edge"),
        ("is_a:", "dropped 1 edge"),
    ],
)
def test_damage_is_reported(write, lines, message):
    with pytest.warns(InputWarning, match=message):
        assert set(read_dag(write(f"{TERMS}{lines}\n")).edges) == ONE_PARENT


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (TERMS + "\nid: X:4\n", {}, "two ids 'X:3', 'X:4'"),
        (TERMS + "[Term]\nid:\nname: x\n", {}, "number 4 has no id"),
        (TERMS, {"relations": ["part_of"]}, "no relation 'part_of'; it has 'is_a'"),
        (TERMS, {"sheet": "a"}, "no workbook"),
        ('{"graphs": [{"nodes": [{"id": 1}]}]}', {}, 'a text under "id"'),
        ('{"graphs": [{"nodes": {"a": 1}}]}', {}, "list of objects"),
        ('{"graphs": [{"nodes": [', {}, "cut off"),
        ('{"graphs": ' + "[" * 100_000, {}, "nests too deeply"),
    ],
    ids=range(8),
)
def test_refused(write, text, options, message):
    with pytest.raises(InputError, match=message):
        read_dag(write(text), **options)


def test_the_size_of_the_pieces_does_not_matter(write, monkeypatch):
    text = TERMS + "name: \u03b2-catenin \U0001f9ec\nrelationship: part_of X:2"
    for size in range(1, 40, 3):
        monkeypatch.setattr(stanzas, "_CHUNK", size)
        dag = read_dag(write(text))
        assert (set(dag.edges), dag.names) == (TWO_PARENTS, {"X:3": "\u03b2-catenin \U0001f9ec"})


def test_obographs():
    path = CASES / "gene_sets/obographs.json"
    dag = read_dag(path)
    assert set(dag.edges) == {
        ("GO:0008150", "GO:0008152"),
        ("GO:0008150", "GO:0007049"),
        ("GO:0008152", "GO:0006412"),
    }
    assert (len(dag), dag.names["GO:0006412"]) == (4, "translation")
    result = quietly(focused_bh, {"GO:0006416": 0.001}, dag)
    assert list(result.discoveries) == ["GO:0006412"]
    assert read_dag(path, relations="regulates").edges == (("GO:0007049", "GO:0006412"),)
    assert read_dag(path, namespace="BP").nodes == ("GO:0006412",)


def test_obographs_without_types_with_imports_and_definitions(write):
    def edge(parent, relation, **more):
        return {"sub": f"{IRI}X_3", "pred": relation, "obj": parent, **more}

    only_in_mice = {"basicPropertyValues": [{"pred": "http://x#gci_filler", "val": "T:1"}]}
    edges = [edge("X:1", "is_a"), edge("X:2", f"{IRI}x#part_of", meta=only_in_mice)]
    definition = {"definedClassId": "X:2", "genusIds": ["X:1"], "restrictions": [None]}
    graphs = [
        {"nodes": [{"id": f"{IRI}X_3"}], "edges": edges, "logicalDefinitionAxioms": [definition]},
        {"nodes": [{"id": "X:1"}, {"id": "X:2"}]},
    ]
    with pytest.warns(InputWarning, match="left out 1 edge"):
        dag = read_dag(write(json.dumps({"graphs": graphs})))
    assert set(dag.edges) == {("X:1", "X:3"), ("X:1", "X:2")}


def test_a_real_obographs_file(reference_data):
    path = reference_data / "genes/nucleus.json"
    dag = read_dag(path)
    assert (len(dag), len(dag.edges), len(read_dag(path, relations="is_a").edges)) == (10, 13, 11)


def test_an_ontologys_release_and_namespace(write):
    terms = "".join(f"[Term]\nid: {x}\nnamespace: {x}_space\n\n" for x in "ab")
    path = write(f"format-version: 1.2\ndata-version: releases/2024-01-17\n\n{terms}")
    for chosen, namespace in ((None, ""), ("a_space", "a_space")):
        known = indexed(read_dag(path, namespace=chosen)).vocabulary
        assert (known.release, known.namespace) == ("2024-01-17", namespace)
