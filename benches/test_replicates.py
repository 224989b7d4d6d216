"""Monte Carlo replicates, against batched NumPy drawing with SciPy's BH, and on two threads."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy.special import ndtr
from scipy.stats import false_discovery_control

import wfbh
import wfbh_rs
from ratios import versus

VALUES_IN_A_BATCH = 250 * 550


def draw_and_bh(replicates, size=550, nonnulls=300):
    """The baseline is spared drawing the truth, smoothing and scoring."""
    rng = np.random.default_rng(0)
    means = np.where(np.arange(size) < nonnulls, 2.0, 0.0)
    batch = round(VALUES_IN_A_BATCH / size)
    assert replicates % batch == 0
    for _ in range(replicates // batch):
        p = ndtr(rng.standard_normal((batch, size)) - means)
        (false_discovery_control(p, axis=1) <= 0.05).sum()


def simulate(package, dag, replicates, threads=1, **settings):
    return package.simulate(
        dag, methods="wfbh", replicates=replicates, threads=threads, progress=False, **settings
    )


@pytest.fixture
def per_replicate(race):
    """Each rival is a number of replicates, and a function that runs so many."""

    def run(rounds, **rivals):
        calls = {name: lambda n=n, work=work: work(n) for name, (n, work) in rivals.items()}
        return {name: times / rivals[name][0] for name, times in race(rounds, **calls).items()}

    return run


def wide_tree(package, threads=1, **settings):
    return lambda count: simulate(package, "wide_tree", count, threads, nonnull=0.5, **settings)


def apart(count):
    """Half each, with nothing shared: the most that this machine's second core can give."""
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(wide_tree(wfbh_rs), [count // 2] * 2))


def test_the_wide_tree(per_replicate, report):
    assert wide_tree(wfbh)(100).equals(wide_tree(wfbh_rs, 2)(100))
    times = per_replicate(
        rounds=25,
        baseline=(5000, draw_and_bh),
        one=(100_000, wide_tree(wfbh_rs)),
        two=(100_000, wide_tree(wfbh_rs, 2)),
        apart=(100_000, apart),
        numpy=(2500, wide_tree(wfbh)),
    )
    what = "A replicate on the wide tree:"
    versus(report, f"{what} speed over NumPy and SciPy's BH", times, "baseline", "one", at_least=15)
    versus(report, f"{what} two threads over one", times, "one", "two", at_least=1.7)
    versus(report, f"{what} two separate runs at once over one", times, "one", "apart")
    versus(report, f"{what} speed over the NumPy engine", times, "numpy", "one")


@pytest.mark.parametrize(
    ("name", "settings", "target"),
    [("rho = 0.3", {"rho": 0.3}, 11), ("Fisher smoothing", {"smoothing": "fisher"}, 7)],
)
def test_the_wide_tree_with(per_replicate, report, name, settings, target):
    rust = wide_tree(wfbh_rs, **settings)
    assert rust(100).equals(wide_tree(wfbh, **settings)(100))
    times = per_replicate(rounds=15, baseline=(5000, draw_and_bh), one=(50_000, rust))
    what = f"The same with {name}: speed over NumPy and SciPy's BH"
    versus(report, what, times, "baseline", "one", at_least=target)


@pytest.mark.parametrize(("smoothing", "target"), [("fisher", 6), ("simes", 2.5)])
def test_biological_process(per_replicate, report, process_graph, smoothing, target):
    def on_go(package, threads=1):
        settings = {"nonnull": 0.1, "smoothing": smoothing}
        return lambda count: simulate(package, process_graph, count, threads, **settings)

    assert on_go(wfbh)(6).equals(on_go(wfbh_rs, 2)(6))
    times = per_replicate(
        rounds=9,
        # A tenth of the leaves and their ancestors are about 6,300 terms.
        baseline=(100, lambda count: draw_and_bh(count, len(process_graph), 6300)),
        one=(1000, on_go(wfbh_rs)),
        two=(1000, on_go(wfbh_rs, 2)),
    )
    what = f"A replicate on BP, {smoothing} smoothing:"
    versus(
        report, f"{what} speed over NumPy and SciPy's BH", times, "baseline", "one", at_least=target
    )
    versus(report, f"{what} two threads over one", times, "one", "two")
