"""The whole `wfbh pathways`: against `enrich` and GSEApy, with ten contrasts, and its memory."""

import gzip
import os
import subprocess
import sys
import time

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import wfbh_rs
from ratios import shown, versus

pytestmark = pytest.mark.filterwarnings("ignore::wfbh.InputWarning")

DEX = {"variable": "dex", "covariates": "celltype"}
# A tenth of its default of 1,000, which favours it. Its gene sets are ready, and ours are not.
PRERANK = """
import sys, gseapy
found = gseapy.prerank(*sys.argv[1:], permutation_num=100, min_size=10, max_size=500, threads=2)
print(len(found.res2d))
"""
PEAK = """
import atexit, re, sys
from wfbh_rs._cli import main
atexit.register(lambda: print(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]))
main(sys.argv[1:])
"""


class Folder:
    """The unzipped files, and the commands that run on them."""

    def __init__(self, path, data):
        self.path, self.data = path, data
        for name in ("go/go-basic.obo", "go/human.gaf", "cohorts/airway/counts.tsv"):
            content = gzip.decompress((data / f"{name}.gz").read_bytes())
            (path / name.rpartition("/")[2]).write_bytes(content)
        self.sheet = data / "cohorts/airway/samples.tsv"
        self.genes = wfbh_rs.gene_test(path / "counts.tsv", self.sheet, **DEX)
        self.genes.to_csv(path / "genes.tsv", sep="\t")

    def python(self, *arguments):
        # From cached bytecode, as after `pip install`; the warm-up round writes it.
        cached = {"PYTHONPYCACHEPREFIX": str(self.path), "PYTHONDONTWRITEBYTECODE": ""}
        options = {"env": os.environ | cached, "cwd": self.path, "timeout": 900}
        return subprocess.run(
            [sys.executable, *arguments], check=True, capture_output=True, **options
        ).stdout

    def on_go(self, command, genes, *flags, start=("-m", "wfbh_rs")):
        files = "go-basic.obo", genes, "human.gaf", "--namespace", "BP", "--out", "terms.tsv"
        return self.python(*start, command, *files, *flags)

    def airway(self):
        flags = (f"--{name}={value}" for name, value in DEX.items())
        return self.on_go("pathways", "counts.tsv", "--samples", self.sheet, *flags)


@pytest.fixture(scope="module")
def folder(go_files, tmp_path_factory):
    return Folder(tmp_path_factory.mktemp("pathways"), go_files[0].parents[1])


def test_the_command_against_enrich(race, report, folder):
    times = race(
        rounds=7, enrich=lambda: folder.on_go("enrich", "genes.tsv"), pathways=folder.airway
    )
    what = "wfbh pathways on airway's counts: time over enrich on its table"
    versus(report, what, times, "pathways", "enrich", at_most=1.5)


def test_the_command_against_gseapy(race, report, folder, process_graph):
    pytest.importorskip("gseapy")
    ours = np.median(race(rounds=3, pathways=folder.airway)["pathways"])
    terms = pd.read_csv(folder.path / "terms.tsv", sep="\t")["id"]
    rows = pd.read_csv(folder.path / "human.gaf", sep="\t", comment="!", header=None, dtype=str)
    own, graph = rows.groupby(4)[2].agg(set), process_graph.to_networkx()
    with (folder.path / "go.gmt").open("w") as file:
        for term in terms:
            below = own.reindex([term, *nx.descendants(graph, term)]).dropna()
            print(term, "", *set().union(*below), sep="\t", file=file)
    ranking = folder.genes["t"].sort_values(ascending=False)
    ranking.to_csv(folder.path / "genes.rnk", sep="\t", header=False)
    start = time.perf_counter()
    assert int(folder.python("-c", PRERANK, "genes.rnk", "go.gmt")) > 0.99 * len(terms)
    theirs = time.perf_counter() - start
    what = "wfbh pathways on airway: speed over GSEApy, 100 permutations"
    report(what, theirs / ours, f"GSEApy {shown(theirs)}, pathways {shown(ours)}", at_least=10)


@pytest.mark.parametrize("given", ["matrix", "table"])
def test_ten_contrasts(race, report, folder, given):
    counts = wfbh_rs.read_counts(folder.data / "cohorts/pickrell/counts.tsv.gz").iloc[:, :40]
    groups = pd.Series([f"g{at % 10}" for at in range(40)], counts.columns, name="group")
    # Each group has its own signal, so that there are discoveries to filter and to describe.
    effects = folder.genes["logFC"].reindex(counts.index, fill_value=0).to_numpy()
    counts = (counts * 2 ** np.outer(effects, np.linspace(-2, 2, 10)[np.arange(40) % 10])).round()
    if given == "matrix":
        counts.astype(int).to_csv(folder.path / "every.tsv", sep="\t")
        groups.rename_axis("sample").to_csv(folder.path / "groups.tsv", sep="\t")
        one, flags = "every.tsv", ("--samples", "groups.tsv", "--contrast")
        single = (*flags, "g0")
    else:
        stacked = wfbh_rs.gene_test(counts, groups, contrast="all")
        stacked.to_csv(folder.path / "every.tsv", sep="\t")
        stacked.query("contrast == 'g0'").to_csv(folder.path / "one.tsv", sep="\t")
        one, flags, single = "one.tsv", ("--contrast",), ()
    times = race(
        rounds=3,
        one=lambda: folder.on_go("pathways", one, *single),
        ten=lambda: folder.on_go("pathways", "every.tsv", *flags, "all"),
    )
    assert pd.read_csv(folder.path / "terms.tsv", sep="\t")["contrast"].nunique() == 10
    what = f"wfbh pathways from a {given}: time of ten contrasts over one"
    versus(report, what, times, "ten", "one", at_most=3)


@pytest.mark.skipif(sys.platform != "linux", reason="peak memory is read from /proc")
@pytest.mark.parametrize("values", ["counts", "logged values"])
def test_the_memory_for_a_large_cohort(report, folder, values):
    rng = np.random.default_rng(0)
    rows = pd.read_csv(folder.path / "human.gaf", sep="\t", comment="!", header=None, usecols=[2])
    genes, samples = rows[2].dropna().unique()[:20_000], [f"S{at}" for at in range(1000)]
    assert len(genes) == 20_000
    with (folder.path / "large.tsv").open("w") as file:
        print("gene", *samples, sep="\t", file=file)
        for gene in genes:
            logs = rng.normal(rng.uniform(5, 11), 0.5, len(samples))
            row = rng.poisson(2**logs) if values == "counts" else logs.round(6)
            print(gene, "\t".join(map(str, row.tolist())), sep="\t", file=file)
    pd.Series(list("ab") * 500, samples, name="group").rename_axis("sample").to_csv(
        folder.path / "large.csv"
    )
    start = time.perf_counter()
    printed = folder.on_go("pathways", "large.tsv", "--samples", "large.csv", start=("-c", PEAK))
    what = f"wfbh pathways, 20,000 by 1,000 {values}: peak GB"
    report(
        what, int(printed.split()[-1]) * 1024 / 1e9, shown(time.perf_counter() - start), at_most=1.5
    )
