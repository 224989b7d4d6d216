"""Matrices, tables and designs that are awkward or wrong: the right result, or one message."""

import numpy as np
import pandas as pd
import pytest
from pathway_data import (
    ANNOTATIONS,
    COUNTS,
    DRUG,
    DRUG_FLAGS,
    ONTOLOGY,
    SAMPLES,
    assert_same,
    counts,
    drug_result,
    items,
    ontology,
    run,
    sheet,
)

import wfbh
from support import quietly
from wfbh import InputError, InputWarning, ProminentWarning


def logged():
    return np.log2(counts() + 1.5)


def test_a_transposed_matrix(tmp_path):
    counts().T.rename_axis("sample").to_csv(tmp_path / "counts.csv")
    assert_same(run(counts().T), drug_result())
    assert_same(run(tmp_path / "counts.csv", SAMPLES), drug_result())


def test_a_sparse_frame_and_a_column_of_ids():
    assert_same(run(counts().astype(pd.SparseDtype(float, 0))), drug_result())
    assert_same(run(counts().reset_index()), drug_result())


def test_the_column_of_ids_that_fits_the_annotations_is_used(tmp_path):
    both = counts().rename_axis("gene_name").reset_index()
    both.insert(0, "gene_id", [f"ENSG{n:011}" for n in range(len(both))])
    both.to_csv(tmp_path / "counts.tsv", sep="\t", index=False)
    assert_same(run(tmp_path / "counts.tsv"), drug_result())
    assert_same(run(both.set_index("gene_id")), drug_result())


def test_the_output_of_feature_counts(write):
    places = {"Chr": "1;1", "Start": "11869;12613", "End": "12227;12721", "Strand": "+;+"}
    table = pd.DataFrame(places | {"Length": 1735}, counts().index).join(
        counts().add_suffix(".bam")
    )
    table.iloc[0, :4] = "X", "5", "9", "-"
    text = "# Program:featureCounts v2.0.1\n" + table.rename_axis("Geneid").to_csv(sep="\t")
    with pytest.warns(InputWarning, match="the ending of a file name"):
        assert_same(run(write(text)), drug_result())


def test_the_reads_of_no_gene_are_no_gene():
    table = counts()
    table.loc["__no_feature"] = np.arange(12) * 10**6
    sets = {"some": table.index[:40].tolist()}
    assert_same(*(wfbh.pathways(x, None, sets, sheet(), **DRUG) for x in (table, counts())))


def test_a_row_of_totals_does_not_make_logged_values_look_unlogged():
    values = logged()
    values.loc["Total"] = values.sum()
    with pytest.warns(InputWarning, match="'Total', which is no gene"):
        assert_same(run(values), run(logged()))


def test_the_counts_of_a_repeated_gene_are_summed(tmp_path):
    part = counts().iloc[:100] // 3
    pd.concat([counts().sub(part, fill_value=0), part]).to_csv(tmp_path / "counts.csv")
    with pytest.warns(InputWarning, match="100 genes had several rows, whose counts are summed"):
        assert_same(run(tmp_path / "counts.csv"), drug_result())


def test_of_a_repeated_genes_logged_rows_the_highest_is_kept():
    faint = logged().iloc[:100, ::-1].set_axis(logged().columns, axis=1) - 3
    with pytest.warns(InputWarning, match="the highest in mean is kept"):
        assert_same(run(pd.concat([faint[:50], logged(), faint[50:]])), run(logged()))


def test_genes_without_variance_are_left_out():
    values = logged()
    values.iloc[:30] = 0.0
    with pytest.warns(InputWarning, match="30 genes with the same value in every sample"):
        assert_same(run(values), run(logged().iloc[30:]))


def test_a_gene_without_variance_within_the_groups_does_not_spoil_the_others():
    values = logged()
    values.iloc[0] = np.where(sheet()["treatment"] == "drug", 7.3, 0.1)
    spoilt, clean = (wfbh.gene_test(x, sheet(), **DRUG)["t"] for x in (values, logged()))
    assert 10 < spoilt.iloc[0] < np.inf
    np.testing.assert_allclose(spoilt[1:], clean[1:], rtol=0.02)


def test_a_sample_without_reads_is_left_out():
    with pytest.warns(InputWarning, match="no reads: 1 sample .'drug_D1'"):
        result = run(counts().assign(drug_D1=0))
    assert_same(result, run(counts().drop(columns="drug_D1"), sheet().drop("drug_D1")))


def test_counts_with_a_zero_in_every_gene_are_scaled_by_their_totals():
    table = counts().mask(np.arange(1200)[:, None] % 8 == np.arange(12) % 8, 0)
    assert "the samples' totals" in run(table).summary()


def test_estimated_counts_of_uneven_depth_are_warned_of():
    with pytest.warns(ProminentWarning, match="round them first"):
        run((counts() + 0.25) * np.linspace(1, 6, 12))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda x: x.sub(x.mean(axis=1), axis=0).div(x.std(axis=1), axis=0), "already scaled"),
        (lambda x: x.apply(lambda row: (row - row.min()) / np.ptp(row), axis=1), "same range"),
        (lambda x: (x - 8) * 100, "negative values"),
        (
            lambda x: x.assign(control_D3=x["control_D3"].drop("gene0004")),
            "'gene0004' is nan in the sample 'control_D3'",
        ),
        (lambda x: x * 0 + 1.5, "No gene varies"),
        (lambda x: x.iloc[:, [0] * 4 + [4] * 8].set_axis(x.columns, axis=1), "copies"),
        (lambda x: (x > 7).astype(int), "no gene has 10 reads"),
        (lambda x: x.to_numpy(), "a matrix with names"),
        (lambda x: x.set_axis(list("abcdefghijkl"), axis=1), "do not match by name"),
        (lambda x: x.rename(columns={"drug_D1": "drug_D2"}), "More than one sample"),
        (lambda x: x.rename(index=str.title).add_prefix("z", axis=0), "No id in the matrix"),
        (lambda x: x.iloc[:9], "No term is within the limits"),
    ],
)
def test_a_matrix_that_cannot_be_tested(change, message):
    with pytest.raises(InputError, match=message):
        quietly(run, change(logged()))


def test_centring_alone_is_no_scaling():
    centred = logged().sub(logged().mean(axis=1), axis=0)
    assert len(run(centred).discoveries) == len(run(logged()).discoveries) > 0


@pytest.mark.parametrize(
    ("samples", "options", "message"),
    [
        ("control_D1 drug_D1", {"subject": None}, "2 samples in 2 groups are too few"),
        ("control_D1 control_D2 drug_D3", {"subject": None}, "1 degree of freedom"),
        ("control_D1 control_D2 drug_D1 drug_D2", {}, "1 degree of freedom"),
        ("", {"covariates": "batch"}, r"\('batch'\) determine 'treatment'"),
        ("", {"contrast": None}, 'has 3 groups.*contrast="drug,control"'),
        ("", {"contrast": "drug,placebo"}, "Its groups are 'control', 'drug', 'starved'"),
        ("", {"contrast": "drug,drug"}, "two different groups"),
        ("", {"variable": "age", "contrast": "all"}, "'age' is a number"),
        ("", {"correlation": 0.1}, "only to a result table"),
        ("", {"layer": "counts"}, "only to AnnData"),
        ("", {"filter": "dag"}, "filter must be one of"),
        ("", {"overlap": 2}, "overlap must be a number"),
    ],
)
def test_a_design_that_cannot_be_tested(samples, options, message):
    rows = sheet().assign(batch=lambda x: x["treatment"].str.upper(), age=np.arange(12))
    rows = rows.loc[samples.split() or rows.index]
    with pytest.raises(InputError, match=message):
        quietly(run, counts()[rows.index], rows, **options)


def test_groups_that_are_numbers_or_hold_commas():
    for names, contrast in (((0, 2.5, 10), "2.5,0"), (("a,b", "c,d", "e"), "c,d,a,b")):
        renamed = dict(zip(("control", "drug", "starved"), names, strict=True))
        samples = sheet().assign(treatment=sheet()["treatment"].map(renamed))
        assert_same(run(samples=samples, contrast=contrast), drug_result())


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        (lambda x: x.nsmallest(100, "P.Value"), {}, "CUT.*a cut table cannot be tested"),
        (lambda x: x.drop(columns="P.Value"), {}, "no raw p-values"),
        (lambda x: x.drop(columns=["logFC", "t"]), {}, "no direction"),
        (lambda x: x.index.tolist(), {}, "For a list of genes, use wfbh.enrich"),
        (lambda x: x["t"].rank() - 600.5, {"scores": "z"}, "not z-scores"),
        (lambda x: x, {"scores": "z"}, "only to a ranked list"),
        (lambda x: x, {"subject": "donor"}, "only to a matrix"),
        (lambda x: x, {"samples": SAMPLES}, "is a result table"),
        (lambda _: counts(), {}, "give its sheet with samples="),
    ],
)
def test_a_table_that_cannot_be_tested(change, options, message):
    genes = change(wfbh.gene_test(COUNTS, SAMPLES, **DRUG))
    with pytest.raises(InputError, match=message):
        quietly(wfbh.pathways, genes, ontology(), items(), **options)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ((), "--samples"),
        (("--variable", "treatment"), "Give it with --samples"),
        (("--samples", SAMPLES, *DRUG_FLAGS[:2], *DRUG_FLAGS[4:]), "--contrast drug,control"),
        (("--samples", SAMPLES, *DRUG_FLAGS, "--p-column", "p"), "--p-column applies only"),
        (("--layer", "counts"), "--layer applies only"),
        (("--picture", "heatmap"), "needs a matrix"),
    ],
)
def test_the_command_says_it_in_one_line(cli, flags, message):
    status, out, err = cli("pathways", ONTOLOGY, COUNTS, ANNOTATIONS, *flags)
    assert (status != 0, out, err.count("\n")) == (True, "", 1)
    assert message in err
