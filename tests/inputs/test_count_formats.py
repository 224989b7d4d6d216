"""The count tables of QIIME 2, BIOM, mothur, MetaPhlAn, Kraken and Bracken."""

import json

import pandas as pd
import pytest

import wfbh
from support import CASES, quietly, save_workbook
from wfbh import InputError, InputWarning

TREES = CASES / "trees"
SAMPLES = ["S1", "S2", "S3", "S4"]
COUNTS = [[10, 12, 1, 0], [5, 3, 4, 6], [0, 1, 20, 17], [2, 2, 3, 1], [1, 0, 0, 2]]
EXPECTED = pd.DataFrame(COUNTS, pd.Index([f"f{n}" for n in range(1, 6)], name="id"), SAMPLES, float)
REPORT = (TREES / "kraken2.report").read_text()
OWN_READS = {"1": 2, "2": 3, "20": 10, "21": 30, "22": 20, "30": 0, "31": 25}


@pytest.mark.parametrize(
    "name", ["counts.tsv", "table.qza", "table_json.biom", "table_hdf5.biom", "table_taxonomy.tsv"]
)
def test_one_table_in_every_container(write, name):
    counts = wfbh.read_counts(TREES / name)
    pd.testing.assert_frame_equal(counts, EXPECTED)
    assert counts.attrs["source"] == name
    assert wfbh.read_counts(write((TREES / name).read_bytes(), "unnamed")).equals(EXPECTED)


def test_the_tree_of_an_artifact(api):
    assert api.read_dag(TREES / "tree.qza").edges == api.read_dag(TREES / "tree.nwk").edges


def biom_json(**changes):
    return json.dumps(json.loads((TREES / "table_json.biom").read_text()) | changes, indent=2)


def test_dense_and_indented_json(write):
    for text in (biom_json(), biom_json(matrix_type="dense", data=COUNTS)):
        assert wfbh.read_counts(write(text)).equals(EXPECTED)
    assert wfbh.read_counts(write(biom_json(data=[]))).equals(EXPECTED * 0)


def test_json_as_r_writes_it(write):
    rows = [{"id": [f"f{n}"], "metadata": ["Alpha", "Bex"]} for n in range(1, 6)]
    path = write(biom_json(matrix_type=["dense"], data=COUNTS, rows=rows))
    assert wfbh.read_counts(path).equals(EXPECTED)
    assert set(wfbh.read_taxonomy(path)) == {("Alpha", "Bex")}


def test_totals_are_left_out(write):
    table = EXPECTED.assign(Sum=EXPECTED.sum(axis=1))
    table.loc["Total"] = table.sum()
    with pytest.warns(InputWarning, match="(row 'Total'|column 'Sum'), which is the sum"):
        assert wfbh.read_counts(write(table.to_csv())).equals(EXPECTED)
    assert "all" in wfbh.read_counts(write(EXPECTED.assign(all=3).to_csv()))


def test_a_row_above_the_lineages_is_no_header(write):
    text = "taxon\ts1\ts2\nother\t1\t2\nk__A|p__B\t3\t4\nk__A|p__C\t5\t6\n"
    assert wfbh.read_counts(write(text)).sum().to_dict() == {"s1": 9, "s2": 12}


def test_mothur():
    counts = wfbh.read_counts(TREES / "mothur.shared")
    assert counts.equals(EXPECTED.rename(lambda name: name.replace("f", "Otu")))


def test_mothurs_summary_by_taxon(write):
    path = write(
        "taxlevel\trankID\ttaxon\tdaughterlevels\ttotal\tA\tB\n0\t0\tRoot\t2\t9\t4\t5\n"
        '1\t0.1\tAlpha\t1\t4\t1\t3\n2\t0.1.1\t"Bex"\t0\t4\t1\t3\n1\t0.10\tCor\t0\t5\t3\t2\n'
    )
    counts = quietly(wfbh.read_counts, path)
    assert counts.to_dict() == {"A": {"0.1.1": 1, "0.10": 3}, "B": {"0.1.1": 3, "0.10": 2}}
    assert set(wfbh.read_dag(path).edges) == {("0", "0.1"), ("0.1", "0.1.1"), ("0", "0.10")}
    assert wfbh.read_taxonomy(path)["0.1.1"] == ("Root", "Alpha", "Bex")


STACKED = "label\tGroup\tnumOtus\tA\tB\tC\n0.01\ts1\t3\t1\t2\t3\n0.01\ts2\t3\t4\t5\t6\n{}"
COARSER = "0.03\ts1\t2\t3\t3\n0.03\ts2\t2\t9\t6\n"


@pytest.mark.parametrize("header", ["", "label\tGroup\tnumOtus\tA\tB\n"])
@pytest.mark.parametrize("separator", "\t,")
def test_one_of_mothurs_labels_is_picked(write, header, separator):
    path = write(STACKED.format(header + COARSER).replace("\t", separator))
    with pytest.raises(InputError, match=r"several labels: '0.01', '0.03'.*label="):
        wfbh.read_counts(path)
    with pytest.raises(InputError, match=r"no label '0.05'"):
        wfbh.read_counts(path, label="0.05")
    assert wfbh.read_counts(path, label="0.01")["s2"].to_dict() == {"A": 4, "B": 5, "C": 6}
    assert wfbh.read_counts(path, label="0.03")["s2"].to_dict() == {"A": 9, "B": 6}


@pytest.mark.parametrize(
    "text",
    [
        "Representative_Sequence\ttotal\ts1\ts2\nA\t3\t1\t2\nB\t4\t0\t4\n",
        "#Compressed Format: groupIndex,abundance.\n#1,s1\t2,s2\t\n"
        "Representative_Sequence\ttotal\ts1\ts2\nA\t3\t1,1\t2,2\nB\t4\t2,4\n",
        "label\tGroup\tnumASVs\tA\tB\t\nASV\ts1\t2\t1\t0\t\nASV\ts2\t2\t2\t4\t\n",
        ",label,Group,numOtus,A,B,note\n1,0.03,s1,2,1,0,ok\n2,0.03,s2,2,2,4,ok\n",
        "taxonomy\tOTU\ts1\ts2\nk__X;p__Y\tA\t1\t2\nk__X;p__Z\tB\t0\t4\n",
        "id\tNCBI_tax_id\ts1\ts2\nA\t21\t1\t2\nB\t22\t0\t4\n",
        "taxonomy_id\tname\trank\ts1\ts2\nA\tAlpha\tgenus\t1\t2\nB\tBex\tgenus\t0\t4\n",
    ],
)
def test_totals_and_ids_are_no_samples(write, text):
    assert wfbh.read_counts(write(text)).to_dict() == {
        "s1": {"A": 1, "B": 0},
        "s2": {"A": 2, "B": 4},
    }


@pytest.mark.parametrize("name", ["metaphlan3.tsv", "metaphlan4.tsv"])
def test_metaphlan_keeps_the_deepest_rows(name):
    with pytest.warns(InputWarning, match="counted once.*3 rows"):
        counts = wfbh.read_counts(TREES / name)
    assert list(counts) == SAMPLES
    assert [name[-3:] for name in counts.index] == ["Dun", "Eri", "Fal"]
    assert counts.to_numpy().tolist() == [[50, 45, 5, 10], [20, 15, 15, 25], [30, 40, 80, 65]]


PROFILES = {
    "version 2": "#SampleID\tMetaphlan2_Analysis\nk__A\t100.0\nk__A|p__B\t60.0\nk__A|p__C\t40.0\n",
    "version 2, merged": "ID\tone\n#SampleID\tMetaphlan2_Analysis\n"
    "k__A\t100.0\nk__A|p__B\t60.0\nk__A|p__C\t40.0\n",
    "version 4": "#mpa_vJan21\n#metaphlan one.fastq\n#SampleID\tMetaphlan_Analysis\n"
    "#clade_name\tNCBI_tax_id\trelative_abundance\tadditional_species\n"
    "k__A\t2\t100.0\t\nk__A|p__B\t2|3\t60.0\tk__A|p__D\nk__A|p__C\t2|4\t40.0\t\n",
    "read statistics": "#mpa_v30\n#clade_name\tclade_taxid\trelative_abundance\tcoverage\n"
    "k__A\t2\t100.0\t-\nk__A|p__B\t2|3\t60.0\t0.1\nk__A|p__C\t2|4\t40.0\t0.2\n",
    "kreport2mpa": "k__A\t100\nk__A|p__B\t60\nk__A|p__C\t40\n",
    "combine_mpa": "#Classification\tone\nk__A\t100\nk__A|p__B\t60\nk__A|p__C\t40\n",
    "written by R": '"one"\n"k__A"\t100\n"k__A|p__B"\t60\n"k__A|p__C"\t40\n',
    "written by pandas": ",clade_name,one\n0,k__A,100\n1,k__A|p__B,60\n2,k__A|p__C,40\n",
    "clades last": "one\tclade\n100\tk__A\n60\tk__A|p__B\n40\tk__A|p__C\n",
    "with a total": "clade\tone\nk__A\t100\nk__A|p__B\t60\nk__A|p__C\t40\nTotal\t200\n",
    "by sample": "sample,k__A,k__A|p__B,k__A|p__C\none,100,60,40\n",
    "rounded": "clade\tone\nk__A\t99.99999\nk__A|p__B\t60.0\nk__A|p__C\t40.0\n",
}


@pytest.mark.parametrize("kind", PROFILES)
def test_profiles(write, kind):
    path = write(PROFILES[kind], "one.txt")
    assert quietly(wfbh.read_counts, path).to_dict() == {"one": {"k__A|p__B": 60, "k__A|p__C": 40}}
    assert set(quietly(wfbh.read_dag, path).edges) == {("k__A", "k__A|p__B"), ("k__A", "k__A|p__C")}


def test_a_clade_keeps_the_reads_that_no_member_has(write):
    text = "clade\ts1\nUNCLASSIFIED\t7\nk__A\t100\nk__A|p__B|c__C\t60\n"
    counts = quietly(wfbh.read_counts, write(text))
    assert counts["s1"].to_dict() == {"k__A": 40, "k__A|p__B|c__C": 60}


@pytest.mark.parametrize(
    "ids", [("k__A;__", "k__A;p__B"), ("P1", "P1;P2"), ("TP53|7157", "EGFR|1956")]
)
def test_rows_that_are_no_clades_stay(write, ids):
    counts = wfbh.read_counts(write("id\ts1\n{}\t9\n{}\t4\n".format(*ids)))
    assert counts["s1"].to_dict() == dict(zip(ids, (9, 4), strict=True))


def test_the_sample_sheet_in_a_bar_plots_table_is_no_taxon(write):
    text = "index,k__A;p__B,k__A;p__C,k__A;__,site,year\ns1,1,2,3,gut,2008\ns2,4,5,6,gut,2009\n"
    with pytest.warns(InputWarning, match="no lineage: 'year'"):
        assert wfbh.read_counts(write(text)).sum().to_dict() == {"s1": 6, "s2": 15}


def test_bracken(write):
    counts = wfbh.read_counts(TREES / "bracken_combined.tsv")
    assert list(counts) == SAMPLES
    assert counts.to_numpy().tolist() == [[30, 40, 5, 10], [20, 10, 15, 10], [50, 50, 80, 80]]
    header = (
        "name taxonomy_id taxonomy_lvl kraken_assigned_reads added_reads new_est_reads fraction"
    )
    one = write(header.replace(" ", "\t") + "\nBexia prima\t21\tS\t25\t5\t30\t1.0\n", "S1.bracken")
    assert wfbh.read_counts(one).to_dict() == {"S1": {"Bexia prima": 30}}


def test_brackens_names_find_krakens_taxa():
    counts, dag = (
        wfbh.read_counts(TREES / "bracken_combined.tsv"),
        wfbh.read_dag(TREES / "kraken2.report"),
    )
    p = quietly(wfbh.abundance_test, counts, wfbh.read_samples(TREES / "samples.tsv"), dag)
    assert {dag.names[node] for node in p.index} == {*counts.index, "Bexia", "Corus"}


def report_as(layout, header=""):
    rows = [line.split("\t") for line in REPORT.splitlines()]
    return header + "".join(layout.format(*row) + "\n" for row in rows)


REPORTS = {
    "kraken 2": REPORT,
    "kraken 1": report_as("{0}\t{1}\t{2}\t-\t{4}\t{5}"),
    "from a spreadsheet": report_as("{0}\t{1}.0\t{2}E+00\t{3}\t{4}.0\t{5}"),
    "minimizers": report_as("{0}\t{1}\t{2}\t900\t80\t{3}\t{4}\t{5}"),
    "krakenuniq": report_as(
        "{0}\t{1}\t{2}\t900\t1.1\tNA\t{4}\tno rank\t{5}",
        "# KrakenUniq v1\n\n%\treads\ttaxReads\tkmers\tdup\tcov\ttaxID\trank\ttaxName\n",
    ),
    "csv with a header": report_as('{0},{1},{2},{3},{4},"{5}"', "share,clade,own,rank,id,name\n"),
    "combined": report_as(
        "{0}\t{1}\t{2}\t{1}\t{2}\t{3}\t{4}\t{5}",
        "#Number of Samples: 1\n#S1\truns/one\n"
        "#perc\ttot_all\ttot_lvl\tS1_all\tS1_lvl\tlvl_type\ttaxid\tname\n",
    ),
}


@pytest.mark.parametrize("kind", REPORTS)
def test_kraken(write, kind):
    path = write(REPORTS[kind], "one.report")
    with pytest.warns(InputWarning, match="10 unclassified reads"):
        assert wfbh.read_counts(path).to_dict() == {"one": OWN_READS}
    dag = wfbh.read_dag(path)
    assert {(dag.names[parent], dag.names[child]) for parent, child in dag.edges} == {
        *(("root", "Alpha"), ("Alpha", "Bexia"), ("Alpha", "Corus")),
        *(("Bexia", "Bexia prima"), ("Bexia", "Bexia altera"), ("Corus", "Corus tertius")),
    }
    assert wfbh.read_taxonomy(path)["31"] == ("root", "Alpha", "Corus", "Corus tertius")


def test_kraken_from_a_workbook(tmp_path):
    path = save_workbook(tmp_path / "one.xlsx", report=[x.split("\t") for x in REPORT.splitlines()])
    assert quietly(wfbh.read_counts, path).to_dict() == {"one": OWN_READS}
    assert wfbh.read_dag(path).edges == wfbh.read_dag(TREES / "kraken2.report").edges


def test_a_table_of_numbers_and_names_is_no_report(write):
    rows = "".join(f"{n}\t5\t4\t3\t2\t1\t0\tAlpha\tBex\n" for n in range(101, 105))
    assert wfbh.read_counts(write("otu\ta\tb\tc\td\te\tf\tKingdom\tPhylum\n" + rows)).shape == (
        4,
        6,
    )


def test_a_report_that_lost_rows_says_so(write):
    with pytest.warns(InputWarning, match="'Corus' are not those of the rows below"):
        wfbh.read_dag(write("".join(REPORT.splitlines(keepends=True)[:-1])))


def test_a_column_or_a_row_is_not_lost_in_silence(write):
    with pytest.warns(InputWarning, match="1 column without any value: 's2'"):
        assert list(wfbh.read_counts(write("id,s1,s2\na,1,NA\nb,2,NA\n"))) == ["s1"]
    with pytest.warns(InputWarning, match="first row.*'f1'.*header"):
        wfbh.read_counts(write("f1,12,7\nf2,1,2\nf3,0,4\n"))
    with pytest.warns(InputWarning, match="numOtus is '3', but there are 2"):
        wfbh.read_counts(write("label\tGroup\tnumOtus\tA\tB\n1\ts1\t3\t1\t2\n"))
    assert list(wfbh.read_counts(write("id,101,102\nf2,1,2\nf3,0,4\n"))) == ["101", "102"]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (biom_json()[:-99], {}, "JSON is cut off"),
        (biom_json(shape=[5, 9]), {}, "shape"),
        (biom_json(data=[[7, 0, 1]]), {}, "do not fit the features"),
        (biom_json(data=[[0, 0.5, 1]]), {}, "no valid row and column"),
        (biom_json(data=[[0, 0]]), {}, "lists of 3 numbers"),
        (biom_json(data=[[0, 1, None]]), {}, "'f1' is not a number in the sample 'S2'"),
        (biom_json(matrix_type="dense", data=COUNTS[1:]), {}, "5 features but 4 rows"),
        (biom_json(rows=[{"id": "f"}] * 5), {}, "more than one feature is called 'f'"),
        (biom_json(columns=None), {}, "rows and columns with ids"),
        (REPORT.replace("  ", ""), {}, "not indented"),
        (REPORT + REPORT, {}, "line 9: the taxon 0 is listed twice"),
        (REPORT[:-25], {}, "line 8: .*cut off"),
        ("clade,s1,s2\n,%,%\nk__A,9,9\nk__A|p__B,9,9\n", {}, "line 2: in column 's1', '%'"),
        ("clade,s1,s2\nk__A\nk__A|p__B,9,8\nk__A|p__C,1,2\n", {}, "line 2: .*(empty|fields)"),
        ("id,s1\na,1\n", {"label": "0.03"}, "label applies to mothur files, not table"),
        ("id,s1\na,1\n", {"sheet": "x"}, "no workbook"),
        ("id,s1\na,1\n", {"format": "kraken"}, "no row has a share"),
        ("((a,b),c);", {}, "a tree.*order of the files"),
    ],
    ids=lambda value: value[-30:] if isinstance(value, str) else "",
)
def test_refused_with_the_cause(write, text, options, message):
    with pytest.raises(InputError, match=message):
        wfbh.read_counts(write(text), **options)


@pytest.mark.parametrize(
    ("read", "name", "message"),
    [
        (wfbh.read_counts, "tree.qza", r"Phylogeny\[Rooted\].*FeatureTable"),
        (wfbh.read_taxonomy, "tree.qza", r"Phylogeny\[Rooted\].*FeatureData\[Taxonomy\]"),
        (wfbh.read_dag, "table.qza", "counts but no taxonomy"),
        (wfbh.read_sample_sheet, "table.qza", "sample sheet.*order of the files"),
    ],
)
def test_files_in_the_wrong_order(read, name, message):
    with pytest.raises(InputError, match=message):
        read(TREES / name)
