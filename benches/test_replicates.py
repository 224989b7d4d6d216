"""Monte Carlo replicates, against batched NumPy drawing with SciPy's BH, and on two threads."""

from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import pytest
from scipy.sparse import csr_array
from scipy.special import ndtr
from scipy.stats import false_discovery_control

import wfbh
import wfbh_rs
from ratios import versus

VALUES_IN_A_BATCH = 250 * 550
WIDE_TREE = [(leaf // 10, 50 + leaf) for leaf in range(500)]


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
        rounds=15,
        baseline=(5000, draw_and_bh),
        one=(100_000, wide_tree(wfbh_rs)),
        two=(100_000, wide_tree(wfbh_rs, 2)),
        apart=(100_000, apart),
        numpy=(2500, wide_tree(wfbh)),
    )
    what = "A replicate on the wide tree:"
    versus(report, f"{what} speed over NumPy and SciPy's BH", times, "baseline", "one", at_least=22)
    versus(report, f"{what} two threads over one", times, "one", "two", at_least=1.7)
    versus(report, f"{what} two separate runs at once over one", times, "one", "apart")
    versus(report, f"{what} speed over the NumPy engine", times, "numpy", "one")


@pytest.mark.parametrize(
    ("name", "settings", "target"),
    [("rho = 0.3", {"rho": 0.3}, 16), ("Fisher smoothing", {"smoothing": "fisher"}, 7)],
)
def test_the_wide_tree_with(per_replicate, report, name, settings, target):
    rust = wide_tree(wfbh_rs, **settings)
    assert rust(100).equals(wide_tree(wfbh, **settings)(100))
    times = per_replicate(rounds=9, baseline=(5000, draw_and_bh), one=(50_000, rust))
    what = f"The same with {name}: speed over NumPy and SciPy's BH"
    versus(report, what, times, "baseline", "one", at_least=target)


@pytest.mark.parametrize(
    ("name", "settings", "target"),
    [
        ("Fisher", {"smoothing": "fisher"}, 13),
        ("Simes", {"smoothing": "simes"}, 6),
        ("Simes, all null", {"smoothing": "simes", "nonnull": 0}, 3),
        ("Simes, rho = 0.9", {"smoothing": "simes", "rho": 0.9}, 3),
    ],
)
def test_biological_process(per_replicate, report, process_graph, name, settings, target):
    def on_go(package, threads=1):
        return lambda count: simulate(package, process_graph, count, threads, **settings)

    assert on_go(wfbh)(6).equals(on_go(wfbh_rs, 2)(6))
    replicates = 200 * target
    times = per_replicate(
        rounds=5,
        # A tenth of the leaves and their ancestors are about 6,300 terms.
        baseline=(100, lambda count: draw_and_bh(count, len(process_graph), 6300)),
        one=(replicates, on_go(wfbh_rs)),
        two=(replicates, on_go(wfbh_rs, 2)),
    )
    report_speed(report, f"A replicate on BP, {name}:", times, target)


def report_speed(report, what, times, target):
    versus(report, f"{what} speed over NumPy and SciPy", times, "baseline", "one", at_least=target)
    versus(report, f"{what} two threads over one", times, "one", "two", at_least=1.7)


def membership(dag, items):
    """A sparse matrix of the items at or below each node that has any."""
    columns = {item: place for place, item in enumerate(set().union(*items.values()))}
    below = {node: {columns[item] for item in items.get(node, ())} for node in dag.nodes}
    for parent, child in reversed(dag.edges):
        below[parent] |= below[child]
    rows = [sorted(members) for members in below.values() if members]
    starts = np.cumsum([0, *map(len, rows)])
    matrix = csr_array((np.ones(starts[-1]), np.concatenate(rows), starts))
    return matrix[:, np.flatnonzero(matrix.sum(axis=0))]


def draw_sums_and_bh(matrix, batch):
    scales = 1 / np.sqrt(matrix.sum(axis=1))[:, None]
    means = np.where(np.arange(matrix.shape[1]) % 10 == 0, 2.0, 0.0)[:, None]

    def run(replicates):
        rng = np.random.default_rng(0)
        for _ in range(replicates // batch):
            p = ndtr(matrix @ (rng.standard_normal((len(means), batch)) - means) * scales)
            (false_discovery_control(p.T, axis=1) <= 0.05).sum()

    return run


def test_sums_on_the_wide_tree(per_replicate, report):
    dag = wfbh_rs.Dag.from_edges(WIDE_TREE)
    matrix = membership(dag, {leaf: [leaf] for _, leaf in WIDE_TREE})
    times = per_replicate(
        rounds=9,
        baseline=(5000, draw_sums_and_bh(matrix, 250)),
        one=(100_000, lambda count: simulate(wfbh_rs, dag, count, noise="sums")),
        two=(100_000, lambda count: simulate(wfbh_rs, dag, count, 2, noise="sums")),
    )
    report_speed(report, "Sums on the wide tree:", times, 10)


def test_sums_of_genes(per_replicate, report, process_graph, go_files):
    genes = wfbh_rs.read_annotations(go_files[0].with_name("human.gaf.gz"))
    model = {"noise": "sums", "items": genes}
    times = per_replicate(
        rounds=5,
        baseline=(160, draw_sums_and_bh(membership(process_graph, genes), 16)),
        one=(5000, lambda count: simulate(wfbh_rs, process_graph, count, **model)),
        two=(5000, lambda count: simulate(wfbh_rs, process_graph, count, 2, **model)),
    )
    report_speed(report, "Sums of the human genes on BP:", times, 5)


def test_an_own_draw(per_replicate, report):
    dag, nonnull = wfbh_rs.Dag.from_edges(WIDE_TREE), np.arange(550) < 300

    def draw(rng, count):
        return ndtr(rng.standard_normal((count, 550)) - 2 * nonnull), nonnull

    def by_hand(count):
        """In batches so small that the call stays on this thread."""
        rng = np.random.default_rng(0)
        for _ in range(count // 100):
            wfbh_rs.weighted_focused_bh(draw(rng, 100)[0], dag)

    times = per_replicate(
        rounds=7,
        by_hand=(10_000, by_hand),
        one=(20_000, lambda count: simulate(wfbh_rs, dag, count, draw=draw)),
        two=(40_000, lambda count: simulate(wfbh_rs, dag, count, 2, draw=draw)),
    )
    what = "An own draw: time over the draw and the batch call"
    versus(report, what, times, "one", "by_hand", at_most=1.3)
    versus(report, "An own draw: two threads over one", times, "one", "two", at_least=1.7)


def test_a_monotonic_filter(per_replicate, report, process_graph):
    passes, calls = np.arange(len(process_graph)) % 2 == 0, []

    def screen(selected, p):
        calls.append(1)
        return selected & passes

    def with_filter(chosen):
        method = partial(wfbh_rs.focused_bh, filter=chosen)
        return lambda n: wfbh_rs.simulate(process_graph, methods=method, mu=3, replicates=n)

    plain, monotonic = with_filter(screen), with_filter(wfbh_rs.Monotonic(screen))
    assert plain(2)["power"].equals(monotonic(2)["power"])
    calls.clear()
    monotonic(100)
    what, most = "A Monotonic filter on BP: calls a replicate", round(np.log2(len(process_graph)))
    report(what, len(calls) / 100, "the target is log2 of the nodes", at_most=most)
    times = per_replicate(rounds=3, plain=(5, plain), monotonic=(50, monotonic))
    versus(report, "The same: speed over a plain function", times, "plain", "monotonic")
