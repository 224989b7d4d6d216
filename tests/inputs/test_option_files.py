"""The tables behind --groups, --clump and --weights."""

import pytest

from wfbh import InputError, InputWarning, read_groups, read_ids, read_numbers


@pytest.mark.parametrize(
    "text",
    [
        "a,x\nb,x\nc,gene\n",
        "Title\nID;Group\na;x\nb;x\nc;gene\nd;\n",
        "tissue,id\nx,a\nx,b\ngene,c\n",
        "id,note,group\na,ok,x\nb,ok,x\nc,odd,gene\n",
    ],
)
def test_groups(write, text):
    assert read_groups(write(text)) == {"x": ["a", "b"], "gene": ["c"]}


@pytest.mark.parametrize("header", ["", "id,group,subgroup\n"])
def test_nested_groups(write, header):
    assert read_groups(write(f"{header}a,x,1\nb,x,2\n")) == {"x": {"1": ["a"], "2": ["b"]}}


def test_doubtful_groups(write):
    with pytest.warns(InputWarning, match="'SOUTH', 'south' are almost the same"):
        read_groups(write("a,south\nb,SOUTH\n"))
    with pytest.raises(InputError, match="head the one to use group"):
        read_groups(write("id,note,tissue\na,ok,x\n"))


@pytest.mark.parametrize("text", ["a\t0,5\nb\t2\n", "weight,rank,id\n0.5,1,a\n2,2,b\n"])
def test_numbers(write, text):
    assert read_numbers(write(text)) == {"a": 0.5, "b": 2}


def test_joined_files_repeat_their_header(write):
    assert read_groups(write("id,group\na,x\nid,group\nb,x\n")) == {"x": ["a", "b"]}


@pytest.mark.parametrize("ids", [["A", "Label", "B"], ["RANK", "A"]])
def test_a_gene_that_is_called_like_a_column_stays_in_its_list(write, ids):
    assert read_ids(write("\n".join(ids))) == ids


@pytest.mark.parametrize("read", [read_groups, read_numbers])
def test_an_empty_id(write, read):
    with pytest.raises(InputError, match="line 2: the id is empty"):
        read(write("a,1\n,2\n"))
