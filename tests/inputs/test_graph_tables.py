"""Graphs from tables: edges, nodes with parents, codes, and pathways."""

import json
from typing import get_args

import pytest

from support import CASES, save_workbook
from wfbh import InputError, InputWarning, read_dag
from wfbh._read.graphs import FORMATS, GraphFormat

TREES, GENE_SETS = CASES / "trees", CASES / "gene_sets"
ATLAS = "997>8 997>73 8>56 8>41"


def edges(text):
    return {tuple(edge.replace("~", " ").split(">")) for edge in text.split()}


@pytest.mark.parametrize(
    ("name", "size", "expected"),
    [
        ("float_parents.csv", 5, ATLAS),
        ("atlas.csv", 5, ATLAS),
        (
            "coding19.tsv",
            6,
            "Chapter~I>Block~A00-A09 Block~A00-A09>A00 Block~A00-A09>A01 A00>A000 A00>A001",
        ),
        ("codes_icd10.tsv", 7, "A00>A00.0 A00>A00.1 A01>A01.0 A01.0>A01.01"),
        ("codes_phecode.tsv", 7, "008>008.5 008.5>008.51 008>008.6 250>250.1 250.1>250.11"),
        ("codes_atc.tsv", 7, "C>C07 C07>C07A C07A>C07AB C07AB>C07AB02 C07AB>C07AB03 C>C09"),
        (
            "codes_ec.tsv",
            6,
            "1.-.-.->1.1.-.- 1.1.-.->1.1.1.- 1.1.1.->1.1.1.1 1.1.1.->1.1.1.10 1.-.-.->1.10.-.-",
        ),
    ],
)
def test_the_cases(tmp_path, name, size, expected):
    separator = "," if name.endswith("csv") else "\t"
    rows = [line.split(separator) for line in (TREES / name).read_text().splitlines()]
    for path in (TREES / name, save_workbook(tmp_path / "a.xlsx", data=[["Table 1"], *rows])):
        dag = read_dag(path)
        assert (len(dag), set(dag.edges)) == (size, edges(expected))


def test_names_come_from_the_table():
    assert read_dag(TREES / "atlas.csv").names["56"] == "front"
    assert read_dag(TREES / "coding19.tsv").names["A000"] == "A00.0 First illness, early"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("parent,child\n,1\n1.0,2\n1.0,3\n", "1>2 1>3"),
        ("parent;child\n1;2,0\n1;3,0\n2;\n", "1>2 1>3"),
        ("id,parent\n100000,NA\n2,1e+05\n", "100000>2"),
        ("id,parent\n1e+05,NA\n2,100000\n", "100000>2"),
        ("parent,child\n250,250.0\n251,251.0\n", "250>250.0 251>251.0"),
        ("id,parent\n250.0,250\n250.1,250\n", "250>250.0 250>250.1"),
        ('"","V1","V2"\n"1",3,1\n"2",3,2\n', "3>1 3>2"),
        (",0,1\n0,r,a\n1,r,b\n", "r>a r>b"),
        ("id,name,parent_name\n1,top,\n2,one,top\n", "1>2"),
        ("acronym,parent_acronym\nr,\na,r\n", "r>a"),
        ("id\tparents\nr\t\ns\t\na\tr|s\nb\tr, s\n", "r>a s>a r>b s>b"),
        ("id\tparents\nr\t[]\ns\tcharacter(0)\na\t['r', 's']\n", "r>a s>a"),
        ("id\tchildren\nr\ta;b\na\t\nb\t\n", "r>a r>b"),
        ("# made by Ann, in May\nr,a\n# one, more\nr,b\n", "r>a r>b"),
        ("# child parent\na r\n# and so\nb r\n", "r>a r>b"),
        ("subject,predicate,object\na,biolink:subclass_of,r\n", "r>a"),
        ("parent,child\nNA,US\nEU,FR\n", "NA>US EU>FR"),
        ("parent,child\nAfrica,NA\nAfrica,ZA\n", "Africa>NA Africa>ZA"),
        ("parent,node\n0,1\n0,2\n", "0>1 0>2"),
        ("id,parent\n0,\n1,0\n", "0>1"),
        ("A00,A00.0\nA00,A00.1\n", "A00>A00.0 A00>A00.1"),
        ("008.5,008.51\n008.5,250.11\n", "008.5>008.51 008.5>250.11"),
        ("r,t100\nr,t101\nr,t1000\n", "r>t100 r>t101 r>t1000"),
        ("Cholera,A00.0\nCholera,A00.1\n", "Cholera>A00.0 Cholera>A00.1"),
        ("coding,node_id,parent_id\n-1,7,0\n-1,8,7\n1065,9,8\n", "Node7>Node8 Node8>1065"),
    ],
)
def test_tables_that_other_programs_wrote(write, text, expected):
    dag = read_dag(write(text))
    assert set(dag.edges) == edges(expected)
    assert set(dag.nodes) == {node for edge in dag.edges for node in edge}


@pytest.mark.parametrize(
    ("text", "expected", "message"),
    [
        ("id,parent\n1,0\n2,1\n", "1>2", "'0' has no row, so it is taken to mean no parent"),
        ("id,parent\n1,-1\n2,1\n", "1>2", "'-1' has no row"),
        ("parent,node\n3,1\n3,3\n", "3>1", "'3' is its own parent"),
        ("id,parent\n008,\n008.5,8\n", "008>008.5", "'8' match ids only apart from"),
        ("id,parent\nRoot,\na,root\n", "Root>a", "letter case"),
        ("id,parent\nr,\na,r\nb,x\n", "r>a x>b", "'x' have no row"),
        ("id,name,parent\nr,x,\na,y,r\n,z,r\n", "r>a", "1 row without an id, from line 4"),
        ("parent,child\nNA,r\nr,a\n", "r>a", "'NA' is taken to mean no node"),
        ("parent,child\nr,a\nr,b\na,NA\nb,NA\n", "r>a r>b", "'NA' is taken"),
        ("parent,child\nr,Aus\naus,b\n", "r>Aus aus>b", "'aus' and the node 'Aus' are almost"),
        ("icd10,p\nA00,0.1\nA000,0.1\nA001,1\nA002,1\nx,1\n", "A00>A000 A00>A001 A00>A002", "'x'"),
        ("ec,p\n1.1.1.1,0.1\n1.1.1.2,0.1\n", "", "no EC code is below another"),
    ],
)
def test_repairs_are_pointed_out(write, text, expected, message):
    with pytest.warns(InputWarning, match=message):
        assert set(read_dag(write(text)).edges) == edges(expected)


@pytest.mark.parametrize(
    ("text", "format", "expected"),
    [
        ("code\nA01\nA01.01\ns72\nS72.001A\n", None, "A01>A01.01 s72>S72.001A"),
        ("A00\t0.1\nA00.0\t0.2\nA01\t0.2\n", None, "A00>A00.0"),
        ("coding,p\nA00,0.1\nA000,0.2\nA001,0.2\n", None, "A00>A000 A00>A001"),
        ("code,p\nC07,0.1\nC07AB,0.2\nC07AB02,0.2\n", None, "C07>C07AB C07AB>C07AB02"),
        (
            "ICD-10\nA00\nA00-A09\nA00-B99\nA15\nA15.0\nC00\n",
            None,
            "A00-A09>A00 A00-B99>A00-A09 A00-B99>A15 A15>A15.0",
        ),
        ("icd9,p\n250,1\n2500,1\n25000,1\nV70,1\nV70.0,1\n", None, "250>2500 2500>25000 V70>V70.0"),
        ("name,PheCode\nx,8.00\ny,8.50\nz,80.50\nw,8.51\n", None, "8.00>8.50 8.50>8.51"),
        ("id,p\nCV_401,0.1\nCV_401.1,0.1\nID_401.1,1\n", None, "CV_401>CV_401.1"),
        ("id,p\n250,0.1\n250.1,0.1\n", "phecode", "250>250.1"),
        ('"atc" "p"\n"1" "C" 0.1\n"2" "C07AB02" 0.1\n', None, "C>C07AB02"),
        ("function,p\nEC:1.1,1\nEC:1.1.1.n2,1\nEC:1.11.1.1,1\n", None, "EC:1.1>EC:1.1.1.n2"),
    ],
)
def test_other_spellings_of_codes(write, text, format, expected):
    assert set(read_dag(write(text), format=format).edges) == edges(expected)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("id,p\n250,0.1\n250.1,0.1\n", {}, "p-values, not a graph.*format=.icd10"),
        ("id,p\nX100,0.1\nX1000,0.1\n", {}, "p-values, not a graph"),
        ("code,p\n250,0.1\n250.1,0.1\n", {}, "could be icd9 or phecode"),
        ("ec,p\n", {}, "p-values, not a graph"),
        ("r-hsa-1,r-hsa-2\nR-HSA-1,R-HSA-3\nR-HSA-1,R-HSA-4\n", {}, "line 1: expected two"),
        ("icd10\nA00.0\nA000\n", {}, "'A00.0' and 'A000' are one ICD-10 code"),
        ("id,p\nx,0.1\n", {"format": "atc"}, "no column holds ATC codes"),
        ("icd10\nA00\nA00.0\n", {"namespace": "BP"}, "namespace applies to"),
        ("r,a\nparent,child\nr,b\n", {}, "line 1: this looks like an edge"),
        ("id,name,parent_name\n1,x,\n2,x,\n3,y,x\n", {}, "'name', which several rows share"),
        ("parent,child\nr,r\nr,a\n", {}, "cycle"),
        ("R-HSA-1\tR-HSA-2\nR-HSA-1\tR-HSA-3\nR-HSA-1\tR-H\n", {}, "line 3: expected two Reactome"),
        ("R-HSA-1\tR-HSA-2\n", {"namespace": "BP"}, "no species 'BP'; it has 'HSA'"),
        ('{"name": "r", "children": [{}]}', {}, "below 'r' has neither an id nor a name"),
    ],
)
def test_refused(write, text, options, message):
    with pytest.raises(InputError, match=message):
        read_dag(write(text), **options)


def test_a_direction_that_the_header_overrules_is_pointed_out(write):
    with pytest.warns(InputWarning, match="direction 'up' is not applied"):
        assert read_dag(write("child,parent\na,r\n"), direction="up").edges == (("r", "a"),)


@pytest.mark.parametrize("names", ["reactome_names.txt", "reactome.gmt"])
def test_reactome_with_names(cli, write, names):
    graph = GENE_SETS / "reactome_relation.txt"
    dag = read_dag(graph, names=GENE_SETS / names)
    assert (len(dag), len(dag.edges), dag.names["R-HSA-900004"]) == (6, 4, "Left leaf")
    finished = cli("run", graph, write("id,p\nR-HSA-900004,0.001\n"), "--names", GENE_SETS / names)
    assert "Left leaf" in finished.out


def test_names_from_a_headed_table_or_a_mapping(write):
    tree = CASES / "general/tree.nwk"
    assert read_dag(tree, names=write("kind,id,name\ntip,a,Alpha\n")).names == {"a": "Alpha"}
    assert read_dag(tree, names={"b": "Beta"}).names == {"b": "Beta"}
    with pytest.raises(InputError, match="none of its ids is in the graph"):
        read_dag(tree, names=write("x,Alpha\n"))


def test_all_of_reactome(reference_data):
    path = reference_data / "genes/ReactomePathwaysRelation.txt.gz"
    dag = read_dag(path, names=path.with_name("ReactomePathways.txt.gz"))
    assert (len(dag), len(dag.edges), len(dag.names)) == (20_987, 21_130, 2477 + 1659)
    assert all(name == name.strip() for name in dag.names.values())
    for species in ("HSA", "Homo sapiens", "human"):
        human = read_dag(path, namespace=species)
        assert (len(human), len(human.edges), (human.depth == 1).sum()) == (2477, 2497, 27)


def test_kegg():
    dag = read_dag(GENE_SETS / "kegg_brite.json")
    assert (len(dag), len(dag.edges), dag.names["90010"]) == (7, 6, "Alpha pathway")
    assert ("Left group", "90010") in dag.edges


def test_kegg_htext_shares_coded_entries_and_parts_headings(write):
    dag = read_dag(
        write(
            "+D\tKO\n#<h2>Orthology</h2>\n!\nA<b>One</b>\nB\nB  Other\n"
            "C    90010 Alpha [PATH:ko90010]\nD      K90001  abc; kinase [EC:2.7.1.1]\n#\n"
            "ATwo\nB  Other\nC    90020 Beta\nD      K90001  abc; kinase [EC:2.7.1.1]\n"
            "D      31 ABC; kinase\tK90001 abc\n!\n#Last updated\n"
        )
    )
    assert set(dag.edges) == edges(
        "One>Other~(1) Other~(1)>90010 90010>K90001 "
        "Two>Other~(2) Other~(2)>90020 90020>K90001 90020>31"
    )
    assert (dag.names["90010"], dag.names["Other (2)"]) == ("Alpha", "Other")


@pytest.mark.parametrize(
    "frame", [lambda top: top, lambda top: [top], lambda top: {"success": True, "msg": [top]}]
)
def test_nested_json(write, frame):
    top = {"id": 997, "name": "whole", "children": [{"id": 8, "children": []}, {"name": "x"}]}
    dag = read_dag(write(json.dumps(frame(top))))
    assert (set(dag.edges), dag.names) == (edges("997>8 997>x"), {"997": "whole"})


def test_the_type_and_the_help_list_every_format(cli):
    names = {each.name for each in FORMATS}
    assert set(get_args(GraphFormat)) == names
    shown = cli("run", "--help").out
    assert [name for name in names if name not in shown] == []


@pytest.mark.parametrize("flag", ["--direction", "--edge-direction"])
def test_the_direction_has_two_flags(cli, write, flag):
    graph = write("a,r\nb,r\nc,r\n")
    assert "2 discoveries" in cli("run", graph, CASES / "general/p.tsv", flag, "up").out


def test_enrich_names_its_own_flag_for_the_direction(cli, write):
    graph = write("a,r\nb,r\nc,r\n")
    files = write("G1\nG2\n", "genes.txt"), CASES / "general/annotations.tsv"
    assert "--edge-direction up or --edge-direction down" in cli("enrich", graph, *files).err
    assert cli("enrich", graph, *files, "--edge-direction", "up").status == 0


@pytest.mark.parametrize("slip", ["LIFE", "Life.", "\uff2cife"])
def test_a_parent_that_is_misspelt_in_one_row_is_warned_of(write, slip):
    path = write(f"parent,child\nLife,Plants\n{slip},Animals\n")
    with pytest.warns(InputWarning, match="are almost the same, but are kept apart"):
        assert set(read_dag(path).edges) == {("Life", "Plants"), (slip, "Animals")}
