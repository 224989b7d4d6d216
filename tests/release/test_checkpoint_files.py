"""Checkpoints of format 1 still open, and their seeds still give what they hold."""

import json
import shutil
from functools import partial
from pathlib import Path

import numpy as np
import pytest

import wfbh

FOLDER = Path(__file__).with_name("checkpoints")
STORED_REPLICATES = 150


def draw(rng, n):
    nonnull = np.arange(551) % 3 == 0
    return rng.random((n, 551)) * np.where(nonnull, 0.01, 1), nonnull


STUDIES = {
    "sums": {
        "noise": "sums",
        "truth": "clustered",
        "items": {node: [f"g{node % 97}", f"g{node % 89}"] for node in range(300, 551)},
        "rho": [0, 0.2],
        "methods": ["wfbh", "fbh", partial(wfbh.lookahead, smoothing="simes")],
        "baseline": "fbh",
    },
    "factors": {
        "noise": wfbh.Factors([[0.5, 0.25], [-0.5, 0]] * 275 + [[0, 0]]),
        "truth": [3, 4],
        "mu": dict.fromkeys(range(551), 6),
        "df": 8,
        "sides": 2,
        "keep": "replicates",
    },
    "own": {
        "draw": draw,
        "methods": {"mine": wfbh.Batched(lambda p: p < 0.005)},
        "precision": 1e-4,
    },
}


@pytest.mark.parametrize("name", STUDIES)
def test_a_stored_checkpoint_is_extended(api, tmp_path, name):
    stored = json.loads((FOLDER / f"{name}.json").read_text())
    assert (stored["format"], stored["cells"][0]["replicates"]) == (1, STORED_REPLICATES)
    path = shutil.copy(FOLDER / f"{name}.json", tmp_path)
    run = partial(api.simulate, "bipartite2", seed=3, **STUDIES[name])
    for replicates in (STORED_REPLICATES, 220):
        assert run(replicates=replicates, checkpoint=path).equals(run(replicates=replicates))
