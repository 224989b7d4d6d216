"""`wfbh_rs` is a drop-in for `wfbh`, and `wfbh` stands alone."""

import inspect

import pytest

import wfbh
import wfbh_rs
from support import example, example_files, run_python


def test_the_same_names():
    assert wfbh.__all__ == wfbh_rs.__all__
    for package in (wfbh, wfbh_rs):
        assert {name for name in dir(package) if not name.startswith("_")} == set(wfbh.__all__)
    assert wfbh.__version__ == wfbh_rs.__version__ != "unknown"


@pytest.mark.parametrize("name", wfbh.__all__)
def test_the_same_types_signatures_and_docstrings(name):
    plain, fast = getattr(wfbh, name), getattr(wfbh_rs, name)
    assert plain.__doc__
    assert plain.__doc__ == fast.__doc__
    if inspect.isclass(plain):
        assert issubclass(fast, plain) if name == "Dag" else fast is plain
    else:
        assert inspect.signature(plain) == inspect.signature(fast)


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
