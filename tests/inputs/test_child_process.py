"""The child in which HDF5 is read: how it ends, and what it leaves as it was."""

import os
import re
import signal
import subprocess
import sys
import threading
import time
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import h5py
import pytest

import wfbh
from support import CASES, ROOT
from wfbh._read import hdf5, isolation
from wfbh._read.isolation import CrashError, StoppedError, isolated

TABLE = CASES / "trees" / "table_hdf5.biom"
ENDLESS = "sum(range(10**18))"  # It never lets another thread run, as a loop in C does not.
KILLED = "import os; os.kill(os.getpid(), 9)"


def test_values_and_errors_come_back_whatever_is_printed():
    assert isolated(eval, "print('noise') or 7", {}, seconds=10) == 7
    with pytest.raises(ZeroDivisionError):
        isolated(divmod, 1, 0, seconds=10)


def test_more_time_is_added_to_what_is_left():
    code = "from wfbh._read.isolation import allow; allow(1e-6); sum(range(10**7))"
    assert isolated(exec, code, seconds=60) is None


def test_a_crash_is_told_from_a_stop():
    with pytest.raises(CrashError):
        isolated(os.abort, seconds=10)
    with pytest.raises(StoppedError, match="ran out of time"):
        isolated(exec, ENDLESS, seconds=0.05)


@pytest.mark.skipif(sys.platform == "win32", reason="needs signals")
@pytest.mark.parametrize(
    ("code", "said"),
    [
        (ENDLESS, "ran out of time"),
        (KILLED, "was killed"),
        ("raise MemoryError", "ran out of memory"),
        ("import os; os.abort()", "damaged"),
    ],
)
def test_only_a_crash_calls_the_file_damaged(monkeypatch, code, said):
    monkeypatch.setattr(hdf5, "isolated", lambda *_, **__: isolated(exec, code, seconds=0.1))
    with pytest.raises(wfbh.InputError, match=said) as raised:
        wfbh.read_counts(TABLE)
    assert ("damaged" in str(raised.value)) == (said == "damaged")


@pytest.mark.parametrize("start", [["no such program"], [sys.executable, "-c", "pass"]])
def test_without_a_child_the_work_is_done_here(monkeypatch, start):
    monkeypatch.setattr(isolation, "_START", start)
    assert isolated(os.getpid, seconds=10) == os.getpid()


def soon(condition):
    deadline = time.monotonic() + 60
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.02)
    return condition()


def is_running(process):
    try:
        return ") Z" not in Path(f"/proc/{process}/stat").read_text()
    except OSError:
        return False


@pytest.mark.skipif(sys.platform != "linux", reason="looks in /proc")
@pytest.mark.parametrize(
    "work",
    # The second takes back what only Linux offers.
    [ENDLESS, "import ctypes, time; ctypes.CDLL(None).prctl(1, 0); time.sleep(200)"],
)
def test_the_child_ends_with_its_parent(tmp_path, work):
    told = tmp_path / "pid"
    first, _, last = work.rpartition("; ")
    code = f"{first}\nimport os, pathlib\npathlib.Path({str(told)!r}).write_text(str(os.getpid()))"
    script = "import sys, wfbh._read.isolation as x; x.isolated(exec, sys.argv[1], seconds=200)"
    with subprocess.Popen([sys.executable, "-c", script, f"{code}\n{last}"]) as parent:
        has_started = soon(lambda: told.exists() and told.read_text())
        parent.kill()
    assert has_started
    child = int(told.read_text())
    if not soon(lambda: not is_running(child)):
        os.kill(child, signal.SIGKILL)
        pytest.fail("the child outlived its parent")


def test_reading_needs_neither_fork_nor_the_lock_that_another_thread_holds(monkeypatch):
    monkeypatch.delattr(os, "fork", raising=False)
    shapes = []
    reader = threading.Thread(target=lambda: shapes.append(wfbh.read_counts(TABLE).shape))
    with h5py._objects.phil:
        reader.start()
        reader.join(120)
        assert shapes == [(5, 4)]


def test_threads_leave_the_warning_filters_as_they_were():
    wfbh.read_counts(TABLE)
    before = list(warnings.filters)
    with ThreadPoolExecutor(4) as pool:
        assert {table.shape for table in pool.map(wfbh.read_counts, [TABLE] * 8)} == {(5, 4)}
    assert warnings.filters == before


def sources_with(pattern):
    files = (ROOT / "python").rglob("*.py")
    return {file.name for file in files if re.search(pattern, file.read_text())}


def test_one_place_starts_processes_and_none_forks():
    assert sources_with(r"import (subprocess|multiprocessing)|ProcessPool") == {"isolation.py"}
    assert sources_with(r"os\.(fork|spawn|system|popen)") == set()


def test_the_library_never_touches_the_warning_filters():
    """They belong to all threads. The command may, as the process is its own."""
    files = (ROOT / "python" / "wfbh").rglob("*.py")
    touching = re.compile(r"catch_warnings|simplefilter|filterwarnings|resetwarnings")
    assert [file.name for file in files if touching.search(file.read_text())] == []
