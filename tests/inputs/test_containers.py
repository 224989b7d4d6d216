"""Zip archives and HDF5 files that are damaged, or that claim more than any memory holds."""

import io
import os
import subprocess
import sys
import zipfile
from types import SimpleNamespace

import h5py
import numpy as np
import pytest

import wfbh
from support import CASES
from wfbh import InputError
from wfbh._read import hdf5

TREES = CASES / "trees"
HDF5 = (TREES / "table_hdf5.biom").read_bytes()
CAPPED_READ = """
import resource, sys, wfbh
resource.setrlimit(resource.RLIMIT_AS, (2**31, 2**31))
for path in sys.argv[1:]:
    try:
        (wfbh.read_taxonomy if "taxonomy" in path else wfbh.read_counts)(path)
    except wfbh.InputError as error:
        print(error)
"""


def artifact(path, compression=zipfile.ZIP_DEFLATED, claimed_size=None):
    with zipfile.ZipFile(path, "w", compression) as archive:
        archive.writestr("id/metadata.yaml", "type: FeatureTable[Frequency]\n")
        archive.writestr("id/data/feature-table.biom", HDF5)
        archive.infolist()[-1].file_size = claimed_size or len(HDF5)
    return path


def edited(path, **datasets):
    """The example table, with datasets (`__` for `/`) replaced, or removed by None."""
    path.write_bytes(HDF5)
    with h5py.File(path, "r+") as file:
        del file.attrs["shape"]
        for name, new in datasets.items():
            del file[name := name.replace("__", "/")]
            if isinstance(new, dict):
                file.create_dataset(name, **new)
            elif new is not None:
                file[name] = new
    return path


@pytest.mark.skipif(sys.platform != "linux", reason="the memory cap needs Linux")
def test_past_a_limit(tmp_path):
    def claiming(*shape, dtype="S8"):
        return {"shape": shape, "dtype": dtype, "chunks": True}

    cases = {
        artifact(tmp_path / "bomb.qza", claimed_size=1 << 40): "bytes after decompression",
        edited(tmp_path / "rows", observation__ids=claiming(10**12)): "rows",
        edited(tmp_path / "columns", sample__ids=claiming(10**9)): "columns in a large table",
        edited(
            tmp_path / "cells", observation__ids=claiming(10**6), sample__ids=claiming(10**5)
        ): "cells",
        edited(
            tmp_path / "counts", observation__matrix__data=claiming(10**11, dtype=float)
        ): "not zero",
        edited(
            tmp_path / "long taxonomy",
            observation__metadata__taxonomy=claiming(60_000, dtype="S10000"),
        ): "bytes after",
        edited(
            tmp_path / "taxonomy", observation__metadata__taxonomy=claiming(5, 10**7)
        ): "strings",
    }
    (text := tmp_path / "json").write_text('{"matrix_type": [' + "[]," * 6_000_000 + "[]]}")
    cases[text] = "values of JSON"
    # Each BLAS thread reserves address space, which the cap counts.
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    command = [sys.executable, "-c", CAPPED_READ, *cases]
    said = subprocess.run(
        command,
        capture_output=True,
        text=True,
        env=environment,
        check=True,
        timeout=300,
    )
    for line, what in zip(said.stdout.splitlines(), cases.values(), strict=True):
        assert what in line.partition("is past the limit of")[2]


def test_a_member_that_is_longer_than_it_claims(tmp_path):
    artifact(tmp_path / "a.qza", claimed_size=100)
    with pytest.raises(InputError, match="zip archive is cut off or damaged"):
        wfbh.read_counts(tmp_path / "a.qza")


def test_other_archives(tmp_path):
    with pytest.raises(InputError, match="otherwise than by deflate"):
        wfbh.read_counts(artifact(tmp_path / "a.qza", zipfile.ZIP_BZIP2))
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("counts.tsv", "id\ts1\nf1\t1\n")
    with pytest.raises(InputError, match="a zip archive, in none of the formats"):
        wfbh.read_counts(tmp_path / "a.zip")


@pytest.mark.parametrize("name", ["table.qza", "table_hdf5.biom"])
@pytest.mark.parametrize("share", [0.02, 0.5, 0.99])
def test_cut_off(write, name, share):
    data = (TREES / name).read_bytes()
    with pytest.raises(InputError, match="cut off or damaged"):
        wfbh.read_counts(write(data[: int(share * len(data))], name))


@pytest.mark.parametrize(
    ("datasets", "message"),
    [
        ({"observation": None}, "no BIOM table"),
        ({"sample__ids": None}, "no dataset 'sample/ids'"),
        ({"sample__ids": h5py.ExternalLink("other.h5", "ids")}, "links are not followed"),
        ({"sample__ids": [b"S1", b"S2"]}, "do not fit"),
        ({"sample__ids": [b"S1", b"S1", b"S3", b"S4"]}, "more than one sample is called 'S1'"),
        ({"observation__matrix__indptr": [0, 9, 7, 10, 14, 16]}, "out of order"),
        ({"observation__matrix__data": np.full(16, np.nan)}, "'f1' is not a number"),
    ],
)
def test_unsound_hdf5(tmp_path, datasets, message):
    with pytest.raises(InputError, match=message):
        wfbh.read_counts(edited(tmp_path / "table.biom", **datasets))


def test_other_writers_hdf5(tmp_path):
    path = tmp_path / "table.biom"
    by_sample = wfbh.read_counts(edited(path, observation__matrix=None))
    assert by_sample.equals(wfbh.read_counts(TREES / "counts.tsv"))
    whole = edited(path, observation__metadata__taxonomy=[b"k__A; p__B"] * 5)
    assert set(wfbh.read_taxonomy(whole)) == {("A", "B")}
    as_json = b"[" + b",".join([b'{"Phylum": "B", "Kingdom": "A"}'] * 5) + b"]"
    assert set(wfbh.read_taxonomy(edited(path, observation__metadata=[as_json]))) == {("A", "B")}


def test_strings_in_one_large_chunk_are_inflated_once(tmp_path, monkeypatch):
    size, path = 20_000, tmp_path / "table.biom"
    ranks = np.array([["k__A", f"p__B{at % 7}"] for at in range(size)], "S300")
    stored = {"data": ranks, "chunks": ranks.shape, "compression": "gzip"}
    ids = np.arange(size).astype("S")
    edited(path, observation__ids=ids, observation__metadata__taxonomy=stored)
    with h5py.File(path) as file:
        packed = file["observation/metadata/taxonomy"].id.get_storage_size()
    lengths = []

    class Watched(io.BytesIO):
        def readinto(self, buffer):
            lengths.append(len(buffer))
            return super().readinto(buffer)

    monkeypatch.setattr(hdf5, "io", SimpleNamespace(BytesIO=Watched))
    monkeypatch.setattr(hdf5, "isolated", lambda work, *arguments, **_: work(*arguments))
    assert wfbh.read_taxonomy(path)["19998"] == ("A", "B6")
    assert lengths.count(packed) == 1
