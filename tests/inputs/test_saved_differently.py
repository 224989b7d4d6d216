"""One analysis, and every format, saved in every way that spreadsheets and people save files."""

import csv
import gzip
import io
import re
from functools import partial

import pytest
from specimens import specimens
from specimens.facts import Code

import wfbh_rs as wfbh
from support import EXAMPLES, example, quietly, save_workbook

FOLDER = EXAMPLES / "chlamydiae"
DECIMAL = re.compile(r"\d+\.\d+(e-\d+)?")


def rows_of(name, separator=","):
    with (FOLDER / name).open() as file:
        return list(csv.reader(file, delimiter=separator))


def is_number(cell):
    return (cell.isdecimal() or DECIMAL.fullmatch(cell)) and not isinstance(cell, Code)


def as_text(rows, path, *, separator=",", decimal=".", ending="\n", encoding="utf-8", **dialect):
    text = io.StringIO()
    csv.writer(text, delimiter=separator, lineterminator=ending, **dialect).writerows(
        [cell.replace(".", decimal) if is_number(cell) else cell for cell in row] for row in rows
    )
    path.write_bytes(text.getvalue().encode(encoding))


def as_workbook(rows, path):
    def cell(text):
        return float(text) if is_number(text) else text or None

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


SPECIMENS = specimens(seed=0)
TABLES = [name for name, each in SPECIMENS.items() if isinstance(each.records, list)]
TEXTS = [name for name, each in SPECIMENS.items() if not isinstance(each.records, bytes)]
EDITS = {
    "windows": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "old mac": lambda text: text.replace("\n", "\r").encode(),
    "utf-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "utf-32": lambda text: text.encode("utf-32"),
    "no last line ending": lambda text: text.rstrip("\n").encode(),
    "blank lines around": lambda text: f"\n\n{text}\n\n".encode(),
}


def fault(specimen, path):
    try:
        facts = quietly(specimen.read, path)
    except wfbh.InputError as error:
        return str(error).removeprefix(str(path))
    found, held = (
        {tuple(x.upper() if isinstance(x, str) else x for x in fact) for fact in each}
        for each in (facts, specimen.facts)
    )
    return None if found == held else f"misread {list(found - held)[:2]} {list(held - found)[:2]}"


def listed(faults):
    return "; ".join(f"{how} {problem[:100]}" for how, problem in faults.items() if problem)


@pytest.mark.parametrize("name", TEXTS)
def test_every_text_format_in_other_encodings(write, name):
    text = SPECIMENS[name].content.decode()
    faults = {how: fault(SPECIMENS[name], write(EDITS[how](text), "input")) for how in EDITS}
    assert not any(faults.values()), listed(faults)


@pytest.mark.parametrize("name", TABLES)
def test_every_table_format_saved_differently(tmp_path, name):
    specimen, faults = SPECIMENS[name], {}
    ways = [(writer, "plain") for writer in WRITERS]
    ways += [(writer, layout) for writer in ("tsv", "german excel", "xlsx") for layout in LAYOUTS]
    for writer, layout in dict.fromkeys(ways):
        if layout == "upper case" and specimen.header is None:
            continue
        preamble = [[line] for line in specimen.preamble.splitlines()]
        WRITERS[writer](preamble + LAYOUTS[layout](specimen.rows), tmp_path / "input")
        faults[writer, layout] = fault(specimen, tmp_path / "input")
    if name == "gmt":
        assert "separated by tabs" in faults.pop(("spaces", "plain"))
    assert not any(faults.values()), listed(faults)
