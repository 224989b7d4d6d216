"""`clade_test` read straight off its definition: exact shares, least squares, a loop per node."""

from fractions import Fraction

import numpy as np
import pandas as pd
from scipy.stats import rankdata


def permutations(seed, blocks):
    """Fisher-Yates within runs of equal blocks, on halves of PCG64's numbers."""
    stream = np.random.PCG64(seed)
    while True:
        numbers = stream.random_raw((len(blocks) + 1) // 2).tolist()
        halves = [half for number in numbers for half in (number % 2**32, number >> 32)]
        order = list(range(len(blocks)))
        for position, block in enumerate(blocks):
            first = blocks.index(block)
            other = first + (halves[position] * (position - first + 1) >> 32)
            order[position], order[other] = order[other], order[position]
        yield order


def shares_by_node(counts, dag):
    below = {node: {node} for node in dag.nodes}
    for parent, child in reversed(dag.edges):
        below[parent] |= below[child]
    shares = {
        node: [
            Fraction(int(column[column.index.isin(members)].sum()), int(column.sum()))
            for _, column in counts.items()
        ]
        for node, members in below.items()
    }
    return pd.DataFrame(shares, counts.columns)


def residuals(values, regressors):
    regressors = np.where(np.abs(regressors) < 1e-10, 0, regressors)
    return values - regressors @ np.linalg.lstsq(regressors, values, rcond=1e-9)[0]


def naive_clade_test(counts, sheet, dag, variable, covariates=(), subject=None, *, most, seed=0):
    """The samples are in order of name, and none needs to be left out."""
    shares, blocks = shares_by_node(counts, dag), [0] * len(sheet)
    x = pd.get_dummies(sheet[[variable]]).astype(float)
    z = pd.get_dummies(sheet[list(covariates)].assign(one=1)).astype(float)
    if subject and sheet.groupby(subject)[variable].nunique().max() == 1:
        groups = sheet.groupby(subject).groups.values()
        shares = pd.DataFrame([shares.loc[names].sum() / len(names) for names in groups])
        x, z = (frame.groupby(sheet[subject]).mean() for frame in (x, z))
        blocks = [0] * len(x)
    elif subject:
        order = sheet.sort_values(subject, kind="stable").index
        z = z.join(pd.get_dummies(sheet[subject]).astype(float))
        shares, x, z, blocks = shares.loc[order], x.loc[order], z.loc[order], sorted(sheet[subject])
    z = z.to_numpy()
    x = residuals(x.to_numpy(), z)
    shares = shares.loc[:, shares.nunique() > 1]
    exact_order = shares.apply(lambda column: column.map(sorted(set(column)).index))
    ranks = residuals(rankdata(exact_order, axis=0), z)

    def explained(order):
        return ((ranks - residuals(ranks, residuals(x[order], z))) ** 2).sum(axis=0)

    observed, orders = explained(list(range(len(x)))), permutations(seed, blocks)
    reaches = np.array([explained(next(orders)) >= observed - 1e-8 for _ in range(most)])
    return sequential(shares.columns, reaches, enough=50)


def sequential(nodes, reaches, enough):
    """Besag and Clifford's p-values, from a row per permutation and a column per node."""
    p = {}
    for node, column in zip(nodes, reaches.T, strict=True):
        found = np.flatnonzero(column) + 1
        if len(found) >= enough:
            p[node] = enough / found[enough - 1]
        else:
            p[node] = (1 + len(found)) / (1 + len(reaches))
    return p
