"""`certify` on about 1,200 of the 10,484 GO terms, for lists that hold and lists that do not."""

import subprocess
import sys
from functools import partial
from pathlib import Path

import numpy as np
import pytest

import wfbh_rs

LISTED = 1200


@pytest.mark.parametrize("dependence", ["positive", "arbitrary"])
def test_the_call(race, report, golub, dependence):
    """Reports the slowest of lists that are drawn from ever larger p-values."""
    (p, _), rng = golub, np.random.default_rng(0)
    lists = [rng.choice(np.flatnonzero(p <= most), LISTED, False) for most in (1e-3, 3e-3, 0.05, 1)]
    calls = [partial(wfbh_rs.certify, p, chosen, dependence=dependence) for chosen in lists]
    assert [call().holds for call in calls] == [True, False, False, False]
    times = race(rounds=3, **{str(number): call for number, call in enumerate(calls)})
    slowest = max(map(np.median, times.values()))
    report(f"certify, {dependence}: seconds for 1,200 terms", slowest, "at worst", at_most=1)


def test_the_command(race, report, golub, go_files, tmp_path):
    (p, dag), path = golub, tmp_path / "list.txt"
    chosen = np.random.default_rng(0).choice(np.flatnonzero(p <= 3e-3), LISTED, False)
    path.write_text("".join(f"{dag.nodes[node]}\n" for node in chosen))
    program = Path(sys.executable).with_name("wfbh")
    command = [program, "certify", go_files[1], path, "--dependence", "arbitrary"]
    run = partial(subprocess.run, command, check=True, capture_output=True, timeout=60)
    assert b"does NOT hold" in run().stdout
    seconds = np.median(race(rounds=3, command=run)["command"])
    report("The whole `wfbh certify`, arbitrary: seconds", seconds, "1,200 terms", at_most=1)
