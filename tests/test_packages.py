"""`wfbh_rs` is a drop-in for `wfbh`, and `wfbh` stands alone."""

import inspect
import pickle
import re
import typing

import mypy.api
import pytest

import wfbh
import wfbh_rs
from support import ROOT, example, example_files, run_python


def test_the_same_names():
    assert wfbh.__all__ == wfbh_rs.__all__
    for package in (wfbh, wfbh_rs):
        assert {name for name in dir(package) if not name.startswith("_")} == set(wfbh.__all__)
    assert wfbh.__version__ == wfbh_rs.__version__ != "unknown"


@pytest.mark.parametrize("name", wfbh.__all__)
def test_each_name_is_shared_or_bound_to_its_own_package(name):
    plain, fast = getattr(wfbh, name), getattr(wfbh_rs, name)
    assert plain.__doc__
    if name == "Dag":
        assert fast.__bases__ == (plain,)
        assert (plain._engine.name, fast._engine.name) == ("numpy", "rust")
    elif plain.__module__ == "wfbh":
        for function, package in ((plain, wfbh), (fast, wfbh_rs)):
            # Inside the boundary that gives the warnings.
            inner = inspect.getclosurevars(function).nonlocals["function"]
            bound = inspect.getclosurevars(inner).nonlocals
            written = inspect.unwrap(plain)
            assert (bound["function"], bound["self"].dag_type) == (written, package.Dag)
            assert pickle.loads(pickle.dumps(function)) is function
    else:
        assert fast is plain
        assert "package" not in getattr(plain, "__annotations__", ())


@pytest.mark.parametrize("name", wfbh.__all__)
def test_public_names_can_be_inspected(api, name):
    public = getattr(api, name)
    assert re.search(rf"^(def|class) {name}\b", inspect.getsource(public), re.MULTILINE)
    hints = typing.get_type_hints(public)
    if inspect.isfunction(public):
        assert list(hints) == [*inspect.signature(public).parameters, "return"]
    for member in vars(public).values() if inspect.isclass(public) else ():
        function = getattr(member, "fget", getattr(member, "__func__", member))
        if inspect.isfunction(function) and not function.__name__.startswith("_"):
            assert "return" in typing.get_type_hints(function)


USES = """
from {0} import Dag, Result, bh, focused_bh, lookahead, read_dag, simulate, weighted_focused_bh
import {0}
d: Dag = read_dag("go.obo")
result: Result = focused_bh([0.1], d, filter="outer", smoothing="ruger:3")
weighted_focused_bh({{"a": 0.1}}, d, weights=[1.0], depths=[1, 2], filter={0}.Screen(0.1))
simulate("wide_tree", methods=["wfbh", lookahead], smoothing=[None, "simes"])
{0}.focussed_bh([0.1], d)  # rejected
focused_bh([0.1], d, filter="outr")  # rejected
focused_bh([0.1], d, filtre="outer")  # rejected
weighted_focused_bh([0.1], d, weights="balance")  # rejected
weighted_focused_bh([0.1], d, depths="disjiont")  # rejected
bh([0.1], reshape="BY")  # rejected
lookahead([0.1], d, dependence="postive")  # rejected
lookahead([0.1], d, smoothing="fischer")  # rejected
simulate("wide_tree", methods=["wbfh"])  # rejected
read_dag("go.obo", format="obbo")  # rejected
"""


def test_mypy_accepts_right_calls_and_rejects_misspelt_ones(tmp_path, monkeypatch):
    files = [tmp_path / f"uses_{name}.py" for name in ("wfbh", "wfbh_rs")]
    for file in files:
        name = file.stem.removeprefix("uses_")
        file.write_text(USES.format(name) + f"from {name} import {', '.join(wfbh.__all__)}\n")
    monkeypatch.chdir(ROOT)
    report = mypy.api.run(list(map(str, files)))[0]
    expected = [n for n, line in enumerate(USES.splitlines(), 1) if line.endswith("# rejected")]
    for file in files:
        found = re.findall(rf"{file.name}:(\d+): error", report)
        assert sorted(set(map(int, found))) == expected, report


def test_a_graph_from_either_works_in_both_on_the_callers_engine():
    p = example("cell_cycle")[0]
    for reader in (wfbh, wfbh_rs):
        dag = reader.read_dag(example_files("cell_cycle")[0])
        for package, engine in ((wfbh, "wfbh._engine.numpy"), (wfbh_rs, "wfbh_rs._native")):
            result = package.weighted_focused_bh(p, dag, smoothing="fisher")
            assert len(result.discoveries) == 102
            assert type(result._analysis.procedure).__module__.startswith(engine)


def test_wfbh_works_without_the_extension():
    script = """
import sys
sys.modules["wfbh_rs"] = None
import wfbh
dag, p = wfbh.read_dag(sys.argv[1]), wfbh.read_pvalues(sys.argv[2])
print(len(wfbh.weighted_focused_bh(p, dag, q=0.2).discoveries))
"""
    assert run_python(script, *example_files("chlamydiae")) == "23\n"


def test_the_command_imports_nothing_heavy_that_it_does_not_use(tmp_path):
    script = """
import sys
from wfbh_rs._cli import main
try:
    main(["run", *sys.argv[1:]])
except SystemExit:
    print(sorted({"pandas", "scipy", "matplotlib", "networkx", "openpyxl"} & set(sys.modules)))
"""
    out = run_python(script, *example_files("cell_cycle"), "--out", tmp_path / "out.tsv")
    assert "101 discoveries" in out
    assert out.endswith("[]\n")
