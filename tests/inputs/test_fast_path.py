"""The fast path and the streaming of large files give what the careful reader gives."""

import gzip
import random

import numpy as np
import pytest

import wfbh
from support import CASES, quietly
from wfbh import InputError
from wfbh._read import source as sources
from wfbh._read.source import Source
from wfbh._read.table import Grid

PLAIN = ["a", "é", "x" * 40, "1.5", "NA", "-3e-5", "1_0", "two words", "'=1"]
ODD = ["", " b ", '"q"', '"a,b"', '"a\tb"', '"a""b"', 'a"b', "#c", "h0", "1,5", "inf", "\x1f"]


def outcome(path, *, careful):
    try:
        grid = Grid(Source(path))
        assert not careful or grid.rows
        table = grid.table(0, has_header=True)
    except InputError as error:
        return str(error), False
    numbers = [np.nan_to_num(table.numbers(i), nan=-1).tolist() for i in range(table.width)]
    return (table.header, table.rows, table.lines, numbers), table.fields is not None


def test_a_long_table_reads_the_same_either_way(write):
    rng, were_fast = random.Random(0), []
    for _ in range(120):
        separator, width = rng.choice(",;\t "), rng.randint(1, 4)
        words = [x for x in PLAIN if separator not in x]
        pools = [rng.sample(words, rng.randint(1, 3)) for _ in range(width)]
        rows = [list(map(rng.choice, pools)) for _ in range(210)]
        rows[rng.randrange(200, 210)][rng.randrange(width)] = rng.choice(ODD)
        header = [f"h{n}" for n in range(width + rng.choice([0, 0, 0, 1, -1]))]
        path = write("".join(separator.join(row) + "\n" for row in [header, *rows]))
        found, is_fast = quietly(outcome, path, careful=False)
        assert found == quietly(outcome, path, careful=True)[0]
        were_fast.append(is_fast)
    assert 30 < sum(were_fast) < 110


@pytest.fixture
def streamed(monkeypatch):
    monkeypatch.setattr(sources, "_LARGE", 10)
    monkeypatch.setattr(sources, "_START", 30)


@pytest.mark.parametrize(
    "late", [b"", "é\n".encode(), b"a\r\n", b"\xe9\n", b"\xef\xbb\xbfa\n", b"end"]
)
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_blocks_are_the_text_whatever_comes_late(tmp_path, streamed, late, pack):
    path = tmp_path / "large.txt"
    path.write_bytes(pack("ü\tline\n".encode() * 40 + late))
    source = Source(path)
    assert (b"".join(quietly(list, source.blocks(20))), "text" in vars(source)) == (
        quietly(lambda: Source(path).text.encode()),
        late not in (b"", "é\n".encode()),
    )


@pytest.mark.parametrize(("data", "message"), [(None, "cut off"), (b"\0\n", "NUL bytes")])
def test_damage_late_in_a_stream(tmp_path, streamed, data, message):
    text = (CASES / "gene_sets/nd.gaf").read_bytes() * 500
    path = tmp_path / "large.gaf"
    path.write_bytes(gzip.compress(text)[:-20] if data is None else text + data)
    with pytest.raises(InputError, match=message):
        wfbh.read_annotations(path)
