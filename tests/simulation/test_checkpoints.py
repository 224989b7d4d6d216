"""A run that is killed, extended, or given a checkpoint that is not its own."""

import json
import subprocess
import sys
import time
from functools import partial

import numpy as np
import pytest

import wfbh
import wfbh_rs
from wfbh import Batched, InputError
from wfbh._simulation import study


def draw(rng, n, shape=0.2):
    nonnull = rng.random((n, 550)) < 0.3
    return rng.beta(np.where(nonnull, shape, 1), 1), nonnull


@pytest.fixture
def path(tmp_path):
    return tmp_path / "saved.json"


def progress_in(path):
    return [cell["replicates"] for cell in json.loads(path.read_text())["cells"]]


@pytest.fixture
def tasks(monkeypatch):
    """Those that are run."""
    seen, run = [], study.MonteCarloStudy.run
    monkeypatch.setattr(
        study.MonteCarloStudy, "run", lambda self, task: seen.append(task) or run(self, task)
    )
    return seen


@pytest.mark.parametrize(
    "settings",
    [
        {"rho": [0, 0.3], "baseline": "fbh"},
        {"noise": "sums", "truth": "clustered", "keep": "replicates"},
        {"draw": draw, "methods": ["wfbh", Batched(lambda p: p < 0.01)]},
        {"precision": 0.005, "rho": [0, 0.5], "lam": 0.5},
    ],
)
def test_an_extended_run_gives_the_table_of_a_whole_one(path, tasks, settings):
    run = partial(wfbh_rs.simulate, "wide_tree", **settings)
    whole = run(replicates=700)
    wfbh.simulate("wide_tree", replicates=233, checkpoint=path, **settings)
    tasks.clear()
    assert run(replicates=700, checkpoint=path).equals(whole)
    assert min(task.start for task in tasks) == 233
    tasks.clear()
    assert run(replicates=700, checkpoint=path).equals(whole)
    assert tasks == []


SLOW_RUN = """
import sys, time, wfbh_rs
from wfbh._simulation import checkpoint, runners
checkpoint._LEAST_PAUSE_SECONDS = checkpoint._PAUSE_PER_SAVE = 0
runners._LOCAL_TASK_SECONDS = 0.002
slow = wfbh_rs.Batched(lambda p: time.sleep(len(p) / 1000) or p < 0.01)
wfbh_rs.simulate(
    "wide_tree", methods={"a": "wfbh", "b": slow}, rho=[0, 0.3], replicates=3000,
    checkpoint=sys.argv[1],
)
"""


def test_a_run_that_is_killed_at_random_moments_gives_the_same_table(path):
    """It saves after every task, so that a kill often falls within a save."""
    reached = [0]
    for pause in np.random.default_rng(0).uniform(0, 0.3, 3):
        with subprocess.Popen([sys.executable, "-c", SLOW_RUN, path]) as process:
            try:
                deadline = time.monotonic() + 120
                while not path.exists() or sum(progress_in(path)) == reached[-1]:
                    assert time.monotonic() < deadline
                    assert process.poll() is None
                    time.sleep(0.01)
                time.sleep(pause)
            finally:
                process.kill()
        reached.append(sum(progress_in(path)))
    assert reached == sorted(set(reached))
    assert reached[-1] < 6000
    methods = {"a": "wfbh", "b": Batched(lambda p: p < 0.01)}
    run = partial(wfbh_rs.simulate, "wide_tree", methods=methods, rho=[0, 0.3], replicates=3000)
    assert run(checkpoint=path).equals(run())


def test_ctrl_c_saves_what_is_done(path):
    calls = []

    def interrupted(rng, n):
        calls.append(n)
        if len(calls) == 30:
            raise KeyboardInterrupt
        return draw(rng, n)

    run = partial(wfbh_rs.simulate, "wide_tree", methods="bh", replicates=3000)
    with pytest.raises(KeyboardInterrupt):
        run(draw=interrupted, checkpoint=path)
    assert 0 < progress_in(path)[0] < 3000
    assert run(draw=draw, checkpoint=path).equals(run(draw=draw))


def weighted(last):
    return {"a": partial(wfbh.weighted_focused_bh, weights=np.append(np.ones(549), last))}


@pytest.mark.parametrize(
    ("first", "second", "message"),
    [
        ({}, {"seed": 1}, "seed, which was 0 and is now 1"),
        ({}, {"q": 0.1}, "differ in q"),
        ({}, {"rho": [0, 0.1]}, "differ in rho"),
        ({}, {"dag": "bipartite1"}, "differ in graph"),
        ({}, {"methods": ["fbh", "wfbh"]}, "differ in methods"),
        ({}, {"noise": "sums"}, "differ in noise"),
        ({}, {"truth": "clustered"}, "differ in truth"),
        ({}, {"replicates": 19}, "already holds 20 replicates"),
        ({}, {"draw": draw}, "differ in draw"),
        ({"draw": draw}, {"draw": partial(draw, shape=0.2001)}, "has changed"),
        ({"truth": [1]}, {"truth": [2]}, "differ in truth"),
        ({"methods": weighted(1)}, {"methods": weighted(1.001)}, "differ in methods"),
        (
            {"methods": Batched(lambda p: p < 0.01)},
            {"methods": Batched(lambda p: p < 0.0101)},
            "has changed",
        ),
        *(
            ({}, {name: value}, f"differ in {name}")
            for name, value in {
                "lam": 0.3,
                "mu": 3,
                "step": 1,
                "df": 4,
                "sides": 2,
                "gamma": 0.2,
                "baseline": "fbh",
                "keep": "replicates",
                "precision": 0.01,
                "smoothing": "simes",
            }.items()
        ),
    ],
)
def test_other_settings_are_refused(path, first, second, message):
    settings = {"dag": "wide_tree", "replicates": 20, "checkpoint": path}
    wfbh_rs.simulate(**settings | first)
    before = path.read_bytes()
    with pytest.raises(InputError, match=message):
        wfbh_rs.simulate(**settings | second)
    assert path.read_bytes() == before


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda text: text[: len(text) // 2], "is damaged"),
        (lambda text: b"", "is damaged"),
        (lambda text: b"\xff\xfe" + text, "is damaged"),
        (lambda text: b'{"rows": []}', "is no checkpoint"),
        (lambda text: text.replace(b'"replicates": 20', b'"replicates": 21'), "is damaged"),
        (lambda text: text.replace(b'"format": 1', b'"format": 2'), "a later version"),
    ],
)
def test_a_damaged_file_is_refused(path, damage, message):
    wfbh_rs.simulate("wide_tree", replicates=20, checkpoint=path)
    path.write_bytes(damaged := damage(path.read_bytes()))
    with pytest.raises(InputError, match=message):
        wfbh_rs.simulate("wide_tree", replicates=40, checkpoint=path)
    assert path.read_bytes() == damaged


def test_a_place_that_cannot_be_written_is_refused_before_the_run(tmp_path, tasks):
    for place in (tmp_path, tmp_path / "absent" / "saved.json"):
        with pytest.raises(InputError, match="folder"):
            wfbh_rs.simulate("wide_tree", checkpoint=place)
    assert tasks == []


def test_settings_that_fail_leave_no_file(path):
    with pytest.raises(InputError, match="needs a forest"):
        wfbh_rs.simulate("bipartite1", methods="yekutieli", checkpoint=path)
    assert not path.exists()
