"""The saved and specified files about genes that 0.2.0 misread, each with its right result."""

import io
import re
import shlex

import pandas as pd
import pytest

import wfbh
from support import CASES, quietly

TRANSLATION, REPAIR, IMMUNE = "GO:0006412", "GO:0006281", "GO:0006955"
GENES = {TRANSLATION: 0.000168, REPAIR: 0.000168}
UP = {TRANSLATION: 1.76e-08}
AMONG_36 = {TRANSLATION: 0.0106, REPAIR: 0.0106}


class Ran:
    def __init__(self, finished):
        self.status, self.said = finished.status, " ".join(finished.err.split())
        if not self.status:
            table = pd.read_csv(io.StringIO(finished.out), sep="\t", dtype={"id": str})
            self.table = table.set_index("id")
            self.found = self.table["p"][self.table["discovery"]].to_dict()


@pytest.fixture
def command(cli, monkeypatch):
    def command(folder, line):
        monkeypatch.chdir(CASES / folder)
        return Ran(cli(*shlex.split(line), "--out", "-"))

    return command


@pytest.fixture
def saved(command):
    def saved(genes, flags="", annotations="annotations.tsv"):
        return command("saved", f"enrich go.obo {genes} {annotations} {flags}")

    return saved


@pytest.fixture
def specs(command):
    return lambda line: command("specs", f"enrich terms.tsv {line} annotations.tsv")


def near(expected):
    return pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize(
    ("genes", "flags", "expected", "said"),
    [
        ("scanpy_wide.csv", "--contrast Bcell", {IMMUNE: 1.76e-08}, ""),
        ("scanpy_wide.csv", "--adjusted-column Bcell_pvals_adj", {IMMUNE: 1.76e-08}, ""),
        ("scanpy_wide.csv", "--contrast Tcell", UP, ""),
        ("flags.csv", "", AMONG_36, "the 16 genes that 'de' marks"),
        ("ballgown.csv", "--direction up --fold-column fc", UP, "read as ratios"),
        ("ballgown.csv", "--direction down", {REPAIR: 1.76e-08}, "read as ratios"),
        ("protein_groups.tsv", "", GENES, "6 ids .* several names"),
        ("minus_log_p.csv", "", AMONG_36, r"p = 10 \*\* -value"),
        ("pydeseq2_stacked.csv", "--contrast Tcell", GENES, ""),
        ("scanpy_no_fold.csv", "--direction up", UP, "without a fold change, 6 in all"),
        ("ranked.rnk", "--test rank", {TRANSLATION: 3.35e-06}, ""),
        ("perseus.txt", "", GENES, ""),
        ("perseus.txt", "--direction up", UP, ""),
    ],
)
def test_a_saved_table(saved, genes, flags, expected, said):
    ran = saved(genes, flags)
    assert ran.status == 0, ran.said
    assert ran.found == near(expected)
    assert re.search(said, ran.said)


def test_untested_genes_are_no_part_of_the_population(saved, specs):
    ran = saved("gene_exp.diff")
    assert (ran.found, ran.table["p"][[TRANSLATION, REPAIR]].tolist()) == ({}, near([0.668] * 2))
    assert re.search("'status' is 'NOTEST' in 36 rows.*36 more have no", ran.said)
    ran = specs("cuffdiff_notest.diff")
    assert (ran.found, len(ran.table)) == ({}, 3)
    assert ran.table["p"][["A", "B"]].tolist() == near([0.675] * 2)


def test_structural_zeros_are_no_p_values(command):
    ran = command("saved", "run tree.nwk ancombc.csv --filter none")
    assert ran.found == {}
    assert "'se' is '0.0' in 3 rows with a p-value of exactly 0" in ran.said


def test_rounded_ids(saved):
    ran = saved("entrez_sci.csv", annotations="annotations_entrez.tsv")
    assert ran.table["p"][REPAIR] == pytest.approx(1.8e-06, rel=0.03)
    assert "left out 6 rows whose ids look like numbers that a spreadsheet rounded" in ran.said
    assert "Bonferroni" not in ran.said


def test_isoforms_count_for_their_gene(saved):
    ran = saved("trinity.tsv", annotations="annotations_trinity.tsv")
    assert ran.found == near(GENES)
    assert "annotations are of isoforms" in ran.said


def test_a_numbered_cluster_has_its_own_genes(specs):
    ran = specs("scanpy_wide.csv --contrast 1")
    assert (ran.found, ran.table["hits"]["B"]) == (near({"B": 1.33e-11}), 10)


def test_s_values(specs):
    ran = specs("deseq2_svalue.csv")
    assert ran.found == near({"A": 5.41e-06})
    assert "s-values in 'svalue'" in ran.said


@pytest.mark.parametrize("name", ["uniprot_two_genes.tsv", "uniprot_mapped.tsv"])
def test_two_genes_of_one_protein(command, name):
    ran = command("specs", f"enrich two_terms.tsv four_genes.csv {name}")
    assert ran.table.loc["GO:0000001", ["size", "hits", "p"]].tolist() == near([3, 2, 0.5])
    assert "4 of 4 ids" in ran.said


@pytest.mark.parametrize(("graph", "column"), [("pathways", "Pathway"), ("orthologs", "ko")])
def test_eggnogs_kegg_ids(command, graph, column):
    files = f"brite_{graph}.keg eggnog_genes.txt eggnog.tsv --population eggnog_all.txt"
    table = command("specs", f"enrich {files} --term-column KEGG_{column}").table
    found = table.loc[["00010", "00020"], ["size", "hits", "p"]].to_numpy().ravel().tolist()
    assert found == near([2, 2, 1 / 6, 2, 0, 1])


def test_holms_adjustment_is_no_sign_of_a_cut(specs):
    ran = specs("limma_holm.csv")
    assert (ran.status, "CUT" in ran.said) == (0, False)


def test_the_remedy_for_seurat_names_every_filter(specs):
    assert re.search("CUT.*min.pct = 0.*may stay out", specs("seurat_min_pct.csv").said)


def test_a_feature_that_is_absent():
    items = wfbh.read_annotations(CASES / "specs/hpo_absent.tsv")
    assert items["HP:0001250"] == {"1"}
    assert items.source.endswith("without 2 rows denied by 'frequency'")


def test_an_isoform_in_gpad():
    assert wfbh.read_annotations(CASES / "specs/isoform.gpad")["GO:0015671"] == {"P04637", "P68871"}


def test_conserved_markers_have_natural_logarithms():
    genes = quietly(wfbh.read_genes, CASES / "specs/seurat_conserved.csv", contrast="CTRL")
    assert genes.loc["LYZ"].tolist() == pytest.approx([1e-9, 2e-9, 1.154156])


@pytest.mark.parametrize("contrast", ["q1 q3", "q1 vs q3", "q1_vs_q3", "q1,q3"])
def test_two_columns_name_cuffdiffs_contrast(contrast):
    path = CASES / "specs/cuffdiff_three.diff"
    genes = quietly(wfbh.read_genes, path, contrast=contrast)
    assert genes["p"].to_dict() == pytest.approx({f"X{n}": 0.02 * n for n in range(1, 7)})
    with pytest.raises(wfbh.InputError, match=r"3 contrasts.*'q1 q3'.*contrast=") as refusal:
        wfbh.read_genes(path)
    assert "bonferroni" not in str(refusal.value)


def test_a_header_without_rows(saved, write):
    ran = saved(write(",baseMean,log2FoldChange,lfcSE,stat,pvalue,padj\n"))
    assert "the table has a header but no rows" in ran.said


@pytest.mark.parametrize("genes", ["scanpy_wide.csv", "pydeseq2_stacked.csv"])
def test_each_contrast_that_the_error_offers_can_be_read(saved, genes):
    said = saved(genes).said
    assert "--contrast" in said
    assert "--repeats" not in said
    labels = set(re.findall(r"'(\w+cell)'", said))
    assert len(labels) == 2
    assert [saved(genes, f"--contrast {label}").status for label in labels] == [0, 0]
