"""`clade_test` on the two engines and on two threads, and `clades` on a table of real size."""

import json
import os
import subprocess
import sys
from functools import partial

import biom
import h5py
import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from threadpoolctl import threadpool_limits

import wfbh
import wfbh_rs
from ratios import versus
from test_counts import DENSITY, FEATURES, MEASURED, SAMPLES, measure

WHOLE_RUN = """len(wfbh.clades(
    wfbh.read_counts(path), wfbh.read_sample_sheet(path + ".csv"), wfbh.read_dag(path + ".tsv"),
    {}
).discoveries)"""
PLANTED = 200


@pytest.fixture(scope="module")
def moving_pictures(go_files):
    folder = go_files[0].parents[1] / "microbiome" / "moving_pictures"
    sheet = wfbh.read_sample_sheet(folder / "sample-metadata.tsv")
    counts = wfbh.read_counts(folder / "feature-table.tsv")
    return counts, sheet["body-site"], wfbh.read_dag(folder / "tree.nwk")


def test_engines(race, report, moving_pictures):
    numpy, rust = (partial(api.clade_test, *moving_pictures, threads=1) for api in (wfbh, wfbh_rs))
    assert rust().equals(numpy())
    with threadpool_limits(1):
        times = race(9, NumPy=numpy, Rust=rust)
    what = "clade_test on Moving Pictures, Rust over NumPy, one thread"
    versus(report, what, times, "NumPy", "Rust", at_least=3)


@pytest.mark.parametrize("permutations", [None, 500_000])
def test_threads(race, report, moving_pictures, permutations):
    run = partial(wfbh_rs.clade_test, *moving_pictures, permutations=permutations)
    times = race(21, one=partial(run, threads=1), two=partial(run, threads=2))
    many = "by default" if permutations is None else f"{permutations:,} permutations"
    versus(report, f"clade_test on two threads, {many}", times, "one", "two", at_least=1.7)


def random_tree(rng, tips):
    """Each clade splits at a random point, as in a Yule tree."""
    edges, pending = [], [(0, len(tips))]
    while pending:
        first, last = pending.pop()
        middle = int(rng.integers(first + 1, last))
        for part in ((first, middle), (middle, last)):
            is_tip = part[1] - part[0] == 1
            edges.append((f"n{first}_{last}", tips[part[0]] if is_tip else "n{}_{}".format(*part)))
            if not is_tip:
                pending.append(part)
    return pd.DataFrame(edges, columns=["parent", "child"])


@pytest.fixture(scope="module")
def large_table(tmp_path_factory):
    """In the second of two groups, 200 features are three times as often present."""
    if sys.platform != "linux":
        pytest.skip("peak memory is read from /proc")
    rng, path = np.random.default_rng(0), tmp_path_factory.mktemp("clades") / "counts.biom"
    present = sparse.random_array(
        (FEATURES, SAMPLES), density=DENSITY, random_state=rng, format="lil"
    )
    for row in rng.choice(FEATURES, PLANTED, replace=False):
        present[row, 1 + 2 * np.flatnonzero(rng.random(SAMPLES // 2) < 2 * DENSITY)] = 1
    counts = sparse.csr_matrix(present)
    counts.data = rng.geometric(0.02, counts.nnz).astype(float)
    features, samples = [f"f{at}" for at in range(FEATURES)], [f"S{at}" for at in range(SAMPLES)]
    with h5py.File(path, "w") as file:
        biom.Table(counts, features, samples).to_hdf5(file, "benchmark")
    sheet = pd.DataFrame({"sample": samples, "group": np.resize(["a", "b"], SAMPLES)})
    sheet.to_csv(f"{path}.csv", index=False)
    random_tree(rng, features).to_csv(f"{path}.tsv", sep="\t", index=False)
    return path


@pytest.mark.parametrize("relative_to", [None, "reads"])
def test_a_large_table(report, large_table, relative_to):
    found, seconds, peak = measure(WHOLE_RUN.format(f"{relative_to=}"), large_table)
    what = f"peak GB for clades ({relative_to or 'ranks'}), 20,000 features by 3,000 samples"
    report(what, peak, f"{seconds:.1f} s, {found:.0f} discoveries", at_most=1.5)
    assert 0.9 * PLANTED < found < 1.2 * PLANTED
    assert peak < 1.5


@pytest.mark.parametrize("relative_to", [None, "reads"])
def test_against_an_earlier_release(report, large_table, relative_to, earlier_seconds):
    seconds = measure(WHOLE_RUN.format(f"{relative_to=}"), large_table)[1]
    what = f"clades ({relative_to or 'ranks'}) on that table, speed over 0.2.0"
    detail = f"0.2.0 {earlier_seconds:.1f} s, now {seconds:.1f} s"
    report(what, earlier_seconds / seconds, detail, at_least=2.5)


@pytest.fixture(scope="module")
def earlier_seconds(large_table):
    if not (python := os.environ.get("WFBH_020_PYTHON")):
        pytest.skip("set WFBH_020_PYTHON to a Python that has wfbh 0.2.0")
    command = [python, "-c", MEASURED.replace("{}", WHOLE_RUN.format("")), str(large_table)]
    return json.loads(subprocess.run(command, capture_output=True, check=True, timeout=600).stdout)[
        1
    ]
