"""Both engines against the definitions, and against counts from the authors' own code."""

import csv
from fractions import Fraction
from functools import cache

import numpy as np
import pytest

import naive
import naive_rivals
from graphs import build, cases, floats, random_pvalues
from support import example

LEVELS = [Fraction(1, 20), Fraction(1, 5), Fraction(1, 2)]
SEQUENTIAL = {
    "all_parents": ("meijer_goeman", {}),
    "any_parent": ("meijer_goeman", {"parents": "any"}),
    "structured_holm": ("structured_holm", {}),
    "focus_level": ("focus_level", {}),
    "meinshausen": ("meinshausen", {}),
    "inheritance": ("inheritance", {}),
    "shaffer": ("inheritance", {"shaffer": True}),
}


@cache
def problems(*, forests_only=False):
    """Each graph with two experiments full of ties, zeros and ones, and one of distinct values."""
    found = []
    for rng, size, edges, p in cases(60, forests_only=forests_only):
        distinct = [Fraction(int(k) ** 3, 1000**3) for k in rng.choice(1000, size, replace=False)]
        found.append((naive.Graph(size, edges), edges, [p, random_pvalues(rng, size), distinct]))
    return found


def run(api, name, edges, rows, **options):
    dag = build(api, len(rows[0]), edges)
    return getattr(api, name)(np.array([floats(row) for row in rows]), dag, **options)


def assert_adjusted(api, name, edges, rows, expected, level_name="alpha", **options):
    capped = np.minimum([floats(row) for row in expected], 1)
    for level in LEVELS:
        result = run(api, name, edges, rows, **{level_name: float(level)}, **options)
        assert result.rejected.tolist() == [[value <= level for value in row] for row in expected]
        assert np.array_equal(result.rejected, result.adjusted <= float(level))
    np.testing.assert_allclose(result.adjusted, capped, rtol=1e-12)


def assert_rejected(result, expected):
    assert [set(row) for row in result.discoveries] == expected
    assert np.isnan(result.adjusted).all()


@cache
def sequential(variant, graph, p):
    return naive_rivals.sequential(graph, p, getattr(naive_rivals, variant))


@pytest.mark.parametrize("variant", SEQUENTIAL)
def test_sequential_rejection(api, variant):
    name, options = SEQUENTIAL[variant]
    for graph, edges, rows in problems(forests_only=api.methods()[name].graphs == "forest"):
        expected = [sequential(variant, graph, tuple(p)) for p in rows]
        assert_adjusted(api, name, edges, rows, expected, **options)


@pytest.mark.parametrize("dependence", ["positive", "arbitrary"])
def test_lynch_guo(api, dependence):
    for graph, edges, rows in problems(forests_only=True):
        for q in LEVELS:
            result = run(api, "lynch_guo", edges, rows, q=float(q), dependence=dependence)
            expected = [
                naive_rivals.lynch_guo(graph, p, q, dependence == "arbitrary") for p in rows
            ]
            assert_rejected(result, expected)


def test_tree_bh(api):
    for graph, edges, rows in problems(forests_only=True):
        for q in LEVELS:
            expected = [naive_rivals.tree_bh(graph, p, q) for p in rows]
            assert_rejected(run(api, "tree_bh", edges, rows, q=float(q)), expected)


@pytest.mark.parametrize("pstar", [Fraction(1, 2), Fraction(1, 5)])
def test_star(api, pstar):
    for graph, edges, rows in problems():
        expected = [naive_rivals.star(graph, p, pstar) for p in rows]
        assert_adjusted(api, "star", edges, rows, expected, "q", pstar=float(pstar))


def test_hommel(api):
    for _, edges, rows in problems():
        assert_adjusted(api, "hommel", edges, rows, [naive_rivals.hommel(p) for p in rows])


def test_true_discoveries(api):
    rng = np.random.default_rng(0)
    for number, (graph, edges, rows) in enumerate(problems()):
        alpha = LEVELS[number % 3]
        results = run(api, "hommel", edges, rows, alpha=float(alpha))
        for row, p in enumerate(rows):
            result = results.experiment(row)
            chosen = {i for i in graph.nodes if rng.random() < 0.6}
            bound = result.true_discoveries(chosen)
            assert bound == naive_rivals.true_discoveries(p, alpha, chosen)
            assert len(p) > 8 or bound == naive_rivals.closed_testing_bound(p, alpha, chosen)
        roots = graph.levels[1]
        tops = roots | graph.children[min(roots)] if len(roots) == 1 else roots
        assert result.to_frame()["true_discoveries"].dropna().to_dict() == {
            i: naive_rivals.true_discoveries(p, alpha, graph.descendants[i] | {i}) for i in tops
        }


def options_of(row):
    procedure, variant = row["procedure"], row["variant"]
    if procedure == "star":
        return {"pstar": float(variant.removeprefix("pstar="))}
    by_procedure = {
        "meijer_goeman": {"parents": variant},
        "inheritance": {"shaffer": variant == "shaffer"},
        "lynch_guo": {"dependence": variant},
    }
    return by_procedure.get(procedure, {})


def test_every_expected_count(api, reference_data):
    with (reference_data / "expected_rivals.tsv").open() as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    assert len(rows) >= 77
    for row in rows:
        level = "alpha" if api.methods()[row["procedure"]].error_rate == "FWER" else "q"
        options = {level: float(row["level"]), **options_of(row)}
        result = getattr(api, row["procedure"])(*example(row["data"]), **options)
        is_bound = row["variant"] == "bound_all_nodes"
        found = result.true_discoveries(result.nodes) if is_bound else len(result.discoveries)
        assert found == int(row["discoveries"]), row
