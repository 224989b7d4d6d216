"""The rival procedures, read straight off their definitions, in exact arithmetic."""

from fractions import Fraction
from functools import cache
from itertools import combinations


def leaves_of(graph):
    return {i for i in graph.nodes if not graph.children[i]}


@cache
def effective(graph, i):
    """The leaves and the nodes at or below i, each split among its parents."""
    below = [(effective(graph, j), len(graph.parents[j])) for j in graph.children[i]]
    leaves = sum(counts[0] / parents for counts, parents in below) if below else Fraction(1)
    return leaves, Fraction(1) + sum(counts[1] / parents for counts, parents in below)


def all_parents(graph, rejected):
    unrejected = leaves_of(graph) - rejected
    held = {i: Fraction(i in unrejected) for i in graph.nodes if i not in rejected}
    for i in sorted(held, key=lambda i: -graph.depth[i]):
        if parents := graph.parents[i] - rejected:
            for j in parents:
                held[j] += held[i] / len(parents)
            held[i] = 0
    return {i: mass / len(unrejected) for i, mass in held.items()}


def any_parent(graph, rejected):
    def rejected_share(parents):
        return Fraction(len(parents & rejected), len(parents)) if parents else 1

    unrejected = len(leaves_of(graph) - rejected)
    return {
        i: effective(graph, i)[0] / unrejected * rejected_share(graph.parents[i])
        for i in graph.nodes
    }


def structured_holm(graph, rejected):
    return dict.fromkeys(graph.nodes, Fraction(1, len(graph.nodes) - len(rejected)))


def meinshausen(graph, rejected):
    total = len(leaves_of(graph))
    return {i: effective(graph, i)[0] / total for i in graph.nodes if graph.parents[i] <= rejected}


def focus_level(graph, rejected):
    unrejected = leaves_of(graph) - rejected
    return dict.fromkeys(unrejected, Fraction(1, len(unrejected)))


def inheritance(graph, rejected):
    shares, estates = {}, [(graph.levels[1], Fraction(1))]
    for family, wealth in estates:
        heirs = [i for i in family if not graph.descendants[i] | {i} <= rejected]
        for i in heirs:
            share = wealth * effective(graph, i)[0] / sum(effective(graph, j)[0] for j in heirs)
            if i in rejected:
                estates.append((graph.children[i], share))
            else:
                shares[i] = share
    return shares


def shaffer(graph, rejected):
    shares = inheritance(graph, rejected)
    for i in shares:
        for j in graph.parents[i]:
            siblings = graph.children[j] - {i}
            if siblings and siblings <= leaves_of(graph) - rejected:
                shares[i] *= effective(graph, j)[0] / (effective(graph, j)[0] - 1)
    return shares


def sequential(graph, p, shares_of):
    """The adjusted p-values, not yet capped."""
    entered, alpha = {}, Fraction(0)
    while len(entered) < len(p):
        shares = shares_of(graph, set(entered))
        needed = {i: p[i] / share for i, share in shares.items() if share and i not in entered}
        alpha = max(alpha, min(needed.values()))
        for i in (i for i in needed if needed[i] <= alpha):
            entered = dict.fromkeys(graph.ancestors[i] | {i}, alpha) | entered
    return [entered[i] for i in graph.nodes]


def lynch_guo(graph, p, q, any_dependence):
    rejected, total = set(), len(leaves_of(graph))

    def level(i, r):
        (leaves, n), d = effective(graph, i), graph.depth[i]
        so_far = sum(depth <= d for depth in graph.depth)
        divisor = 1 + sum(1 / (n + j) for j in range(d, so_far)) * any_dependence
        return q * leaves / total * (n + r + len(rejected) - 1) / n / divisor

    for members in graph.levels.values():
        rejected |= _step_up([i for i in members if graph.parents[i] <= rejected], p, level)
    return rejected


def _step_up(candidates, p, level):
    for r in range(len(candidates), 0, -1):
        if len(passing := {i for i in candidates if p[i] <= level(i, r)}) >= r:
            return passing
    return set()


def simes(values):
    return min(len(values) * value / k for k, value in enumerate(sorted(values), 1))


def tree_bh(graph, p, q):
    p = list(p)
    for i in sorted(graph.nodes, key=lambda i: -graph.depth[i]):
        if graph.children[i]:
            p[i] = simes([p[j] for j in graph.children[i]])
    rejected, families = set(), [(graph.levels[1], q)]
    for family, t in families:
        step = t / max(1, len(family))
        passing = _step_up(family, p, lambda i, r, step=step: step * r)
        rejected |= passing
        families += [(graph.children[i], step * len(passing)) for i in passing]
    return rejected


def selective_fdp(graph, rejected, is_null, depth):
    def score(i):
        is_scored = graph.depth[i] == depth or not graph.children[i]
        return float(is_null[i]) if is_scored else average(graph.children[i])

    def average(family):
        scores = [score(i) for i in family if rejected[i]]
        return sum(scores) / max(1, len(scores))

    return average(graph.levels[1])


def _simes_of_largest(p):
    """s_1 to s_(m + 1)."""
    return [simes(sorted(p)[-k:]) for k in range(1, len(p) + 1)] + [0]


def hommel(p):
    s = _simes_of_largest(p)
    return [min(max(s[k], k * value) for k in range(len(p) + 1)) for value in p]


def true_discoveries(p, alpha, chosen):
    h = sum(value > alpha for value in _simes_of_largest(p))
    sizes = range(1, len(chosen) + 1)
    return max((1 - u + sum(h * p[i] <= u * alpha for i in chosen) for u in sizes), default=0)


def closed_testing_bound(p, alpha, chosen):
    """The chosen nodes, less the most of them in any set that Simes' test does not reject."""
    sets = (s for k in range(1, len(p) + 1) for s in combinations(range(len(p)), k))
    standing = (s for s in sets if simes([p[i] for i in s]) > alpha)
    return len(chosen) - max((len(chosen.intersection(s)) for s in standing), default=0)


def star(graph, p, pstar):
    """The adjusted p-values, not yet capped."""
    masked = [min(value, (1 - value) * pstar / (1 - pstar)) for value in p]
    left, estimates = set(graph.nodes), [[] for _ in p]
    while left:
        fdp = (1 + sum(p[i] > pstar for i in left)) / ((1 - pstar) * (1 + len(left)))
        for i in left:
            estimates[i].append(fdp)
        outer = [i for i in left if not graph.children[i] & left]
        greatest = max(masked[i] for i in outer)
        left -= {i for i in outer if masked[i] == greatest}
    return [min(values) for values in estimates]
