"""What a user reads: the summary, the methods, the pictures and the command's files."""

import html
import pickle
import re

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot
from pathway_data import (
    ANNOTATIONS,
    COUNTS,
    DRUG,
    DRUG_FLAGS,
    ONTOLOGY,
    SAMPLES,
    by_id,
    counts,
    drug_result,
    run,
    sets_among,
    sheet,
)

import wfbh
from support import AWKWARD_NAMES


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    pyplot.close("all")


def texts_from_the_top(ax):
    return [text.get_text() for text in sorted(ax.texts, key=lambda text: text.get_position()[1])]


def test_the_summary_shows_each_discovery_in_full():
    *lines, header, first = drug_result().summary(top=1).splitlines()
    best = by_id(drug_result()).query("discovery").sort_values("p").iloc[0]
    cells = dict(zip(*(re.split(r"\s{2,}", row.strip()) for row in (header, first)), strict=True))
    assert cells["direction"] == best["direction"]
    assert float(cells["inflation"]) == pytest.approx(best["inflation"], rel=0.01)
    assert int(cells["similar"]) == len(best["stands_for"].split(", "))
    assert cells["leading genes"][:18] == best["leading_genes"][:18]
    assert any(line.endswith("up means higher in drug") for line in lines)


def test_without_a_discovery_the_best_terms_are_shown_as_not_significant():
    result = run(q=1e-30)
    summary, best = result.summary(top=3), by_id(result).nsmallest(3, "p")
    shown = summary.partition("not significant")[2]
    assert all(term in shown for term in best.index)
    assert (best["leading_genes"] != "").all()
    assert "What would add power: more samples" in summary
    for kind in ("evidence", "heatmap"):
        assert "none significant" in " ".join(texts_from_the_top(result.plot(kind=kind)))


def test_the_methods_name_the_release_the_test_and_its_assumption(tmp_path):
    drug_result().save(tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text()
    methods = html.unescape(re.search('<p id="methods">(.*?)</p>', page)[1])
    for words in (
        "release 2022-07-01",
        "moderated t",
        "competitive",
        "assumes",
        "drug (4 samples)",
    ):
        assert words in methods
    assert page.count("<figure>") == 3


def test_the_terms_are_drawn_by_evidence_and_on_the_side_of_their_direction():
    result = run(filter=None)
    found = by_id(result).query("discovery").sort_values("p", kind="stable")
    ax = result.plot()
    names = [text for text in texts_from_the_top(ax) if text in set(found["name"])]
    assert found.set_index("name").loc[names, "p"].is_monotonic_increasing
    bars = np.array([each.get_paths()[0].vertices[[0, 1], 0] for each in ax.collections])
    is_up = found["direction"].to_numpy() == "up"
    assert np.ptp([*bars[is_up, 0], *bars[~is_up, 1]]) < 1e-9
    assert bars[~is_up, 0].max() < bars[is_up, 0].min() < bars[is_up, 1].min()
    np.testing.assert_allclose(np.ptp(np.ptp(bars, axis=1) / np.log10(found["p"])), 0, atol=1e-9)


def test_the_heat_map_has_the_leading_genes_by_sample():
    ax = drug_result().plot(kind="heatmap", max_nodes=18)
    best = by_id(drug_result()).query("discovery").sort_values("p")
    assert best["direction"].tolist()[:3] == ["up", "up", "down"]
    genes = [gene for listed in best["leading_genes"][:3] for gene in listed.split(", ")[:6]]
    texts = texts_from_the_top(ax)
    assert [text for text in texts if text.startswith("gene")] == genes
    assert {f"{group}_D{n}" for group in ("control", "drug") for n in "1234"} < set(texts)
    control_up, _, control_down, drug_up, _, drug_down, _ = (
        x.get_array().mean() for x in ax.images
    )
    assert max(control_up, drug_down) < -0.8
    assert min(control_down, drug_up) > 0.8


def test_the_heat_map_of_a_number_has_the_samples_in_its_order():
    dose = pd.Series(np.r_[0:4, 20:24, 4:8][::-1], sheet().index, name="dose")
    ax = run(samples=dose, variable=None, contrast=None, subject=None).plot(kind="heatmap")
    shown = sorted((x for x in ax.texts if x.get_text() in dose), key=lambda x: x.get_position()[0])
    assert [text.get_text() for text in shown] == dose.sort_values().index.tolist()


def test_awkward_names_stay_text(tmp_path):
    renamed = {gene: f"$\\{gene}<b>$" for gene in counts().index}
    found = by_id(drug_result()).nsmallest(len(AWKWARD_NAMES), "p").index
    sets = sets_among(counts().index)
    sets = {name: map(renamed.get, sets[x]) for name, x in zip(AWKWARD_NAMES, found, strict=True)}
    samples = sheet().replace("drug", "$x^$")
    options = DRUG | {"contrast": "$x^$,control", "filter": None}
    result = wfbh.pathways(counts().rename(index=renamed), None, sets, samples, **options)
    result.save(tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text()
    assert "<script>alert" not in page
    assert "<b>" not in page
    assert "Up in $x^$" in page


def test_a_result_can_be_pickled():
    again = pickle.loads(pickle.dumps(drug_result()))
    pd.testing.assert_frame_equal(again.to_frame(), drug_result().to_frame())
    assert again.plot(kind="heatmap").images


def test_the_command_writes_what_the_library_finds(cli, tmp_path):
    out, plot = tmp_path / "terms.tsv", tmp_path / "heat.svg"
    flags = "--variable", "treatment", "--contrast", "drug", "--contrast", "control"
    files = "--out", out, "--plot", plot, "--picture", "heatmap", "--subject", "donor"
    assert (
        cli("pathways", ONTOLOGY, COUNTS, ANNOTATIONS, "--samples", SAMPLES, *flags, *files).err
        == ""
    )
    table, expected = pd.read_csv(out, sep="\t", index_col="id"), by_id(drug_result())
    np.testing.assert_allclose(table["p"], expected["p"], rtol=1e-9)
    assert table["discovery"].equals(expected["discovery"])
    assert "drug_D4" in plot.read_text()


def test_the_table_of_genes_serves_both_commands(cli, tmp_path):
    genes = tmp_path / "genes.tsv"
    assert cli("pvalues", "genes", COUNTS, SAMPLES, *DRUG_FLAGS, "--out", genes).status == 0
    assert "assumed correlation of 0.05" in cli("pathways", "none", genes, ANNOTATIONS).out
    assert "Of interest: " in cli("enrich", ONTOLOGY, genes, ANNOTATIONS).out
