"""Tables that are read in blocks give what small ones do. The blocks are shrunk to show it."""

import numpy as np
import pandas as pd
import pytest

import wfbh
from wfbh import InputError
from wfbh._read.formats.taxa import large_table, matrix

VALUES = np.random.default_rng(0).poisson(0.4, (90, 6)) * np.arange(1, 91)[:, None] * 1.0
FRAME = pd.DataFrame(VALUES, pd.Index([f"f{n}" for n in range(90)], name="id"), list("abcdef"))
TSV = FRAME.astype(int).to_csv(sep="\t", lineterminator="\n")
LINEAGES = [f"k__A; p__B{n % 7}" for n in range(90)]
LATE_FRACTION = FRAME.mask(FRAME.index.to_numpy()[:, None] == np.full((90, 6), "f80"), 0.25)


@pytest.fixture(autouse=True)
def quick_blocks(monkeypatch):
    """Whether each block went by the fast path."""
    monkeypatch.setattr(large_table, "HEAD_CHARACTERS", 50)
    monkeypatch.setattr(large_table, "BLOCK_CHARACTERS", 200)
    monkeypatch.setattr(large_table, "SMALL_CHARACTERS", 200)
    quick, went = large_table.regular_table, []

    def spy(*args):
        went.append((block := quick(*args)) is not None)
        return block

    monkeypatch.setattr(large_table, "regular_table", spy)
    return went


REGULAR = {
    "tabs": (TSV, FRAME),
    "windows": (TSV.replace("\n", "\r\n"), FRAME),
    "no last newline": (TSV.rstrip(), FRAME),
    "trailing tabs": (TSV.replace("\n", "\t\n"), FRAME),
    "biom": ("# From biom\n" + FRAME.assign(taxonomy=LINEAGES).to_csv(sep="\t"), FRAME),
    "r": (FRAME.to_csv(sep=" ", quoting=2, index_label=False), FRAME),
    "decimal commas": ((FRAME / 4).to_csv(sep=";", decimal=","), FRAME / 4),
    "all digits": ((FRAME / 7e5).to_csv(), FRAME / 7e5),
    "guarded": (TSV.replace("f50", "'=f50"), FRAME.rename({"f50": "=f50"})),
    "late fraction": (LATE_FRACTION.to_csv(sep=";", decimal=",", float_format="%g"), LATE_FRACTION),
    "row numbers": (FRAME.reset_index().to_csv(), FRAME),
}
IRREGULAR = {
    "comments": (TSV.replace("\nf50", "\n\n# second run\nf50") + "\n" * 500, FRAME),
    "joined": (TSV.replace("\nf50", f"\n{TSV.splitlines()[0]}\nf50"), FRAME),
    "quoted tab": (TSV.replace("f50", '"f\t50"'), FRAME.rename({"f50": "f\t50"})),
}


@pytest.mark.parametrize("kind", REGULAR | IRREGULAR)
def test_the_same_table(write, quick_blocks, kind):
    text, expected = (REGULAR | IRREGULAR)[kind]
    pd.testing.assert_frame_equal(wfbh.read_counts(write(text)), expected, check_exact=True)
    assert any(quick_blocks)
    assert all(quick_blocks) == (kind in REGULAR)


def test_mothur_and_a_taxonomy_column(write, quick_blocks):
    shared = FRAME.rename_axis("Group").reset_index()
    shared.insert(1, "numOtus", 6)
    shared.insert(0, "label", 0.03)
    assert wfbh.read_counts(write(shared.to_csv(sep="\t", index=False))).equals(FRAME.T)
    taxonomy = wfbh.read_taxonomy(write(REGULAR["biom"][0]))
    assert taxonomy.to_dict() == {f"f{n}": ("A", f"B{n % 7}") for n in range(90)}
    assert set(quick_blocks) == {True}


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("x\t1\t2\tmany\t4\t5\t6", "line 52: in column 'c', 'many' is not a number"),
        ("x\t1\t2\tinf\t4\t5\t6", "line 52: in column 'c', 'inf' is not a number"),
        ("x\t1\t2\t\t4\t5\t6", "line 52: in column 'c', the cell is empty"),
        ("x\t1\t2\t3\t4\t5", "line 52: .*(empty|fields)"),
        ("x\t1\t2\t3\t4\t5\t6\t7", "line 52: the row has 8 fields"),
        ("\t1\t2\t3\t4\t5\t6", "line 52: the id is empty"),
        ("f0\t1\t2\t3\t4\t5\t6", "more than one row is called 'f0'"),
    ],
)
def test_a_flaw_in_a_late_block(write, row, message):
    with pytest.raises(InputError, match=message):
        wfbh.read_counts(write(TSV.replace("\nf50", f"\n{row}\nf50")))


def test_the_limit_is_on_the_counts_that_are_not_zero(write, monkeypatch):
    limit, nonzero = matrix.NONZERO_COUNTS, np.count_nonzero(VALUES)
    monkeypatch.setattr(large_table, "NONZERO_COUNTS", limit._replace(most=nonzero))
    assert wfbh.read_counts(write(TSV)).equals(FRAME)
    with pytest.raises(InputError, match=f"past the limit of {nonzero} counts that are not zero"):
        wfbh.read_counts(write(TSV + "more\t1\t0\t0\t0\t0\t0\n"))


def test_past_the_dense_size_the_columns_are_sparse(write, monkeypatch):
    monkeypatch.setattr(matrix, "DENSE_CELLS", 100)
    counts = wfbh.read_counts(write(TSV))
    assert set(counts.dtypes) == {pd.SparseDtype(float, 0)}
    assert counts.sparse.to_dense().equals(FRAME)
