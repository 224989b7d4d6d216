"""Each seed still gives what it gave in 0.2.0, in every procedure and workflow."""

import json
from pathlib import Path

import pandas as pd
import pytest
from seeded_runs import RUNS

from support import EXAMPLES, quietly

RELEASE = Path(__file__).with_name("f41e4f9")
SEEDS = json.loads((RELEASE / "seeds.json").read_text())
WORKFLOWS = json.loads((RELEASE / "workflows.json").read_text())


def within_rounding(released):
    if isinstance(released, dict):
        return {key: within_rounding(value) for key, value in released.items()}
    return pytest.approx(released, rel=1e-10, abs=0) if isinstance(released, float) else released


@pytest.mark.parametrize("name", SEEDS)
def test_a_seeded_run_gives_its_released_result(api, name):
    today = quietly(RUNS[name], api)
    for part, released in SEEDS[name].items():
        assert today[part] == within_rounding(released), part


def located(word, request):
    """The examples hold the public files; the others are reference data."""
    folder, slash, rest = word.partition("/")
    if not slash:
        return word
    if folder == "public":
        return EXAMPLES / rest
    return request.getfixturevalue("reference_data") / word


@pytest.mark.parametrize("name", WORKFLOWS)
def test_a_workflow_gives_its_released_discoveries(cli, request, tmp_path, name):
    released, path = WORKFLOWS[name], tmp_path / "result.tsv"
    words = [located(word, request) for word in released["command"]]
    assert cli(*words, "--out", path).status == 0
    table = pd.read_csv(path, sep="\t", dtype={"id": str})
    assert list(table)[: len(released["columns"])] == released["columns"]
    assert sorted(table["id"][table["discovery"]]) == sorted(released["discoveries"])
