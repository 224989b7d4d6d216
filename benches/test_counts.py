"""Time and peak memory for a count table of real size: 20,000 features by 3,000 samples."""

import json
import subprocess
import sys

import biom
import h5py
import numpy as np
import pytest
from scipy import sparse

FEATURES, SAMPLES, DENSITY = 20_000, 3_000, 0.03
# Each reader has a process to itself. VmHWM, unlike ru_maxrss, starts anew when that is spawned.
MEASURED = """
import json, re, sys, time, warnings
import pandas, scipy.sparse, wfbh_rs as wfbh
warnings.simplefilter("ignore")
path, start = sys.argv[1], time.perf_counter()
total = {}
seconds = time.perf_counter() - start
with open("/proc/self/status") as status:
    peak = int(re.search(r"VmHWM:\\s*(\\d+)", status.read())[1]) * 1024
print(json.dumps([float(total), seconds, peak / 1e9]))
"""
OURS = "sum(column.array.sum() for _, column in wfbh.read_counts(path).items())"
PANDAS = "pandas.read_csv(path, sep='\\t', index_col=0).to_numpy().sum()"
TESTED = """len(wfbh.abundance_test(
    wfbh.read_counts(path),
    {f"S{at}": at % 2 for at in range(3000)},
    wfbh.Dag.from_edges([(f"f{at // 2}", f"f{at}") for at in range(2, 40_000)]),
))"""

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="peak memory is read from /proc")


def write_text(path, counts, features, samples, number):
    with path.open("w") as file:
        print("#OTU ID", *samples, sep="\t", file=file)
        for row, feature in enumerate(features):
            cells = [str(number(0))] * SAMPLES
            span = slice(*counts.indptr[row : row + 2])
            for column, count in zip(counts.indices[span], counts.data[span], strict=True):
                cells[column] = str(number(count))
            print(feature, "\t".join(cells), sep="\t", file=file)


@pytest.fixture(scope="module")
def tables(tmp_path_factory):
    """The folder, and the total of the counts."""
    folder, rng = tmp_path_factory.mktemp("counts"), np.random.default_rng(0)
    counts = sparse.random_array(
        (FEATURES, SAMPLES), density=DENSITY, format="csr", random_state=rng
    )
    counts.data = rng.geometric(0.02, counts.nnz).astype(float)
    features, samples = (
        [f"f{FEATURES + at}" for at in range(FEATURES)],
        [f"S{at}" for at in range(SAMPLES)],
    )
    write_text(folder / "counts.tsv", counts, features, samples, int)
    write_text(folder / "biom_convert.tsv", counts, features, samples, float)
    table = biom.Table(sparse.csr_matrix(counts), features, samples)
    with h5py.File(folder / "hdf5.biom", "w") as file:
        table.to_hdf5(file, "benchmark")
    with (folder / "json.biom").open("w") as file:
        table.to_json("benchmark", direct_io=file)
    return folder, counts.sum()


def measure(expression, path):
    command = [sys.executable, "-c", MEASURED.replace("{}", expression), str(path)]
    return json.loads(subprocess.run(command, capture_output=True, check=True).stdout)


@pytest.mark.parametrize("name", ["counts.tsv", "biom_convert.tsv", "hdf5.biom", "json.biom"])
def test_reading(tables, report, name):
    folder, expected = tables
    total, seconds, peak = measure(OURS, folder / name)
    size = (folder / name).stat().st_size / 1e6
    report(f"peak GB to read {name} ({size:.0f} MB)", peak, f"{seconds:.1f} s", at_most=1)
    assert total == expected
    assert peak < 1
    if name == "counts.tsv":
        _, plain, plain_peak = measure(PANDAS, folder / name)
        detail = f"pandas {plain:.1f} s, {plain_peak:.2f} GB"
        report("time to read counts.tsv, over pandas.read_csv's", seconds / plain, detail)


def test_the_abundance_test(tables, report):
    nodes, seconds, peak = measure(TESTED, tables[0] / "hdf5.biom")
    report("peak GB to read it and F-test 39,999 nodes", peak, f"{seconds:.1f} s", at_most=1)
    assert nodes == 2 * FEATURES - 1
