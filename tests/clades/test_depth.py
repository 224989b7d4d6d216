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


def test_the_seed_does_not_decide_whether_to_rarefy():
    totals = 1000 + 10 * np.arange(20)
    data = with_depths(
        totals, totals + 25
    )  # Here p is so near 0.2 that each stream has its own say.
    results = [wfbh.clades(*data, permutations=99, seed=seed) for seed in range(12)]
    assert len({result.settings.to_dict()["rarefy"] for result in results}) == 1


def test_depth_that_differs_in_spread_is_rarefied():
    data = with_depths(5000 + np.arange(20), np.repeat([1000, 25_000], 10))
    assert "rarefied to 1,000 reads: depth may vary in its spread" in wfbh.clades(*data).summary()
    with pytest.warns(wfbh.ProminentWarning, match="may vary in its spread.*not rarefied"):
        wfbh.clades(*data, rarefy=False)


def test_the_summary_says_what_the_seed_does_to_a_rarefied_list():
    summary = wfbh.clades(*with_depths([1000] * 9, [5000] * 9)).summary()
    (advice,) = (line for line in summary.splitlines() if "relative_to" in line)
    assert "another seed can change much of the list, its top too" in advice
    assert 'relative_to="stable"' in advice


def test_rarefying_to_a_few_reads_is_warned_of():
    with pytest.warns(wfbh.ProminentWarning, match="rarefied to only 30 reads"):
        wfbh.clades(*with_depths([30] * 9, [90] * 9))
