"""How the time of `clades` grows with the tips and a covariate's levels, and with a yardstick."""

from functools import partial

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import wfbh_rs
from conftest import DATA
from ratios import versus
from test_clades import random_tree

pytestmark = pytest.mark.filterwarnings("ignore::wfbh.InputWarning")


def study(tips, samples):
    """A tip is in a fifth of the samples. In group 1, 2% are in three fifths, and richer."""
    rng, group = np.random.default_rng(0), np.arange(samples) % 2
    is_changed = np.outer(rng.random(tips) < 0.02, group)
    is_present = rng.random((tips, samples)) < np.where(is_changed, 0.6, 0.2)
    reads = is_present * rng.geometric(np.where(is_changed, 0.025, 0.05))
    features, names = [f"f{at}" for at in range(tips)], [f"S{at:04}" for at in range(samples)]
    counts = pd.DataFrame.sparse.from_spmatrix(sparse.csc_matrix(reads), features, names)
    sheet = pd.DataFrame(
        {"group": group, "litter": [f"L{at // 4}" for at in range(samples)]}, names
    )
    edges = random_tree(rng, features).itertuples(index=False, name=None)
    return partial(wfbh_rs.clades, counts, sheet, wfbh_rs.Dag.from_edges(edges), variable="group")


def test_ten_times_the_tips(race, report):
    few, many = (partial(study(tips, 100), relative_to="reads") for tips in (10_000, 100_000))
    what = "clades --relative-to reads, 100,000 tips over 10,000"
    versus(report, what, race(3, many=many, few=few), "many", "few", at_most=15)


@pytest.mark.parametrize("relative_to", [None, "reads"])
def test_ten_times_the_levels(race, report, relative_to):
    options = {"covariates": "litter", "relative_to": relative_to}
    few, many = (partial(study(500, samples), **options) for samples in (600, 6000))
    what = f"clades ({relative_to or 'ranks'}), a level per 4 samples, 6,000 over 600"
    versus(report, what, race(3, many=many, few=few), "many", "few", at_most=15)


def test_a_stable_reference(race, report):
    if not (folder := DATA / "cohorts" / "twinsuk").is_dir():
        pytest.skip("the cohorts are absent; set WFBH_DATA")
    counts = wfbh_rs.read_counts(folder / "counts.tsv.gz")
    groups = pd.Series(np.random.default_rng(0).permutation(counts.shape[1]) % 2, counts.columns)
    ranks = partial(wfbh_rs.clades, counts, groups, wfbh_rs.read_dag(folder / "tree.nwk.gz"))
    times = race(3, stable=partial(ranks, relative_to="stable"), ranks=ranks)
    what = "clades on TwinsUK, --relative-to stable over ranked shares"
    versus(report, what, times, "stable", "ranks", at_most=2)
