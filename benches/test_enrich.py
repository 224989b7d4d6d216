"""The whole `wfbh enrich` against goatools, and the gene-set shuffles by engine and by threads."""

import gzip
import os
import subprocess
import sys
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from threadpoolctl import threadpool_limits

import wfbh
import wfbh_rs
from ratios import versus

pytestmark = pytest.mark.filterwarnings("ignore::wfbh.InputWarning")


@pytest.fixture(scope="module")
def files(go_files, tmp_path_factory):
    """The ontology, the Mov10 table and the annotations, unzipped."""
    folder, go = tmp_path_factory.mktemp("enrich"), go_files[0].parent
    zipped = go_files[0], go.parent / "genes" / "deseq2_mov10_oe.csv.gz", go / "human.gaf.gz"
    for path in zipped:
        (folder / path.stem).write_bytes(gzip.decompress(path.read_bytes()))
    return [folder / path.stem for path in zipped]


def test_the_command_against_goatools(race, report, files, tmp_path):
    # Both run from cached bytecode, as after `pip install`; the warm-up round writes it.
    cached = os.environ | {"PYTHONPYCACHEPREFIX": str(tmp_path), "PYTHONDONTWRITEBYTECODE": ""}

    def run(*command):
        subprocess.run([sys.executable, *command], env=cached, check=True, capture_output=True)

    ours, theirs = tmp_path / "wfbh.tsv", tmp_path / "goatools.tsv"
    times = race(
        rounds=3,
        goatools=lambda: run(Path(__file__).with_name("goatools_enrich.py"), *files, theirs),
        wfbh=lambda: run("-m", "wfbh_rs", "enrich", *files, "--namespace", "BP", "--out", ours),
    )
    hits = pd.read_csv(ours, sep="\t", index_col="id")["hits"]
    assert hits.to_dict() == pd.read_csv(theirs, sep="\t", index_col=0)["study_count"].to_dict()
    what = "wfbh enrich on Mov10, start to table: speed over goatools"
    versus(report, what, times, "goatools", "wfbh", at_least=10)


def test_the_global_test(race, report, go_files, process_graph, files):
    folder = go_files[0].parent
    expression = wfbh.read_counts(folder / "golub_expression.csv.gz")
    groups = wfbh.read_samples(folder / "golub_samples.csv")
    arguments = expression, groups, process_graph, wfbh.read_annotations(files[2])
    runs = {
        "numpy": partial(wfbh.global_test, *arguments, threads=1),
        "one": partial(wfbh_rs.global_test, *arguments, threads=1),
        "two": partial(wfbh_rs.global_test, *arguments, threads=2),
    }
    assert all(runs["one"]().equals(runs[name]()) for name in ("numpy", "two"))
    with threadpool_limits(1):
        times = race(rounds=9, **runs)
    what = "global_test on Golub:"
    versus(report, f"{what} speed over the NumPy engine", times, "numpy", "one", at_least=3)
    versus(report, f"{what} two threads over one", times, "one", "two", at_least=1.7)


@pytest.mark.parametrize("test", ["count", "rank"])
def test_the_shuffles_of_enrich(race, report, process_graph, files, test):
    genes, items = wfbh.read_genes(files[1], as_dict=True), wfbh.read_annotations(files[2])
    run = partial(wfbh_rs.enrich, genes, process_graph, items, test=test, permutations=5000)
    assert np.array_equal(run(threads=1).adjusted, run(threads=2).adjusted)
    times = race(rounds=3, one=partial(run, threads=1), two=partial(run, threads=2))
    what = f"enrich, {test} test, 5,000 shuffles: two threads over one"
    versus(report, what, times, "one", "two", at_least=1.7)
