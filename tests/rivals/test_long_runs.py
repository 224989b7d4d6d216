"""Work that can take the square of the graph shows its progress, and ends at Ctrl-C."""

import signal
from contextlib import contextmanager

import numpy as np
import pytest

import wfbh
import wfbh_rs
from wfbh._base import progress
from wfbh._procedures import meijer_goeman

needs_timers = pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs POSIX timers")


def fan(api, parents):
    """Each rejection sends the one child's mass to all the other parents anew."""
    edges = np.stack([np.arange(1, parents + 1), np.zeros(parents, dtype=int)], axis=1)
    p = np.random.default_rng(0).random(parents + 1) ** 8 / 1000
    return p, api.Dag.from_edges(edges, range(parents + 1))


@contextmanager
def ctrl_c_after(seconds):
    """A real signal, since only that reaches a thread that has let go of the interpreter."""
    before = signal.signal(signal.SIGALRM, signal.default_int_handler)
    signal.setitimer(signal.ITIMER_REAL, seconds)
    try:
        with pytest.raises(KeyboardInterrupt):
            yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, before)


@pytest.fixture
def bars(monkeypatch):
    """Each bar that ended, as its label, how far it came and its total."""
    ended = []

    @contextmanager
    def recorded(label, total, show):
        steps = []
        try:
            yield steps.append
        finally:
            ended.append((label, sum(steps), total))

    for module in (progress, meijer_goeman):
        monkeypatch.setattr(module, "progress_bar", recorded)
    return ended


@needs_timers
@pytest.mark.parametrize("experiments", [1, 2])
def test_ctrl_c_stops_the_rust_engine_inside_an_experiment(bars, experiments):
    p, dag = fan(wfbh_rs, 100_000)
    # The first of two is done at once, so that the caller's thread may be the one that waits.
    batch = np.stack([np.ones(len(p)), p])[-experiments:]
    result = wfbh_rs.meijer_goeman(batch, dag)
    bars.clear()
    with ctrl_c_after(0.5):
        _ = result.adjusted
    ((_, done, total),) = bars
    assert total == batch.size
    assert done < len(p) / 2
    # The buffers of the stopped run leave no trace in the next.
    p, dag = fan(wfbh_rs, 50)
    expected = wfbh.meijer_goeman(p, dag).adjusted
    np.testing.assert_allclose(wfbh_rs.meijer_goeman(p, dag).adjusted, expected)


def test_the_numpy_engine_counts_the_rejections(bars):
    _ = wfbh.meijer_goeman(*fan(wfbh, 50)).adjusted
    assert bars[-1] == ("Following the rejections", 51, 51)


def test_hommels_bounds_by_subtree_are_followed_and_worked_out_once(api, bars):
    edges = [(f"r{i}", "c0") for i in range(20)] + [(f"c{i}", f"c{i + 1}") for i in range(20)]
    dag = api.Dag.from_edges(edges)
    result = api.hommel(np.random.default_rng(0).random(len(dag)) ** 8, dag)
    assert "By subtree" in result.summary()
    assert result.to_frame()["true_discoveries"].count() == 20
    assert bars == [("Bounding each subtree", 20, 20)]


@pytest.mark.parametrize(
    ("procedure", "options"),
    [
        ("inheritance", {}),
        ("star", {}),
        ("lookahead", {}),
        ("focused_bh", {"filter": lambda selected, p: selected}),
    ],
)
def test_passes_that_can_be_as_many_as_the_nodes_are_followed(bars, procedure, options):
    dag = wfbh.Dag.from_edges([((node - 1) // 2, node) for node in range(1, 31)])
    _ = getattr(wfbh, procedure)(np.linspace(0.001, 0.04, 31), dag, **options).adjusted
    assert max(done for _, done, _ in bars) > 0
