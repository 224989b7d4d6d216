"""`clade_test` on the two engines and on two threads, and `clades` on a table of real size."""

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
from test_counts import DENSITY, FEATURES, SAMPLES, measure

WHOLE_RUN = """len(wfbh.clades(
    wfbh.read_counts(path), wfbh.read_sample_sheet(path + ".csv"), wfbh.read_dag(path + ".tsv")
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
            pending += [part] * (not is_tip)
    return pd.DataFrame(edges, columns=["parent", "child"])


@pytest.mark.skipif(sys.platform != "linux", reason="peak memory is read from /proc")
def test_a_large_table(report, tmp_path):
    """In the second of two groups, 200 features are three times as often present."""
    rng, path = np.random.default_rng(0), tmp_path / "counts.biom"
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

    found, seconds, peak = measure(WHOLE_RUN, path)
    detail = f"{seconds:.1f} s, {found:.0f} discoveries"
    report("peak GB for clades on 20,000 features by 3,000 samples", peak, detail, at_most=4)
    assert 0.9 * PLANTED < found < 1.2 * PLANTED
    assert peak < 4
