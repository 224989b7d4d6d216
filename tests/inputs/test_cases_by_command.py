"""The input cases whose right result is something that the command prints."""

import csv
import io

import pytest

from support import CASES

TREES = CASES / "trees"


@pytest.mark.parametrize(
    ("graph", "pvalues", "size", "discoveries"),
    [
        ("float_parents.csv", "float_parents_p.tsv", 5, set()),
        ("atlas.csv", "float_parents_p.tsv", 5, set()),
        ("coding19.tsv", "coding19_p.tsv", 6, {"Chapter I", "Block A00-A09", "A00", "A000"}),
    ],
)
def test_a_node_table_matches_its_pvalues(cli, graph, pvalues, size, discoveries):
    finished = cli("run", TREES / graph, TREES / pvalues, "--out", "-")
    rows = list(csv.DictReader(io.StringIO(finished.out), delimiter="\t"))
    assert len(rows) == size
    assert {row["id"] for row in rows if row["discovery"] == "true"} == discoveries
    assert "Warning" not in finished.err


def test_a_support_value_is_not_shown_as_a_name(cli, write, tmp_path):
    p = write("id,p\nNode1,0.001\n0.953,0.001\n0.871,0.9\na,0.001\nb,0.9\nc,0.9\nd,0.9\n")
    finished = cli("run", TREES / "support_fraction.nwk", p, "--plot", tmp_path / "tree.svg")
    [line] = (line for line in finished.out.splitlines() if "0.953" in line)
    assert "ancestor of a and b" in line
    assert "ancestor of a and b" in (tmp_path / "tree.svg").read_text()


def test_a_missing_argument_is_named(cli):
    finished = cli("run", CASES / "general/tree.nwk")
    assert finished.status == 2
    assert "Missing argument" in finished.err
    assert "Error" not in "".join(cli()[1:])


@pytest.mark.parametrize(
    ("table", "status", "words"),
    [
        ("r,0\na,0\n", 0, "every number is 0"),
        ("r,0\na,1\n", 2, "looks like a flag"),
        ("id,significant\nr,0\na,0\n", 2, "looks like a flag"),
    ],
)
def test_zeros_and_ones_are_never_silently_pvalues(cli, write, table, status, words):
    finished = cli("run", CASES / "general/tree.nwk", write(table))
    assert finished.status == status
    assert words in finished.err
