"""Following the advice of a message about counts, trees or sample sheets ends the trouble."""

import re
import shlex

import pytest
from from_files import SAVED

import wfbh
from support import CASES, quietly, save_workbook
from wfbh import InputError, InputWarning

TREE, COUNTS, SAMPLES = (SAVED / name for name in ("tree.nwk", "counts.tsv", "samples.tsv"))
COUNT_ROWS, SAMPLE_ROWS = (
    [line.split("\t") for line in path.read_text().splitlines()] for path in (COUNTS, SAMPLES)
)
OTHER = [["id", "x", "y"], ["a", "1", "2"], ["b", "3", "4"]]


def table(rows):
    return "".join("\t".join(row) + "\n" for row in rows)


def sheet_with(name, cell):
    return table([[*row, cell(at) if at else name] for at, row in enumerate(SAMPLE_ROWS)])


def shared():
    names, *samples = zip(*COUNT_ROWS, strict=True)
    rows = [[label, name, "8", *row] for label in ("0.01", "0.03") for name, *row in samples]
    return table([["label", "Group", "numOtus", *names[1:]], *rows])


# The place of the file among the arguments, its content, the flag that is advised, and its value.
TROUBLES = {
    "several trees": (0, "(x,y);\n" + TREE.read_text(), "--tree", "2"),
    "several labels": (1, shared(), "--label", "0.03"),
    "a mark in the counts": (1, COUNTS.read_text().replace("441", "1,441"), "--decimal", "."),
    "a mark in the sheet": (
        2,
        sheet_with("dose", lambda at: "1,250" if at == 1 else "20"),
        "--samples-decimal",
        ",",
    ),
    "names in another column": (
        2,
        sheet_with("sample type", lambda _: "swab")
        .replace("sample\t", "tube\t")
        .replace(" type", ""),
        "--sample-column",
        "tube",
    ),
    "the counts' sheet": (1, {"other": OTHER, "mine": COUNT_ROWS}, "--sheet", "mine"),
    "the samples' sheet": (2, {"other": OTHER, "mine": SAMPLE_ROWS}, "--samples-sheet", "mine"),
}


@pytest.mark.parametrize("trouble", TROUBLES)
def test_the_flag_that_clades_advises(cli, write, tmp_path, trouble):
    place, content, flag, value = TROUBLES[trouble]
    files = [TREE, COUNTS, SAMPLES]
    is_text = isinstance(content, str)
    files[place] = write(content) if is_text else save_workbook(tmp_path / "a.xlsx", **content)
    command = ["clades", *files, "--variable", "group", "--rarefy", "no"]
    refused = cli(*command)
    assert refused.status != 0
    assert flag in re.findall(r"--[a-z-]+", refused.err)
    followed = cli(*command, flag, value, "--out", "-")
    assert followed.status == 0, followed.err
    assert re.search(r"(?m)^Otu5\t.*\ttrue\ttrue\t", followed.out)


def test_the_sheets_decimal_mark_beside_counts_that_have_none(cli, write):
    trees = CASES / "trees"
    sheet = write("sample\tdose\nS1\t1,250\nS2\t2\nS3\t30\nS4\t40\n")
    command = ["clades", trees / "tree.nwk", trees / "table_json.biom", sheet]
    advice = re.search(r"--[a-z-]*decimal ,", " ".join(cli(*command).err.split()))
    assert cli(*command, *shlex.split(advice[0])).status == 0


@pytest.mark.parametrize(
    ("sheet", "advice", "value"),
    [
        (sheet_with("site", lambda at: "ab"[at % 2]), "--group-column", ["group"]),
        (SAMPLES.read_text().replace("case", "Case", 1), "--similar-groups merge", []),
    ],
)
def test_the_flag_that_pvalues_advises(cli, write, sheet, advice, value):
    command = ["pvalues", "abundance", TREE, COUNTS, write(sheet)]
    assert advice in " ".join(cli(*command).err.split())
    followed = cli(*command, *advice.split(), *value)
    assert (followed.status, "16 samples in 2 groups" in followed.err) == (0, True)


EDITS = {
    "start it with": (wfbh.read_dag, "((a,b),(c,d),(e,f));", lambda text: "[&R]" + text),
    "Quote any label": (wfbh.read_dag, "(a:b:1,c:2);", lambda text: text.replace("a:b", "'a:b'")),
    "give each feature an id": (
        wfbh.read_counts,
        "x,genus,sample,count\nf1,A,s1,1\nf2,A,s1,2\n",
        lambda text: text.replace("x,", "feature,"),
    ),
    "Keep the rows of one rank": (
        wfbh.read_counts,
        "taxon,rank,s1\nA,phylum,10\nx,genus,6\ny,genus,4\n",
        lambda text: text.replace("A,phylum,10\n", ""),
    ),
    "remove these rows": (
        wfbh.read_counts,
        "id,s1\nUNMAPPED,9\nP1,6\nP2,4\n",
        lambda text: text.replace("UNMAPPED,9\n", ""),
    ),
    "put a row of sample names": (wfbh.read_counts, "f1,1,2\nf2,3,4\n", "id,a,b\n{}".format),
    "put a column of ids": (
        wfbh.read_counts,
        "s1,s2\n1,2\n3,4\n",
        lambda text: "".join(map("{},{}\n".format, ("id", "f1", "f2"), text.split())),
    ),
    "leave those cells empty": (
        wfbh.read_sample_sheet,
        "id\tx\n#q2:types\tcategorical\na\tNA\nb\tgut\n",
        lambda text: text.replace("NA", ""),
    ),
    "Put the ids": (
        wfbh.read_taxonomy,
        "Kingdom,Phylum\nA,B\nA,NA\n",
        lambda text: "".join(map("{},{}\n".format, ("id", "f1", "f2"), text.split())),
    ),
    "Add a TAXA block or a translate": (
        wfbh.read_dag,
        "#NEXUS\nbegin data; format nolabels; matrix AC GT; end; begin trees; tree t=(1,2); end;",
        lambda text: text.replace("tree t", "translate 1 a, 2 b; tree t"),
    ),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("advice", EDITS)
def test_the_edit_that_is_advised(write, advice):
    read, text, edit = EDITS[advice]
    with pytest.raises((InputError, InputWarning), match=advice):
        read(write(text))
    assert len(read(write(edit(text)))) > 1


def test_the_other_column_of_names_that_is_advised(write):
    path = write("id,sample,group\n1,2,a\n2,3,a\n3,1,b\n")
    column = re.search(
        r'sample_column="(\w+)"', quietly(wfbh.read_sample_sheet, path).attrs["warnings"][0]
    )
    assert wfbh.read_sample_sheet(path, sample_column=column[1]).loc["3", "group"] == "b"
