"""`enrich` and `global_test` against slow versions read straight off the definitions."""

from fractions import Fraction
from functools import cache
from math import comb, sqrt

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm, rankdata

import graphs
import naive
from support import quietly
from wfbh._pvalues.hypergeometric import Tails

SHUFFLES = 19


@cache
def naive_tail(hits, size, drawn, total):
    ways = (
        comb(size, k) * comb(total - size, drawn - k) for k in range(hits, min(size, drawn) + 1)
    )
    return Fraction(sum(ways), comb(total, drawn))


def naive_count(sets, is_hit):
    drawn, total = int(sum(is_hit)), len(is_hit)
    return {
        term: naive_tail(int(sum(is_hit[list(genes)])), len(genes), drawn, total)
        for term, genes in sets.items()
    }


def naive_rank(sets, ranks):
    total, p = len(ranks), {}
    for term, genes in sets.items():
        spread = sqrt(len(genes) * (total - len(genes)) / (total - 1) * ranks.var())
        excess = sum(ranks[list(genes)]) - len(genes) * ranks.mean()
        # Rounded, so that scores which are equal on paper tie.
        p[term] = norm.sf(round(excess / spread, 11)) if spread else 1.0
    return p


def naive_orders(seed, count, length):
    return np.random.PCG64(seed).random_raw((count, length)).argsort(axis=1)


class Case:
    """A random graph whose genes change in some terms, with random options."""

    def __init__(self, rng, size, edges):
        self.graph, self.size, self.edges = naive.Graph(size, edges), size, edges
        total = int(rng.integers(8, 40))
        own = [set(np.flatnonzero(rng.random(total) < 0.12).tolist()) for _ in range(size)]
        for gene in range(total):
            own[rng.integers(size)].add(gene)
        genes = [f"g{gene:02}" for gene in range(total)]
        self.items = {term: [genes[gene] for gene in own[term]] for term in range(size)}
        sets = [own[i].union(*(own[j] for j in self.graph.descendants[i])) for i in range(size)]
        sizes = sorted(rng.choice([len(genes) for genes in sets if genes], 2).tolist())
        least, most = sizes if rng.random() < 0.3 else (1, total)
        self.sets = {i: sets[i] for i in range(size) if least <= len(sets[i]) <= most}

        p = rng.choice([0.01, 0.1, 0.2, 0.5, 0.7, 0.9, 1.0], total)
        p[list(own[rng.integers(size)] | own[rng.integers(size)])] /= 100
        p[:2] = 0.001, 1.0
        self.table = pd.DataFrame({"pvalue": p, "padj": p}, genes)
        self.q = Fraction(int(rng.choice([5, 10, 25, 50])), 100)
        self.options = {"q": float(self.q), "min_size": least, "max_size": most}
        self.options["filter"] = "outer" if rng.random() < 0.7 else None

    def kept(self, p, t):
        selected = {term for term in p if p[term] <= t}
        if self.options["filter"] is None:
            return selected
        return {term for term in selected if not self.graph.descendants[term] & selected}

    def check(self, api, p, expected_false, **options):
        """The number of discoveries. `expected_false(t)` is the threshold rule's left side."""
        dag = graphs.build(api, self.size, self.edges)
        result = quietly(api.enrich, self.table, dag, self.items, **self.options, **options)
        least_q = {t: max(t, expected_false(t) / len(self.kept(p, t))) for t in set(p.values())}
        threshold = max((t for t in least_q if least_q[t] <= self.q), default=0)
        adjusted = [min(1, *(least_q[t] for t in least_q if t >= own)) for own in p.values()]
        assert result.nodes == tuple(p)
        np.testing.assert_allclose(result.p, graphs.floats(p.values()), rtol=1e-9)
        np.testing.assert_allclose(result.adjusted, graphs.floats(adjusted), rtol=1e-9)
        assert result.selected.tolist() == [own <= threshold for own in p.values()]
        assert set(result.discoveries) == self.kept(p, threshold)
        assert result.threshold == pytest.approx(float(threshold), rel=1e-9)
        return len(result.discoveries)


def cases(count):
    return (Case(rng, size, edges) for rng, size, edges, _ in graphs.cases(count))


@pytest.mark.parametrize("test", ["count", "rank"])
def test_the_permutation_threshold(api, test):
    found = []
    for seed, case in enumerate(cases(60 if test == "count" else 30)):
        values = case.table["pvalue"].to_numpy()
        scores = (values < 0.05).astype(int) if test == "count" else rankdata(-values)
        test_terms = naive_count if test == "count" else naive_rank
        dealt = np.sort(scores)[naive_orders(seed, SHUFFLES, len(scores)).argsort(axis=1)]
        tables = [test_terms(case.sets, each) for each in (scores, *dealt)]

        def mean_kept(t, case=case, tables=tables):
            return Fraction(sum(len(case.kept(p, t)) for p in tables), 1 + SHUFFLES)

        options = {"test": test, "permutations": SHUFFLES, "seed": seed}
        found.append(case.check(api, tables[0], mean_kept, **options))
    assert 0.25 < np.mean(np.array(found) > 0) < 0.95


def test_the_bound_for_arbitrary_dependence(api):
    found = []
    for case in cases(80):
        is_hit = case.table["padj"].to_numpy() < 0.05
        harmonic = sum(Fraction(1, j + 1) for j in range(len(case.sets)))
        attainable = [
            [
                naive_tail(k, len(genes), int(is_hit.sum()), len(is_hit))
                for k in range(len(genes) + 2)
            ]
            for genes in case.sets.values()
        ]

        def bound(t, harmonic=harmonic, attainable=attainable):
            return harmonic * sum(max(p for p in tails if p <= t) for tails in attainable)

        found.append(case.check(api, naive_count(case.sets, is_hit), bound, dependence="arbitrary"))
    assert 0.25 < np.mean(np.array(found) > 0) < 0.95


@pytest.mark.parametrize(("size", "drawn", "total"), [(900, 700, 2500), (1200, 1900, 2000)])
def test_tails_keep_their_digits_far_out(size, drawn, total):
    hits = np.arange(0, size + 1, 60)
    exact = graphs.floats(naive_tail(int(k), size, drawn, total) for k in hits)
    tails = Tails(np.full(len(hits), size), drawn, total).at(hits)
    np.testing.assert_allclose(tails, exact, rtol=1e-12, atol=1e-305)
    assert exact[exact > 0].min() < 1e-20


@pytest.mark.parametrize("sizes", [(4, 4), (7, 2), (3, 5, 2, 3)])
def test_the_global_test(api, sizes):
    groups = np.arange(len(sizes)).repeat(sizes)
    samples = [f"s{sample:02}" for sample in range(len(groups))]
    for seed, case in enumerate(cases(12)):
        values = np.random.default_rng(seed).integers(0, 4, (len(case.table), len(groups)))

        def between(labels, values=values):
            """In whole numbers, so that ties are exact."""
            shares = (np.prod(sizes) // size for size in sizes)
            return sum(values[:, labels == g].sum(1) ** 2 * share for g, share in enumerate(shares))

        shuffled = np.array([between(groups[o]) for o in naive_orders(seed, 37, len(groups))])
        excess = shuffled - between(groups)
        p = quietly(
            api.global_test,
            pd.DataFrame(values, case.table.index, samples),
            pd.Series(groups, samples),
            graphs.build(api, case.size, case.edges),
            case.items,
            permutations=37,
            seed=seed,
        )
        for term, genes in case.sets.items():
            assert p[term] == (1 + (excess[:, list(genes)].sum(axis=1) >= 0).sum()) / 38
