"""One catalogue of small graphs, as (size, edges), and seeded random cases."""

from fractions import Fraction

import numpy as np

NAMED = {
    "lone node": (1, []),
    "lone nodes": (4, []),
    "chain": (4, [(0, 1), (1, 2), (2, 3)]),
    "star": (5, [(0, 1), (0, 2), (0, 3), (0, 4)]),
    "two uneven trees": (7, [(0, 2), (0, 3), (0, 4), (1, 5), (1, 6)]),
    "diamond": (4, [(0, 1), (0, 2), (1, 3), (2, 3)]),
    "shortcut": (5, [(0, 1), (1, 2), (0, 2), (0, 3), (1, 4)]),
    "shared leaves": (6, [(0, 2), (0, 3), (0, 4), (1, 3), (1, 4), (1, 5)]),
}


def random_graph(rng, *, forest):
    size = int(rng.integers(2, 22))
    order = rng.permutation(size).tolist()
    edges = []
    for position in range(1, size):
        count = rng.choice([0, 1, 1, 1, 1] if forest else [0, 1, 1, 1, 2, 2, 3])
        # Favouring early parents makes groups large enough to learn from.
        parents = {int(position * rng.random() ** 2) for _ in range(count)}
        edges += [(order[parent], order[position]) for parent in parents]
    return size, edges


def random_pvalues(rng, size):
    """Exact decimals on a coarse grid, so that ties, zeros and ones are common."""
    thousandths = np.where(
        rng.random(size) < rng.uniform(0.4, 1),
        rng.choice([0, 1, 1, 2, 5, 10, 20, 25, 40, 50], size),
        rng.choice([100, 200, 300, 500, 700, 1000], size),
    )
    return [Fraction(int(value), 1000) for value in thousandths]


def cases(count, *, forests_only=False):
    """(rng, size, edges, p): the named graphs first, then random forests and DAGs in turn."""
    named = [] if forests_only else list(NAMED.values())
    for seed in range(count):
        rng = np.random.default_rng(seed)
        forest = forests_only or seed % 2 == 0
        size, edges = named[seed] if seed < len(named) else random_graph(rng, forest=forest)
        yield rng, size, edges, random_pvalues(rng, size)


def build(api, size, edges):
    return api.Dag.from_edges(edges, range(size))


def floats(values):
    return np.array([float(value) for value in values])
