"""The picture of `clades`: what it says, and that no words overlap or leave the page."""

from itertools import combinations

import numpy as np
import pytest
from matplotlib import pyplot

import wfbh_rs as wfbh
from support import AWKWARD_NAMES, EXAMPLES, quietly


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    pyplot.close("all")


def legible_texts(ax):
    ax.figure.draw_without_rendering()
    boxes = {text: text.get_window_extent() for text in ax.texts}
    assert all(ax.bbox.contains(*box.min) and ax.bbox.contains(*box.max) for box in boxes.values())
    assert [(a, b) for a, b in combinations(boxes, 2) if boxes[a].fully_overlaps(boxes[b])] == []
    return [text.get_text() for text in ax.texts]


def example(name):
    folder = EXAMPLES / name
    data = wfbh.read_counts(folder / "counts.csv"), wfbh.read_samples(folder / "samples.csv")
    taxonomy = quietly(wfbh.read_taxonomy, folder / "taxonomy.csv")
    return quietly(wfbh.clades, *data, wfbh.read_dag(folder / "tree.nwk"), taxonomy=taxonomy)


@pytest.mark.parametrize(
    ("name", "taxon"), [("chlamydiae", "Simkaniaceae"), ("actinobacteria", "Bifidobacterium")]
)
def test_the_examples(name, taxon):
    assert taxon in legible_texts(example(name).plot(max_nodes=30))


def test_a_row_says_where_its_clade_is_highest(small):
    result = quietly(wfbh.clades, *small, variable="site")
    ax, row = result.plot(), result.to_frame().set_index("id").loc["g0.0"]
    legible_texts(ax)
    y = [text for text in ax.texts if text.get_text() == "g0.0"][-1].get_position()[1]
    beside = [text.get_text() for text in ax.texts if 0.4 < y - text.get_position()[1] < 0.6]
    shares = [100 * row[f"share_{site}"] for site in "abc"]
    assert list(map(float, beside)) == pytest.approx(shares, abs=0.5)
    dot = next(line for line in ax.lines if list(line.get_ydata()) == [y])
    assert (row["highest_in"], dot.get_color()) == ("a", "#0072B2")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"variable": "dose"}, "falls or rises with dose"),
        ({"variable": "age"}, "No discovery: the least p-value"),
        ({"variable": "who"}, "w11 (2)"),
        ({"variable": "site", "filter": "dag"}, "finest discoveries"),
        ({"variable": "site", "dag": None}, "Named: all the discoveries"),
        ({"variable": "site", "subject": "who", "rarefy": 50}, "rarefied to 50 reads"),
    ],
)
def test_other_designs(small, options, words):
    result = quietly(wfbh.clades, small.counts, small.sheet, **{"dag": small.dag} | options)
    assert words in " ".join(legible_texts(result.plot()))


def test_many_groups_with_long_and_awkward_names(small):
    names = np.array([f"{number} {name} {'W' * 30}" for number in "123" for name in AWKWARD_NAMES])
    labels = names[:18].reshape(6, 3)[np.arange(24) // 4, np.arange(24) % 3]
    sheet = small.sheet[[]].assign(**{"$x^$" * 20: labels})
    taxonomy = dict.fromkeys(small.counts.index, ("$x^$" + "W" * 60,))
    result = quietly(wfbh.clades, small.counts, sheet, small.dag, 0.9, taxonomy=taxonomy)
    assert result.discoveries
    assert any(text.startswith("$x^$WW") for text in legible_texts(result.plot()))


def test_it_fits_the_callers_axes(moving_pictures):
    result = quietly(wfbh.clades, *moving_pictures, variable="body-site", permutations=5000)
    ax = pyplot.subplots(1, 2, figsize=(14, 6))[1][0]
    assert "tongue (9)" in legible_texts(result.plot(ax))


def test_the_notebook_table_has_the_picture_and_the_columns(small):
    page = quietly(wfbh.clades, *small, variable="site")._repr_html_()
    assert 'src="data:image/png;base64,iVBOR' in page
    assert ">highest in</th>" in page


@pytest.mark.parametrize("kind", ["forest", "samples", "clades"])
@pytest.mark.parametrize("variable", ["site", "dose", "batch"])
def test_every_picture_of_a_yardstick_is_legible(small, variable, kind):
    result = quietly(wfbh.clades, *small, variable=variable, relative_to="reads")
    words = "A dot is a sample" if kind == "samples" else "against the total reads"
    assert words in " ".join(legible_texts(result.plot(kind=kind)))


def test_the_forest_plot_draws_each_interval_to_scale(bloom):
    result = wfbh.clades(*bloom, variable="group", relative_to="stable")
    ax, found = result.plot(), result.to_frame().set_index("id").query("discovery")
    places = {text.get_text(): text.get_position() for text in ax.texts}
    zero, two = places["0"][0], places["2"][0]
    for node, row in found.iterrows():
        (line,) = (x for x in ax.lines if list(x.get_ydata()) == [places[node][1]] * 2)
        ends = 2 * (line.get_xdata() - zero) / (two - zero)
        assert ends.tolist() == pytest.approx([row["low"], row["high"]])
        assert line.get_color() == ("#D55E00" if row["low"] > 0 else "#0072B2")


@pytest.mark.parametrize("kind", ["forest", "samples", "clades"])
def test_no_two_rows_have_one_label(bloom, kind):
    counts = bloom.counts.rename(lambda feature: f"{'x' * 50}{feature}")
    taxonomy = dict.fromkeys(counts.index, ("Same",))
    result = wfbh.clades(counts, bloom.sheet["group"], taxonomy=taxonomy, relative_to="stable")
    details = [text for text in legible_texts(result.plot(kind=kind)) if text.startswith("xxx")]
    assert len(set(details)) == len(details) == len(result.discoveries) > 1
