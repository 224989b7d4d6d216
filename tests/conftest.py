"""Fixtures that all tests share. A test that takes `api` runs on both engines."""

import os
import signal
from pathlib import Path
from typing import NamedTuple

import matplotlib as mpl
import pytest
from hypothesis import HealthCheck, settings

import wfbh
import wfbh_rs
from support import ROOT
from wfbh_rs._cli import main

# A shell starts a background job with Ctrl-C ignored, and its children inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)
mpl.use("Agg")
settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture(scope="session", params=[wfbh, wfbh_rs], ids=["numpy", "rust"])
def api(request):
    return request.param


@pytest.fixture(scope="session")
def reference_data():
    """Full GO, other people's files and the expected results, none of which we may distribute."""
    folder = Path(os.environ.get("WFBH_DATA", ROOT.parent / "shared" / "data"))
    if not (folder / "go").is_dir():
        pytest.skip("the reference data is absent; set WFBH_DATA to its folder")
    return folder


@pytest.fixture(scope="session")
def process_graph(reference_data):
    return wfbh_rs.read_dag(reference_data / "go/go-basic.obo.gz", namespace="BP")


@pytest.fixture(scope="session")
def human_annotations(reference_data):
    return wfbh.read_annotations(reference_data / "go/human.gaf.gz")


@pytest.fixture
def write(tmp_path):
    def write(content, name="input.txt"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


class Finished(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def cli(capfd):
    """Runs the command in this process."""

    def run(*args):
        capfd.readouterr()
        with pytest.raises(SystemExit) as stop:
            main([str(arg) for arg in args])
        return Finished(stop.value.code, *capfd.readouterr())

    return run
