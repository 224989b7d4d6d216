"""When the samples are rarefied, and the draws themselves."""

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import wfbh_rs as wfbh
from support import quietly
from wfbh._workflows.clades.depth import rarefied


def with_depths(first, second):
    """Two groups whose samples have these totals."""
    totals = np.concatenate([first, second])
    names = [f"s{number:03}" for number in range(len(totals))]
    counts = np.random.default_rng(0).multinomial(totals, [0.5, 0.3, 0.2]).T
    groups = pd.Series(["a"] * len(first) + ["b"] * len(second), names)
    return pd.DataFrame(counts, list("xyz"), names), groups


@pytest.mark.parametrize(
    ("shift", "low", "high", "depth"), [(30, 0.1, 0.2, 1000), (15, 0.2, 0.5, False)]
)
def test_it_rarefies_up_to_a_p_of_one_fifth(shift, low, high, depth):
    totals = 1000 + 10 * np.arange(20)
    result = quietly(wfbh.clades, *with_depths(totals, totals + shift), permutations=99)
    assert low < float(result.summary().split("(p = ")[1].split(")")[0]) < high
    assert result.settings.to_dict()["rarefy"] == depth


def test_numpys_draws_are_those_of_the_releases():
    """NumPy does not promise to keep this stream, and every rarefied result rests on it."""
    reads = sparse.csr_array([[500.0, 30, 0, 7, 2000], [3, 4, 50, 60, 1], [0, 0, 90000, 5, 40000]])
    drawn = [[18, 0, 0, 1, 81], [1, 3, 44, 51, 1], [0, 0, 65, 0, 35]]
    assert rarefied(reads, 100, seed=0).toarray().tolist() == drawn
