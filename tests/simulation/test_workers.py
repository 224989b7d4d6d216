"""Executors, a real Dask cluster, forks and Ctrl-C."""

import multiprocessing
import os
import signal
import socket
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import contextmanager

import numpy as np
import pytest
from distributed import Client, LocalCluster

import wfbh_rs
from support import run_python
from wfbh._simulation import api as simulation_api
from wfbh._simulation import runners

SETTINGS = {"nonnull": [0.1, 0.5], "smoothing": [None, "simes"], "replicates": 600}
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs fork and signals")


@pytest.fixture(scope="module")
def expected():
    return wfbh_rs.simulate("bipartite2", threads=1, **SETTINGS)


@pytest.fixture(scope="module")
def client():
    options = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_port": 0}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, processes=True, **options) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        yield client


def test_chunks_do_not_matter(api, expected, monkeypatch):
    monkeypatch.setattr(runners, "_LOCAL_TASK_SECONDS", 0.003)
    assert api.simulate("bipartite2", **SETTINGS).equals(expected)


def test_a_thread_pool(api, expected):
    with ThreadPoolExecutor(3) as executor:
        assert api.simulate("bipartite2", executor=executor, **SETTINGS).equals(expected)


def test_a_process_pool(api, expected):
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as executor:
        assert api.simulate("bipartite2", executor=executor, **SETTINGS).equals(expected)


def test_a_dask_cluster(api, expected, client):
    assert api.simulate("bipartite2", executor=client, **SETTINGS).equals(expected)


def test_every_model_gives_one_table_on_a_cluster(api, client):
    def draw(rng, n):
        nonnull = rng.random((n, 551)) < 0.2
        return rng.beta(np.where(nonnull, 0.1, 1), 1), nonnull

    methods = {"wfbh": "wfbh", "mine": api.Batched(lambda p, q: p <= q / 100)}
    items = {node: [f"g{node % 97}", f"g{node % 89}"] for node in range(300, 551)}
    for model in (
        {"draw": draw, "baseline": "mine", "precision": 0.003},
        {"draw": draw, "keep": "replicates"},
        {"noise": "sums", "items": items, "truth": "clustered", "methods": ["wfbh", "bh"]},
        {"noise": api.Factors(np.full((551, 2), 0.4)), "df": 8, "sides": 2, "truth": [3]},
    ):
        settings = {"methods": methods, "replicates": 450} | model
        table = api.simulate("bipartite2", executor=client, **settings)
        assert table.equals(wfbh_rs.simulate("bipartite2", **settings))


def test_a_draw_that_raises_on_a_worker_is_named(client):
    def unfinished(rng, n):
        raise NotImplementedError("soon")

    with pytest.raises(wfbh_rs.InputError, match="'unfinished' raised NotImplementedError: soon"):
        wfbh_rs.simulate("bipartite2", draw=unfinished, executor=client)


def test_a_checkpoint_goes_from_one_machine_to_a_cluster(expected, client, tmp_path):
    settings = SETTINGS | {"checkpoint": tmp_path / "saved.json"}
    wfbh_rs.simulate("bipartite2", **settings | {"replicates": 77})
    assert wfbh_rs.simulate("bipartite2", executor=client, **settings).equals(expected)


def test_an_input_error_comes_back_from_a_worker(client):
    with pytest.raises(wfbh_rs.InputError, match="needs a forest"):
        wfbh_rs.simulate("bipartite2", methods="yekutieli", executor=client)


def test_the_command_uses_a_scheduler(cli, client):
    command = ("simulate", "wide_tree", "-n", 500, "--out", "-")
    remote = cli(*command, "--scheduler", client.scheduler.address)
    assert (remote.status, remote.out) == (0, cli(*command).out)


def test_an_unreachable_scheduler(cli):
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        finished = cli("simulate", "wide_tree", "--scheduler", address)
    assert finished.status == 2
    assert f"No Dask scheduler answers at {address}" in finished.err


@posix_only
def test_killing_a_worker_leaves_the_table_unchanged(client, monkeypatch):
    settings = {"nonnull": [0.1, 0.5], "replicates": 100_000}
    expected = wfbh_rs.simulate("wide_tree", **settings)
    pids, killed = client.run(os.getpid), []

    def kill_the_holder_of_the_graph(count):
        if not killed:
            holders = next(at for key, at in client.who_has().items() if key.startswith("study-"))
            killed.append(pids[holders[0]])
            os.kill(killed[0], signal.SIGKILL)

    @contextmanager
    def on_progress(*_):
        yield kill_the_holder_of_the_graph

    monkeypatch.setattr(simulation_api, "progress_bar", on_progress)
    assert wfbh_rs.simulate("wide_tree", executor=client, **settings).equals(expected)
    assert killed[0] not in client.run(os.getpid).values()


@posix_only
def test_a_forked_child_works_after_its_parent():
    script = """
import os, signal, numpy, wfbh_rs
def work():
    batch = wfbh_rs.bh(numpy.full((100, 1000), 0.01)).rejected.sum()
    return batch, wfbh_rs.simulate("wide_tree", replicates=500).to_dict()
before = work()
if os.fork() == 0:
    signal.alarm(120)
    os._exit(work() != before)
print(os.wait()[1], work() == before)
"""
    assert run_python(script) == "0 True\n"


@posix_only
def test_ctrl_c_stops_an_endless_run(api):
    script = f"""
import os, signal, threading, {api.__name__} as wfbh
threading.Timer(1, os.kill, (os.getpid(), signal.SIGINT)).start()
try:
    wfbh.simulate("wide_tree", replicates=10**14)
except KeyboardInterrupt:
    print("stopped")
"""
    assert run_python(script) == "stopped\n"


@posix_only
def test_a_progress_bar_shows_on_a_terminal_only():
    script = """
import time, wfbh_rs
wfbh_rs.simulate("wide_tree", methods=[lambda p, dag: time.sleep(0.1) or p < 0], replicates=10)
"""
    command, environment = [sys.executable, "-c", script], os.environ | {"TERM": "xterm"}
    assert subprocess.run(command, capture_output=True, check=True, timeout=120).stderr == b""
    screen, terminal = os.openpty()
    subprocess.run(command, stderr=terminal, env=environment, check=True, timeout=120)
    # The terminal stays open, since macOS drops what is unread when it closes.
    with os.fdopen(terminal, "wb"), os.fdopen(screen, "rb", buffering=0) as shown:
        assert b"Replicates" in shown.read(4096)
