"""Columns that change what a table of genes means: contrasts, flags, statuses and scales."""

import math

import numpy as np
import pandas as pd
import pytest

import wfbh
from support import quietly
from wfbh import CutTableWarning, InputError, InputWarning, ProminentWarning
from wfbh._read.columns import logarithm_of
from wfbh._read.genes import gene_table, gene_tables

EXPECTED = {"x": {"A": 0.1, "B": 0.7, "C": 0.9}, "y": {"A": 0.8, "B": 0.5, "C": 0.2}}
OWN_ORDER = "\nA,.1,C,.2\nB,.7,B,.5\nC,.9,A,.8\n"
STACK = "\nx,A,.1\nx,B,.7\nx,C,.9\ny,C,.2\ny,B,.5\ny,A,.8\n"


def p_of(genes):
    return dict(zip(genes.ids, genes.p.tolist(), strict=True))


@pytest.mark.parametrize(
    "text",
    [
        "x_names,x_pvals,y_names,y_pvals" + OWN_ORDER,
        "x_n,x_p,y_n,y_p" + OWN_ORDER,
        "gene.x,PValue.x,gene.y,PValue.y" + OWN_ORDER,
        "x: Gene symbol,x: P-value,y: Gene symbol,y: P-value" + OWN_ORDER,
        "gene,P.Value.x,P.Value.y\nA,.1,.8\nB,.7,.5\nC,.9,.2\n",
        "cluster,gene,p_val" + STACK,
        "drug,gene,pvalue" + STACK,
        ",,pvalue" + STACK,
        "cell type,,pvalue" + STACK,
        "level_0,level_1,pvalue" + STACK,
    ],
)
def test_every_contrast_from_one_read(write, text):
    path = write(text)
    for genes in (path, pd.read_csv(path), wfbh.read_genes(path, contrast="all", as_dict=True)):
        assert {label: p_of(x) for label, x in gene_tables(genes).items()} == EXPECTED
        assert p_of(gene_table(genes, contrast="y")) == EXPECTED["y"]
        with pytest.raises(InputError, match=r"'x', 'y'.*contrast="):
            gene_table(genes)
    assert wfbh.read_genes(path, contrast="all")["y"]["p"].to_dict() == EXPECTED["y"]


@pytest.mark.parametrize("name", ["contrast", "comparison"])
def test_numbered_contrasts_that_share_no_gene(write, name):
    path = write(f"gene,p,{name}\nA,.1,1\nB,.2,2\n")
    assert list(gene_tables(path)) == ["1", "2"]
    with pytest.raises(InputError, match="must not be pooled"):
        wfbh.read_genes(path)


def test_labels_that_differ_by_a_slip(write):
    path = write("gene,p,contrast\nA,.1,a b\nB,.2,A. b\n")
    with pytest.warns(InputWarning, match="'A. b', 'a b' are almost the same"):
        assert len(gene_tables(path)) == 2
    with pytest.warns(InputWarning, match="left out 'A. b', though almost the same"):
        assert gene_table(path, contrast="a b").ids == ["A"]


def test_frames_that_pandas_joined():
    frames = {label: pd.DataFrame({"pvalue": p}) for label, p in EXPECTED.items()}
    for axis in (0, 1):
        found = gene_tables(pd.concat(frames, axis=axis))
        assert {label: p_of(genes) for label, genes in found.items()} == EXPECTED


def test_a_label_inside_another(write):
    path = write("T_names,T_pvals,T_reg_names,T_reg_pvals" + OWN_ORDER)
    assert [p_of(x) for x in gene_tables(path).values()] == list(EXPECTED.values())


def test_a_named_column_brings_its_own_genes(write):
    path = write("gene,p,gene,p" + OWN_ORDER)
    assert wfbh.read_genes(path, p_column=4)["p"].to_dict() == EXPECTED["y"]
    assert wfbh.read_pvalues(path, p_column=4).to_dict() == EXPECTED["y"]


def test_genes_in_two_orders_are_never_paired_by_guess(write):
    path = write("gene,firstpvalue,other,secondpvalue" + OWN_ORDER)
    for read in (wfbh.read_genes, wfbh.read_pvalues):
        with pytest.raises(InputError, match=r"different orders.*id_column="):
            read(path, p_column=4)
    assert wfbh.read_pvalues(path, p_column=4, id_column="other").to_dict() == EXPECTED["y"]


def test_two_columns_that_name_a_contrast_together(write):
    rows = [
        f"{c},{t},{g},.{n}" for n, (c, t) in enumerate(["ax", "ay", "bx", "by"], 1) for g in "AB"
    ]
    for header in ("cluster_id,contrast,gene,p_val", "kind,dose,gene,p_val"):
        found = gene_tables(write("\n".join([header, *rows])))
        assert [x.p[0] for x in found.values()] == [0.1, 0.2, 0.3, 0.4]


def test_each_contrast_has_its_own_warnings(write):
    with pytest.warns(InputWarning, match="contrast 'y': left out 1 row"):
        found = gene_tables(write("cluster,gene,p_val" + STACK + "y,NA,.3\n"))
    assert [len(genes.notes) for genes in found.values()] == [0, 1]


def test_a_table_of_one_contrast_and_a_contrast_called_all(write):
    assert list(gene_tables(write("gene,p\nA,.1\n"))) == [""]
    with pytest.warns(InputWarning, match="called 'all'"):
        genes = wfbh.read_genes(write("cluster,gene,p" + STACK.replace("y", "all")), contrast="all")
    assert genes["p"].to_dict() == EXPECTED["y"]


@pytest.mark.parametrize(
    ("name", "tested", "untested"),
    [
        *(("status", "OK", word) for word in ("NOTEST", "LOWDATA", "HIDATA", "FAIL", "Low count")),
        ("issue", "NA", "oneConditionMissing"),
        ("tested", "TRUE", "FALSE"),
        ("converged", "1", "0"),
        ("Potential contaminant", "", "+"),
        ("se_group", "0.2", "0"),
    ],
)
def test_a_row_without_a_test(write, name, tested, untested):
    path = write(f"gene,{name},pvalue\nA,{tested},0\nB,{untested},0\nC,{tested},1\n")
    with pytest.warns(InputWarning, match=f"'{name}' is .* in 1 row"):
        assert wfbh.read_genes(path)["p"].fillna(9).tolist() == [0, 9, 1]
    assert quietly(wfbh.read_pvalues, path).fillna(9).tolist() == [0, 9, 1]


@pytest.mark.parametrize(
    ("text", "signs"),
    [
        ("gene,de\nA,1\nB,0\nC,1\n", None),
        (",x\nA,1\nB,0\nC,1\n", None),
        ('"x"\n"A" 1\n"B" 0\n"C" 1\n', None),
        ("A\t1\nB\t0\nC\t1\n", None),
        ("gene,is_significant\nA,TRUE\nB,FALSE\nC,TRUE\n", None),
        ("gene,Significant\nA,+\nB,\nC,+\n", None),
        ("gene,class\nA,DEG\nB,non-DEG\nC,DEG\n", None),
        ("gene,type\nA,Up\nB,NotSig\nC,Down\n", [1, 0, -1]),
        ("gene,diffexpressed\nA,UP\nB,NO\nC,DOWN\n", [1, 0, -1]),
        (",treated-control\nA,1\nB,0\nC,-1\n", [1, 0, -1]),
    ],
)
def test_a_flag_marks_the_genes_of_interest(write, text, signs):
    path = write(text)
    with pytest.warns(InputWarning, match="2 genes that .* marks"):
        frame = wfbh.read_genes(path)
    for genes in (quietly(gene_table, path), quietly(gene_table, frame)):
        assert (genes.ids, genes.adjusted.tolist()) == (["A", "B", "C"], [0, 1, 0])
        assert signs == (None if genes.signs is None else genes.signs.tolist())
    assert quietly(wfbh.read_ids, path, of_interest=True) == ["A", "C"]


def test_flags_in_memory_and_for_several_contrasts(write):
    for flags in ({"A": 1, "B": 0}, {"A": True, "B": False}, pd.Series({"A": 1, "B": 0})):
        assert quietly(gene_table, flags).adjusted.tolist() == [0, 1]
    path = write("gene,x,y\nA,1,0\nB,0,-1\nC,-1,1\n")
    with pytest.raises(InputError, match=r"'x', 'y' could each mark.*contrast="):
        wfbh.read_genes(path)
    assert quietly(gene_table, path, contrast="y").adjusted.tolist() == [1, 0, 0]


def test_a_flag_is_no_p_value(write):
    with pytest.raises(InputError, match=r"'keep' holds only 0 and 1.*head it significant"):
        wfbh.read_genes(write("gene,keep\nA,1\nB,0\n"), adjusted_column="keep")


@pytest.mark.parametrize(
    "text",
    [
        "gene,keep\nA,1\nB,0\n",
        "gene,PPDE\nA,0.99\nB,0.1\n",
        "gene,direction\nA,up\nB,down\n",
        "gene,gene.1\nA,C\nB,D\n",
    ],
)
def test_a_plain_list_names_its_other_columns(write, text):
    name = text.partition("\n")[0].split(",")[1]
    for read in (wfbh.read_genes, wfbh.read_ids):
        with pytest.warns(ProminentWarning, match=f"plain list.*whatever its '{name}'"):
            assert read(write(text)) == ["A", "B"]


def test_the_headings_that_the_warning_advises_work(write):
    def read(name, one, other):
        return quietly(gene_table, write(f"gene,{name}\nA,{one}\nB,{other}\n"))

    assert read("pvalue", 0.1, 0.5).p.tolist() == read("padj", 0.1, 0.5).adjusted.tolist()
    assert read("significant", 1, 0).adjusted.tolist() == [0, 1]
    assert read("score", 9, 4).statistic.tolist() == [9, 4]
    assert wfbh.read_genes(write("gene,entrez_id\nA,1\nB,2\n")) == ["A", "B"]


@pytest.mark.parametrize(
    ("name", "value"),
    [
        *((name, 2) for name in ("-log10(p)", "neg_log10_pval", "negLog10P", "LOG10P", "mlog10p")),
        *((name, 2) for name in ("X.log10.pvalue.", "-LOG(P-value)", "pvalue_log10", "-lgP")),
        ("log10 p", -2),
        ("-10lgP", 20),
        ("ln p", math.log(0.01)),
        ("log.p.value", math.log(0.01)),
        ("-log2(P.Value)", -math.log2(0.01)),
    ],
)
def test_logarithms_of_p_values(write, name, value):
    path = write(f"gene,{name}\nA,{value}\nB,0\n")
    with pytest.warns(InputWarning, match="holds logarithms"):
        assert wfbh.read_genes(path)["p"].tolist() == pytest.approx([0.01, 1])
    with pytest.raises(InputError, match="p_column=") as refusal:
        wfbh.read_pvalues(path)
    advised = str(refusal.value).split('"')[1]
    assert quietly(wfbh.read_pvalues, path, p_column=advised).tolist() == pytest.approx([0.01, 1])


@pytest.mark.parametrize(
    "name", ["log2FC_pvalue", "Log-rank p", "logistic_p", "homolog_p", "p_log_age", "logCPM"]
)
def test_names_that_only_look_like_logarithms(name):
    assert logarithm_of(name) is None


def test_adjusted_logarithms_and_those_that_cannot_be_read(write):
    genes = quietly(gene_table, write("gene,-log10(padj)\nA,Inf\nB,1\n"))
    assert (genes.p, genes.adjusted.tolist()) == (None, [0, 0.1])
    with pytest.raises(InputError, match=r"does not name their base.*log10 p or ln p"):
        wfbh.read_genes(write("gene,logP\nA,-3\n"))
    with pytest.raises(InputError, match=r"both signs.*head it score"):
        wfbh.read_genes(write("gene,signed log10 p\nA,-3\nB,2\n"))


@pytest.mark.parametrize(
    ("name", "values"),
    [
        *((name, (4, 0.5)) for name in ("fc", "FoldChange", "Abundance Ratio: (A) / (B)")),
        ("Fold change", (4, -2)),
        ("log10FC", (math.log10(4), math.log10(0.5))),
        ("lnFC", (math.log(4), math.log(0.5))),
        ("Student's T-test Difference A_B", (2, -1)),
    ],
)
def test_folds_on_another_scale(write, name, values):
    path = write(f"gene,{name},pvalue\nA,{values[0]},.1\nB,{values[1]},.2\n")
    for options in ({}, {"fold_column": 2}):
        genes = quietly(wfbh.read_genes, path, **options)
        assert genes["log2_fold"].tolist() == pytest.approx([2, -1])


def test_ratios_under_the_name_of_logarithms(write):
    rows = "".join(f"G{n},{0.9 + n / 30},.8\n" for n in range(7))
    with pytest.raises(InputError, match=r"'logFC' has no negative value.*Head it ratio"):
        wfbh.read_genes(write("gene,logFC,pvalue\n" + rows))
    assert quietly(wfbh.read_genes, write("gene,ratio,pvalue\n" + rows))["log2_fold"]["G0"] < 0
    # Markers that only go up have no negative value either.
    genes = wfbh.read_genes(write("gene,avg_log2FC,p_val\nA,.5,.01\nB,2,.001\n"))
    assert genes["log2_fold"].tolist() == [0.5, 2]


def test_a_statistic_gives_the_direction_only_if_it_is_signed(write):
    rows = "gene,log2FoldChange,stat,pvalue\nA,1,3,.1\nB,-1,{},.2\nC,NA,2,.3\n"
    signed = write(rows.format(-2))
    for genes in (signed, wfbh.read_genes(signed)):
        assert gene_table(genes).signs.tolist() == [1, -1, 1]
    assert np.isnan(gene_table(write(rows.format(2))).signs[2])


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("A\t2.5\nB\t-1\n", "list.txt"),
        ("# ranks\nA\t2.5\nB\t-1\n", "list.rnk"),
        ("#gene\tmetric\nA\t2.5\nB\t-1\n", "list.rnk"),
        ("gene,stat\nA,2.5\nB,-1\n", "list.csv"),
        (",t\nA,2.5\nB,-1\n", "list.csv"),
        ("gene,score\nA,2\nB,-1\nA,3\nC,NA\n", "list.csv"),
    ],
)
def test_a_ranked_list(write, text, name):
    frame = quietly(wfbh.read_genes, write(text, name))
    for given in (frame, frame["score"], frame["score"].to_dict()):
        genes = gene_table(given)
        assert (genes.is_ranked, genes.ids, genes.statistic.tolist()) == (
            True,
            ["A", "B"],
            [2.5, -1],
        )


def test_folds_rank_the_genes_only_if_none_are_cut(write):
    folds = pd.Series(np.random.default_rng(0).normal(size=900), [f"G{n}" for n in range(900)])
    cut = folds[folds.abs() > 0.5]
    assert gene_table(folds.to_frame("logFC")).is_ranked
    with pytest.warns(ProminentWarning, match="plain list"):
        assert gene_table(cut.to_frame("logFC")).is_list
    with pytest.warns(CutTableWarning, match="no score is near 0"):
        gene_table(cut)


@pytest.mark.parametrize("method", ["holm", "hochberg", "by", "sidak"])
def test_other_adjustments_look_cut_only_if_they_are(method):
    p = np.sort(np.random.default_rng(1).beta(0.1, 1, 400))
    ranks = np.arange(1, 401)
    adjusted = {
        "holm": np.maximum.accumulate(p * ranks[::-1]),
        "hochberg": np.minimum.accumulate((p * ranks[::-1])[::-1])[::-1],
        "by": np.minimum.accumulate((p * 400 / ranks * (1 / ranks).sum())[::-1])[::-1],
        "sidak": -np.expm1(400 * np.log1p(-p)),
    }[method].clip(max=1)
    frame = pd.DataFrame({"pvalue": p, "padj": adjusted}, [f"G{n}" for n in ranks])
    assert not gene_table(frame).notes
    with pytest.warns(CutTableWarning, match="imply about"):
        gene_table(frame[:200])


@pytest.mark.parametrize(
    ("text", "read"),
    [
        ("id,p\na,0.1\nb,0.2\nTotal,0.3\n", wfbh.read_pvalues),
        ("id,weight\na,1\nb,2\nSum,3\n", wfbh.read_numbers),
        ("a\t2\nb\t-1\nTotal\t1\n", lambda path: wfbh.read_genes(path)["score"]),
    ],
)
def test_a_last_row_is_a_total_only_if_it_sums_the_others(write, text, read):
    with pytest.warns(wfbh.InputWarning, match="sums the others"):
        assert list(dict(read(write(text)))) == ["a", "b"]
    assert len(read(write(text.replace("\nb", "\nc\t5\nb" if "\t" in text else "\nc,0.5\nb")))) == 4


def test_ids_and_scores_in_other_places(write):
    assert gene_table(write("stat,pvalue,\n2,.1,A\n1,.2,B\n")).ids == ["A", "B"]
    assert gene_table(write("locus,test_id,gene_id,p\nc:1-9,X,A,.1\n")).ids == ["A"]
    assert gene_table(write("Ranked on Monday\nA\t2\nB\t-inf\nC\t1\n")).statistic[1] == -math.inf


@pytest.mark.parametrize(
    "text",
    [
        "feature,id,fc,pval,qval\ngene,A,4,.01,.02\ngene,B,0.5,.5,.5\n",
        f"target_id,pval,qval,b,se_b\nA,.01,.02,{math.log(4)},1\nB,.5,.5,{math.log(0.5)},1\n",
        "Protein,Label,log2FC,SE,Tvalue,DF,pvalue,adj.pvalue,issue,MissingPercentage\n"
        "A,x-y,2,1,2,4,.01,.02,NA,0\nB,x-y,-1,1,-1,4,.5,.5,NA,0\n",
    ],
    ids=["Ballgown", "sleuth", "MSstats"],
)
def test_the_tables_of_further_tools(write, text):
    genes = quietly(wfbh.read_genes, write(text))
    assert genes.index.tolist() == ["A", "B"]
    assert genes.to_numpy().ravel().tolist() == pytest.approx([0.01, 0.02, 2, 0.5, 0.5, -1])
