"""Real Dask clusters on loopback, whose workers differ or are missing, or whose scheduler stops."""

import os
import shutil
import signal
import subprocess
import sys
from contextlib import ExitStack, contextmanager
from pathlib import Path

import pytest
from distributed import Client, LocalCluster

import wfbh
import wfbh_rs
from wfbh._simulation import api as simulation_api
from wfbh._simulation import cluster as cluster_module

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs signals")

LOOPBACK = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_port": 0}
WORKER = """
import asyncio, sys
from distributed import Worker
async def work():
    async with Worker(sys.argv[1], nthreads=1, host="127.0.0.1", dashboard_address=None) as worker:
        await worker.finished()
asyncio.run(work())
"""
SCHEDULER = f"""
import time
from distributed import LocalCluster
with LocalCluster(n_workers=0, **{LOOPBACK}) as cluster:
    print(cluster.scheduler_address, flush=True)
    time.sleep(600)
"""
ENDLESS = 10**12


@pytest.fixture
def start():
    """Starts Python, with a folder first on its path if one is given."""
    with ExitStack() as stack:

        def start(*arguments, site=None):
            folders = filter(None, [site, os.environ.get("PYTHONPATH")])
            process = subprocess.Popen(
                [sys.executable, *map(str, arguments)],
                env=os.environ | {"PYTHONPATH": os.pathsep.join(map(str, folders))},
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL if arguments[0] == "-c" else subprocess.PIPE,
                text=True,
            )
            stack.enter_context(process)
            stack.callback(process.kill)
            return process

        yield start


@pytest.fixture
def client():
    with (
        LocalCluster(n_workers=0, threads_per_worker=1, **LOOPBACK) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        yield client


def without_wfbh(site):
    for name in ("wfbh", "wfbh_rs"):
        (site / f"{name}.py").write_text(f"raise ModuleNotFoundError('No module named {name}')")
    return site


def another_version(site):
    (site / "wfbh-0.0.9.dist-info").mkdir()
    (site / "wfbh-0.0.9.dist-info/METADATA").write_text("Name: wfbh\nVersion: 0.0.9\n")
    return site


def other_source(site):
    shutil.copytree(Path(wfbh.__file__).parent, site / "wfbh")
    with (site / "wfbh/_simulation/study.py").open("a") as file:
        file.write("\nStudy.run = lambda *_: 1 / 0\n")
    return site


def on_progress(monkeypatch, action):
    """Do something once the first task is back."""
    actions = [action]

    @contextmanager
    def progress_bar(*_):
        yield lambda _: actions and actions.pop()()

    monkeypatch.setattr(simulation_api, "progress_bar", progress_bar)


@pytest.mark.parametrize(
    ("install", "words"),
    [
        (without_wfbh, "cannot import wfbh (No module named wfbh_rs)"),
        (another_version, f"has wfbh 0.0.9, but this is wfbh {wfbh.__version__}"),
        (other_source, "has other source code"),
    ],
)
def test_a_worker_that_differs_is_named(cli, client, start, tmp_path, install, words):
    start("-c", WORKER, client.scheduler.address, site=install(tmp_path))
    client.wait_for_workers(1, timeout=120)
    [worker] = client.nthreads()
    finished = cli("simulate", "wide_tree", "--scheduler", client.scheduler.address)
    assert (finished.status, finished.out, finished.err.count("\n")) == (2, "", 1)
    assert f"The Dask worker {worker} {words}" in finished.err
    assert list(client.nthreads()) == [worker]


def test_a_worker_that_joins_later_gets_no_task_unchecked(client, start, tmp_path, monkeypatch):
    client.cluster.scale(1)
    site = other_source(tmp_path)
    on_progress(monkeypatch, lambda: start("-c", WORKER, client.scheduler.address, site=site))
    with pytest.raises(wfbh.InputError, match="has other source code"):
        wfbh_rs.simulate("wide_tree", replicates=ENDLESS, executor=client)


def test_a_run_outlives_all_its_workers(client, start, monkeypatch, capsys):
    def replace_the_worker():
        first.kill()
        start("-c", WORKER, client.scheduler.address)

    first = start("-c", WORKER, client.scheduler.address)
    on_progress(monkeypatch, replace_the_worker)
    table = wfbh_rs.simulate("wide_tree", replicates=20_000, executor=client)
    assert first.wait(120) == -signal.SIGKILL
    assert table.equals(wfbh_rs.simulate("wide_tree", replicates=20_000, progress=False))
    assert "waiting for workers" in capsys.readouterr().err


def test_a_study_that_kills_every_worker(client, monkeypatch):
    monkeypatch.setattr(cluster_module, "_MOST_LOSSES", 1)
    client.cluster.scale(1)
    with pytest.raises(wfbh.InputError, match="workers keep dying"):
        wfbh_rs.simulate("wide_tree", methods=[lambda p, dag: os._exit(1)], executor=client)


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL], ids=["closed", "killed"])
def test_the_wait_is_shown_and_a_lost_scheduler_is_one_line(start, tmp_path, stop):
    scheduler = start("-c", SCHEDULER, site=without_wfbh(tmp_path))
    address = scheduler.stdout.readline().strip()
    command = start("-m", "wfbh_rs", "simulate", "wide_tree", "-n", ENDLESS, "--scheduler", address)
    assert "waiting for workers" in command.stderr.readline()
    start("-c", WORKER, address)
    with Client(address, set_as_default=False) as watcher:
        while not any(key.startswith("study-") and at for key, at in watcher.who_has().items()):
            with pytest.raises(subprocess.TimeoutExpired):
                command.wait(0.1)
    scheduler.send_signal(stop)
    assert command.wait(120) == 2
    [line] = command.stderr.readlines()
    assert f"The Dask cluster at {address} went away" in line


def test_a_scheduler_that_falls_silent(cli, start, monkeypatch):
    scheduler = start("-c", SCHEDULER)
    address = scheduler.stdout.readline().strip()
    start("-c", WORKER, address)

    def freeze():
        monkeypatch.setattr(cluster_module, "_ANSWER_SECONDS", 1)
        scheduler.send_signal(signal.SIGSTOP)

    on_progress(monkeypatch, freeze)
    finished = cli("simulate", "wide_tree", "-n", ENDLESS, "--scheduler", address)
    assert finished.status == 2
    assert "went away" in finished.err
