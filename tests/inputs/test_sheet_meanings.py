"""What a sample sheet's cells mean: ids, comments, missing values, and numbers that are groups."""

import numpy as np
import pandas as pd
import pytest
from from_files import SPECS, by_id, clades, discoveries

import wfbh
from support import quietly
from wfbh import InputWarning

COUNTS = SPECS / "numbered_counts.tsv"


def sheet_of(cells, *directives, corner="sample-id"):
    rows = [f"{corner}\tx", *directives, *(f"s{at}\t{x}" for at, x in enumerate(cells))]
    return "\n".join(rows) + "\n"


def test_groups_coded_as_numbers_stay_groups_without_attrs(write):
    groups = np.repeat(np.arange(1, 10), 5)
    reads = np.random.default_rng(0).poisson(100, (6, len(groups)))
    reads[0] += 300 * (groups % 2 == 0)  # No trend shows this.
    counts = pd.DataFrame(reads, list("abcdef"), [f"s{at}" for at in range(len(groups))])
    path = write(sheet_of(groups, "#q2:types\tcategorical"))
    sheet = wfbh.read_sample_sheet(path)
    joined = sheet.join(pd.DataFrame({"other": 0}, sheet.index))
    bare = wfbh.read_samples(path)
    joined.attrs, bare.attrs = {}, {}
    tested = [quietly(wfbh.clades, counts, x, variable="x") for x in (sheet, joined, bare)]
    assert "a" in discoveries(tested[0])
    assert all(by_id(result).equals(by_id(tested[0])) for result in tested)


@pytest.mark.parametrize(
    ("cells", "order"), [("10 9 NaN 2", ["2", "9", "10"]), ("10 9 b 2", ["10", "2", "9", "b"])]
)
def test_the_order_of_such_groups(write, cells, order):
    sheet = wfbh.read_sample_sheet(write(sheet_of(cells.split(), "#q2:types\tcategorical")))
    assert list(sheet["x"].cat.categories) == order


@pytest.mark.parametrize("name", ["qiime_sample_column.tsv", "qiime_sample_column_repeats.tsv"])
def test_qiimes_first_column_has_the_ids(name):
    result = clades(None, COUNTS, SPECS / name, variable="group")
    assert len(discoveries(result)) == 2
    assert by_id(result)["highest_in"].to_dict() == {"f1": "a", "f2": "b"}


def test_of_two_columns_the_one_that_can_name_samples(write):
    sheet = wfbh.read_sample_sheet(write("group,sample,sample_name\na,swab,s1\nb,swab,s2\n"))
    assert list(sheet.index) == ["s1", "s2"]


def test_two_columns_with_the_same_names_are_warned_of(write):
    with pytest.warns(InputWarning, match="named by 'sample', but 'id'"):
        wfbh.read_sample_sheet(write("id,sample,group\n1,2,a\n2,3,a\n3,1,b\n"))


def test_qiimes_missing_values():
    sheet = wfbh.read_sample_sheet(SPECS / "qiime_missing.tsv")
    assert list(sheet.index[sheet["group"].isna()]) == ["5", "6", "11", "12"]
    groups = quietly(wfbh.read_samples, SPECS / "qiime_missing.tsv")
    assert groups.value_counts().to_dict() == {"a": 4, "b": 4}


def test_na_in_a_categorical_column_is_a_group():
    with pytest.warns(InputWarning, match="'NA' is a group"):
        groups = wfbh.read_samples(SPECS / "qiime_na.tsv")
    assert groups.value_counts().to_dict() == {"AS": 4, "EU": 4, "NA": 4}
    result = clades(None, COUNTS, SPECS / "qiime_na.tsv")
    assert "share_NA" in by_id(result)


@pytest.mark.parametrize(
    ("cells", "directives", "groups"),
    [
        ("a missing", ["#q2:missing\tINSDC:missing"], {"a"}),
        ("a b missing", [], {"a", "b"}),
        ("present missing", [], {"present", "missing"}),
        ("a b missing N/A", ["#q2:missing\tno-missing"], {"a", "b", "missing", "N/A"}),
        ("CD UC NA", [], {"CD", "UC"}),
        ("EU AS NA", [], {"EU", "AS", "NA"}),
    ],
)
def test_which_words_are_groups(write, cells, directives, groups):
    sheet = quietly(wfbh.read_sample_sheet, write(sheet_of(cells.split(), *directives)))
    assert set(sheet["x"].dropna()) == groups


def test_a_comment_before_a_number(write):
    result = clades(None, COUNTS, SPECS / "qiime_comment.tsv")
    assert any("1 sample only in the counts: '3'" in note for note in result.warnings)
    assert "Samples: 11" in str(result.summary())
    assert list(quietly(wfbh.read_samples, write("name,x\n1,a\n#2,a\n3,b\n4,b\n")).index) == list(
        "134"
    )
    assert len(wfbh.read_samples(write("sample-id,x\n#1,a\n#2,a\n#3,b\n"))) == 3


@pytest.mark.parametrize("odd", ["Forest\xa0soil", "Forest\u202fsoil", "For\u200best soil"])
def test_labels_that_look_the_same_are_one_group(write, odd):
    path = write(sheet_of([odd, "Forest soil", "Lake", "Lake"]))
    assert (
        set(wfbh.read_samples(path))
        == set(wfbh.read_sample_sheet(path)["x"])
        == {"Forest soil", "Lake"}
    )


def test_taxa_that_look_the_same_are_spelt_out(write):
    with pytest.warns(InputWarning, match=r"'p__B\\xa0c' and 'p__B c'"):
        wfbh.read_taxonomy(write("id\ttaxon\nf1\tk__A;p__B c\nf2\tk__A;p__B\xa0c\n"))
