"""Lists and result tables of genes, and how their ids match the annotations."""

import math
import pickle

import numpy as np
import pandas as pd
import pytest

import wfbh
from support import quietly, run_python, save_workbook
from wfbh import InputError, InputWarning
from wfbh._base.errors import ProminentWarning
from wfbh._genes.annotations import link_items, symbols_of
from wfbh._genes.ids import find_genes
from wfbh._read.genes import gene_table, read_genes

CLEAN = {"p": {"A": 0.001, "B": 0.5}, "adjusted": {"A": 0.002, "B": 0.5}}
CLEAN["log2_fold"] = {"A": 1.5, "B": -0.25}
TOOLS = {
    "DESeq2": ",baseMean,log2FoldChange,lfcSE,stat,pvalue,padj\nA,9,1.5,1,3,.001,.002\n"
    "B,9,-.25,1,1,.5,.5\n",
    "edgeR": "logFC\tlogCPM\tF\tPValue\tFDR\nA\t1.5\t3\t9\t.001\t.002\nB\t-.25\t3\t1\t.5\t.5\n",
    "limma": '"";"ID";"logFC";"AveExpr";"t";"P.Value";"adj.P.Val";"B"\n'
    '"7";"A";1,5;5;3;0,001;0,002;1\n"2";"B";-0,25;5;1;0,5;0,5;-4\n',
    "Seurat": ",p_val,avg_log2FC,pct.1,pct.2,p_val_adj,cluster,gene\nA.1,.001,1.5,1,.2,.002,3,A\n"
    "B,.5,-.25,1,1,.5,3,B\n",
    "Scanpy": ",names,scores,logfoldchanges,pvals,pvals_adj\n0,A,3,1.5,.001,.002\n"
    "1,B,1,-.25,.5,.5\n",
    "Cuffdiff": "gene\tlog2(fold_change)\tp_value\tq_value\nA\t1.5\t.001\t.002\nB\t-.25\t.5\t.5\n",
}


@pytest.mark.parametrize("tool", TOOLS)
def test_a_tools_table(write, tool):
    frame = read_genes(write(TOOLS[tool]))
    assert frame[list(CLEAN)].to_dict() == CLEAN
    assert frame.attrs["source"].endswith("input.txt")
    assert gene_table(frame).log2_fold.tolist() == [1.5, -0.25]


@pytest.mark.parametrize("tool", ["DESeq2", "Seurat", "Scanpy"])
@pytest.mark.parametrize("index", [None, 0])
def test_a_users_frame(write, tool, index):
    genes = gene_table(pd.read_csv(write(TOOLS[tool]), index_col=index))
    assert genes.ids == ["A", "B"]
    assert (genes.p.tolist(), genes.adjusted.tolist()) == ([0.001, 0.5], [0.002, 0.5])


@pytest.mark.parametrize(
    "text", ["A\nB\n", "gene\nA\nB\nA\n", "A, B\n", '"x"\n"1" "A"\n"2" "B"\n', "gene\nA\ngene\nB\n"]
)
def test_a_list(write, text):
    assert read_genes(write(text)) == ["A", "B"]


@pytest.mark.parametrize(
    "ids", [[7, 8], {"7": 1, "8": 2}.keys(), pd.Series([7.0, 8.0]), np.r_[7, 8]]
)
def test_a_collection(ids):
    assert (gene_table(ids).ids, gene_table(ids).is_list) == (["7", "8"], True)


def test_missing_and_infinite_values(write):
    frame = read_genes(write("gene,logFC,PValue\nA,-Inf,1e-9\nB,NA,-\nna,#N/A,.5\n"))
    assert frame.fillna(9).to_numpy().tolist() == [[1e-9, -math.inf], [9, 9], [0.5, 9]]


def test_old_seurat_has_natural_logarithms(write):
    frame = read_genes(write(f",p_val,avg_logFC\nA,0.1,{math.log(4)}\n"))
    assert frame["log2_fold"]["A"] == pytest.approx(2)


def test_a_genes_rows_are_combined(write):
    text = "gene,logFC,PValue,FDR\nA,1,.2,.2\nA,2,.01,.05\nB,3,NA,NA\nB,4,.5,.5\nC,5,.6,.6\n"
    with pytest.warns(InputWarning, match="1 id with several p-values by Bonferroni"):
        frame = read_genes(write(text))
    assert frame.to_numpy().tolist() == [[0.02, 0.1, 2], [0.5, 0.5, 4], [0.6, 0.6, 5]]
    with pytest.raises(InputError, match=r"repeats=.bonferroni.*least p is not valid"):
        read_genes(write(text), repeats="error")


STACKED = "gene,{},{}\nA,x,.1\nB,x,.2\nA,y,.3\nB,y,.4\n"


@pytest.mark.parametrize(
    "text",
    [
        STACKED.format("cluster", "p_val_adj"),
        STACKED.format("group", "pvals_adj"),
        STACKED.format("contrast", "padj"),
        STACKED.format("drug", "padj"),
        "gene,padj.x,padj.y\nA,.1,.3\nB,.2,.4\n",
    ],
)
def test_several_contrasts(write, text):
    with pytest.raises(InputError, match=r"contrasts.*contrast="):
        read_genes(write(text))
    assert read_genes(write(text), contrast="y")["adjusted"].to_dict() == {"A": 0.3, "B": 0.4}


def test_a_column_that_classifies_genes_is_no_contrast(write):
    assert len(read_genes(write("gene,group,padj\nA,up,.01\nB,ns,.4\n"))) == 2


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (",logFC,PValue\n2,1,.1\n1,2,.2\n", {}, "row numbers are not taken"),
        ("A\t0.5\nB\t0.1\n", {}, "one gene a line, or a table whose header"),
        ("gene,logFC,PValue\nA,big,.1\n", {}, "line 2: 'big' in 'logFC' is not a number"),
        ("gene,padj\nA,3\n", {}, "line 2: '3' in 'padj' is not a p-value"),
        ("gene,p\nA,.1\nA,.2\nB,.3\nB,.4\n", {}, "repeats=.bonferroni"),
        ("A\nB\n", {"fold_column": 1}, "fold_column applies to table files"),
        ("gene,p\nA,.1\n", {"contrast": "x"}, "names no single contrast"),
    ],
)
def test_refused_with_the_cause(write, text, options, message):
    with pytest.raises(InputError, match=message):
        read_genes(write(text), **options)


def test_doubtful_tables(write):
    with pytest.warns(ProminentWarning, match="CUT.*population"):
        read_genes(write("gene,padj\n" + "".join(f"G{n},0.01\n" for n in range(60))))
    with pytest.warns(ProminentWarning, match="every row counts, whatever its 'logFC'"):
        assert read_genes(write("gene,logFC\nA,0.5\n")) == ["A"]


def test_a_workbooks_dates(tmp_path):
    rows = [["gene", "padj"], [pd.Timestamp("2024-03-01").to_pydatetime(), 0.1], ["oct-1", 0.2]]
    with pytest.warns(InputWarning, match="1 row .* into dates"):
        assert list(read_genes(save_workbook(tmp_path / "g.xlsx", de=rows)).index) == ["oct-1"]


def test_the_column_that_matches_is_used(write):
    path = write(",symbol,entrez,padj\nENSG1,A,7,.1\nENSG2,NA,8,.2\nENSG3,C,9,.3\n")
    for ids in (["ENSG1", "ENSG2", "ENSG3"], ["A", "C"], ["7", "8", "9"]):
        items = wfbh.Annotations({"t": ids})
        for genes in (path, read_genes(path), pd.read_csv(path, index_col=0)):
            assert quietly(gene_table, genes, items).ids == ids


def test_readers_need_no_pandas(write):
    script = (
        "import sys, wfbh_rs as w; from wfbh._read.genes import gene_table;"
        "gene_table(sys.argv[1], w.read_annotations(sys.argv[2]));"
        "print(w.read_pvalues(sys.argv[1], as_dict=True), 'pandas' in sys.modules)"
    )
    files = write(TOOLS["DESeq2"]), write("term,gene\nt,A\n", "sets.csv")
    assert run_python(script, *files) == "{'A': 0.001, 'B': 0.5} False\n"


@pytest.mark.parametrize(
    ("given", "known"),
    [
        ("Actb", "ACTB"),
        ("ENSG00000000003.14", "ENSG00000000003"),
        ("ENSMUSG00000000001", "ENSMUSG00000000001.4"),
        ("ENSG00000000003.14", "ENSG00000000003.15"),
        ("gene:ENSG00000000003", "ENSG00000000003"),
        ("9606.ENSP00000000233", "ENSP00000000233"),
        ("NM_000546.6", "NM_000546"),
        ("sp|P04637|P53_HUMAN", "P04637"),
        ("UniProtKB:P04637", "P04637"),
        ("7157.0", "7157"),
        ("7,157", "7157"),
        ("X7157", "7157"),
        ("1e+05", "100000"),
        ("HLA.A", "HLA-A"),
    ],
)
def test_spellings_of_one_gene(given, known):
    assert find_genes(["other", given], [known, "another"]).positions.tolist() == [-1, 0]


@pytest.mark.parametrize(
    ("given", "known", "positions"),
    [
        (["DL"], ["dl", "Dl"], [-1]),
        (["dl", "Dl"], ["Dl"], [-1, 0]),
        (["actb", "Actb"], ["ACTB"], [-1, -1]),
        (["HGNC:5", "MGI:5"], ["5"], [-1, -1]),
        (["1.00E+08"], ["100000000"], [-1]),
        (["AC004.1", "RP11-1.2"], ["AC004", "RP11-1"], [-1, -1]),
    ],
)
def test_doubtful_genes_do_not_match(given, known, positions):
    assert find_genes(given, known).positions.tolist() == positions


def test_a_poor_match_is_prominent():
    dag, items = wfbh.Dag.from_edges([], ["t"]), wfbh.Annotations({"t": list("ABCDEFGH")})
    with pytest.warns(ProminentWarning, match=r"only 1 of the 8 ids.*like '1', '2'.*like 'A', 'B'"):
        links = link_items(items, dag, ["A", *range(1, 8)], "the genes", [], warn_unused=False)
    assert links.summary == "1 of 8 ids are annotated to the graph, by id"
    # Sets that cover a small part of the genome are no poor match.
    assert link_items(items, dag, [*"ABCDE", *range(99)], "it", [], warn_unused=False).matched == 5


def test_annotations_pickled_by_the_first_release_open():
    items = object.__new__(wfbh.Annotations)
    items.__setstate__({"_sets": {"t": frozenset({"P1"})}, "_symbols": {"P1": "A"}, "_notes": []})
    for copy in (items, pickle.loads(pickle.dumps(items))):
        assert (dict(copy), symbols_of(copy, ["P1", "Q"])) == ({"t": {"P1"}}, ["A", "Q"])
