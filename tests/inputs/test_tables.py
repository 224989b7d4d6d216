"""The layer under every reader: quotes, workbooks and the names of files."""

import csv
import io
import random
import re
import zipfile

import openpyxl
import pytest

from support import CASES, quietly, save_workbook
from wfbh import InputError, InputWarning, read_dag, read_pvalues, read_samples
from wfbh._read import source
from wfbh._read.source import Source
from wfbh._read.table import Grid, peek

GENERAL = CASES / "general"
STAR = [("r", "a"), ("r", "b"), ("r", "c")]


def rows_of(path, sheet=None, **options):
    return Grid(Source(path, sheet=sheet), **options).rows


def test_a_stray_quote_between_commas_is_an_error():
    with pytest.raises(InputError, match="line 3: a quote opens here and closes on line 4"):
        read_pvalues(GENERAL / "stray_quote.csv")


def test_a_stray_quote_between_tabs_is_a_letter():
    with pytest.warns(InputWarning, match="line 3 has a stray quote"):
        p = read_pvalues(GENERAL / "stray_quote.tsv")
    assert p.to_dict() == {"r": 0.001, "a": 0.9, "b": 0.002, "c": 0.5}


@pytest.mark.parametrize("separator", ",;\t |")
def test_stray_quotes_never_fuse_rows_or_cells(write, separator):
    rng, read = random.Random(0), 0
    for _ in range(150):
        rows = [["id", "name", "note", "p"], *([f"n{k}", "x", "y", f"0.{k}"] for k in range(8))]
        for _ in range(rng.randint(1, 3)):
            rng.choice(rows[1:])[rng.choice([1, 2])] = rng.choice(['"z', 'z"', '"z"z', 'z"z'])
        path = write("".join(separator.join(row) + "\n" for row in rows))
        try:
            found = quietly(rows_of, path)
        except InputError as error:
            assert "quote" in str(error)  # noqa: PT017
            continue
        read += 1
        # Two quotes that enclose neighbouring cells are valid CSV: that row is short.
        assert [(row[0], row[-1]) for row in found] == [(row[0], row[-1]) for row in rows]
    assert read == 150 if separator == "\t" else 30 < read < 150


@pytest.mark.parametrize("separator", ",;\t")
@pytest.mark.parametrize("column", [0, 1, 2])
@pytest.mark.parametrize("cell", ["two\nlines", 'a "b", c\n\nd, e', '5" long', "a\tb;c,d"])
def test_quoted_values_keep_their_breaks_and_separators(write, separator, column, cell):
    rows = [["id", "name", "p"], *([f"n{k}", "x", "0.5"] for k in range(5))]
    rows[2][column] = cell
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows(rows)
    grid = Grid(Source(write(text.getvalue())))
    assert (grid.rows, grid.lines[-1]) == (rows, 6 + cell.count("\n"))


@pytest.mark.parametrize(
    ("text", "row"),
    [
        ('"id","name"\n"a","the \\"best\\", by far"\n', ["a", 'the "best", by far']),
        ('id,name\n"a" , "b" \n', ["a", "b"]),
        ('# a "comment\nid,name\n# or,\na,b\n', ["a", "b"]),
        ("\ufeffid,name\n\ufeffa,b\n", ["a", "b"]),
    ],
)
def test_other_programs_quotes_and_marks(write, text, row):
    assert rows_of(write(text)) == [["id", "name"], row]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_a_large_file_is_decoded_as_a_small_one_is(write, monkeypatch, encoding):
    monkeypatch.setattr(source, "_BLOCK", 8)
    monkeypatch.setattr(source, "_PIECE", 5)
    path = write(("id,name\r\n" + "a,Größe €\r\n" * 9).encode(encoding))
    assert quietly(rows_of, path) == [["id", "name"], *[["a", "Größe €"]] * 9]
    assert sorted(read_dag(GENERAL / "merged_edges.xlsx").edges) == STAR


def test_a_merged_cell_fills_its_range():
    assert sorted(read_dag(GENERAL / "merged_edges.xlsx").edges) == STAR
    assert read_pvalues(GENERAL / "merged_p.xlsx")["b"] == 0.002
    assert read_samples(GENERAL / "merged_samples.xlsx").tolist() == ["A", "A", "B", "B"]


def test_merged_titles_and_tall_rows_count_once(tmp_path):
    book = openpyxl.Workbook()
    for row in (["Table 1"], ["a", "b", "c"], [], ["x", None, 1], [None, None, 2]):
        book.active.append(row)
    for cells in ("A1:C1", "A2:A3", "B2:B3", "C2:C3", "A4:B9"):
        book.active.merge_cells(cells)
    book.save(tmp_path / "a.xlsx")
    expected = [["Table 1"], ["a", "b", "c"], ["x", "x", "1"], ["x", "x", "2"]]
    assert [list(filter(None, row)) for row in rows_of(tmp_path / "a.xlsx")] == expected


def test_a_formula_with_no_stored_value_is_an_error():
    with pytest.raises(InputError, match=r"cell B3 holds the formula '=.*no stored value"):
        read_pvalues(GENERAL / "formula_p.xlsx")
    with pytest.raises(InputError, match=r"cell A\d holds the formula"):
        read_dag(GENERAL / "formula_edges.xlsx")


def with_stored_value(path, value, calculation=b'fullCalcOnLoad="1"'):
    with zipfile.ZipFile(GENERAL / "formula_p.xlsx") as old, zipfile.ZipFile(path, "w") as new:
        for name in old.namelist():
            stored = b"<v>%b</v>" % value
            part = old.read(name).replace(b'fullCalcOnLoad="1"', calculation)
            new.writestr(name, re.sub(rb"<v ?/>|<v></v>", stored, part))
    return path


def test_a_stored_value_is_read_unless_it_is_a_placeholder(tmp_path):
    assert read_pvalues(with_stored_value(tmp_path / "a.xlsx", b"0.25"))["a"] == 0.25
    assert quietly(read_pvalues, with_stored_value(tmp_path / "c.xlsx", b"0", b""))["a"] == 0
    with pytest.raises(InputError, match=r"B3.*no stored value"):
        read_pvalues(with_stored_value(tmp_path / "b.xlsx", b"0"))


def test_a_link_is_read_as_its_label(tmp_path):
    rows = [["id", "p"], ['=HYPERLINK("http://localhost/?a&b", "a")', 0.5]]
    assert read_pvalues(save_workbook(tmp_path / "a.xlsx", data=rows)).to_dict() == {"a": 0.5}


def test_a_one_column_sheet_is_read_where_one_column_is_enough(tmp_path):
    path = save_workbook(tmp_path / "a.xlsx", notes=[["G1"], ["G2"]], data=[["a", "b"]])
    assert rows_of(path) == peek(Source(path)) == [["a", "b"]]
    assert peek(Source(path), narrow=True) == [["G1"], ["G2"]]
    with pytest.warns(InputWarning, match="'notes', 'data', the first is read"):
        assert rows_of(path, narrow=True) == [["G1"], ["G2"]]


def test_the_graphs_sheet_can_be_picked(cli):
    path = GENERAL / "graph_sheets.xlsx"
    assert sorted(read_dag(path, sheet="Edges").edges) == STAR
    assert "--graph-sheet" in cli("run", path, GENERAL / "p.tsv").err
    assert cli("run", path, GENERAL / "p.tsv", "--graph-sheet", "edges").status == 0


def test_a_text_file_has_no_sheet():
    with pytest.raises(InputError, match=r"sheet"):
        rows_of(GENERAL / "p.tsv", sheet="BP")


@pytest.mark.parametrize("name", ["~p.tsv", "~$p.tsv", "~"])
def test_a_name_may_start_with_a_tilde(write, monkeypatch, name):
    path = write("id,p\na,0.1\n", name.rstrip("~") or "p.tsv")
    monkeypatch.chdir(path.parent)
    monkeypatch.setenv("HOME", str(path.parent))
    assert read_pvalues("~/p.tsv" if name == "~" else name).to_dict() == {"a": 0.1}


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("~$p.xlsx", b"\x03Ann".ljust(165, b"\0"), "Excel's lock file for 'p.xlsx'"),
        ("p.rds", b"X\n\0\0\0\3", "R's own data"),
        ("p.tsv", b"version https://git-lfs.github.com/spec/v1\n", "Git LFS pointer"),
    ],
)
def test_a_file_that_is_not_the_data(write, name, content, message):
    with pytest.raises(InputError, match=message):
        read_pvalues(write(content, name))


def test_an_impossible_name():
    with pytest.raises(InputError, match="cannot be read"):
        read_pvalues("x" * 300)
