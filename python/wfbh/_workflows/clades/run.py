"""From the samples' reads to a p-value for each node."""

import math
from typing import Any, NamedTuple

import numpy as np

from wfbh._base.errors import InputError
from wfbh._base.types import Floats
from wfbh._design.model import make_design
from wfbh._design.samples import Samples
from wfbh._engine.protocol import Engine
from wfbh._graph.dag import indexed
from wfbh._pvalues.shuffling import Shuffling
from wfbh._workflows.clades.depth import CommonDepth, Rarefy, choose_depth, deep_enough, rarefied
from wfbh._workflows.clades.inputs import Features
from wfbh._workflows.clades.permutation import LEAST_PERMUTATIONS, Statistic, sequential_pvalues
from wfbh._workflows.clades.statistic import ROUNDING, RankStatistic, node_shares


class CladeTest(NamedTuple):
    """The p-values, and all that led to them. Rows follow the nodes of `features.dag`."""

    p: Floats
    """NaN where a node is no hypothesis."""
    samples: Samples
    features: Features
    depth: CommonDepth
    shares: Any
    """Sparse, with a column per sample."""
    statistic: Statistic
    shuffling: Shuffling


def run_test(
    engine: Engine,
    inputs: tuple[Samples, Features],
    rarefy: Rarefy,
    shuffling: Shuffling,
    q: float | None,
    notes: list[str],
) -> CladeTest:
    """`q` is the level that sets the number of permutations; None if the user has set it."""
    samples, features = inputs
    design, totals = make_design(samples.variables), samples.values.sum(axis=1)
    is_whole = bool((samples.values.data == np.rint(samples.values.data)).all())
    depth = choose_depth(engine, totals, design, shuffling, notes, rarefy=rarefy, is_whole=is_whole)
    if depth.reads is not None:
        samples, design = deep_enough(samples, depth.reads, notes)
        samples = samples._replace(values=rarefied(samples.values, depth.reads, shuffling.seed))

    sets = indexed(features.dag).descendant_sets(engine)
    shares = node_shares(samples.values, features.nodes, sets, len(features.dag))
    # Sums of whole numbers are exact, and so equal fractions of them round alike.
    is_exact = is_whole and design.scheme != "between subjects"
    statistic = RankStatistic(shares, design, 0 if is_exact else ROUNDING)
    if not statistic.tested.any():
        raise InputError("Every node has the same share in all samples, so none can be tested.")
    if q is not None:
        wanted = math.ceil(round(statistic.tested.sum() / q, 6))
        shuffling = shuffling._replace(permutations=max(LEAST_PERMUTATIONS, wanted))
    p = sequential_pvalues(engine, statistic, shuffling)
    return CladeTest(p, samples, features, depth, shares, statistic, shuffling)
