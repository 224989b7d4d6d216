"""The rival procedures against SciPy's BH, and at ten times the size."""

from functools import cache, partial

import numpy as np
import pytest
from scipy.stats import false_discovery_control

import wfbh
import wfbh_rs
from ratios import versus
from workloads import go_like_dag, random_tree

VARIANTS = {
    "meijer_goeman": {},
    "meijer_goeman any": {"parents": "any"},
    "structured_holm": {},
    "meinshausen": {},
    "inheritance": {},
    "inheritance shaffer": {"shaffer": True},
    "focus_level": {},
    "hommel": {},
    "lynch_guo": {},
    "lynch_guo arbitrary": {"dependence": "arbitrary"},
    "tree_bh": {},
    "star": {},
}
GOLUB_TERMS = 10_484


def hung_from(parent_of, size):
    children = np.arange(1, size)
    return np.stack([parent_of(children), children], axis=1)


SHAPES = {
    "tree": random_tree,
    "chain": partial(hung_from, lambda child: child - 1),
    "comb": partial(hung_from, lambda child: (child - 1) // 2 * 2),
    "star": partial(hung_from, np.zeros_like),
    "dag": go_like_dag,
}


def method_of(variant):
    return wfbh_rs.methods()[variant.split()[0]]


def needs_forest(variant):
    return method_of(variant).graphs == "forest"


@cache
def problem(shape, size):
    """Inner nodes and half the leaves are significant, so that no procedure can stop early."""
    edges, rng = SHAPES[shape](size), np.random.default_rng(3)
    is_signal = np.isin(np.arange(size), edges[:, 0]) | (rng.random(size) < 0.5)
    p = rng.random(size) * np.where(is_signal, 0.05 / size, 1)
    return p, wfbh_rs.Dag.from_edges(edges, range(size))


def decide(variant, p, dag):
    return getattr(wfbh_rs, variant.split()[0])(p, dag, **VARIANTS[variant])


def adjust(variant, p, dag):
    return decide(variant, p, dag).adjusted


@pytest.mark.parametrize("variant", VARIANTS)
def test_against_scipy(race, report, golub, variant):
    on_tree = needs_forest(variant)
    p, dag = problem("tree", GOLUB_TERMS) if on_tree else golub
    plain = getattr(wfbh, variant.split()[0])(p, dag, **VARIANTS[variant])
    assert np.array_equal(decide(variant, p, dag).rejected, plain.rejected)
    rust = partial(adjust, variant, p, dag)
    times = race(rounds=10, calls=5, scipy=lambda: false_discovery_control(p), rust=rust)
    what = f"{variant} on {'a tree' if on_tree else 'Golub GO'}, adjusted: over SciPy's BH"
    versus(report, what, times, "rust", "scipy", at_most=20)


@pytest.mark.parametrize(
    ("variant", "work"),
    [(variant, decide) for variant in VARIANTS]
    + [(variant, adjust) for variant in VARIANTS if method_of(variant).has_adjusted],
)
def test_ten_times_the_nodes(race, report, variant, work):
    """Reports the shape on which the time grows most."""
    shapes = [shape for shape in SHAPES if shape != "dag" or not needs_forest(variant)]
    assert decide(variant, *problem("tree", GOLUB_TERMS)).rejected.mean() > 0.5
    rivals = {
        f"{shape} x{scale}": partial(work, variant, *problem(shape, scale * GOLUB_TERMS))
        for shape in shapes
        for scale in (1, 10)
    }
    times = race(rounds=7, calls=3, **rivals)
    worst = max(shapes, key=lambda s: np.median(times[f"{s} x10"] / times[f"{s} x1"]))
    what = f"{variant}, {work.__name__}: ten times the nodes, at worst"
    versus(report, what, times, f"{worst} x10", f"{worst} x1", at_most=20)
