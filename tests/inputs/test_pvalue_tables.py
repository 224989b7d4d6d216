"""Tables of p-values as users' tools write them."""

import gzip

import numpy as np
import pytest

import wfbh
from support import save_workbook
from wfbh import InputError, InputWarning, read_pvalues

CLEAN = {"a": 0.01, "b": 0.5, "c": 1.72e-05}


@pytest.mark.parametrize(
    "text",
    [
        "id;p\na;0,01\nb;0,5\nc;1,72E-05\n",
        "Results of run 7\nExported, unchanged, 2024\n\nid,p\na,0.01\n\nb,0.5\n,\nc,1.72e-5\n",
        "a\t0.01\nb\t0.5\nc\t1.72e-5",
        "a 0,01\nb 0,5\nc 1,72e-5\n",
        '"stat" "pvalue"\n"a" 3.1 0.01\n"b" 0.2 0.5\n"c" 5 1.72e-5\n',
        ",stat,P.Value\na,3,0.01\nb,0.2,0.5\nc,5,1.72e-5\n",
        '"","id","p"\n"1","a",0.01\n"2","b",0.5\n"3","c",1.72e-5\n',
        " ID , P \n a , 0.01 \n b,0.5\nc ,  1.72e-5\n",
        "id     p\na   0.01\nb    0.5\nc 1.72e-5\n",
        "sep=;\nid;p\na;0.01\nb;0.5\nc;1.72e-5\n",
        "# made by hand\np\tnode\n0.01\ta\n0.5\tb\n1.72e-5\tc\n",
        "id,p\na,0.01\nb,0.5\na,0.010\nid,p\nc,1.72e-5\n",
        "ID,p.adjust,pvalue,qvalue\na,0.015,0.01,0.015\nb,0.5,0.5,0.5\nc,5.16e-5,1.72e-5,5e-5\n",
        "Term\tOld P-value\tP-value\na\t0\t0.01\nb\t0\t0.5\nc\t0\t1.72e-5\n",
    ],
)
def test_reads_as_the_clean_file(write, text):
    assert read_pvalues(write(text)).to_dict() == CLEAN


def test_ids_stay_text(write):
    p = read_pvalues(write("id,p\n007,0.1\n100535,0.2\nNA,0.3\n1e5,0.4\n"))
    assert p.to_dict() == {"007": 0.1, "100535": 0.2, "NA": 0.3, "1e5": 0.4}


def test_a_workbooks_numbers_match_the_ids_of_a_tree(api, write, tmp_path):
    rows = [["Title"], [], ["id", "p"], [100535, 0.001], [2936.0, "0,002"], ["Node1", 0.003]]
    p = read_pvalues(save_workbook(tmp_path / "p.xlsx", results=rows))
    result = api.focused_bh(p, api.read_dag(write("(100535,2936);")))
    assert result.discoveries == ["Node1", "100535", "2936"]


@pytest.mark.parametrize("spelling", ["100535.0", "100,535", "100 535"])
def test_an_id_that_a_spreadsheet_formatted_as_a_number(write, spelling):
    p = read_pvalues(write(f"id\tp\n{spelling}\t0.01\nnode1\t0.01\n"))
    with pytest.warns(InputWarning, match="2 ids.*letter case, underscores or number format"):
        result = wfbh.focused_bh(p, wfbh.read_dag(write("(100535,2936);")))
    assert result.discoveries == ["Node1", "100535"]


def test_a_choice_of_sheets_is_pointed_out(tmp_path):
    path = save_workbook(tmp_path / "p.xlsx", BP=[["a", 0.1]], MF=[["b", 0.2]])
    with pytest.warns(InputWarning, match="'BP', 'MF', the first is read.*sheet="):
        assert read_pvalues(path).to_dict() == {"a": 0.1}
    assert read_pvalues(path, sheet="MF").to_dict() == {"b": 0.2}
    with pytest.raises(InputError, match="no sheet 'CC'"):
        read_pvalues(path, sheet="CC")


@pytest.mark.parametrize(
    "spelling", ["GO:0005886~membrane", "membrane (GO:0005886)", "go:0005886", "GO_0005886"]
)
def test_the_go_id_is_found(write, spelling):
    path = write(f"Category\tTerm\tPValue\nCC\t{spelling}\t0.1\n")
    assert read_pvalues(path).to_dict() == {"GO:0005886": 0.1}


def test_columns_can_be_chosen_by_name_or_number(write):
    path = write("id,other,classic,elim\na,x,0.1,0.2\n")
    assert read_pvalues(path, p_column="elim").to_dict() == {"a": 0.2}
    chosen = read_pvalues(path, id_column=2, p_column=3)
    assert (chosen.to_dict(), chosen.name) == ({"x": 0.1}, "classic")


def test_a_column_that_is_not_called_p_is_pointed_out(write):
    with pytest.warns(InputWarning, match="'score' is taken as the raw p-values"):
        assert read_pvalues(write("id,score\na,0.1\n")).to_dict() == {"a": 0.1}


def test_bounds_are_read_with_one_warning(write):
    with pytest.warns(InputWarning, match="3 bounds") as caught:
        p = read_pvalues(write("id,p\na,< 1e-30\nb,<1e-30\nc,0\nd,>0.05\n"))
    assert (p.tolist(), len(caught)) == ([1e-30, 1e-30, 0, 1], 1)


def test_missing_values_count_in_m(api, write):
    p = read_pvalues(write("id,p\na,NA\nb,NaN\nc,\nd,0.02\n"))
    with pytest.warns(InputWarning, match="3 values") as caught:
        result = api.bh(p)
    assert (result.adjusted.tolist(), len(caught)) == ([1, 1, 1, 0.08], 1)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("id,p_classic,p_elim\na,0.1,0.2\n", "'p_classic', 'p_elim' could each.*p_column="),
        ("GO.ID,Annotated,classic,weight\na,9,0.1,0.2\n", "'classic', 'weight' could each"),
        ("id,weight,padj\na,0.1,0.2\n", "only adjusted"),
        ("id,p.adjust,FDR\na,0.1,0.2\n", "only adjusted.*'id', 'p.adjust', 'FDR'.*p_column="),
        ("id,p\na,0.1\nb,1.3\n", "line 3: '1.3' in 'p' is not a p-value"),
        ("id,p\na,-0.1\n", "line 2: '-0.1'"),
        ("id,p\na,0.1\nb,inf\n", "line 3: 'inf'"),
        ("id,p\na,0.1\nb,small\n", "line 3: 'small'"),
        ("id,p\na,4.2\nb,0.3\nc,11\n", "-log10"),
        ("id,-log10(p)\na,0.2\nb,0.3\n", "-log10"),
        ("id,p\na,0.1\na,0.2\n", "line 3: 'a' has p = 0.2 here, but 0.1 on line 2"),
        ("id,p\na,0.1\n,0.2\n", "line 3: the id in 'id' is empty"),
        ("id,p\na,0.1\nb,0.2\nc,d,0.3\n", "line 4: the row has 3 fields"),
        ("", "empty"),
        (" \n\n", "empty"),
        ("id,p\n", "no rows"),
        ("id,name,p\na,x,0.1\nb,y", "line 3: .*cut off"),
        ('id,p\na,0.1\n"b,0.2\n', "line 3: .*cut off"),
        (gzip.compress(b"id,p\na,0.1\n", mtime=0)[:-9], "gzip file is cut off"),
        ("id,p\na,0.1\n".encode("utf-16")[:-1], "cut off"),
        (b"PK\x03\x04 and no more", "cut off"),
        (b"\xd0\xcf\x11\xe0 and more", "old or encrypted Excel"),
    ],
)
def test_refused_with_the_cause(write, content, message):
    with pytest.raises(InputError, match=f"input.txt.*{message}"):
        read_pvalues(write(content))


def test_a_missing_file(tmp_path):
    with pytest.raises(InputError, match=r"absent\.tsv: cannot be read"):
        read_pvalues(tmp_path / "absent.tsv")


def bh_table(rows, tests):
    p = np.linspace(1e-4, 0.4, rows) ** 2
    adjusted = np.minimum(1, p * tests / np.arange(1, rows + 1))
    return "id,pvalue,p.adjust\n" + "".join(f"t{i},{p[i]},{adjusted[i]}\n" for i in range(rows))


def test_a_table_cut_to_its_top_rows(write):
    assert len(read_pvalues(write(bh_table(654, 654)))) == 654
    with pytest.warns(InputWarning, match='654 rows.* 6,115 tests.*every tested.*unlisted="one"'):
        read_pvalues(write(bh_table(654, 6115)))
    with pytest.warns(InputWarning, match=r'no p-value is above 0\.1.*unlisted="one"'):
        read_pvalues(write("".join(f"t{i}\t{i / 1000}\n" for i in range(100))))


ONTOLOGY = """
[Term]
id: GO:0000001
[Term]
id: GO:0000002
alt_id: GO:0000012
is_a: GO:0000001
[Term]
id: GO:0000003
is_obsolete: true
replaced_by: GO:0000002
"""


def test_alt_ids_are_mapped_and_obsolete_ids_told_from_unknown(api, write):
    p = {"GO:0000001": 0.01, "GO:0000012": 0.02, "GO:0000003": 0.5, "GO:0000099": 0.5}
    message = r"1 obsolete \(GO:0000003 replaced_by GO:0000002\); 1 unknown \('GO:0000099'\)"
    with pytest.warns(InputWarning, match=message) as caught:
        result = api.focused_bh(p, wfbh.read_dag(write(ONTOLOGY)))
    assert (result.discoveries, len(caught)) == (["GO:0000001", "GO:0000002"], 1)


def test_a_terms_own_id_overrules_its_alt_id(api, write):
    p = {"GO:0000001": 0.01, "GO:0000012": 0.001, "GO:0000002": 0.9}
    with pytest.warns(InputWarning, match="Left out 1 alt_id"):
        assert api.focused_bh(p, wfbh.read_dag(write(ONTOLOGY))).p.tolist() == [0.01, 0.9]


@pytest.mark.parametrize("missing", ["-", ".", "#DIV/0!", "<NA>", "n.d.", "\u2014"])
def test_other_spellings_of_a_missing_value(write, missing):
    p = read_pvalues(write(f"id\tp\na\t{missing}\nb\t0.5\n"))
    assert p.fillna(9).to_dict() == {"a": 9, "b": 0.5}


@pytest.mark.parametrize(
    ("given", "node"),
    [
        ("1e+05", "100000"),
        ("250.1", "250.10"),
        ("4110", "04110"),
        ("path:mmu04110", "04110"),
        ("HP_0001250", "HP:0001250"),
        ("GO.0005886", "GO:0005886"),
        ("X3.a", "3-a"),
        ("k__A.p__B", "k__A|p__B"),
    ],
)
def test_ids_that_a_tool_rewrote(given, node):
    with pytest.warns(InputWarning, match="1 id in the p-values matched the graph only apart"):
        result = wfbh.bh({"r": 0.5, given: 0.1}, wfbh.Dag.from_edges([("r", node)]))
    assert result.p.tolist() == [0.5, 0.1]


@pytest.mark.parametrize(
    ("given", "nodes"), [("8", ["08", "008"]), ("otu12345", ["asv12345"]), ("GOBP_X", ["a", "b"])]
)
def test_ids_that_are_in_doubt_match_no_node(given, nodes):
    dag = wfbh.Dag.from_edges([("r", node) for node in nodes], names=dict.fromkeys(nodes, "x"))
    with pytest.warns(InputWarning, match="1 unknown"):
        assert wfbh.bh({"r": 0.5, given: 0.1}, dag).nodes == ("r",)


def test_terms_given_by_name():
    dag = wfbh.Dag.from_edges([("X:1", "X:2")], names={"X:1": "cell cycle", "X:2": "mitosis"})
    with pytest.warns(InputWarning, match="2 ids in the p-values matched the graph by name"):
        assert wfbh.bh({"Mitosis": 0.1, "cell cycle": 0.5}, dag).p.tolist() == [0.5, 0.1]


def test_maaslin_3_has_a_row_for_each_model(write):
    rows = [
        f"f1,diet,meat,{p},0.3,{model}" for p, model in ((0.1, "abundance"), (0.2, "prevalence"))
    ]
    path = write("\n".join(["feature,metadata,value,pval_individual,pval_joint,model", *rows]))
    with pytest.raises(InputError, match="'diet meat abundance', 'diet meat prevalence'"):
        read_pvalues(path, p_column="pval_individual")
    p = read_pvalues(path, p_column="pval_individual", contrast="diet meat prevalence")
    assert p.to_dict() == {"f1": 0.2}


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("id,log10p\na,-3\nb,-0.2\n", {}, r"hold log10 p.*p_column=.log10p"),
        ("id,p\na,0.1\n", {"from_counts": True}, "from_counts applies to gprofiler"),
        ("id,p\na,0.1\n", {"p_floor": 1001}, "p_floor must be a number above 0 and below 1"),
        ("id,p\na,0.1\n", {"repeats": "min"}, "repeats must be one of"),
        ("id,run,p\na,x,.1\nb,x,.2\na,y,.3\nb,y,.4\n", {}, "2 contrasts in 'run'.*contrast="),
    ],
)
def test_options_and_layouts_that_are_refused(write, text, options, message):
    with pytest.raises(InputError, match=message):
        read_pvalues(write(text), **options)


def test_bingos_ids_after_they_were_saved_as_floats(write):
    path = write("GO-ID\tp-value\tx\tn\n7049.0\t0.5\t1\t9\n51301.0\t0.2\t0\t4\n")
    assert wfbh.read_pvalues(path).to_dict() == {"GO:0007049": 0.5, "GO:0051301": 0.2}
