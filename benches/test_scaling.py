"""Time and memory at ten times the size. Each run has a process of its own."""

import json
import statistics
import subprocess
import sys

import numpy as np
import pytest

import workloads

GO_TERMS = 43_558


@pytest.mark.skipif(sys.platform != "linux", reason="memory is read from /proc")
@pytest.mark.parametrize("package", ["wfbh_rs", "wfbh"])
@pytest.mark.parametrize(("shape", "size"), [("tree", 1_000_000), ("dag", 10 * GO_TERMS)])
def test_scaling(report, tmp_path, package, shape, size):
    runs = {size // 10: [], size: []}
    for nodes in runs:
        np.save(tmp_path / f"{nodes}.npy", workloads.SHAPES[shape](nodes))
    for _ in range(7 if package == "wfbh_rs" else 3):
        for nodes, results in runs.items():
            command = [sys.executable, workloads.__file__, package, tmp_path / f"{nodes}.npy"]
            results.append(json.loads(subprocess.check_output(command, timeout=600)))
    small, large = (
        {name: statistics.median(run[name] for run in results) for name in results[0]}
        for results in runs.values()
    )
    assert large["added"] > small["added"] > 0
    what, has_targets = f"{package}, {shape} of {size:,} nodes:", package == "wfbh_rs"
    for name, label, unit, most in (("seconds", "time", "s", 13), ("added", "memory", "MB", 12)):
        detail = f"{large[name]:.3f} {unit}, {small[name]:.3f} {unit}"
        ratio = large[name] / small[name]
        report(f"{what} {label} over a tenth", ratio, detail, at_most=most if has_targets else None)
    most = 400 if has_targets and shape == "tree" else None
    report(f"{what} peak MB", large["peak"], "the whole process", at_most=most)
