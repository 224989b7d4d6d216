"""Slow versions read straight off the definitions, in exact arithmetic where it is possible."""

import math
from fractions import Fraction

import mpmath
import networkx as nx
from scipy.special import digamma


class Graph:
    def __init__(self, size, edges):
        graph = nx.DiGraph(edges)
        graph.add_nodes_from(range(size))
        self.nodes = range(size)
        self.parents = [set(graph.predecessors(i)) for i in self.nodes]
        self.children = [set(graph.successors(i)) for i in self.nodes]
        self.ancestors = [nx.ancestors(graph, i) for i in self.nodes]
        self.descendants = [nx.descendants(graph, i) for i in self.nodes]
        self.depth = [0] * size
        for i in nx.topological_sort(graph):
            self.depth[i] = 1 + max((self.depth[j] for j in self.parents[i]), default=0)
        self.levels = {
            d: {i for i in self.nodes if self.depth[i] == d} for d in sorted(set(self.depth))
        }

    def groups_at(self, depth):
        if depth == 1:
            return [self.levels[1]]
        return [group for children in self.children if (group := children & self.levels[depth])]

    def parent_count(self, i):
        return max(1, len(self.parents[i]))

    def is_disjoint(self, depth):
        sets = [self.descendants[i] for i in self.levels[depth]]
        return sum(map(len, sets)) == len(set().union(*sets))


def inverse_weight(i, groups, budgets, p, lam, small_group):
    total = 0
    for group, budget in zip(groups, budgets, strict=True):
        if i in group:
            null_share = (1 + sum(p[j] > lam for j in group)) / ((1 - lam) * len(group))
            total += Fraction(budget) / (
                len(group) * (null_share if len(group) > small_group else 1)
            )
    return total


def group_weights(groups, budgets, p, lam, small_group):
    inverses = (inverse_weight(i, groups, budgets, p, lam, small_group) for i in range(len(p)))
    return [1 / inverse if inverse else Fraction(1) for inverse in inverses]


def dag_weights(graph, scheme, p, lam, small_group, depths):
    def at_depth(depth, p):
        groups, level = graph.groups_at(depth), graph.levels[depth]
        if scheme == "dag":
            budgets = [Fraction(len(level), len(groups))] * len(groups)
        else:
            budgets = [sum(Fraction(1, graph.parent_count(j)) for j in group) for group in groups]
        return {
            i: (graph.parent_count(i) if scheme == "dag" else 1)
            / inverse_weight(i, groups, budgets, p, lam, small_group)
            for i in level
        }

    def applies(depth):
        if depths == "all" or isinstance(depths, list):
            return depths == "all" or depth in depths
        can_gain = min(at_depth(depth, [0] * len(p)).values()) <= 1
        return can_gain and (depths == "auto" or graph.is_disjoint(depth))

    weights = {i: w for d in graph.levels if applies(d) for i, w in at_depth(d, p).items()}
    return [weights.get(i, Fraction(1)) for i in graph.nodes]


def graph_filter(graph, name):
    return {
        None: lambda selected: selected,
        "dag": lambda selected: {i for i in selected if graph.ancestors[i] <= selected},
        "outer": lambda selected: {i for i in selected if not graph.descendants[i] & selected},
    }[name]


def reshaping(reshape, m):
    if reshape is None:
        return lambda k: k
    if reshape == "by":
        return lambda k: k / sum(Fraction(1, j) for j in range(1, m + 1))
    return lambda k: sum(j * reshape[j - 1] for j in range(1, k + 1))


def _selections(p, weights, cap):
    x = {i: w * p_i for i, (w, p_i) in enumerate(zip(weights, p, strict=True)) if p_i <= cap}
    return [(t, {i for i in x if x[i] <= t}) for t in sorted({0, *x.values()})]


def search(p, weights, keep, q, reshape=None, cap=1):
    """The threshold, the selected and the discoveries, with the filter run at every candidate."""
    beta = reshaping(reshape, len(p))
    return next(
        (t, selected, keep(selected))
        for t, selected in reversed(_selections(p, weights, cap))
        if len(p) * t <= q * beta(len(keep(selected)))
    )


def adjusted(p, weights, keep, reshape, *, nested):
    beta, least = reshaping(reshape, len(p)), [1] * len(p)
    for t, selected in _selections(p, weights, 1):
        paid = beta(len(keep(selected)))
        for i in keep(selected) if nested else selected:
            least[i] = min(least[i], len(p) * t / paid if paid else 1 if t else 0)
    return least


def dagger(graph, p, q, reshaped):
    leaves, nodes = {}, {}
    for i in sorted(graph.nodes, key=lambda i: -graph.depth[i]):
        shares = {j: Fraction(1, len(graph.parents[j])) for j in graph.children[i]}
        leaves[i] = sum(leaves[j] * shares[j] for j in shares) if shares else Fraction(1)
        nodes[i] = 1 + sum(nodes[j] * shares[j] for j in shares)
    leaf_count = sum(not children for children in graph.children)
    rejected = set()

    def level(i, r):
        n, d = nodes[i], graph.depth[i]
        factor = n + r + len(rejected) - 1
        if reshaped:
            so_far = sum(depth <= d for depth in graph.depth)
            span = digamma(float(n + so_far)) - digamma(float(n + d - 1))
            factor = (r + len(rejected) - d + 1) / span * (1 + 1e-12)
        return q * leaves[i] / leaf_count * factor / n

    for members in graph.levels.values():
        candidates = [i for i in members if graph.parents[i] <= rejected]
        for r in range(len(candidates), 0, -1):
            if len(passing := {i for i in candidates if p[i] <= level(i, r)}) >= r:
                rejected |= passing
                break
    return rejected


def yekutieli(graph, p, level):
    rejected, families = set(), [sorted(graph.levels[1])]
    for family in families:
        found = search([p[i] for i in family], [1] * len(family), lambda s: s, level)[2]
        rejected |= {family[k] for k in found}
        families += [sorted(graph.children[family[k]]) for k in found if graph.children[family[k]]]
    return rejected


@mpmath.workdps(60)
def combine(method, counts):
    """The combination of a set that holds each p-value `counts[p]` times."""
    n = sum(counts.values())
    values = [(mpmath.mpf(p), count) for p, count in sorted(counts.items())]
    if n == 1:
        return float(values[0][0])
    ranks = [sum(count for _, count in values[: k + 1]) for k in range(len(values))]

    def total(term):
        return mpmath.fsum(count * term(p) for p, count in values)

    def ruger(order):
        k = min(order, n)
        return _binomial_tail(
            k, n, next(p for (p, _), r in zip(values, ranks, strict=True) if r >= k)
        )

    name, _, order = method.partition(":")
    formulas = {
        "simes": lambda: min(n * p / rank for (p, _), rank in zip(values, ranks, strict=True)),
        "fisher": lambda: _gamma_tail(n, -total(mpmath.log)),
        "stouffer": lambda: mpmath.ncdf(total(_normal_quantile) / mpmath.sqrt(n)),
        "tippett": lambda: -mpmath.expm1(n * mpmath.log1p(-values[0][0])),
        "ruger": lambda: ruger(int(order or 2)),
        "bonferroni": lambda: n * values[0][0],
        "arithmetic": lambda: 2 * total(lambda p: p) / n,
        "geometric": lambda: mpmath.e * mpmath.exp(total(mpmath.log) / n),
        "harmonic": lambda: (
            (2 if n == 2 else mpmath.e * mpmath.log(n))
            * n
            / total(lambda p: 1 / p if p else mpmath.inf)
        ),
    }
    return float(min(1, formulas[name]()))


def _gamma_tail(shape, x):
    """The density's integral. `mpmath.gammainc` takes minutes at a shape of a million."""
    if x in (0, mpmath.inf):
        return x == 0
    if shape <= 1000:
        return mpmath.gammainc(shape, x, mpmath.inf, regularized=True)
    spread = math.sqrt(shape)
    start = max(x, shape - 20 * spread)
    steps = [start + spread * step for step in (0, 0.1, 0.5, 2, 5, 10, 15, 20, 25, 30, 45)]

    def log_density(t):
        return (shape - 1) * mpmath.log(t) - t - mpmath.loggamma(shape)

    # Scaled to a peak of 1, since `quad` aims at an absolute error.
    peak = log_density(max(x, shape))
    with mpmath.workdps(25):
        return mpmath.exp(peak) * mpmath.quad(lambda t: mpmath.exp(log_density(t) - peak), steps)


def _binomial_tail(k, n, p):
    """Beta(k, n - k + 1) at p. The many digits outlast the cancellation."""
    with mpmath.workdps(400):
        return 1 - mpmath.fsum(math.comb(n, j) * p**j * (1 - p) ** (n - j) for j in range(k))


def _normal_quantile(p):
    p = min(max(p, mpmath.mpf(1e-300)), 1 - mpmath.mpf(2) ** -53)
    if p > 1e-20:
        return mpmath.sqrt(2) * mpmath.erfinv(2 * p - 1)
    start = -mpmath.sqrt(-2 * mpmath.log(p))
    return mpmath.findroot(lambda z: mpmath.log(mpmath.ncdf(z) / p), start)
