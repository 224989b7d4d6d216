"""A rank test of each clade's share of the reads, by permutation."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np

from wfbh._base.errors import InputError
from wfbh._base.lazy import DataFrame, Series
from wfbh._base.types import Floats, Id
from wfbh._engine.ranks import Scores
from wfbh._graph.dag import indexed
from wfbh._graph.package import Hierarchy, Package
from wfbh._pvalues.clades.depth import Depth, checked_rarefy, choose_depth, rarefied
from wfbh._pvalues.clades.design import Design, make_design
from wfbh._pvalues.clades.samples import Samples, usable_samples
from wfbh._pvalues.clades.sequential import LEAST_PERMUTATIONS, sequential_pvalues
from wfbh._pvalues.clades.shares import ROUNDING, node_shares, rank_scores
from wfbh._pvalues.clades.sheet import Roles
from wfbh._pvalues.series import node_series
from wfbh._pvalues.shuffling import Shuffling

SampleSheet: TypeAlias = DataFrame | Series | Mapping[Any, Any]
Rarefy: TypeAlias = Literal["auto", False] | int


class CladeTest(NamedTuple):
    """The p-values, and all that led to them. Rows follow the nodes of `samples.dag`."""

    p: Floats
    """NaN where a node is no hypothesis."""
    samples: Samples
    design: Design
    depth: Depth
    shares: Any
    """Sparse, with a column per sample."""
    scores: Scores
    shuffling: Shuffling


def clade_test(
    package: Package,
    counts: DataFrame,
    samples: SampleSheet,
    dag: Hierarchy | None = None,
    variable: Id | None = None,
    covariates: str | Iterable[Id] = (),
    subject: Id | None = None,
    rarefy: Rarefy = "auto",
    permutations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    *,
    categorical: str | Iterable[Id] = (),
    progress: bool | None = None,
) -> Series:
    """Test whether each clade's share of the reads goes with a variable: p-values by node.

    The statistic is Kruskal-Wallis's for groups, and like Spearman's for a number. A node with
    the same share in all samples, such as the root, is no hypothesis and is left out. `clades`
    goes on to the discoveries.

    Parameters
    ----------
    counts
        A row per feature and a column per sample, or the reverse.
    samples
        A Series by sample, or a DataFrame as `read_sample_sheet` returns.
    dag
        A phylogeny or a taxonomy that holds the features; None tests the features alone.
    variable
        The column to test, if there are several. A column of numbers is a number, unless it has
        two values, is of pandas' categorical type, or is in `categorical`.
    covariates
        Columns that are regressed out of the ranks and of the variable.
    subject
        The column that says whose sample each is. If the variable is constant within subjects,
        their mean shares are tested; otherwise it is permuted within subjects.
    rarefy
        "auto" draws all samples down to one depth if depth may go with the variable (p <= 0.2).
        False only warns of that. A number is the depth.
    permutations
        The most that a node gets; by default 20 per hypothesis, and at least 20,000.
    seed
        One seed gives one answer, whatever the engine and the `threads`.
    categorical
        Columns of numbers that stand for groups, such as batches.

    References
    ----------
    Besag and Clifford (1991), Sequential Monte Carlo p-values, Biometrika 78.

    Examples
    --------
    >>> dag = wfbh.read_dag("examples/actinobacteria/tree.nwk")
    >>> counts = wfbh.read_counts("examples/actinobacteria/counts.csv")
    >>> samples = wfbh.read_sample_sheet("examples/actinobacteria/samples.csv")
    >>> p = wfbh.clade_test(counts, samples, dag, rarefy=800, permutations=999)
    >>> float(p.min()), "Node1" in p
    (0.001, False)
    """
    notes: list[str] = []
    roles = Roles(variable, covariates, subject, categorical)
    options = Options.checked(rarefy, permutations, seed, threads, progress, q=0.05)
    test = run_test(package, counts, samples, dag, roles, options, notes)
    return node_series(test.samples.dag, test.p, ~np.isnan(test.p), notes)


class Options(NamedTuple):
    rarefy: Rarefy
    shuffling: Shuffling
    q: float | None
    """The level that sets the number of permutations; None if the user has."""

    @classmethod
    def checked(
        cls,
        rarefy: Rarefy,
        permutations: int | None,
        seed: int,
        threads: int | None,
        progress: bool | None,
        q: float,
    ) -> Options:
        least = LEAST_PERMUTATIONS if permutations is None else permutations
        shuffling = Shuffling.checked(least, seed, threads, progress)
        return cls(checked_rarefy(rarefy), shuffling, q if permutations is None else None)


def run_test(
    package: Package,
    counts: Any,
    sheet: Any,
    dag: Hierarchy | None,
    roles: Roles,
    options: Options,
    notes: list[str],
) -> CladeTest:
    engine, shuffling = package.engine, options.shuffling
    samples = usable_samples(package, counts, sheet, dag, roles, notes)
    design, totals = make_design(samples.sheet), samples.reads.sum(axis=1)
    is_whole = bool((samples.reads.data == np.rint(samples.reads.data)).all())
    depth = choose_depth(
        engine, totals, design, shuffling, notes, rarefy=options.rarefy, is_whole=is_whole
    )
    if depth.reads is not None:
        if (shallow := totals < depth.reads).any():
            samples = samples.without(shallow, f"fewer than {depth.reads:,} reads", notes)
            design = _design_after_rarefying(samples, depth.reads, int(totals.min()))
        samples = samples._replace(reads=rarefied(samples.reads, depth.reads, shuffling.seed))

    sets = indexed(samples.dag).descendant_sets(engine)
    shares = node_shares(samples.reads, samples.nodes, sets, len(samples.dag))
    # Sums of whole numbers are exact, and so equal fractions of them round alike.
    is_exact = is_whole and design.scheme != "between subjects"
    scores, varies = rank_scores(design.by_unit(shares), 0 if is_exact else ROUNDING)
    if not varies.any():
        raise InputError("Every node has the same share in all samples, so none can be tested.")
    if options.q is not None:
        wanted = math.ceil(round(varies.sum() / options.q, 6))
        shuffling = shuffling._replace(permutations=max(LEAST_PERMUTATIONS, wanted))
    p = sequential_pvalues(engine, scores, varies, design, shuffling)
    return CladeTest(p, samples, design, depth, shares, scores, shuffling)


def _design_after_rarefying(samples: Samples, depth: int, least: int) -> Design:
    try:
        return make_design(samples.sheet)
    except InputError as error:
        raise InputError(
            f"Rarefying to {depth:,} reads leaves out too many samples; --rarefy {least} (rarefy= "
            f"in Python) keeps them all. Without them: {error}"
        ) from None
