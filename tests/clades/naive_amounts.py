"""The test against a yardstick, read straight off its definition: dense, and a loop per node."""

import numpy as np
import pandas as pd
from naive_clades import permutations, residuals, sequential
from scipy import stats


def scores(reads, sizes):
    """Both are by sample."""
    kept = sizes.min() / sizes
    return 2 * sum(1 - reads.rpow(1 - kept / 4**k, axis=0) for k in range(16))


def prevalence(reads, sizes):
    kept = np.minimum(1, np.percentile(sizes, 10) / sizes)
    return (1 - reads.rpow(1 - kept, axis=0)).mean()


class Model:
    def __init__(self, sheet, variable, covariates=(), subject=None):
        self.sheet, self.subject = sheet, subject
        self.is_between = subject and sheet.groupby(subject)[variable].nunique().max() == 1
        x = pd.get_dummies(sheet[[variable]], drop_first=True).astype(float)
        z = pd.get_dummies(sheet[list(covariates)].assign(one=1)).astype(float)
        self.blocks = [0] * len(self.by_unit(x))
        if subject and not self.is_between:
            z, self.blocks = z.join(pd.get_dummies(sheet[subject]) * 1.0), sorted(sheet[subject])
        self.z = self.by_unit(z).to_numpy()
        self.x = residuals(self.by_unit(x).to_numpy(), self.z)
        self.basis = np.linalg.qr(self.x)[0]
        self.leverage = (self.basis**2).sum(axis=1)

    def by_unit(self, values):
        if self.is_between:
            return values.groupby(self.sheet[self.subject]).mean()
        if self.subject:
            return values.loc[self.sheet.sort_values(self.subject, kind="stable").index]
        return values

    def left(self, y):
        return residuals(self.by_unit(y).to_numpy(), self.z)


def stable_sizes(reads, model):
    totals = reads.sum(axis=1)
    common = reads.loc[:, prevalence(reads, totals) >= np.clip(10 * model.leverage.max(), 0.1, 0.5)]
    shares = common.div(totals, axis=0).mean()
    weighted, members = common * np.minimum(1, shares.quantile(0.8) / shares), common.columns

    def effects_against(members):
        y = model.left(scores(common, 1 + weighted[members].sum(axis=1)))
        return (model.basis.T @ y / np.sqrt((y**2).mean(axis=0))).T

    for _ in range(6):
        effects = effects_against(members)
        distances = np.linalg.norm(effects[:, None] - effects, axis=2)
        half = len(effects) // 2
        densest = distances[np.sort(distances)[:, half].argmin()].argsort()[: half + 1]
        from_mean = np.linalg.norm(effects - effects[densest].mean(axis=0), axis=1)
        members = common.columns[from_mean.argsort()[: round(0.7 * len(effects))]]
    effects = pd.DataFrame(effects_against(members), common.columns)
    steps = effects.drop(members) - effects.loc[members].mean()
    side = steps.div(np.linalg.norm(steps, axis=1), axis=0).mean()
    length = np.linalg.norm(side)
    if length >= 0.7 and (effects.loc[members] @ side).std(ddof=0) > 0.85 * length:
        for _ in range(3):
            towards = (pd.DataFrame(effects_against(members), common.columns) @ side)[members]
            members = members[towards < towards.quantile(0.9)]
    return 1 + weighted[members].sum(axis=1)


def hypotheses(reads, sizes, dag, groups):
    """The reads of the nodes that are tested."""
    below = {node: {node} for node in dag.nodes}
    for parent, child in reversed(dag.edges):
        below[parent] |= below[child]
    sums = pd.DataFrame(
        {k: reads.loc[:, reads.columns.isin(v)].sum(axis=1) for k, v in below.items()}
    )
    is_common = prevalence(sums, sizes) >= min(0.4 / groups, 16 / len(sizes))
    ratios = sums.div(sizes, axis=0)
    means = ratios.mean()
    repeats = {a for a, b in dag.edges if is_common[b] and means[b] >= 0.8 * means[a]}
    return sums.loc[:, is_common & (ratios.std() > 1e-12 * means) & ~sums.columns.isin(repeats)]


def pvalues(y, sizes, model, most, seed):
    left, ranks = model.left(y), stats.rankdata(model.by_unit(sizes))
    fits = np.array([np.polyval(np.polyfit(ranks, r**2, 1), ranks).clip(0) for r in left.T])
    discounts = np.maximum(1, np.average(fits, 1, model.leverage) / fits.mean(axis=1))

    def explained(order):
        return ((left - residuals(left, residuals(model.x[order], model.z))) ** 2).sum(axis=0)

    observed, orders = (
        explained(list(range(len(left)))) / discounts,
        permutations(seed, model.blocks),
    )
    reaches = np.array([explained(next(orders)) >= observed - 1e-9 for _ in range(most)])
    return sequential(y.columns, reaches, enough=200)


def folds(y, model, confidence):
    """The slope and the ends of its HC3 interval, by the sandwich formula."""
    design = np.column_stack([model.x, model.z])
    inverse, values = np.linalg.pinv(design), model.by_unit(y).to_numpy()
    errors = (values - design @ inverse @ values) / (1 - np.diag(design @ inverse))[:, None]
    degrees = len(design) - np.linalg.matrix_rank(design)
    margins = stats.t.ppf((1 + confidence) / 2, degrees) * np.sqrt(inverse[0] ** 2 @ errors**2)
    slopes = inverse[0] @ values
    return np.column_stack([slopes, slopes - margins, slopes + margins])
