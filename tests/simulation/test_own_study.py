"""A user's own model and methods, and what the table tells of them."""

from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import pytest
from scipy.special import ndtr

import wfbh
import wfbh_rs
from wfbh import Batched, InputError
from wfbh._simulation import runners
from wfbh._simulation.graphs import GRAPHS

SIZE, ROOTS = 550, 50


def draw(rng, n):
    nonnull = rng.random((n, SIZE)) < 0.3
    return ndtr(rng.standard_normal((n, SIZE)) + rng.standard_normal((n, 1)) - 2 * nonnull), nonnull


def recording(function):
    seen = []

    def recorded(*arguments):
        seen.append(function(*arguments))
        return seen[-1]

    return recorded, seen


def estimate(values):
    return pytest.approx((values.mean(), values.std(ddof=1) / len(values) ** 0.5), abs=1e-9)


def test_every_column_is_that_of_the_batch_call_on_the_same_draw(api):
    dag, (recorded, seen) = api.Dag.from_edges(GRAPHS["wide_tree"]()), recording(draw)
    settings = {"draw": recorded, "q": 0.2, "replicates": 250, "methods": ["wfbh", "bh"]}
    row = api.simulate(dag, gamma=0.25, baseline="bh", **settings).iloc[0]
    p, nonnull = (np.concatenate(parts)[:250] for parts in zip(*seen, strict=True))
    found = api.weighted_focused_bh(p, dag, q=0.2).rejected
    true, false = (found & nonnull).sum(axis=1), (found & ~nonnull).sum(axis=1)
    fdp, power = false / np.maximum(true + false, 1), true / nonnull.sum(axis=1)
    rival = (api.bh(p, dag, q=0.2).rejected & nonnull).sum(axis=1) / nonnull.sum(axis=1)
    leaves = (found & nonnull)[:, ROOTS:].sum(axis=1) / nonnull[:, ROOTS:].sum(axis=1)
    assert (row.fdr, row.fdr_se) == estimate(fdp)
    assert (row.power, row.power_se) == estimate(power)
    assert (row.fwer, row.fwer_se) == estimate(false > 0)
    assert (row.fdx, row.fdx_se) == estimate(fdp > 0.25)
    assert (row.leaf_power, row.leaf_power_se) == estimate(leaves)
    assert (row.gain, row.gain_se) == estimate(power - rival)
    assert row.discoveries == pytest.approx(found.sum(axis=1).mean())
    assert 0 < row.fdx < row.fwer

    kept = api.simulate(dag, keep="replicates", **settings).query("method == 'wfbh'")
    expected = np.stack([np.arange(250), false, true, nonnull.sum(axis=1)], axis=1)
    assert np.array_equal(kept[["replicate", "false", "true", "nonnull"]], expected)


def test_one_seed_gives_one_table_of_an_own_model(monkeypatch):
    methods = ["wfbh", "dagger", Batched(lambda p: p < 0.001), lambda p, dag: p < 0.001]
    settings = {"draw": draw, "replicates": 330, "smoothing": [None, "simes"]}
    settings["methods"] = dict(zip("abcd", methods, strict=True))
    table = wfbh.simulate("wide_tree", **settings)
    assert table["power"][2] == table["power"][3] != table["power"][6]
    monkeypatch.setattr(runners, "_LOCAL_TASK_SECONDS", 1e-4)
    for threads in (None, 1, 3):
        assert wfbh_rs.simulate("wide_tree", threads=threads, **settings).equals(table)
    with ThreadPoolExecutor(2) as executor:
        assert wfbh_rs.simulate("wide_tree", executor=executor, **settings).equals(table)
    assert not wfbh_rs.simulate("wide_tree", seed=1, **settings).equals(table)


def test_one_mask_may_serve_all_rows(api):
    nonnull = np.arange(SIZE) < 5
    table = api.simulate("wide_tree", draw=lambda rng, n: (np.tile(~nonnull * 1, (n, 1)), nonnull))
    assert table[["fdr", "power", "discoveries"]].to_numpy().tolist() == [[0, 1, 5]] * 2


def test_batched_methods_keep_their_places_among_ours(api):
    dag = api.Dag.from_edges(GRAPHS["deep_tree"]())
    methods = {
        "whole": Batched(lambda p, dag, q: api.focused_bh(p, dag, q=q)),
        "smoothed": partial(api.dagger, smoothing="simes"),
        "ours": "fbh",
        "by row": lambda p, dag, q: api.focused_bh(p, dag, q=q),
    }
    table = api.simulate(dag, methods=methods, q=[0.05, 0.2], mu=3, replicates=30)
    power = table.pivot(index="q", columns="method", values="leaf_power")
    assert power["whole"].tolist() == power["ours"].tolist() == power["by row"].tolist()
    assert power["whole"][0.05] < power["whole"][0.2] != power["smoothed"][0.2]


def test_lists_of_q_and_mu_give_the_rows_of_separate_calls(api):
    run = partial(api.simulate, "wide_tree", methods=["wfbh", "yekutieli"], rho=0.2, replicates=40)
    table = run(q=[0.01, 0.2], mu=[1, 3])
    assert len(table) == 8
    for (q, mu), rows in table.groupby(["q", "mu"]):
        assert rows.reset_index(drop=True).equals(run(q=q, mu=mu))


def test_a_method_with_its_own_level_has_one_row_and_is_paired_at_that_level():
    methods = {"own": partial(wfbh.bh, q=0.1), "bh": "bh"}
    table = wfbh.simulate("wide_tree", methods=methods, q=[0.05, 0.1, 0.2], baseline="bh")
    assert table.query("method == 'own'")[["q", "gain"]].to_numpy().tolist() == [[0.1, 0]]


def test_pairing_narrows_the_error_of_a_gain():
    table = wfbh_rs.simulate("wide_tree", methods=["dagger", "fbh"], rho=0.5, baseline="fbh")
    assert 0 < table["gain_se"][0] < np.hypot(*table["power_se"]) / 4


def test_precision_stops_each_cell_on_its_own(api):
    run = partial(api.simulate, "wide_tree", methods=["wfbh", "bh"], lam=0.5)
    table = run(rho=[0, 0.6], precision=0.004, replicates=10**12)
    assert (table["fdr_se"] <= 0.004).all()
    assert table["replicates"][0] * 3 < table["replicates"][2]
    assert table["fdr_se"][2] > 0.0036
    for rho, rows in table.groupby("rho"):
        plain = run(rho=rho, replicates=int(rows["replicates"].max()))
        assert plain.equals(rows.drop(columns="replicates").reset_index(drop=True))
    with ThreadPoolExecutor(3) as executor:
        assert run(rho=[0, 0.6], precision=0.004, replicates=10**12, executor=executor).equals(
            table
        )
    assert run(precision=1e-5, replicates=30)["replicates"].tolist() == [30, 30]


def test_precision_is_not_met_for_want_of_errors():
    table = wfbh_rs.simulate("wide_tree", methods="bh", q=1e-9, precision=0.002)
    assert table[["fdr_se", "replicates"]].to_numpy().tolist() == [[0, 500]]


def spoilt(value):
    def faulty(rng, n):
        p, nonnull = draw(rng, n)
        p[n // 2, 7] = value
        return p, nonnull

    return faulty


def changed(change):
    def faulty(rng, n):
        return change(*draw(rng, n))

    return faulty


@pytest.mark.parametrize(
    ("faulty", "message"),
    [
        (spoilt(np.nan), "returned NaN as the p-value of 7"),
        (spoilt(1.5), r"1.5, outside \[0, 1\]"),
        (spoilt(-0.1), r"-0.1, outside \[0, 1\]"),
        (changed(lambda p, nonnull: p), "the pair"),
        (changed(lambda p, nonnull: (p.T, nonnull)), r"\(100, 550\).*\(550, 100\)"),
        (changed(lambda p, nonnull: (p[1:], nonnull)), r"\(99, 550\)"),
        (changed(lambda p, nonnull: (nonnull, p)), "got bool"),
        (changed(lambda p, nonnull: ([[0.5], []], nonnull)), "two arrays"),
        (changed(lambda p, nonnull: (p, nonnull * 0.5)), "boolean mask"),
        (changed(lambda p, nonnull: (p, nonnull[:, 0])), "boolean mask"),
        (changed(lambda p, nonnull: 1 / 0), "raised ZeroDivisionError"),
    ],
)
def test_a_faulty_draw_is_named(api, faulty, message):
    with pytest.raises(InputError, match=f"The draw function 'faulty' .*{message}"):
        api.simulate("wide_tree", draw=faulty)


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        (lambda p: p, "got float64"),
        (lambda p: p * np.nan, "got float64"),
        (lambda p: p[0] < 0.1, r"got bool of the shape \(550,\)"),
        (lambda p: None, "got object"),
        (lambda p: [[True], []], "several lengths"),
        (lambda p: {}["key"], "raised KeyError"),
    ],
)
def test_a_faulty_batched_method_is_named(api, answer, message):
    def faulty(p):
        return answer(p)

    with pytest.raises(InputError, match=f"'mine' .the function 'faulty'. .*{message}"):
        api.simulate("wide_tree", methods={"mine": Batched(faulty)})


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"keep": "replicates", "replicates": 10**12}, "2,000,000,000,000 rows.*memory"),
        ({"keep": "all"}, "keep must be"),
        ({"keep": "replicates", "baseline": "fbh"}, "baseline= does not apply"),
        ({"baseline": "bh"}, "'wfbh', 'fbh', the methods of this study"),
        ({"draw": draw, "rho": 0.5}, "rho= does not apply"),
        ({"draw": "normal"}, "draw must be a function"),
        ({"precision": 0}, "precision must be"),
        ({"q": np.array(0.1)}, "q must be"),
        ({"gamma": 2}, "gamma must be"),
        ({"q": [0.1, 1]}, "q must be"),
    ],
)
def test_nonsense_settings(settings, message):
    with pytest.raises(InputError, match=message):
        wfbh.simulate("wide_tree", **settings)


def test_the_area_under_the_fdps_curve_is_the_fdr():
    settings = {"rho": 0.5, "q": 0.2, "nonnull": [0.1, 0.5], "methods": "bh"}
    ax = wfbh.plot_simulation(wfbh_rs.simulate("wide_tree", keep="replicates", **settings))
    areas = [np.diff(x) @ y[:-1] for x, y in (line.get_data() for line in ax.lines[:2])]
    assert areas == pytest.approx(wfbh_rs.simulate("wide_tree", **settings)["fdr"].tolist())
    assert [line.get_label() for line in ax.lines] == ["bh, 0.1", "bh, 0.5", "q = 0.2"]


@pytest.mark.parametrize("y", ["fdr", "fdx", "leaf_power", "gain", "discoveries"])
def test_the_new_measures_are_plotted_along_q(y):
    table = wfbh_rs.simulate("wide_tree", draw=draw, q=[0.1, 0.2], baseline="fbh", replicates=100)
    line = wfbh.plot_simulation(table, y=y).lines[0]
    assert line.get_xydata().tolist() == table[["q", y]][::2].to_numpy().tolist()
