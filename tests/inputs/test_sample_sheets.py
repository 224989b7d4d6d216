"""Reading a whole sample sheet."""

import biom
import h5py
import numpy as np
import pytest

import wfbh
from support import CASES, save_workbook
from wfbh import InputError, InputWarning

QIIME = [
    ["sample-id", "site", "plot", "ph"],
    ["#q2:types", "categorical", "Categorical", "numeric"],
    ["007", "gut", "1", "6.5"],
    ["#a comment"],
    ["s2", "None", "2", ""],
    ["s3", "not provided", "3", "7"],
]


def test_qiimes_types_are_obeyed(write, tmp_path):
    text = write("".join("\t".join(row) + "\n" for row in QIIME), "metadata.tsv")
    for path in (text, save_workbook(tmp_path / "metadata.xlsx", samples=QIIME)):
        sheet = wfbh.read_sample_sheet(path)
        assert list(sheet.index) == ["007", "s2", "s3"]
        assert sheet.fillna({"site": "?", "ph": -1}).to_dict("list") == {
            "site": ["gut", "None", "?"],
            "plot": ["1", "2", "3"],
            "ph": [6.5, -1, 7],
        }
        types = {"site": "categorical", "plot": "categorical", "ph": "numeric"}
        assert (sheet.attrs["types"], sheet.attrs["source"]) == (types, path.name)


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ("1.125 7 NA 2", [1.125, 7, np.nan, 2]),
        ("6,5 7 8 1e1", [6.5, 7, 8, 10]),
        ("30 unknown 41 52", [30, np.nan, 41, 52]),
        ("5 5 unknown unknown", ["5", "5", "unknown", "unknown"]),
        ("01 02 1 2", ["01", "02", "1", "2"]),
    ],
)
def test_numbers_or_text(write, cells, expected):
    rows = "".join(f"s{n}\t{cell}\n" for n, cell in enumerate(cells.split()))
    np.testing.assert_equal(
        wfbh.read_sample_sheet(write("sample\tx\n" + rows))["x"].tolist(), expected
    )


@pytest.mark.parametrize(
    "text",
    [
        "#SampleID\tsite\n#Mapping file\na\tx\nb\tx\nc\ty\n",
        "site\na\tx\nb\tx\nc\ty\n",
        "group\tsite\na\tx\nb\tx\nc\ty\n",
        ",sample_name,site\n0,a,x\n1,b,x\n2,c,y\n",
        "library,run,site\na,1,x\nb,1,x\nc,2,y\n",
        "sample,site\na,x\nb,x\nsample,site\nc,y\n",
        "name,site\na,x\nb,x\nname,site\nc,y\n",
        "Study 7\n\nsite;Sample ID\nx;a\nx;b\ny;c\n",
        "library,site,day\na,x,1\nb,x,2\nc,y,site\n",
    ],
)
def test_layouts(write, text):
    assert wfbh.read_sample_sheet(write(text))["site"].to_dict() == {"a": "x", "b": "x", "c": "y"}


def test_a_first_sample_in_a_group_of_its_own_is_no_header(write):
    assert wfbh.read_samples(write("s1,x\ns2,y\ns3,y\n")).to_dict() == {
        "s1": "x",
        "s2": "y",
        "s3": "y",
    }


def test_the_metadata_of_a_biom_table(write, tmp_path):
    about = [{"site/part": "gut", "ph": 6.5}, {"site/part": "skin", "ph": 5.0}]
    table = biom.Table(np.eye(2), ["f1", "f2"], ["s1", "s2"], sample_metadata=about)
    with h5py.File(tmp_path / "table.biom", "w") as file:
        table.to_hdf5(file, "test")
    for path in (tmp_path / "table.biom", write(table.to_json("test"))):
        assert wfbh.read_sample_sheet(path).to_dict("index") == {"s1": about[0], "s2": about[1]}
    with pytest.raises(InputError, match="says nothing about its samples"):
        wfbh.read_samples(CASES / "trees" / "table_hdf5.biom")


def test_a_word_among_numbers_is_reported(write):
    with pytest.warns(InputWarning, match="'age' is read as text.*'<5'"):
        sheet = wfbh.read_sample_sheet(write("sample,age\na,30\nb,41\nc,<5\nd,52\n"))
    assert sheet["age"].tolist() == ["30", "41", "<5", "52"]


def test_merged_cells():
    groups = wfbh.read_samples(CASES / "general" / "merged_samples.xlsx")
    assert groups.to_dict() == {"s1": "A", "s2": "A", "s3": "B", "s4": "B"}


@pytest.mark.parametrize(
    ("row", "message"), [("#d,y", "1 row behind a #: '#d'"), ("c,y", "1 row that only repeated")]
)
def test_rows_that_are_left_out_are_reported(write, row, message):
    with pytest.warns(InputWarning, match=message):
        assert len(wfbh.read_sample_sheet(write(f"sample,site\na,x\nb,x\nc,y\n{row}\n"))) == 3


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("sample,site\na,x\na,y\n", "line 3: the sample 'a' has two rows"),
        ("sample,site\na,x\n,y\n", "line 3: a sample needs a name"),
        ("sample,site,site\na,x,y\n", "more than one column is called 'site'"),
        ("sample,site\na,x\nb,x,oops\nc,y\n", "line 3: the row has 3 fields"),
        ("sample\na\nb\n", "nothing else"),
        ("id\tph\n#q2:types\tnumeric\na\tacid\n", "'ph' numeric, but it has 'acid'"),
        ("id\tph\n#q2:types\tnumber\na\t7\n", "line 2: #q2:types has 'number'"),
        ("id\treads\na\t1,234\nb\t567\n", "decimal="),
    ],
)
def test_refused_with_the_cause(write, text, message):
    with pytest.raises(InputError, match=message):
        wfbh.read_sample_sheet(write(text))
