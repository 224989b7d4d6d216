"""The dot plot."""

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot

import wfbh_rs as wfbh
from support import AWKWARD_NAMES, EXAMPLES, quietly

DAG = wfbh.read_dag(EXAMPLES / "cell_cycle/go.obo")
ITEMS = wfbh.read_annotations(EXAMPLES / "gene_sets/annotations.tsv")
TABLE = pd.read_csv(EXAMPLES / "gene_sets/results.csv", index_col=0)


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    pyplot.close("all")


def labels(ax):
    return [label.get_text().replace("\n", " ") for label in ax.get_yticklabels()]


def test_each_discovery_has_its_fold_hits_and_pvalue():
    result = wfbh.enrich(TABLE, DAG, ITEMS, filter=None)
    ax, found = result.plot(), result.to_frame().query("discovery").set_index("name")
    rows, dots = found.loc[labels(ax)], ax.collections[0]
    assert len(rows) == len(found) > 10
    assert dots.get_offsets()[:, 0].tolist() == sorted(rows["fold_enrichment"], reverse=True)
    assert pd.Series(dots.get_sizes()).rank().tolist() == rows["hits"].rank().tolist()
    brightness = dots.get_facecolors()[:, :3] @ [0.2, 0.7, 0.1]
    assert (np.diff(brightness[rows["p"].argsort()]) >= 0).all()
    ax.figure.canvas.draw()
    drawn, page = ax.get_tightbbox(), ax.figure.bbox
    assert page.contains(drawn.x0, drawn.y0)
    assert page.contains(drawn.x1, drawn.y1)


def test_terms_that_do_not_fit_are_counted():
    result = wfbh.enrich(TABLE, DAG, ITEMS, filter=None)
    best = result.to_frame().sort_values(["p", "depth"])["name"]
    ax = result.plot(max_nodes=3)
    assert set(labels(ax)) == set(best[:3])
    assert "Shown: the 3 with the least p" in ax.get_title("left")
    small = pyplot.subplots(figsize=(4, 2))[1]
    assert result.plot(small) is small
    assert 3 < len(labels(small)) < result.rejected.sum()


def test_without_a_discovery_the_best_terms_are_hollow():
    ax = wfbh.enrich(TABLE, DAG, ITEMS, q=1e-9).plot()
    assert ax.get_title("left").startswith("No discovery among 138 terms")
    assert len(labels(ax)) == 10
    assert (ax.collections[0].get_facecolors() == 1).all()


def test_terms_without_any_hit_still_give_a_picture():
    dag = wfbh.Dag.from_edges([("all", "a"), ("all", "b")])
    result = quietly(wfbh.enrich, ["x"], dag, {"a": ["x", "y"], "b": ["z"]}, max_size=1)
    assert "No term has a hit" in wfbh.render(result, "svg").decode()


def test_names_stay_text_and_equal_ones_are_told_apart():
    names = dict(enumerate([*AWKWARD_NAMES, "twin", "twin"]))
    dag = wfbh.Dag.from_edges([("root", term) for term in names], names=names)
    items = {term: [f"g{term}x{gene}" for gene in range(5)] for term in names}
    genes = [gene for members in items.values() for gene in members]
    ax = quietly(wfbh.enrich, genes, dag, items | {"root": range(300)}).plot()
    ax.figure.canvas.draw()
    assert labels(ax) == [*AWKWARD_NAMES, "twin (7)", "twin (8)"]
