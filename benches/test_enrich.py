"""The whole `wfbh enrich` against goatools, and the gene-set shuffles by engine and by threads."""

import gzip
import io
import json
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


@pytest.fixture
def python(tmp_path):
    """Runs from cached bytecode, as after `pip install`; the warm-up round writes it."""
    cached = os.environ | {"PYTHONPYCACHEPREFIX": str(tmp_path), "PYTHONDONTWRITEBYTECODE": ""}

    def run(*arguments):
        command = [sys.executable, *arguments]
        return subprocess.run(command, env=cached, check=True, capture_output=True, timeout=600)

    return run


def enrich(python, *arguments):
    """The whole command, with its table on standard output."""
    return python("-m", "wfbh_rs", "enrich", *arguments, "--namespace", "BP", "--out", "-").stdout


def test_the_command_against_goatools(race, report, python, files, go_files, tmp_path):
    theirs, analyses = tmp_path / "goatools.tsv", []

    def goatools():
        printed = python(Path(__file__).with_name("goatools_enrich.py"), *files, theirs).stdout
        analyses.append(json.loads(printed.splitlines()[-1])["analysis"])

    go = go_files[0].parent
    zipped = go_files[0], go.parent / "genes" / "deseq2_mov10_oe.csv.gz", go / "human.gaf.gz"
    ours = {"wfbh": partial(enrich, python, *files), "zipped": partial(enrich, python, *zipped)}
    times = race(rounds=3, process=goatools, **ours) | {"goatools": np.array(analyses[1:])}
    hits = pd.read_csv(io.BytesIO(ours["wfbh"]()), sep="\t", index_col="id")["hits"]
    assert hits.to_dict() == pd.read_csv(theirs, sep="\t", index_col=0)["study_count"].to_dict()
    what = "wfbh enrich on Mov10:"
    versus(report, f"{what} speed over goatools' analysis", times, "goatools", "wfbh", at_least=10)
    versus(report, f"{what} the same, ours from gzipped files", times, "goatools", "zipped")
    versus(report, f"{what} speed over goatools' whole process", times, "process", "wfbh")


@pytest.mark.parametrize("table", ["pbmc", "Mov10"])
def test_ten_contrasts(race, report, python, files, go_files, tmp_path, table):
    """Against a run on the first: picked from the same file, or from one that holds it alone."""
    if table == "pbmc":
        stacked = pd.read_csv(go_files[0].parents[1] / "genes" / "pbmc_markers.tsv.gz", sep="\t")
    else:
        # Each has its own genes of interest, and its own population.
        one, rng = pd.read_csv(files[1], index_col=0), np.random.default_rng(0)
        parts = [
            one.set_axis(rng.permutation(one.index)).assign(contrast=f"c{n}") for n in range(10)
        ]
        stacked = pd.concat(parts).rename_axis("gene").reset_index()
    first = stacked["group" if table == "pbmc" else "contrast"].iloc[0]
    paths = tmp_path / "ten.csv", tmp_path / "one.csv"
    stacked.to_csv(paths[0], index=False)
    stacked[: len(stacked) // 10].to_csv(paths[1], index=False)
    times = race(
        rounds=3,
        ten=partial(enrich, python, files[0], paths[0], files[2], "--contrast", "all"),
        picked=partial(enrich, python, files[0], paths[0], files[2], "--contrast", first),
        alone=partial(enrich, python, files[0], paths[1], files[2]),
    )
    what = f"wfbh enrich on {table}: ten contrasts over one"
    versus(report, f"{what} of the same file", times, "ten", "picked", at_most=3)
    versus(report, f"{what} in its own file", times, "ten", "alone", at_most=3)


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
    versus(report, f"{what} two threads over one", times, "one", "two")


def test_a_long_global_test(race, report, go_files, process_graph, files):
    folder = go_files[0].parent
    expression = wfbh.read_counts(folder / "golub_expression.csv.gz")
    groups = wfbh.read_samples(folder / "golub_samples.csv")
    arguments = expression, groups, process_graph, wfbh.read_annotations(files[2])
    run = partial(wfbh_rs.global_test, *arguments, permutations=100_000)
    times = race(rounds=3, one=partial(run, threads=1), two=partial(run, threads=2))
    what = "global_test on Golub, 100,000 shuffles: two threads over one"
    versus(report, what, times, "one", "two", at_least=1.7)


@pytest.mark.parametrize(
    ("test", "filter", "shuffles"),
    [("count", "outer", 10_000), ("rank", "outer", 5000), ("count", "distinct", 1000)],
)
def test_the_shuffles_of_enrich(race, report, process_graph, files, test, filter, shuffles):
    genes, items = wfbh.read_genes(files[1], as_dict=True), wfbh.read_annotations(files[2])
    run = partial(
        wfbh_rs.enrich, genes, process_graph, items, test=test, filter=filter, permutations=shuffles
    )
    assert np.array_equal(run(threads=1).adjusted, run(threads=2).adjusted)
    times = race(rounds=3, one=partial(run, threads=1), two=partial(run, threads=2))
    what = f"enrich, {test}, {filter}, {shuffles:,} shuffles: two threads over one"
    versus(report, what, times, "one", "two", at_least=1.7)
