"""The cases about genes, annotations and tables of p-values, each with its right result."""

import io
import re
from typing import NamedTuple

import pandas as pd
import pytest

import wfbh
from support import CASES, quietly
from wfbh import InputError, InputWarning

STRESS, TRANSLATION, CYCLE = "GO:0006950", "GO:0006412", "GO:0007049"
ROOT, STIMULUS, METABOLISM = "GO:0008150", "GO:0050896", "GO:0008152"
CLEAN_RUN = {ROOT: 0.003, STIMULUS: 0.001, STRESS: 0.001, CYCLE: 0.6}
CLEAN_RUN |= {METABOLISM: 0.002, TRANSLATION: 0.002}
SYMBOLS = ("GENEA", "GENEB", "GENEC")


def four_pairs(a, b, c):
    return {STRESS: {a}, TRANSLATION: {a, b}, CYCLE: {c}}


class Ran(NamedTuple):
    table: pd.DataFrame | None
    said: str

    @property
    def p(self):
        return self.table["p"].to_dict()

    @property
    def found(self):
        return set(self.table.index[self.table["discovery"]])


@pytest.fixture
def command(cli, monkeypatch):
    def command(folder, line, *more, status=0):
        monkeypatch.chdir(CASES / folder)
        finished = cli(*line.split(), *more, "--out", "-")
        assert bool(finished.status) == bool(status), finished.err
        said = " ".join(re.sub("[│┃]", " ", finished.err).split())
        if status:
            return Ran(None, said)
        table = pd.read_csv(io.StringIO(finished.out), sep="\t", dtype={"id": str})
        return Ran(table.set_index("id"), said)

    return command


@pytest.fixture
def bh(command):
    def bh(line, *more, folder="gene_sets", status=0):
        return command(folder, f"run --method bh go.obo {line}", *more, status=status)

    return bh


@pytest.mark.parametrize(
    ("name", "genes", "left_out"),
    [
        ("annotations.tsv", SYMBOLS, ""),
        ("spaced_lists.tsv", SYMBOLS, ""),
        ("nd.gaf", ("X1", "X2", "X3"), "1 ND row"),
        ("eggnog.emapper.annotations", SYMBOLS, "1 row with no term"),
        ("biomart.tsv", [f"ENSG0000090000{n}" for n in (1, 2, 3)], "1 row with no term, 1 ND row"),
        ("v1.gpad", SYMBOLS, "1 NOT row, 1 ND row"),
        ("v2.gpad", SYMBOLS, "1 NOT row, 1 ND row"),
        ("interproscan.tsv", SYMBOLS, "2 rows with no term"),
        ("uniprot.tsv", ("X00001", "X00002", "X00003"), "1 row with no term"),
        ("blast2go.annot", SYMBOLS, "1 row with no term"),
        ("bader.gmt", SYMBOLS, ""),
    ],
)
def test_the_four_pairs(bh, write, name, genes, left_out):
    path = CASES / "gene_sets" / name
    for copy in (path, write(path.read_bytes(), "unnamed")):
        items = wfbh.read_annotations(copy)
        assert dict(items) == four_pairs(*genes)
        assert items.source.partition(", without ")[2] == left_out
    ran = bh(f"genes.tsv --items {name}")
    assert (ran.p, len(ran.found)) == (pytest.approx(CLEAN_RUN), 5)
    assert "Warning" not in ran.said


@pytest.mark.parametrize(
    ("line", "warning"),
    [
        ("genes.tsv --items msigdb.gmt", None),
        ("two_id_columns.csv --items annotations.tsv", None),
        ("two_id_columns.csv --items annotations.tsv --id-column gene_name", None),
        ("two_id_columns.csv --items ensembl_annotations.tsv", "1 of the 4 items"),
        ("symbols_na.csv --items annotations.tsv", "left out 4 rows without a gene id"),
        ("symbols_na.csv --items ensembl_annotations.tsv", "4 of the 7 items"),
        ("ensembl_versions.tsv --items ensembl_annotations.tsv", "3 ids .* a version"),
    ],
)
def test_the_clean_run(bh, line, warning):
    ran = bh(line)
    assert ran.p == pytest.approx(CLEAN_RUN)
    assert re.search(warning, ran.said) if warning else "Warning" not in ran.said


@pytest.mark.parametrize("name", ["two_id_columns.csv", "symbols_na.csv"])
@pytest.mark.parametrize("annotations", ["annotations.tsv", "ensembl_annotations.tsv"])
def test_python_finds_the_matching_column_too(api, name, annotations):
    folder = CASES / "gene_sets"
    p = quietly(wfbh.read_pvalues, folder / name).sort_values(ascending=False)
    dag, items = api.read_dag(folder / "go.obo"), wfbh.read_annotations(folder / annotations)
    assert quietly(api.smooth, p, dag, items=items).to_dict() == pytest.approx(CLEAN_RUN)


def test_species_are_not_pooled(bh, write):
    path = CASES / "gene_sets/gene2go.tsv"
    with pytest.raises(InputError, match=r"'9606', '10090'.*taxon="):
        wfbh.read_annotations(path)
    items = wfbh.read_annotations(path, taxon=9606)
    assert dict(items) == four_pairs("901", "902", "903")
    assert items.source.endswith("taxon=9606, without 1 row of other species, 1 NOT row, 1 ND row")
    genes = write("gene,p\n901,0.001\n902,0.02\n903,0.6\n")
    assert bh("--items gene2go.tsv --taxon 9606", genes).p == pytest.approx(CLEAN_RUN)


def test_phenotypes():
    items = wfbh.read_annotations(CASES / "gene_sets/hpo_genes_to_phenotype.txt")
    assert dict(items) == {"HP:0001250": {"901", "902"}, "HP:0004322": {"901"}}
    dag = wfbh.Dag.from_edges([], list(items))
    assert wfbh.smooth({"GENEA": 0.5, "GENEB": 0.1}, dag, items=items).tolist() == [0.2, 0.5]


def test_zeros_from_permutations(bh, write):
    ran = bh("gseapy_zeros.csv -q 0.001")
    assert re.search(r"2 permutation p-values are 0.*1 / permutations.*--p-floor", ran.said)
    ran = bh("gseapy_zeros.csv -q 0.001 --p-floor 1/1001")
    assert (ran.found, "Warning" in ran.said) == (set(), False)
    assert ran.table["adjusted_p"][TRANSLATION] == pytest.approx(0.0025, abs=1e-5)
    assert wfbh.read_pvalues(write("gene,baseMean,pvalue\na,9,0\nb,8,0.5\n"))["a"] == 0


def test_a_few_top_rows(bh):
    assert re.search(
        r"CUT.*every p is below 0.05.*2 nodes.*--unlisted one", bh("top_rows.tsv").said
    )
    ran = bh("top_rows.tsv --unlisted one")
    assert (len(ran.found), len(ran.p), "CUT" in ran.said) == (3, 6, False)


@pytest.mark.parametrize("name", ["clusterprofiler_hits_only.tsv", "enrichr_hits_only.tsv"])
def test_tables_without_the_terms_that_have_no_hit(bh, name):
    assert re.search("overlap of 1 or more.*omitted.*--unlisted one", bh(name).said)
    ran = bh(f"{name} --unlisted one")
    assert (len(ran.found), len(ran.p), "CUT" in ran.said) == (0, 6, False)
    assert ran.table["adjusted_p"].min() == pytest.approx(0.0614, abs=1e-4)


def test_a_result_table_is_no_list(write):
    path = CASES / "gene_sets/deseq2.csv"
    with pytest.raises(InputError, match=r"table of results, not a list.*wfbh.enrich.*items"):
        wfbh.read_ids(path, of_interest=True)
    assert wfbh.read_ids(path) == [*SYMBOLS, "GENED"]
    cut = write("".join(path.read_text().splitlines(keepends=True)[:3]))
    assert wfbh.read_ids(cut, of_interest=True) == ["GENEA", "GENEB"]
    assert wfbh.read_ids(write("gene,pvalue,padj\nA,0.01,0.6\n"), of_interest=True) == ["A"]


def test_depleted_terms(bh):
    ran = bh("goatools_depleted.tsv")
    assert "1 depleted row" in ran.said
    assert (ran.found, len(ran.p), ran.p[CYCLE]) == ({TRANSLATION}, 3, 1)
    assert ran.table["adjusted_p"][TRANSLATION] == pytest.approx(0.000429)
    assert bh("goatools_depleted.tsv --keep-depleted").p[CYCLE] == 0.00096


def test_gprofilers_p_value_is_adjusted(bh):
    assert re.search("p_value is adjusted.*--from-counts", bh("gprofiler2_gost.csv", status=1).said)
    raw = {TRANSLATION: 0.000143, METABOLISM: 0.00117, STRESS: 0.485}
    assert bh("gprofiler2_gost.csv --from-counts").p == pytest.approx(raw, rel=0.004)
    assert "looks adjusted" in bh("gprofiler2_gost.csv --p-column p_value").said


def test_strings_only_p_values_are_adjusted(bh):
    assert "only adjusted" in bh("string_enrichment.tsv", status=1).said
    assert "looks adjusted" in bh("string_enrichment.tsv --p-column", "false discovery rate").said


def test_unlisted_genes_count_as_one(bh):
    ran = bh("genes_partial.tsv --items annotations.tsv --unlisted one")
    expected = {ROOT: 0.09, METABOLISM: 0.06, TRANSLATION: 0.06, STIMULUS: 0.03, STRESS: 0.03}
    assert (ran.p, ran.found) == (pytest.approx(expected | {CYCLE: 1}), set())


def test_metascapes_logarithms(bh):
    ran = bh("metascape.csv")
    assert (ran.p, "CUT" in ran.said) == (
        pytest.approx({TRANSLATION: 1e-6, METABOLISM: 1e-3}),
        True,
    )


def test_genes_without_data_are_no_part_of_the_population(command):
    ran = command("gene_sets", "pvalues overrepresentation go.obo gene_list.txt nd.gaf")
    assert ran.p[TRANSLATION] == pytest.approx(1 / 3)
    assert wfbh.read_annotations(CASES / "gene_sets/nd.gaf", keep_nd=True)[ROOT] == {"X4"}


@pytest.mark.parametrize(
    ("name", "down"),
    [
        ("comparecluster.csv", {STRESS: 0.02, CYCLE: 0.46}),
        ("comparecluster_disjoint.csv", {STRESS: 0.02}),
    ],
)
def test_clusters_are_not_pooled(bh, name, down):
    assert re.search("'Cluster'.*'up', 'down'.*--contrast", bh(name, status=1).said)
    assert bh(f"{name} --contrast up").p == {TRANSLATION: 0.001, CYCLE: 0.6}
    assert bh(f"{name} --contrast Cluster=down").p == down


@pytest.mark.parametrize(
    ("name", "p"),
    [
        ("bader_pvalues.tsv", {TRANSLATION: 0.001, STIMULUS: 0.02, CYCLE: 0.6}),
        ("msigdb_fgsea.tsv", {TRANSLATION: 0.001, STIMULUS: 0.02, CYCLE: 0.6}),
        ("bingo.bgo", {TRANSLATION: 0.001, STIMULUS: 0.02, CYCLE: 0.6}),
        ("goatools_dots.tsv", {TRANSLATION: 0.000143, STIMULUS: 0.287, STRESS: 0.67}),
    ],
)
def test_terms_under_other_spellings(bh, name, p):
    assert bh(name).p == p


@pytest.mark.parametrize("files", ["reactome_prefixed.tsv", "genes.tsv --items reactome.gmt"])
def test_reactome(command, files):
    ran = command("gene_sets", f"run reactome_relation.txt {files} --method bh")
    ids = [f"R-HSA-90000{n}" for n in range(1, 5)]
    assert ran.p == pytest.approx(dict(zip(ids, [0.003, 0.002, 0.6, 0.001], strict=True)))


def test_kegg(command):
    ran = command("gene_sets", "run kegg_brite.json kegg_pvalues.tsv --method bh")
    assert ran.p == {"90010": 0.001, "90020": 0.02, "90030": 0.6}


@pytest.mark.parametrize(
    ("name", "warning", "p"),
    [
        ("genes.tsv", "", (0.004, 0.012)),
        ("genes_mouse.tsv", "11 ids .* letter case.*'Genea' as 'GENEA'", (0.004, 0.012)),
        ("genes_dates.tsv", "3 rows .* gene symbols .* into dates: '1-Mar'", (0.004, 0.012)),
        ("genes_probes.tsv", "Bonferroni .* least alone is not valid.*'GENEA'", (0.008, 0.024)),
    ],
)
def test_reported_gene_tables(bh, name, warning, p):
    ran = bh(f"{name} --items annotations.tsv", folder="reports")
    assert re.search(warning, ran.said)
    assert (ran.found, len(ran.p)) == ({TRANSLATION, METABOLISM, ROOT}, 6)
    assert (ran.p[TRANSLATION], ran.p[ROOT]) == pytest.approx(p)


def test_a_list_of_mouse_symbols(command):
    line = "pvalues overrepresentation go.obo gene_list_mouse.txt annotations.tsv"
    for population in ("", "--population population.txt"):
        ran = command("reports", f"{line} {population}")
        assert ran.p[TRANSLATION] == pytest.approx(0.01818, abs=1e-5)
        assert "letter case" in ran.said


def test_a_list_on_the_first_of_several_sheets(command):
    ran = command("general", "pvalues overrepresentation tree.nwk list_sheets.xlsx annotations.tsv")
    assert (ran.p["a"], ran.p["c"]) == pytest.approx((1 / 15, 1))
    assert "the first is read" in ran.said


def test_flags_are_no_p_values():
    with pytest.raises(InputError, match="'significant' holds only 0 and 1, and is not named as p"):
        wfbh.read_pvalues(CASES / "general/flags01.csv")


def test_maaslins_contrasts():
    path = CASES / "trees/maaslin.tsv"
    with pytest.raises(InputError, match=r"'soil wet', 'depth', 'soil damp'.*contrast="):
        wfbh.read_pvalues(path)
    with pytest.raises(InputError, match=r"2 contrasts.*'soil wet', 'soil damp'"):
        wfbh.read_pvalues(path, contrast="soil")
    with pytest.raises(InputError, match=r"dry. names no single contrast.*'soil wet'"):
        wfbh.read_pvalues(path, contrast="dry")
    for contrast in ("soil wet", "wet", "value=wet"):
        p = wfbh.read_pvalues(path, contrast=contrast)
        assert p.to_dict() == {"f1": 0.0001, "f2": 0.3, "f3": 0.2}


def test_a_row_is_not_taken_for_a_support_value(api):
    dag, p = (
        api.read_dag(CASES / "trees/support.nwk"),
        wfbh.read_pvalues(CASES / "trees/support_p.tsv"),
    )
    result = quietly(api.focused_bh, p, dag)
    assert (result.discoveries, "95" in result.nodes) == ([], False)
    assert re.search("'95'.*support values", result.warnings[0])
    assert "95" in api.focused_bh({**p, "87": 0.5, "Node1": 0.001}, dag).discoveries


def test_p_values_of_tips_only(api):
    dag, p = api.read_dag(CASES / "trees/tree.nwk"), wfbh.read_pvalues(CASES / "trees/tips_p.tsv")
    with pytest.warns(InputWarning, match="NO EDGE is left.*no part.*wfbh.clades") as caught:
        api.weighted_focused_bh(p, dag)
    assert caught[0].category.__name__ == "ProminentWarning"


def test_phecodes_that_lost_their_zeros(command):
    ran = command("trees", "run phecode_edges.csv phecode_p.csv")
    assert (len(ran.p), ran.found) == (7, {"008", "008.5"})
    assert re.search("3 ids .* number format.*'8', '8.5', '8.6'", ran.said)
