"""Every registered procedure works everywhere, and each says what it is."""

import json
import typing
from functools import partial, wraps

import numpy as np
import pytest

import wfbh
from support import ROOT, example, example_files
from wfbh import InputError, InputWarning
from wfbh._procedures.registry import MethodName

METHODS = wfbh.methods()
STAR = wfbh.Dag.from_edges([("r", "a"), ("r", "b")])


@pytest.mark.parametrize("name", METHODS)
def test_a_method_runs_in_compare_simulate_the_command_and_the_report(api, cli, tmp_path, name):
    method, (p, dag) = METHODS[name], example("chlamydiae")
    level = "q" if "q" in method.options else "alpha"
    function = partial(getattr(api, method.function), **method.arguments)
    result = function(p, dag, **{level: 0.3})
    assert result.discoveries
    assert np.isnan(result.adjusted).all() != method.has_adjusted
    assert api.compare(p, dag, q=0.3, methods=[name])["discoveries"][name] == len(
        result.discoveries
    )

    # The engine runs a registered method whole, and has to agree with calls from Python.
    called = {"registered": function, "called": lambda p, dag: function(p, dag)}
    table = api.simulate(dag, methods=called, nonnull=0.5, mu=5, replicates=20, lam=0.05)
    assert table["power"][0] == table["power"][1]
    named = api.simulate(dag, methods=[name], nonnull=0.9, mu=5, q=0.3, replicates=20)
    assert named["power"][0] > 0.3

    outputs = ("--out", tmp_path / "r.json", "--report", tmp_path / "r.html")
    flags = ("--method", name, f"--{level}", 0.3, *outputs)
    finished = cli("run", *example_files("chlamydiae"), *flags)
    assert finished.out.startswith(f"{method.title}: {len(result.discoveries)} discover")
    assert json.loads((tmp_path / "r.json").read_text())["error_rate"] == method.error_rate
    assert method.citation.replace("'", "&#39;") in (tmp_path / "r.html").read_text()


def test_every_procedure_module_is_registered_and_typed():
    folder = ROOT / "python/wfbh/_procedures"
    modules = {path.stem for path in folder.glob("*.py") if "SPEC = Spec(" in path.read_text()}
    # The one that needs null replicates cannot be run on p-values alone.
    assert modules - {"permutation_focused_bh"} == {method.function for method in METHODS.values()}
    assert set(typing.get_args(MethodName)) == set(METHODS)


@pytest.mark.parametrize("name", [name for name in METHODS if name != "yekutieli"])
def test_a_proof_states_that_each_pvalue_must_be_valid(name):
    method = METHODS[name]
    function = partial(getattr(wfbh, method.function), **method.arguments, dependence="independent")
    stated = function([0.01, 0.2, 0.3], STAR).guarantee
    assert stated.status == "proven"
    assert "p-value is valid" in stated.reason


@pytest.mark.parametrize("weights", ["dag", "storey", wfbh.Groups([["a", "b"]]), lambda p: p + 1])
def test_bh_with_learnt_weights_does_not_go_by_its_name(tmp_path, weights):
    result = wfbh.bh([0.01, 0.02, 0.3], STAR, weights=weights)
    assert repr(result).startswith("Weighted Focused BH without a filter")
    page = wfbh.render(result, "html").decode()
    assert "Bogomolov and Nandi" in page
    assert "Hochberg" not in page


@pytest.mark.parametrize(
    ("valid", "invalid"),
    [
        ({"small_group": 1}, {"small_group": True}),
        ({"small_group": 0}, {"small_group": False}),
        ({"depths": (1,)}, {"depths": (True,)}),
    ],
)
def test_an_earlier_call_spares_no_check(api, valid, invalid):
    api.weighted_focused_bh([0.01, 0.02, 0.3], STAR, **valid)
    with pytest.raises(InputError, match="whole number"):
        api.weighted_focused_bh([0.01, 0.02, 0.3], STAR, **invalid)


def test_an_earlier_call_spares_no_warning_and_lends_no_graph(api):
    screen = api.Screen({"A", "r"})
    for _ in range(2):
        with pytest.warns(InputWarning, match="case"):
            api.focused_bh([0.01, 0.02, 0.3], STAR, filter=screen)
    mask = api.Screen([True, True, False])
    part = api.focused_bh({"r": 0.01, "a": 0.01}, STAR, filter=mask).dag
    with pytest.raises(InputError, match="one entry for each of the 2 nodes"):
        api.focused_bh([0.01, 0.01], part, filter=mask)


def test_simulate_labels_the_smoothing_that_ran(api):
    methods = {"own": partial(api.focused_bh, smoothing="fisher"), "grid's": "fbh"}
    settings = {"nonnull": 0.3, "replicates": 20}
    table = api.simulate("deep_tree", methods=methods, smoothing=[None, "simes"], **settings)
    rows = table[["method", "smoothing"]].to_numpy().tolist()
    assert rows == [["own", "fisher"], ["grid's", "none"], ["grid's", "simes"]]
    fisher = api.simulate("deep_tree", methods=["fbh"], smoothing="fisher", **settings)
    assert table["power"][0] == fisher["power"][0] != table["power"][1]


@pytest.mark.parametrize("name", ["compare", "smooth", "simulate", "plot_fdp", "read_pvalues"])
def test_simulate_refuses_a_function_of_ours_that_is_no_procedure(api, name):
    for method in (getattr(api, name), partial(getattr(api, name), q=0.1)):
        with pytest.raises(InputError, match=f"{name} is not a testing procedure"):
            api.simulate("wide_tree", methods=[method], replicates=2)


def test_simulate_calls_a_users_wrapper_of_a_procedure(api):
    @wraps(api.bh)
    def nothing(p, dag):
        return np.zeros(len(p), dtype=bool)

    table = api.simulate(STAR, methods={"a": nothing, "b": api.bh}, nonnull=1, replicates=20)
    assert table["power"][0] == 0 < table["power"][1]


def test_python_has_the_commands_provenance_and_summary(cli):
    graph, pvalues = example_files("chlamydiae")
    result = wfbh.weighted_focused_bh(wfbh.read_pvalues(pvalues), wfbh.read_dag(graph), q=0.2)
    printed = cli("run", graph, pvalues, "-q", 0.2).out.splitlines()
    assert result.summary().splitlines()[:3] == printed[:3]
    assert "tree.nwk, 41 nodes" in wfbh.render(result, "html").decode()


def test_most_terms_found_with_items_points_to_enrich():
    dag = wfbh.Dag.from_edges([("root", term) for term in range(80)])
    items = {term: ["changed", f"gene{term}"] for term in range(80)}
    p = {"changed": 1e-9} | {f"gene{term}": 0.5 for term in range(80)}
    assert "use wfbh.enrich" in repr(wfbh.focused_bh(p, dag, items=items))
    assert "use wfbh.enrich" not in repr(wfbh.focused_bh(p | {"changed": 0.5}, dag, items=items))
    assert "use wfbh.enrich" in repr(wfbh.focused_bh([1, 1e-4, 1e-4], STAR))
