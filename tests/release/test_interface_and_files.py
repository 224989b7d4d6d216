"""What each release offered still holds: its names, flags, stored files, outputs and tables."""

import inspect
import json
import pickle
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import typer.main

import wfbh
import wfbh_rs
from support import example, example_files
from wfbh_rs._cli.commands import build_app

RELEASES = {"0.1.0": "797fb0e", "0.2.0": "f41e4f9"}
FOLDERS = {version: Path(__file__).with_name(commit) for version, commit in RELEASES.items()}
APIS = {version: json.loads((path / "api.json").read_text()) for version, path in FOLDERS.items()}
SEEDED = {
    "wide_tree": {"nonnull": 0.5},
    "deep_tree": {"rho": 0.3, "signal": "incremental"},
    "bipartite1": {"smoothing": "fisher"},
    "bipartite2": {"smoothing": "simes", "rho": 0.2},
}


@pytest.fixture(params=RELEASES)
def release(request):
    return FOLDERS[request.param]


def each_released(part):
    return pytest.mark.parametrize(
        ("name", "released"),
        [
            pytest.param(name, released, id=f"{version}-{name}")
            for version, listing in APIS.items()
            for name, released in listing[part].items()
        ],
    )


def described(parameter):
    default = "required" if parameter.default is parameter.empty else repr(parameter.default)
    return [parameter.name, parameter.kind.name, default]


@each_released("calls")
def test_every_call_keeps_its_arguments_and_defaults(api, name, released):
    today = [described(each) for each in inspect.signature(getattr(api, name)).parameters.values()]
    assert [each for each in released if each not in today] == []
    positional = [each for each in released if each[1] == "POSITIONAL_OR_KEYWORD"]
    assert today[: len(positional)] == positional
    added = [each for each in today if each not in released and not each[1].startswith("VAR_")]
    assert [each for each in added if each[2] == "required"] == []


@each_released("members")
def test_every_member_remains(api, name, released):
    result = api.weighted_focused_bh(*example("chlamydiae"))
    owners = {
        "Dag": api.Dag.from_edges([("a", "b")]),
        "Result": result,
        "Settings": result.settings,
        "Guarantee": result.guarantee,
    }
    assert isinstance(owners[name], getattr(api, name))
    assert [member for member in released if not hasattr(owners[name], member)] == []


def test_errors_and_warnings_keep_their_bases(api):
    assert issubclass(api.InputError, ValueError)
    assert issubclass(api.InputWarning, UserWarning)


@each_released("flags")
def test_every_flag_remains(name, released):
    command = typer.main.get_command(build_app())
    for word in name.split():
        command = command.commands[word]
    today = {flag for parameter in command.params for flag in parameter.opts}
    assert set(released) <= today


@pytest.mark.parametrize(
    ("file", "package", "name", "q", "count"),
    [
        ("dag_obo.pickle", wfbh, "cell_cycle", 0.05, 101),
        ("dag_rs.pickle", wfbh_rs, "chlamydiae", 0.2, 23),
    ],
)
def test_pickled_graphs_open_whole(api, release, file, package, name, q, count):
    stored, (p, fresh) = pickle.loads((release / file).read_bytes()), example(name)
    for dag in (stored, pickle.loads(pickle.dumps(stored))):
        assert type(dag) is package.Dag
        assert (dag.nodes, dag.edges, dag.names) == (fresh.nodes, fresh.edges, fresh.names)
        result = api.weighted_focused_bh(p, dag, q=q)
        assert len(result.discoveries) == count
        assert f"{count} discoveries" in repr(result)


@pytest.mark.parametrize("suffix", ["tsv", "csv", "xlsx"])
def test_result_tables_open(release, suffix):
    p = wfbh.read_pvalues(release / f"result.{suffix}")
    expected = example("chlamydiae")[0]
    assert sorted(p.index) == sorted(expected.index)
    np.testing.assert_allclose(p[expected.index], expected, rtol=1e-14)


def test_a_result_graph_opens(api, release):
    dag, fresh = api.read_dag(release / "result.graphml"), example("chlamydiae")[1]
    assert (set(dag.nodes), set(dag.edges)) == (set(fresh.nodes), set(fresh.edges))


def as_table(path):
    if path.suffix == ".json":
        return pd.DataFrame(json.loads(path.read_text())["rows"])
    if path.suffix == ".graphml":
        return pd.DataFrame([data for _, data in nx.read_graphml(path).nodes(data=True)])
    if path.suffix == ".xlsx":
        return pd.read_excel(path, dtype={"id": str})
    return pd.read_csv(path, sep="," if path.suffix == ".csv" else "\t", dtype={"id": str})


@pytest.mark.parametrize("suffix", ["tsv", "csv", "xlsx", "json", "graphml"])
def test_outputs_keep_their_columns_and_values(cli, release, tmp_path, suffix):
    path = tmp_path / f"result.{suffix}"
    assert cli("run", *example_files("chlamydiae"), "-q", 0.2, "--out", path).status == 0
    released, today = as_table(release / path.name), as_table(path)
    if suffix != "graphml":
        assert list(today)[: released.shape[1]] == list(released)
    pd.testing.assert_frame_equal(today[list(released)], released, rtol=1e-12, atol=0)


def test_json_and_workbooks_keep_their_keys(api, release, tmp_path):
    result = api.weighted_focused_bh(*example("chlamydiae"), q=0.2)
    for name in ("result.json", "result.xlsx"):
        result.save(tmp_path / name)
    released, today = (json.loads((x / "result.json").read_text()) for x in (release, tmp_path))
    assert released.keys() <= today.keys()
    assert released["settings"].items() <= today["settings"].items()
    assert released["guarantee"].keys() <= today["guarantee"].keys()
    assert (today["format"], today["guarantee"]["status"]) == (1, released["guarantee"]["status"])
    assert today["threshold"] == pytest.approx(released["threshold"], rel=1e-14)
    released, today = (
        {
            line.partition(":")[0]
            for line in pd.read_excel(x / "result.xlsx", "about", header=None)[0]
        }
        for x in (release, tmp_path)
    )
    assert released <= today


@pytest.mark.parametrize("graph", SEEDED)
def test_seeds_give_their_tables(api, release, graph):
    table = pd.read_csv(release / "simulate.tsv", sep="\t", float_precision="round_trip")
    released = table[table["graph"] == graph].drop(columns="graph")
    methods = released["method"].tolist()
    today = api.simulate(graph, methods=methods, seed=3, replicates=2000, **SEEDED[graph])
    assert list(today)[: released.shape[1]] == list(released)
    assert today[list(released)].to_dict("list") == released.to_dict("list")
