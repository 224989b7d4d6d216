"""The test of `pathways`, written out slowly from its definition."""

import numpy as np
import pandas as pd
from scipy import linalg, optimize, special, stats


def naive_logged(counts):
    needed = min(10, max(2, np.ceil(counts.shape[1] / 4)))
    counts = counts[(counts >= 10).sum(axis=1) >= needed]
    whole = counts[(counts > 0).all(axis=1)]
    ratios = np.log(whole.div(stats.gmean(whole, axis=1), axis=0))
    return np.log2(counts / np.exp(ratios.median()) + 2)


def naive_moderated(variances, d, along):
    logs = np.log(variances) - special.digamma(d / 2) + np.log(d / 2)
    degree, ranks = min(3, len(logs) // 100), stats.rankdata(along) / len(logs)
    trend = np.polyval(np.polyfit(ranks, logs, degree), ranks)
    excess = np.sum((logs - trend) ** 2) / (len(logs) - degree - 1) - special.polygamma(1, d / 2)
    d0 = 200
    if excess > special.polygamma(1, 100):
        d0 = optimize.brentq(lambda x: special.polygamma(1, x / 2) - excess, 1e-3, 200)
    prior = np.exp(trend + special.digamma(d0 / 2) - np.log(d0 / 2))
    return (d * variances + d0 * prior) / (d + d0), d0


def naive_genes(logged, variable, others):
    """Each gene's z, and its orthonormal residuals over its moderated standard deviation."""
    design = np.column_stack([variable, np.ones(len(variable)), *others]).astype(float)
    residuals = logged.to_numpy() @ linalg.null_space(design.T)
    d = residuals.shape[1]
    variances, d0 = naive_moderated(np.mean(residuals**2, axis=1), d, logged.mean(axis=1))
    slopes = np.linalg.lstsq(design, logged.to_numpy().T)[0][0]
    t = slopes / np.sqrt(variances * np.linalg.pinv(design.T @ design)[0, 0])
    z = np.sign(t) * stats.norm.isf(stats.t.sf(abs(t), d + d0))
    scaled = residuals / np.sqrt(variances)[:, None]
    return pd.Series(z, logged.index), pd.DataFrame(scaled, logged.index)


def naive_terms(z, sets, *, residuals=None, correlation=None):
    """`sets` are the tested terms' genes. Returns p, direction and inflation by term."""
    reach = max(3.5, 1.5 * stats.iqr(z) / 1.349)
    z = z.clip(z.median() - reach, z.median() + reach)
    n = pd.Series({term: len(genes) for term, genes in sets.items()})
    effective = n * (len(z) - n) / (len(z) - 1)
    standard = (z - z.mean()) / z.std(ddof=0)
    total = pd.Series({term: standard[list(genes)].sum() for term, genes in sets.items()})
    if residuals is None:
        inflation, e = 1 + correlation * (n - 1), 8
    else:
        centred, d = residuals - residuals.mean(), residuals.shape[1]
        squares = {term: np.mean(centred.loc[list(x)].sum() ** 2) for term, x in sets.items()}
        raw = pd.Series(squares) / effective / np.mean(centred.to_numpy() ** 2)
        inflation, d0 = naive_moderated(raw, d, n)
        inflation, e = inflation.clip(lower=1), min(d + d0, 2 * d)
    noise = min(1, 1 / z.var(ddof=0))
    v = 1 - noise + noise * inflation
    score = total / np.sqrt(effective * v)
    p = 2 * stats.t.sf(abs(score), e * (v / (noise * inflation)) ** 2)
    direction = np.where(score > 0, "up", "down")
    return pd.DataFrame({"p": p, "direction": direction, "inflation": inflation}, n.index)
