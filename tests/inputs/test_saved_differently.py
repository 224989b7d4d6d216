"""One analysis, from tables saved in every way that spreadsheets and people save them."""

import csv
import gzip
import io
import re
from functools import partial

import pytest

import wfbh_rs as wfbh
from support import EXAMPLES, example, quietly, save_workbook

FOLDER = EXAMPLES / "chlamydiae"
DECIMAL = re.compile(r"\d+\.\d+(e-\d+)?")


def rows_of(name, separator=","):
    with (FOLDER / name).open() as file:
        return list(csv.reader(file, delimiter=separator))


def as_text(rows, path, *, separator=",", decimal=".", ending="\n", encoding="utf-8", **dialect):
    text = io.StringIO()
    csv.writer(text, delimiter=separator, lineterminator=ending, **dialect).writerows(
        [cell.replace(".", decimal) if DECIMAL.fullmatch(cell) else cell for cell in row]
        for row in rows
    )
    path.write_bytes(text.getvalue().encode(encoding))


def as_workbook(rows, path):
    def cell(text):
        return float(text) if text.isdecimal() or DECIMAL.fullmatch(text) else text or None

    save_workbook(path, data=[list(map(cell, row)) for row in rows])


def as_gzip(rows, path):
    as_text(rows, path)
    path.write_bytes(gzip.compress(path.read_bytes()))


WRITERS = {
    "csv": as_text,
    "tsv": partial(as_text, separator="\t"),
    "quoted": partial(as_text, quoting=csv.QUOTE_ALL),
    "spaces": partial(as_text, separator=" ", quoting=csv.QUOTE_ALL),
    "german excel": partial(as_text, separator=";", decimal=",", ending="\r\n", encoding="cp1252"),
    "quoted decimal commas": partial(as_text, decimal=","),
    "byte-order mark": partial(as_text, encoding="utf-8-sig"),
    "unicode text": partial(as_text, separator="\t", ending="\r\n", encoding="utf-16"),
    "utf-16 without a mark": partial(as_text, encoding="utf-16-be"),
    "old mac": partial(as_text, ending="\r"),
    "gzip": as_gzip,
    "xlsx": as_workbook,
}
LAYOUTS = {
    "plain": lambda rows: rows,
    "title": lambda rows: [["Ergebnisse für März"], [], *rows],
    "padded title": lambda rows: [["Table 1", *[""] * (len(rows[0]) - 1)], *rows],
    "upper case": lambda rows: [[name.upper() for name in rows[0]], *rows[1:]],
    "blank rows": lambda rows: [*rows[:4], [], [""] * len(rows[0]), *rows[4:], []],
    "stray spaces": lambda rows: [[f" {cell} " for cell in row] for row in rows],
}


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("writer", WRITERS)
def test_the_same_discoveries(tmp_path, writer, layout):
    def saved(read, rows):
        WRITERS[writer](LAYOUTS[layout](rows), tmp_path / "table")
        return quietly(read, tmp_path / "table")

    clean_p, tree = example("chlamydiae")
    expected = set(wfbh.weighted_focused_bh(clean_p, tree, q=0.2).discoveries)
    header, *counts = rows_of("counts.csv")
    eighths = [[tip, *(str(int(count) / 8) for count in row)] for tip, *row in counts]

    dag = saved(wfbh.read_dag, [["child", "parent"], *(edge[::-1] for edge in tree.edges)])
    matrix = saved(wfbh.read_counts, [header, *eighths])
    groups = saved(wfbh.read_samples, rows_of("samples.csv"))
    computed = quietly(wfbh.abundance_test, matrix, groups, dag)
    for p in (saved(wfbh.read_pvalues, rows_of("pvalues.tsv", "\t")), computed):
        assert p.to_dict() == pytest.approx(clean_p.to_dict(), rel=1e-9)
        assert set(wfbh.weighted_focused_bh(p, dag, q=0.2).discoveries) == expected


def test_a_legacy_encoding_is_pointed_out(write):
    with pytest.warns(wfbh.InputWarning, match="line 2 is not UTF-8.*Windows-1252"):
        assert wfbh.read_pvalues(write("id,p\nGröße,0.1\n".encode("cp1252"))).index[0] == "Größe"
