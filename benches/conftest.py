"""Timing rivals side by side, and printing their ratios when the run ends."""

import os
import time
from pathlib import Path

import numpy as np
import pytest

import wfbh_rs

DATA = Path(os.environ.get("WFBH_DATA", Path(__file__).parents[2] / "shared" / "data"))
LINES = []


@pytest.fixture(scope="session")
def go_files():
    if not (DATA / "go").is_dir():
        pytest.skip("the full GO data is absent; set WFBH_DATA")
    return DATA / "go" / "go-basic.obo.gz", DATA / "go" / "golub_term_pvalues.tsv"


@pytest.fixture(scope="session")
def process_graph(go_files):
    return wfbh_rs.read_dag(go_files[0], namespace="biological_process")


@pytest.fixture(scope="session")
def golub(go_files, process_graph):
    p = wfbh_rs.read_pvalues(go_files[1])
    dag = process_graph.restrict(p.index)
    return p[list(dag.nodes)].to_numpy(), dag


@pytest.fixture
def race(benchmark):
    """Each rival's seconds per call, by round. They take turns, so drift hits all alike."""

    def run(rounds, calls=1, **rivals):
        times = {name: [] for name in rivals}

        def one_round():
            for name, rival in rivals.items():
                start = time.perf_counter()
                for _ in range(calls):
                    rival()
                times[name].append((time.perf_counter() - start) / calls)

        benchmark.pedantic(one_round, rounds=rounds, warmup_rounds=1)
        return {name: np.array(seconds[1:]) for name, seconds in times.items()}

    return run


@pytest.fixture
def report():
    def add(what, value, detail, *, at_least=None, at_most=None):
        target = ""
        if at_least is not None:
            target = f">= {at_least:g} {'met' if value >= at_least else 'MISSED'}"
        if at_most is not None:
            target = f"<= {at_most:g} {'met' if value <= at_most else 'MISSED'}"
        LINES.append(f"{what:<66}{value:>8.2f}  {target:<14}{detail}")

    return add


def pytest_terminal_summary(terminalreporter):
    terminalreporter.section("ratios, each from this run")
    for line in LINES:
        terminalreporter.line(line)
