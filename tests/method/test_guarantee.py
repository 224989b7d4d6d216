"""The stated guarantee, case by case."""

import re
from itertools import product

import numpy as np
import pytest

import wfbh
from support import ROOT
from wfbh._analysis.guarantee import Facts, FilterKind, WeightKind
from wfbh._analysis.settings import DEPENDENCES
from wfbh._analysis.smoothing import ANY_DEPENDENCE_COMBINERS, COMBINERS

BRANCHES = [(0, 1), (0, 2), (1, 3), (1, 4), (1, 5), (2, 6), (2, 7), (2, 8)]
TREE = wfbh.Dag.from_edges(BRANCHES)
# Nodes 1 and 2 share a child, so depth 2 is outside D_t.
DAG = wfbh.Dag.from_edges([*BRANCHES, (2, 5)])
WIDE_STAR = wfbh.Dag.from_edges([(0, leaf) for leaf in range(1, 30)])
INDEPENDENT = {"dependence": "independent"}


def keep_all(selected, p):
    return selected


def guarantee(dag, procedure=wfbh.weighted_focused_bh, **options):
    return procedure(np.linspace(0.001, 0.9, len(dag)), dag, **options).guarantee


@pytest.mark.parametrize(
    ("status", "dag", "options"),
    [
        ("proven", DAG, INDEPENDENT),
        ("proven", DAG, INDEPENDENT | {"weights": "storey", "filter": None}),
        ("proven", DAG, INDEPENDENT | {"weights": wfbh.Groups([[1, 2], [2, 3, 4]])}),
        ("proven", TREE, INDEPENDENT | {"filter": "outer", "weights": "balanced"}),
        ("proven", DAG, INDEPENDENT | {"filter": wfbh.Monotonic(keep_all)}),
        ("none", DAG, INDEPENDENT | {"filter": keep_all}),
        ("none", DAG, INDEPENDENT | {"filter": "outer"}),
        ("none", DAG, INDEPENDENT | {"weights": lambda p: p + 1}),
        ("proven", TREE, INDEPENDENT | {"smoothing": "stouffer"}),
        ("proven", DAG, INDEPENDENT | {"smoothing": "tippett", "depths": "disjoint"}),
        ("none", DAG, INDEPENDENT | {"smoothing": "tippett"}),
        ("none", TREE, INDEPENDENT | {"smoothing": "fisher", "weights": "storey"}),
        ("none", TREE, INDEPENDENT | {"smoothing": "bonferroni"}),
        ("proven", DAG, {"weights": None, "smoothing": "simes"}),
        ("proven", DAG, {"weights": np.arange(1, 10), "filter": wfbh.Screen(0.1)}),
        ("proven", DAG, {"small_group": 9}),
        ("none", DAG, {"weights": None, "smoothing": "fisher"}),
        ("proven", DAG, {"dependence": "arbitrary", "filter": keep_all, "smoothing": "harmonic"}),
        ("none", DAG, {"dependence": "arbitrary", "smoothing": "simes"}),
        ("none", DAG, {"dependence": "arbitrary", "depths": "all"}),
        ("none", DAG, {"dependence": "arbitrary", "reshape": "none"}),
        ("proven", DAG, {"dependence": "across_depths", "filter": "outer"}),
        ("none", DAG, {"dependence": "across_depths", "weights": "storey"}),
        ("proven", TREE, INDEPENDENT | {"smoothing": "geometric", "reshape": "by"}),
        ("none", DAG, INDEPENDENT | {"smoothing": "geometric", "reshape": "by"}),
        ("simulated", DAG, {}),
        ("simulated", DAG, {"smoothing": "simes", "weights": "balanced"}),
        ("none", DAG, {"lam": 0.5}),
        ("none", DAG, {"filter": None}),
        ("none", WIDE_STAR, {}),
        ("simulated", DAG, INDEPENDENT | {"smoothing": "fisher", "lam": 0.05}),
        ("none", DAG, INDEPENDENT | {"smoothing": "fisher"}),
    ],
)
def test_status(status, dag, options):
    assert guarantee(dag, **options).status == status


@pytest.mark.parametrize(
    ("status", "procedure", "options"),
    [
        ("proven", wfbh.bh, {}),
        ("proven", wfbh.dagger, {}),
        ("proven", wfbh.dagger, {"dependence": "arbitrary"}),
        ("none", wfbh.dagger, {"smoothing": "fisher"}),
        ("none", wfbh.storey_bh, {}),
        ("proven", wfbh.storey_bh, INDEPENDENT),
        ("none", wfbh.yekutieli, INDEPENDENT),
        ("none", wfbh.yekutieli, INDEPENDENT | {"level": 0.05 / 2.88}),
    ],
)
def test_status_of_the_competitors(status, procedure, options):
    assert guarantee(TREE, procedure, **options).status == status


def test_following_the_advice_earns_a_proof():
    advised = 0
    for dependence, filter, weights, smoothing in product(
        ["independent", "positive", "across_depths", "arbitrary"],
        ["dag", "outer", keep_all],
        ["dag", "storey", None, lambda p: p + 1],
        [None, "simes", "fisher", "harmonic"],
    ):
        options = {"dependence": dependence, "filter": filter}
        options |= {"weights": weights, "smoothing": smoothing}
        if (stated := guarantee(DAG, **options)).status != "proven":
            advice = stated.reason.split("for a proof, use ")[1].split(", or ")[0]
            changes = {
                name: value or None for name, value in re.findall(r'(\w+)=(?:None|"(\w+)")', advice)
            }
            assert guarantee(DAG, **options | changes).status == "proven", (options, advice)
            advised += 1
    assert advised > 100


def test_the_reason_names_the_assumptions():
    reason = guarantee(TREE, smoothing="fisher", **INDEPENDENT).reason
    assert all(words in reason for words in ("independent", "only true nulls below", "uniform"))


@pytest.mark.parametrize(
    ("dependence", "lam", "reshape"),
    [
        ("independent", 0.5, None),
        ("positive", 0.1, None),
        ("across_depths", 0.5, "by"),
        ("arbitrary", 0.1, "by"),
    ],
)
def test_dependence_sets_the_defaults(api, dependence, lam, reshape):
    result = api.weighted_focused_bh(np.full(9, 0.01), TREE, q=0.1, dependence=dependence)
    assert (result.settings.lam, result.settings.reshape) == (lam, reshape)
    assert (result.weights == 1).all() == (dependence == "arbitrary")


def cells_that_describe(facts):
    """For each column of the manual's table, the entries that are true of these facts."""
    independent = facts.dependence == "independent"
    valid = (
        independent
        or facts.smoothing in ANY_DEPENDENCE_COMBINERS
        or (facts.smoothing, facts.dependence) == ("simes", "positive")
    )
    siblings = facts.weights == WeightKind.SIBLINGS
    cautious = siblings and facts.lam_at_most_q
    columns = [
        {"yes": facts.reshaped, "no": not facts.reshaped},
        {
            "any": True,
            facts.filter: True,
            "monotonic": facts.filter in (FilterKind.ANCESTORS, FilterKind.MONOTONIC),
            "outer": facts.filter == FilterKind.SELECTION_ONLY,
        },
        {"any": True, "positive": independent, facts.dependence: True},
        {"any": True, facts.smoothing: True, "valid under that dependence": valid},
        {
            facts.weights: True,
            "any built-in": facts.weights != WeightKind.FUNCTION,
            "DAG weights within D_t": siblings and facts.within_disjoint,
            "DAG weights with lam <= q in small families": cautious and facts.small_families,
            "DAG weights with lam <= q outside D_t": cautious and not facts.within_disjoint,
        },
    ]
    return [{entry for entry, holds in column.items() if holds} for column in columns]


def test_the_table_in_the_manual_gives_every_status():
    page = (ROOT / "docs/guarantees.md").read_text()
    lines = re.findall(r"^\| ((?:proven|simulated) \|.*) \|$", page, re.MULTILINE)
    rows = [[cell.split(", ") for cell in line.split(" | ")] for line in lines]
    both, smoothings = (False, True), ("none", *COMBINERS)
    for values in product(both, FilterKind, DEPENDENCES, smoothings, WeightKind, both, both, both):
        facts = Facts(*values)
        true = cells_that_describe(facts)
        statuses = [row[0][0] for row in rows if all(map(set.intersection, true, row[1:]))]
        assert facts.status() == [*statuses, "none"][0], facts


def test_a_status_is_plain_text():
    assert type(guarantee(TREE).status) is str
