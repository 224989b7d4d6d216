"""Warnings are typed and given once, and messages name options as the caller would type them."""

import pickle
import re
import warnings
from concurrent.futures import ThreadPoolExecutor

import pytest

import wfbh
from support import ROOT
from wfbh._base.notes import is_of, muted, public, warn
from wfbh._base.spelling import command, has_option, option, renamed, spelt_as


def caught(function):
    with warnings.catch_warnings(record=True) as given:
        warnings.simplefilter("always")
        function()
    return given


def test_the_outermost_call_warns_once_at_the_users_line():
    notes = []
    inner = public(lambda: warn("repaired", notes, wfbh.ProminentWarning))
    [given] = caught(public(lambda: [inner(), inner()]))
    assert (str(given.message), given.category) == ("repaired", wfbh.ProminentWarning)
    assert given.filename == __file__


def test_a_call_that_fails_still_warns():
    @public
    def fails():
        warn("repaired", [])
        raise wfbh.InputError("but in vain")

    with pytest.warns(wfbh.InputWarning, match="repaired"), pytest.raises(wfbh.InputError):
        fails()


def test_a_muted_class_is_kept_and_other_threads_still_warn():
    notes = []

    def work():
        with muted(wfbh.CutTableWarning), ThreadPoolExecutor(1) as pool:
            warn("cut here", notes, wfbh.CutTableWarning)
            warn("plain", notes)
            pool.submit(warn, "cut there", [], wfbh.CutTableWarning).result()

    assert [str(each.message) for each in caught(work)] == ["plain", "cut there"]
    restored = pickle.loads(pickle.dumps(notes))
    assert [is_of(wfbh.ProminentWarning, note) for note in restored] == [True, False]


def test_an_option_is_spelt_for_python_or_for_the_running_command():
    assert (option("sheet", "my data"), command("clades")) == ('sheet="my data"', "wfbh.clades")
    with spelt_as({"sheet": "--sheet", "graph_sheet": "--graph-sheet"}):
        assert option("sheet", "my data") == "--sheet 'my data'"
        assert not has_option("smoothing")
        with renamed(sheet="graph_sheet"):
            assert option("sheet") == "--graph-sheet"


def test_an_option_is_spelt_for_the_r_package(monkeypatch):
    monkeypatch.setenv("WFBH_CALLER", "R")
    with spelt_as({"direction": "--edge-direction"}):
        spelt = [option("direction", value) for value in ('a "b"', 2, True, None)]
        assert spelt == [f"edge_direction = {r}" for r in (r'"a \"b\""', 2, "TRUE", '"none"')]
        assert command("clades") == "wfbh::clades()"


def test_the_library_spells_no_flag_itself():
    spelt = [
        f"{path.name}: {line.strip()}"
        for path in (ROOT / "python/wfbh").rglob("*.py")
        for line in path.read_text(encoding="utf-8").splitlines()
        if re.search(r"(?<![\w-])--[a-z]", line)
    ]
    assert spelt == []
