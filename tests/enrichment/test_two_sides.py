"""`direction="both"` and `filter="distinct"`, against versions read off the definitions."""

from fractions import Fraction

import numpy as np
import pytest
from scipy.stats import rankdata
from test_thresholds import SHUFFLES, cases, naive_count, naive_orders, naive_rank, naive_tail

import graphs
from support import quietly


def kept(case, p, t, filter):
    if filter != "distinct":
        case.options["filter"] = filter
        return case.kept(p, t)
    found = []
    for term in sorted((x for x in p if p[x] <= t), key=lambda x: (p[x], len(case.sets[x]))):
        own, others = case.sets[term], (case.sets[other] for other in found)
        if not any(2 * len(own & other) > min(len(own), len(other)) for other in others):
            found.append(term)
    return set(found)


def side_scores(case, test, direction, seed):
    """Gives the table its fold changes, and returns each side's scores."""
    p = case.table["pvalue"].to_numpy()
    signs = np.random.default_rng(seed).choice([1, -1], len(p), p=[0.7, 0.3])
    signs[0] = 1
    case.table["log2FoldChange"] = signs.astype(float)
    wanted = {"up": 1, "down": -1} if direction == "both" else {"up": 1}
    if test == "rank":
        return {side: rankdata(-sign * signs * np.log(p)) for side, sign in wanted.items()}
    hits = {side: ((p < 0.05) & (signs == sign)).astype(int) for side, sign in wanted.items()}
    return {side: scores for side, scores in hits.items() if scores.any()}


def check(api, case, observed, expected_false, filter, **options):
    """The number of discoveries. `expected_false(t)` sums over the sides."""

    def found_at(t):
        return {side: kept(case, p, t, filter) for side, p in observed.items()}

    def is_paid(t):
        return t <= case.q and expected_false(t) <= case.q * len(set().union(*found_at(t).values()))

    candidates = {t for p in observed.values() for t in p.values()}
    found = found_at(max((t for t in candidates if is_paid(t)), default=0))
    dag = graphs.build(api, case.size, case.edges)
    options = case.options | options | {"filter": filter}
    result = quietly(api.enrich, case.table, dag, case.items, **options)
    assert set(result.discoveries) == set().union(*found.values())
    if options["direction"] == "both":
        table = result.to_frame().set_index("id")
        for term in result.discoveries:
            sides = [side for side in found if term in found[side]]
            assert table.loc[term, "direction"] == (sides[0] if len(sides) == 1 else "both")
            least = min(observed[side][term] for side in sides)
            assert table.loc[term, "p"] == pytest.approx(float(least), rel=1e-9)
    if filter == "distinct":
        assert (result.adjusted <= case.q + 1e-12).tolist() == result.rejected.tolist()
    return len(result.discoveries)


@pytest.mark.parametrize("test", ["count", "rank"])
@pytest.mark.parametrize(
    ("direction", "filter"),
    [("up", "distinct"), ("both", "distinct"), ("both", "outer"), ("both", None)],
)
def test_the_permutation_threshold(api, test, direction, filter):
    counts = []
    for seed, case in enumerate(cases(20)):
        test_terms, tables = naive_count if test == "count" else naive_rank, {}
        for side, scores in side_scores(case, test, direction, seed).items():
            dealt = np.sort(scores)[naive_orders(seed, SHUFFLES, len(scores)).argsort(axis=1)]
            tables[side] = [test_terms(case.sets, each) for each in (scores, *dealt)]

        def mean_kept(t, case=case, tables=tables):
            total = sum(len(kept(case, p, t, filter)) for own in tables.values() for p in own)
            return Fraction(total, 1 + SHUFFLES)

        observed = {side: own[0] for side, own in tables.items()}
        options = {"test": test, "direction": direction, "permutations": SHUFFLES, "seed": seed}
        counts.append(check(api, case, observed, mean_kept, filter, **options))
    assert 0 < np.count_nonzero(counts) < len(counts)


def test_the_bound_counts_both_directions(api):
    counts = []
    for seed, case in enumerate(cases(40)):
        sides, total = side_scores(case, "count", "both", seed), len(case.table)
        tails = [
            [naive_tail(k, len(genes), int(scores.sum()), total) for k in range(len(genes) + 2)]
            for scores in sides.values()
            for genes in case.sets.values()
        ]

        def bound(t, tails=tails):
            harmonic = sum(Fraction(1, k + 1) for k in range(len(tails)))
            return harmonic * sum(max(p for p in own if p <= t) for own in tails)

        observed = {side: naive_count(case.sets, scores) for side, scores in sides.items()}
        options = {"direction": "both", "dependence": "arbitrary"}
        counts.append(check(api, case, observed, bound, "outer", **options))
    assert 0 < np.count_nonzero(counts) < len(counts)
