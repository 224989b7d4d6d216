"""No output lets a spreadsheet, a browser, matplotlib or a terminal obey a name."""

import csv
import json
from xml.etree import ElementTree

import networkx as nx
import openpyxl
import pytest
from matplotlib.figure import Figure

import wfbh_rs as wfbh
from support import AWKWARD_NAMES as NAMES
from support import awkward_result


@pytest.fixture
def saved(tmp_path):
    def save(suffix):
        awkward_result().save(path := tmp_path / f"out.{suffix}")
        return path

    return save


@pytest.mark.parametrize(("suffix", "separator"), [("csv", ","), ("tsv", "\t")])
def test_text_tables(saved, suffix, separator):
    path = saved(suffix)
    with path.open() as file:
        rows = list(csv.DictReader(file, delimiter=separator))
    assert not any(cell.startswith(tuple("=+-@")) for row in rows for cell in row.values())
    assert [row["name"].removeprefix("'") for row in rows] == NAMES
    assert wfbh.read_pvalues(path).index.tolist() == NAMES


def test_a_workbook(saved):
    cells = openpyxl.load_workbook(saved("xlsx")).worksheets[0]["B"][1:]
    assert [(cell.value, cell.data_type) for cell in cells] == [(name, "s") for name in NAMES]


def test_json_and_graphml(saved):
    assert [row["name"] for row in json.loads(saved("json").read_text())["rows"]] == NAMES
    assert [name for _, name in nx.read_graphml(saved("graphml")).nodes(data="name")] == NAMES


def test_pictures(saved):
    elements = list(ElementTree.parse(saved("svg")).iter())
    assert {element.text for element in elements if element.tag.endswith("text")} >= set(NAMES)
    assert not any(element.tag.endswith("script") for element in elements)
    assert saved("png").read_bytes().startswith(b"\x89PNG")
    assert saved("pdf").read_bytes().startswith(b"%PDF")


def test_a_legend():
    table = wfbh.simulate("wide_tree", methods={"$x^$": "bh", "_mine": "fbh"}, replicates=5)
    ax = wfbh.plot_simulation(table, Figure().subplots())
    ax.figure.draw_without_rendering()
    assert [text.get_text() for text in ax.get_legend().get_texts()] == ["$x^$", "_mine"]


def test_a_notebook():
    cells = ElementTree.fromstring(awkward_result()._repr_html_().replace("<br>", "")).iter("td")
    assert {cell.text for cell in cells} >= set(NAMES)


def test_the_terminal(cli, write):
    tree = write("('[bold]a[/bold]','\x1b[31mb')r;", "t.nwk")
    out = cli("run", tree, write("r,0\n[bold]a[/bold],0\n\x1b[31mb,0\n")).out
    assert "[bold]a[/bold]" in out
    assert r"\x1b[31mb" in out
