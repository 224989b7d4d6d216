"""The result object, for one experiment and for many."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest

from support import example
from wfbh import InputError, InputWarning

COLUMNS = "id name depth p smoothed_p weight weighted_p adjusted_p selected discovery blocked_by"


def test_the_frame_and_the_summary(api):
    result = api.weighted_focused_bh(*example("chlamydiae"), q=0.2)
    frame = result.to_frame()
    assert list(frame) == COLUMNS.split()
    assert frame.loc[frame["discovery"], "id"].tolist() == result.discoveries
    assert frame.loc[frame["selected"], "weighted_p"].max() == result.threshold
    assert repr(result).startswith("Weighted Focused BH: 23 discoveries among 41 hypotheses")


def test_frozen_and_apart_from_the_callers_array(api):
    p = np.array([0.01, 0.5])
    result = api.bh(p)
    p[:] = 1
    assert result.adjusted.tolist() == [0.02, 0.5]
    with pytest.raises(AttributeError):
        result.threshold = 1
    for name in ("rejected", "selected", "p", "weights", "adjusted"):
        with pytest.raises(ValueError, match="read-only"):
            getattr(result, name)[0] = 0


def test_picklable_even_into_misaligned_buffers_as_dask_does(api):
    result, buffers = api.weighted_focused_bh(*example("cell_cycle"), smoothing="simes"), []
    pickled = pickle.dumps(result, 5, buffer_callback=buffers.append)
    copy = pickle.loads(pickled, buffers=[memoryview(b"x" + bytes(b))[1:] for b in buffers])
    assert copy.to_frame().equals(result.to_frame())
    assert copy.guarantee == result.guarantee


@pytest.mark.parametrize(
    ("procedure", "options"),
    [
        ("weighted_focused_bh", {"smoothing": "simes"}),
        ("weighted_focused_bh", {"filter": "outer"}),
        ("dagger", {}),
        ("yekutieli", {"smoothing": "fisher"}),
    ],
)
def test_many_experiments_equal_one_at_a_time(api, procedure, options):
    dag, run = example("actinobacteria")[1], getattr(api, procedure)
    # Enough values for the threads to be used.
    p = np.random.default_rng(0).random((24, len(dag))) ** 12
    together = run(np.asfortranarray(p), dag, **options)
    assert together.rejected.any()
    for row in (0, 11, 23):
        alone = run(p[row], dag, **options)
        assert together.discoveries[row] == alone.discoveries
        assert together.experiment(row).to_frame().equals(alone.to_frame())
        np.testing.assert_array_equal(together.adjusted[row], alone.adjusted)


@pytest.mark.parametrize("procedure", ["bh", "dagger"])
def test_one_bad_value_in_a_large_batch_is_noticed(api, procedure):
    dag = example("actinobacteria")[1]
    p = np.zeros((24, len(dag)))
    p[17, 5] = np.nan
    with pytest.warns(InputWarning, match="1 value"):
        assert getattr(api, procedure)(p, dag).p[17, 5] == 1
    p[17, 5] = 1.5
    with pytest.raises(InputError, match=r"is 1\.5"):
        getattr(api, procedure)(p, dag)


def test_a_frame_has_a_column_per_experiment(api):
    dag = api.Dag.from_edges([("a", "b")])
    result = api.focused_bh(pd.DataFrame({"x": [0.9, 0.01], "y": [0.01, 0.01]}, ["b", "a"]), dag)
    assert (result.experiments, result.discoveries) == (("x", "y"), [["a"], ["a", "b"]])
    assert result.to_frame()["experiment"].tolist() == ["x", "x", "y", "y"]
    assert "1 to 2 discoveries" in repr(result)
    with pytest.raises(InputError, match="there are: 'x', 'y'"):
        result.experiment("z")
    with pytest.raises(InputError, match="one experiment"):
        result.plot()


def test_threads_can_share_a_graph(api):
    p, dag = example("cell_cycle")
    levels = np.linspace(0.01, 0.2, 40).tolist()

    def run(q):
        return api.weighted_focused_bh(p, dag, q=q, smoothing="fisher").discoveries

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(run, levels)) == list(map(run, levels))


@pytest.mark.parametrize(
    ("p", "procedure", "reason"),
    [
        ([0.31, 1e-4, 1e-4], "focused_bh", "the root 'r' has p = 0.31, which blocks 2 nodes"),
        ([0.31, 0.4, 0.5], "focused_bh", "no p-value is small enough"),
        ([0.31, 1e-4, 1e-4], "dagger", "the best root has p = 0.31"),
    ],
)
def test_the_summary_says_why_nothing_was_found(api, p, procedure, reason):
    assert reason in repr(getattr(api, procedure)(p, api.Dag.from_edges([("r", "a"), ("r", "b")])))
