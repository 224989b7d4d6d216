"""An index's alignment is reused, with the answers and warnings of a fresh one."""

import warnings

import numpy as np
import pandas as pd
import pytest

import wfbh
import wfbh_rs
from support import example
from wfbh import Annotations, InputError
from wfbh._analysis import alignment

EDGES = [("r", "a"), ("r", "b"), ("r", "c")]


@pytest.fixture
def placements(monkeypatch):
    made, place = [], alignment.place_nodes
    monkeypatch.setattr(alignment, "place_nodes", lambda *args: made.append(1) or place(*args))
    return made


def heard(function, *args, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = function(*args, **options)
    said = [(each.category, str(each.message)) for each in caught]
    return result.nodes, result.p.tolist(), result.warnings, said


@pytest.mark.parametrize("unlisted", ["drop", "one"])
@pytest.mark.parametrize("dtype", [object, "string", "category"])
def test_new_values_on_one_index(api, placements, unlisted, dtype):
    dag, index = api.Dag.from_edges(EDGES), pd.Index(["b", "A", "x"], dtype=dtype)
    series = [pd.Series(p, index) for p in ([0.1, 0.2, 0.3], [0.4, np.nan, 0.6], [0.7, 0.8, 0.9])]
    reused = [heard(api.bh, p, dag, unlisted=unlisted) for p in series]
    assert len(placements) == 1
    assert reused == [heard(api.bh, p.to_dict(), dag, unlisted=unlisted) for p in series]
    assert len(reused[2][3]) == (3 if unlisted == "drop" else 2)


@pytest.mark.parametrize("ids", [np.array(["r", "a"], dtype=object), np.array([1, 2])])
def test_an_index_that_was_changed_in_place(api, ids):
    ids = ids.copy()
    dag = api.Dag.from_edges([tuple(ids.tolist())])
    p = pd.Series([0.1, 0.2], pd.Index(ids, dtype=ids.dtype, copy=False))
    assert api.bh(p, dag).p.tolist() == [0.1, 0.2]
    ids[:] = ids[::-1].copy()
    assert p.index.tolist() == ids.tolist()
    assert api.bh(p, dag).p.tolist() == [0.2, 0.1]


def test_repeated_ids_are_compared_each_time(api):
    dag, index = api.Dag.from_edges(EDGES), pd.Index(["r", "a", "a"])
    assert api.bh(pd.Series([0.1, 0.2, 0.2], index), dag).p.tolist() == [0.1, 0.2]
    with pytest.raises(InputError, match="listed twice"):
        api.bh(pd.Series([0.1, 0.2, 0.3], index), dag)


def test_other_annotations_on_one_index(api):
    dag, p = api.Dag.from_edges(EDGES), pd.Series({"g": 0.1, "h": 0.4})
    for first, second in ("gh", "hg"):
        smoothed = api.smooth(p, dag, items=Annotations({"a": [first], "b": [second]}))
        assert smoothed[["a", "b"]].tolist() == [p[first], p[second]]


def test_annotations_that_are_used_again_warn_again(api):
    dag, items = api.Dag.from_edges(EDGES), Annotations({"a": ["g"], "b": ["h"], "x": ["g"]})
    first, second = (heard(api.bh, {"G": 0.1, "h": 0.4}, dag, items=items) for _ in range(2))
    assert (first, len(first[3])) == (second, 2)
    assert heard(api.bh, {"h": 0.1, "G": 0.4}, dag, items=items)[1] == [0.2, 0.4, 0.1]


@pytest.mark.parametrize("chosen", ["dag", "outer", None, wfbh.Screen(0.01)])
def test_adjusted_pvalues_start_only_from_their_own_run(chosen):
    """The Rust engine keeps the last run's weighted p-values, which other runs must not get."""
    p, dag = example("cell_cycle")
    runs = [(p, "dag"), (p**2, "dag"), (p, "balanced")]
    results = {
        api: [api.weighted_focused_bh(x, dag, filter=chosen, weights=w) for x, w in runs]
        for api in (wfbh, wfbh_rs)
    }
    for late, expected in zip(results[wfbh_rs], results[wfbh], strict=True):
        np.testing.assert_allclose(late.adjusted, expected.adjusted, rtol=1e-12)
    first, _ = (wfbh_rs.weighted_focused_bh(x, dag, filter=chosen) for x in (p, p**2))
    np.testing.assert_allclose(first.adjusted, results[wfbh][0].adjusted, rtol=1e-12)
    at_once = wfbh_rs.weighted_focused_bh(p, dag, filter=chosen).adjusted
    np.testing.assert_array_equal(at_once, first.adjusted)
