"""Telling what a matrix holds, and bringing it to a logarithmic scale."""

import math
from typing import Any, NamedTuple

import numpy as np

from wfbh._base.errors import InputError, ProminentWarning, counted
from wfbh._base.limits import Limit
from wfbh._base.notes import warn
from wfbh._base.types import Floats, Positions

EXPRESSION_VALUES = Limit(
    250_000_000, "values of expressed genes", "If the samples are cells, sum them by subject."
)
_LEAST_READS, _FEWEST_SAMPLES, _MOST_SAMPLES, _PSEUDOCOUNT = 10, 2, 10, 2
_FEWEST_REFERENCE_GENES = 10
_LARGEST_LOGARITHM = 100
_UNEVEN_TOTALS = 2.0
_GENES_LOOKED_AT, _NEGLIGIBLE = 500, 0.02


class Logged(NamedTuple):
    genes: Positions
    """Those of the matrix that are kept."""
    values: Floats
    """A row per gene."""
    taken_as: str
    """What the values were taken to be, and what was done, in words."""
    size_factors: Floats | None = None


def refuse_scaled(values: Any) -> None:
    """Scaling each gene erases the variances, which the test of a gene rests on."""
    some = _dense(values[:, :: max(1, values.shape[1] // _GENES_LOOKED_AT)])
    some = some[:, np.ptp(some, axis=0) > 0]
    if min(some.shape) < 3:
        return
    spreads = some.std(axis=0)
    is_centred = np.median(np.abs(some.mean(axis=0)) / spreads) < _NEGLIGIBLE
    is_even = np.median(np.abs(spreads / np.median(spreads) - 1)) < _NEGLIGIBLE
    is_ranged = np.mean((some.min(axis=0) == 0) & (some.max(axis=0) == 1)) > 0.9
    if (is_centred and is_even) or (is_ranged and (some % 1).any()):
        raise InputError(
            "The matrix is already scaled: each gene has the same "
            f"{'mean and variance' if is_centred else 'range'}, so the variances that the test "
            "rests on are lost. Give the counts, or the logged values from before the scaling."
        )


def logged(values: Any, is_counts: bool, notes: list[str]) -> Logged:
    """`values` has a row per sample. Genes that never vary are left out."""
    found = _of_counts(values) if is_counts else _of_measurements(values, notes)
    varies = np.ptp(found.values, axis=1) > 0
    if varies.all():
        return found
    if not varies.any():
        raise InputError("No gene varies between the samples, so there is nothing to test.")
    constant = counted(int((~varies).sum()), "gene")
    warn(f"Left out {constant} with the same value in every sample.", notes)
    return found._replace(genes=found.genes[varies], values=found.values[varies])


def _of_counts(counts: Any) -> Logged:
    samples = min(_MOST_SAMPLES, max(_FEWEST_SAMPLES, math.ceil(counts.shape[0] / 4)))
    rule = f"{_LEAST_READS} reads in {samples} samples or more"
    genes = np.flatnonzero((counts >= _LEAST_READS).sum(axis=0) >= samples)
    if not len(genes):
        raise InputError(
            f"The matrix holds whole numbers, which are taken as counts, but no gene has {rule}. "
            "If the samples are cells, sum them by subject."
        )
    values = _by_gene(counts[:, genes])
    factors, method = _size_factors(values)
    values /= factors
    values += _PSEUDOCOUNT
    done = f"log2(count / size factor + {_PSEUDOCOUNT}), with size factors from {method}"
    words = f"counts; the {counted(len(genes), 'gene')} with {rule} are taken as {done}"
    return Logged(genes, np.log2(values, out=values), words, factors)


def _size_factors(counts: Floats) -> tuple[Floats, str]:
    """DESeq's median of ratios (Anders and Huber 2010), if enough genes have no zero."""
    is_whole = counts.min(axis=1) > 0
    if is_whole.sum() < min(_FEWEST_REFERENCE_GENES, len(counts)):
        totals = np.maximum(counts.sum(axis=0), 1.0)
        return totals / np.exp(np.log(totals).mean()), "the samples' totals"
    logs = counts[is_whole]
    np.log(logs, out=logs)
    logs -= logs.mean(axis=1, keepdims=True)
    return np.exp(np.median(logs, axis=0, overwrite_input=True)), "the median of ratios"


def _of_measurements(measured: Any, notes: list[str]) -> Logged:
    values, genes = _by_gene(measured), np.arange(measured.shape[1])
    if (largest := values.max()) <= _LARGEST_LOGARITHM:
        return Logged(genes, values, f"already logged, as none is above {_LARGEST_LOGARITHM}")
    if (least := values.min()) < 0:
        raise InputError(
            f"The matrix runs from {least:g} to {largest:g}: too high to be logged, and with "
            "negative values, which have no logarithm. Give the counts, or logged values."
        )
    totals = values.sum(axis=0)
    if totals.max() > _UNEVEN_TOTALS * totals.min():
        warn(
            "The values are not whole numbers, so they are taken to be normalised, but the "
            f"samples' totals run from {totals.min():.3g} to {totals.max():.3g}. If they are "
            "estimated counts, as from Salmon, kallisto or RSEM, round them first.",
            notes,
            ProminentWarning,
        )
    values += 1
    words = f"not yet logged, as the largest is {largest:g}; taken as log2(x + 1)"
    return Logged(genes, np.log2(values, out=values), words)


def _by_gene(values: Any) -> Floats:
    """A copy of its own, with a row per gene."""
    EXPRESSION_VALUES.check(math.prod(values.shape), "The matrix")
    if isinstance(values, np.ndarray):
        return np.array(values.T, dtype=np.float64, order="C")
    return np.ascontiguousarray(_dense(values.T))


def _dense(values: Any) -> Floats:
    return np.asarray(values if isinstance(values, np.ndarray) else values.toarray(), np.float64)
