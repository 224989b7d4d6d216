"""Real cohorts: an independent implementation's results, limma's, and random splits."""

import shutil
import subprocess
from functools import cache

import numpy as np
import pandas as pd
import pytest
from naive_pathways import naive_logged
from pathway_data import by_id

import wfbh
import wfbh_rs

pytestmark = pytest.mark.filterwarnings("ignore::wfbh.InputWarning")

DESIGNS = {
    "mov10": {"variable": "MOVexpr", "contrast": "high,normal"},
    "all": {"variable": "lineage", "contrast": "T,B"},
    "airway": {"variable": "dex", "covariates": "celltype"},
    "pickrell": {"variable": "sex"},
}
LIMMA = """
a <- commandArgs(TRUE)
values <- as.matrix(read.csv(a[1], row.names = 1))
fit <- limma::eBayes(limma::lmFit(values, as.matrix(read.csv(a[2]))), trend = TRUE)
columns <- list(fold = fit$coefficients[, 1], t = fit$t[, 1], s2 = fit$sigma^2, d = fit$df.residual)
write.csv(data.frame(columns, prior = fit$s2.prior, d0 = fit$df.prior), a[3])
"""


@cache
def cohort(data, name):
    matrix = data / "cohorts" / name / ("expression.tsv.gz" if name == "all" else "counts.tsv.gz")
    return wfbh.read_counts(matrix), wfbh.read_sample_sheet(matrix.with_name("samples.tsv"))


@pytest.fixture(scope="module")
def hallmark(reference_data):
    return wfbh.read_annotations(reference_data / "genes/hallmark.gmt")


@pytest.mark.parametrize(
    ("name", "terms", "genes", "found", "up", "best", "least", "flat"),
    [
        ("mov10", 5380, 11_803, 91, 49, "GO:0043062", 2.33e-13, 26),
        ("mov10 table", 5513, 12_514, 57, 19, "GO:0030198", 2.22e-08, 21),
        ("all", 5049, 8025, 8, 1, "GO:0048002", 1.38e-06, 4),
        ("airway", 5314, 12_093, 2, None, "GO:0031069", 2.99e-06, 3),
        ("pickrell", 5011, 10_895, 0, 0, None, None, 1),
    ],
)
def test_the_expected_results(
    api, reference_data, process_graph, human_annotations, hallmark,
    name, terms, genes, found, up, best, least, flat,
):  # fmt: skip
    given, samples = reference_data / "genes/deseq2_mov10_oe.csv.gz", None
    if name in DESIGNS:
        given, samples = cohort(reference_data, name)
    design = DESIGNS.get(name, {})
    result = api.pathways(given, process_graph, human_annotations, samples, **design)
    frame = by_id(result)
    assert (len(frame), frame["discovery"].sum()) == (terms, found)
    assert f"Population: {genes:,} annotated genes" in result.summary()
    assert up in (None, (frame.query("discovery")["direction"] == "up").sum())
    if best:
        assert (frame["p"].idxmin(), frame["p"].min()) == (
            best,
            pytest.approx(least, rel=0.02, abs=0),
        )
    assert len(api.pathways(given, None, hallmark, samples, **design).discoveries) == flat


def test_ensembl_counts_work_with_a_gaf(reference_data, process_graph, human_annotations):
    counts, samples = cohort(reference_data, "airway")
    arguments = process_graph, human_annotations, samples
    by_symbol = wfbh_rs.pathways(counts, *arguments, **DESIGNS["airway"])
    ensembl, ids = (
        reference_data / x
        for x in ("cohorts/airway/counts_ensembl.tsv.gz", "genes/gene_ids.tsv.gz")
    )
    mapped = wfbh_rs.pathways(ensembl, *arguments, **DESIGNS["airway"], ids=ids)
    scores = pd.concat([by_id(x)["score"] for x in (by_symbol, mapped)], axis=1, join="inner")
    assert len(scores) > 5250
    assert scores.corr().iloc[0, 1] > 0.99
    assert by_id(mapped)["p"].idxmin() == "GO:0031069"


@pytest.mark.skipif(shutil.which("Rscript") is None, reason="R is not installed")
@pytest.mark.parametrize("name", ["airway", "all"])
def test_the_gene_test_is_limmas_but_for_the_fit_of_the_trend(reference_data, tmp_path, name):
    matrix, samples = cohort(reference_data, name)
    ours = wfbh.gene_test(matrix, samples, **DESIGNS[name])
    columns = samples[["dex", "celltype"] if name == "airway" else ["lineage"]]
    design = pd.get_dummies(columns, drop_first=True).assign(intercept=1).astype(float)
    files = [tmp_path / f"{x}.csv" for x in ("values", "design", "limma")]
    (naive_logged(matrix) if name == "airway" else matrix)[samples.index].to_csv(files[0])
    design.to_csv(files[1], index=False)
    done = subprocess.run(["Rscript", "-e", LIMMA, *files], capture_output=True, timeout=120)
    if b"no package called" in done.stderr:
        pytest.skip("limma is not installed")
    limma = pd.read_csv(files[2], index_col=0, keep_default_na=False).loc[ours.index]

    np.testing.assert_allclose(ours["logFC"], limma["fold"], atol=1e-9)
    # Undo the moderation, to see that the two differ in the trend and in nothing else.
    d, d0 = limma["d"], float(dict(ours.attrs["details"])["Gene scores"].split()[-4])
    assert d0 == pytest.approx(limma["d0"].iloc[0], rel=0.05)
    posterior = (d * limma["s2"] + limma["d0"] * limma["prior"]) / (d + limma["d0"])
    trend = ((d + d0) * posterior * (limma["t"] / ours["t"]) ** 2 - d * limma["s2"]) / d0
    assert np.median(np.abs(np.log(trend / limma["prior"]))) < 0.05
    assert np.quantile(np.abs(ours["t"] / limma["t"] - 1), 0.99) < 0.1
    assert np.corrcoef(ours["t"], limma["t"])[0, 1] > 0.9995


def test_random_splits_have_no_discovery_until_a_set_is_planted(reference_data, hallmark):
    counts, rng = cohort(reference_data, "pickrell")[0], np.random.default_rng(0)
    planted = counts.index.intersection(sorted(hallmark["HALLMARK_GLYCOLYSIS"]))
    false, found = 0, 0
    for _ in range(40):
        groups = pd.Series(list("aaaaabbbbb"), rng.choice(counts.columns, 10, replace=False))
        split = counts[groups.index].copy()
        false += bool(wfbh_rs.pathways(split, None, hallmark, groups).discoveries)
        split.loc[planted, groups == "b"] *= 2
        found += (
            "HALLMARK_GLYCOLYSIS" in wfbh_rs.pathways(split, None, hallmark, groups).discoveries
        )
    assert false <= 4
    assert found >= 32


def test_the_markers_of_ten_cell_types(reference_data, process_graph, human_annotations):
    markers = reference_data / "genes/pbmc_markers.tsv.gz"
    result = wfbh_rs.pathways(markers, process_graph, human_annotations, contrast="all")
    assert len(result.experiments) == 10
    best = by_id(result.experiment("Dendritic")).query("discovery").nsmallest(3, "p")
    assert best.query("direction == 'up'")["name"].str.contains("antigen|MHC").any()
