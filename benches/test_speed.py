"""Speed against SciPy, obonet, the NumPy engine and a single thread."""

import subprocess
import sys
from itertools import cycle
from pathlib import Path

import numpy as np
import obonet
import pytest
from scipy.stats import false_discovery_control

import wfbh
import wfbh_rs
from ratios import versus


@pytest.mark.parametrize(
    ("procedure", "target"), [("weighted_focused_bh", 6), ("lookahead", 3), ("dagger", 1)]
)
def test_one_call_on_go(race, report, golub, procedure, target):
    p, dag = golub
    rust, numpy = getattr(wfbh_rs, procedure), getattr(wfbh, procedure)
    assert np.array_equal(rust(p, dag).rejected, numpy(p, dag).rejected)
    times = race(
        rounds=30,
        calls=20,
        scipy=lambda: false_discovery_control(p),
        rust=lambda: rust(p, dag).rejected,
        numpy=lambda: numpy(p, dag).rejected,
    )
    what = f"{procedure} on Golub GO: speed over"
    versus(report, f"{what} SciPy's BH", times, "scipy", "rust", at_least=target)
    versus(report, f"{what} the NumPy engine", times, "numpy", "rust")


@pytest.mark.parametrize("namespace", [None, "BP"])
def test_a_series_in_and_adjusted_pvalues_out(race, report, go_files, namespace):
    """As in the README: the unrestricted graph, and new values on the same index in each call."""
    dag = wfbh_rs.read_dag(go_files[0], namespace=namespace)
    p = wfbh_rs.read_pvalues(go_files[1])
    variants = [p**power for power in np.linspace(0.8, 1.2, 20)]
    ours, theirs = cycle(variants), cycle(variants)
    expected = wfbh.weighted_focused_bh(p, dag).adjusted
    np.testing.assert_allclose(wfbh_rs.weighted_focused_bh(p, dag).adjusted, expected)
    times = race(
        rounds=30,
        calls=20,
        scipy=lambda: false_discovery_control(next(theirs)),
        rust=lambda: wfbh_rs.weighted_focused_bh(next(ours), dag).adjusted,
    )
    what = f"A Series in, adjusted out, on {namespace or 'all of GO'}: speed over SciPy's BH"
    versus(report, what, times, "scipy", "rust", at_least=6)


@pytest.mark.parametrize("method", ["fisher", "simes"])
def test_smoothing(race, report, process_graph, method):
    p = np.random.default_rng(0).random(len(process_graph))
    smoothed = wfbh_rs.smooth(p, process_graph, method)
    np.testing.assert_allclose(smoothed, wfbh.smooth(p, process_graph, method), rtol=1e-9)
    times = race(
        rounds=20,
        calls=5,
        scipy=lambda: false_discovery_control(p),
        rust=lambda: wfbh_rs.smooth(p, process_graph, method),
        numpy=lambda: wfbh.smooth(p, process_graph, method),
    )
    what = f"{method} smoothing of biological process:"
    versus(report, f"{what} time over SciPy's BH", times, "rust", "scipy", at_most=3)
    versus(report, f"{what} speed over the NumPy engine", times, "numpy", "rust")


@pytest.fixture
def run_batch(golub, monkeypatch):
    p, dag = golub
    batch = p ** np.random.default_rng(0).uniform(0.5, 1.5, (1000, 1))

    def run(package, threads):
        monkeypatch.setenv("RAYON_NUM_THREADS", str(threads))
        return package.weighted_focused_bh(batch, dag).rejected

    return run


def test_batch_on_two_threads(race, report, run_batch):
    times = race(rounds=40, one=lambda: run_batch(wfbh_rs, 1), two=lambda: run_batch(wfbh_rs, 2))
    what = "1,000 experiments on GO: two threads over one"
    versus(report, what, times, "one", "two", at_least=1.7)


def test_a_long_batch_on_two_threads(race, report, golub, monkeypatch):
    """A job of over a second on one thread."""
    p, dag = golub
    batch = p * np.random.default_rng(0).uniform(0.5, 1, (300, 1))

    def adjusted(threads):
        monkeypatch.setenv("RAYON_NUM_THREADS", str(threads))
        return wfbh_rs.lookahead(batch, dag).adjusted

    times = race(rounds=3, one=lambda: adjusted(1), two=lambda: adjusted(2))
    what = "300 experiments on GO, look-ahead adjusted: two threads over one"
    versus(report, what, times, "one", "two", at_least=1.7)


def test_batch_against_numpy(race, report, run_batch):
    assert np.array_equal(run_batch(wfbh, 1), run_batch(wfbh_rs, 2))
    times = race(rounds=3, one=lambda: run_batch(wfbh_rs, 1), numpy=lambda: run_batch(wfbh, 1))
    what = "1,000 experiments on GO: one thread over the NumPy engine"
    versus(report, what, times, "numpy", "one")


def test_whole_command(race, report, go_files, tmp_path):
    out = tmp_path / "out.tsv"
    command = [Path(sys.executable).with_name("wfbh"), "run", *go_files, "--out", out]
    script = (
        "import sys, wfbh; dag, p, out = sys.argv[1:];"
        "wfbh.weighted_focused_bh(wfbh.read_pvalues(p), wfbh.read_dag(dag)).save(out)"
    )
    times = race(
        rounds=3,
        obonet=lambda: obonet.read_obo(go_files[0]),
        numpy=lambda: subprocess.run([sys.executable, "-c", script, *go_files, out], check=True),
        command=lambda: subprocess.run(command, check=True, capture_output=True),
    )
    assert out.read_text().count("\ttrue\ttrue\t") == 5938
    what = "The whole `wfbh run` on GO: speed over"
    versus(report, f"{what} obonet.read_obo", times, "obonet", "command", at_least=3)
    versus(report, f"{what} a NumPy-engine script", times, "numpy", "command")
