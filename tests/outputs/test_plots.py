"""Pictures: what they show, and that their labels neither overlap nor leave the page."""

from concurrent.futures import ThreadPoolExecutor
from itertools import combinations, pairwise

import matplotlib as mpl
import numpy as np
import pytest
from matplotlib import pyplot

import wfbh_rs as wfbh
from support import example, example_files


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    pyplot.close("all")


def texts(ax):
    return [text.get_text() for text in ax.texts]


def assert_legible(ax):
    ax.figure.draw_without_rendering()
    boxes = [artist.get_window_extent() for artist in (*ax.texts, ax.get_legend())]
    assert all(ax.bbox.contains(*box.min) and ax.bbox.contains(*box.max) for box in boxes)
    assert not any(a.fully_overlaps(b) for a, b in combinations(boxes, 2))


@pytest.mark.parametrize("name", ["chlamydiae", "actinobacteria", "cell_cycle"])
@pytest.mark.parametrize(
    "options", [{}, {"filter": "outer"}, {"q": 1e-9, "smoothing": "arithmetic"}]
)
def test_labels_are_legible(name, options):
    assert_legible(wfbh.weighted_focused_bh(*example(name), **options).plot())


def test_all_of_go_says_what_it_left_out(reference_data, process_graph):
    p = wfbh.read_pvalues(reference_data / "go/golub_term_pvalues.tsv")
    ax = wfbh.weighted_focused_bh(p, process_graph).plot()
    assert_legible(ax)
    assert "Left out: 5,878 discoveries and 4,546 other nodes" in " ".join(texts(ax))


def test_the_three_kinds_of_node_differ_in_colour_and_shape():
    result = wfbh.weighted_focused_bh(*example("chlamydiae"), q=0.2)
    ax, selected = result.plot(), result.selected.sum()
    assert [len(line.get_xdata()) for line in ax.lines] == [23, selected - 23, 41 - selected]
    assert len({line.get_color() for line in ax.lines}) == 3
    assert len({(line.get_marker(), line.get_mfc() == "white") for line in ax.lines}) == 3
    assert set(texts(ax)) >= set(result.nodes)


def test_a_part_of_a_graph_keeps_its_ancestors():
    result = wfbh.weighted_focused_bh(*example("cell_cycle"))
    shown = set(texts(result.plot(max_nodes=25))) & set(result.nodes)
    assert 20 <= len(shown) <= 25
    assert all(parent in shown for parent, child in result.dag.edges if child in shown)


def test_chains_of_nameless_nodes_give_way_to_discoveries():
    result = wfbh.focused_bh(*example("actinobacteria"), filter="outer")
    ax = result.plot()
    assert len(set(texts(ax)) & set(result.discoveries)) == 30
    assert any(text.startswith("Dashed lines pass through") for text in texts(ax))


def test_a_collapsed_chain_keeps_its_forks_and_named_nodes():
    spine = ["root", "Node1", "Node2", "Firmicutes", "Node3", "Node4", "Node5", "a"]
    dag = wfbh.Dag.from_edges([*pairwise(spine), ("Node4", "Node6"), ("Node6", "b")])
    result = wfbh.focused_bh(
        {n: 1e-4 if n in "ab" else 0.9 for n in dag.nodes}, dag, filter="outer"
    )
    shown = set(texts(result.plot(max_nodes=5))) & set(dag.nodes)
    assert shown == {"root", "Firmicutes", "Node4", "a", "b"}


def test_a_picture_fits_the_callers_axes():
    ax = pyplot.subplots(1, 2, figsize=(12, 5))[1][1]
    assert wfbh.weighted_focused_bh(*example("cell_cycle")).plot(ax) is ax
    assert_legible(ax)


def test_no_discovery_is_explained():
    ax = wfbh.weighted_focused_bh(*example("chlamydiae"), q=0.01).plot()
    assert any(text.startswith("No discovery:") for text in texts(ax))


def test_the_fdp_curve_marks_q_and_the_threshold():
    ax = pyplot.subplots()[1]
    assert wfbh.plot_fdp(wfbh.bh([0.001, 0.01, 0.02, 0.4]), ax) is ax
    curve, level, threshold = ax.lines
    assert curve.get_ydata() == pytest.approx([0.004, 0.02, 0.08 / 3, 0.4])
    assert (level.get_ydata()[0], threshold.get_xdata()[0]) == (0.05, 0.02)
    with pytest.raises(wfbh.InputError, match="no single threshold"):
        wfbh.plot_fdp(wfbh.dagger(*example("chlamydiae")))


def test_discoveries_against_q():
    ax = wfbh.plot_discoveries(*example("chlamydiae"), q=[0.01, 0.2], methods=["wfbh", "dagger"])
    assert {line.get_label(): line.get_ydata()[1] for line in ax.lines} == {
        "wfbh": 23,
        "dagger": 18,
    }


def test_simulation_curves_have_error_bands():
    table = wfbh.simulate("wide_tree", rho=[0, 0.5], methods="wfbh", replicates=50)
    ax = wfbh.plot_simulation(table, y="fdr")
    assert np.array_equal(ax.lines[0].get_xydata(), table[["rho", "fdr"]])
    top = ax.collections[0].get_paths()[0].vertices[:, 1].max()
    assert top == pytest.approx((table["fdr"] + 1.96 * table["fdr_se"]).max())


@pytest.mark.parametrize(
    ("command", "label"),
    [
        (("run", *example_files("cell_cycle")), "cell cycle"),
        (("compare", *example_files("cell_cycle")), "Target FDR q"),
        (("simulate", "wide_tree", "-n", 20), "Power"),
    ],
)
def test_commands_draw(cli, tmp_path, command, label):
    assert cli(*command, "--plot", tmp_path / "plot.svg").status == 0
    assert f">{label}</text>" in (tmp_path / "plot.svg").read_text()


@pytest.mark.parametrize("format", ["svg", "png"])
def test_pictures_made_on_threads_are_the_same_and_leave_the_settings(format):
    dag = wfbh.Dag.from_edges([("root", f"n{i}") for i in range(20)])
    result = wfbh.focused_bh(dict.fromkeys(dag.nodes, 0.001), dag)
    alone, before = wfbh.render(result, format), dict(mpl.rcParams)
    with ThreadPoolExecutor(3) as pool:
        assert set(pool.map(lambda _: wfbh.render(result, format), range(9))) == {alone}
    assert dict(mpl.rcParams) == before
