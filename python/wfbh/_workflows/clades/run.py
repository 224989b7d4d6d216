"""From the samples' reads to a p-value for each node."""

from typing import Any, NamedTuple

import numpy as np

from wfbh._base.errors import InputError
from wfbh._base.spelling import option
from wfbh._base.types import Floats
from wfbh._design.model import Design, make_design
from wfbh._design.samples import Samples
from wfbh._engine.protocol import Engine
from wfbh._graph.dag import Dag, part_of
from wfbh._workflows.clades import depth
from wfbh._workflows.clades.balance import EvenVisits, with_even_visits
from wfbh._workflows.clades.choices import CladeChoices, YardstickKind
from wfbh._workflows.clades.features import Features
from wfbh._workflows.clades.hypotheses import least_prevalence, worth_testing
from wfbh._workflows.clades.inputs import CladeInputs
from wfbh._workflows.clades.leaning import warn_of_leaning
from wfbh._workflows.clades.permutation import sequential_pvalues
from wfbh._workflows.clades.ranks import ROUNDING
from wfbh._workflows.clades.scores import prevalence_of
from wfbh._workflows.clades.selection import CladeProcedure, EnoughPermutations
from wfbh._workflows.clades.statistic import AmountStatistic, RankStatistic, Statistic
from wfbh._workflows.clades.sums import check_size, node_reads, only_rows, row_pieces
from wfbh._workflows.clades.yardstick import Yardstick, measurable, yardstick_of


class ScoredNodes(NamedTuple):
    """A statistic, and all that led to it. Rows follow the nodes of the features' graph."""

    statistic: Statistic
    samples: Samples
    scale: depth.CommonDepth | Yardstick
    visits: EvenVisits | None
    ratios: Any
    """Sparse: each node's reads in each sample over the yardstick, or else over the total."""
    prevalence: Floats
    least_prevalence: float
    has_whole_counts: bool


class CladeTest(NamedTuple):
    p: Floats
    """NaN where a node is no hypothesis."""
    hypotheses: Dag
    permutations: int
    scored: ScoredNodes
    features: Features
    choices: CladeChoices

    @property
    def design(self) -> Design:
        return self.scored.statistic.design


def run_test(
    engine: Engine,
    inputs: CladeInputs,
    choices: CladeChoices,
    procedure: CladeProcedure,
    notes: list[str],
) -> CladeTest:
    check_size(inputs.samples.values, inputs.features, engine)
    if choices.yardstick is None:
        scored = _ranked_shares(engine, inputs, choices, notes)
    else:
        scored = _scored_amounts(engine, inputs, choices, choices.yardstick, notes)
    if not scored.statistic.tested.any():
        raise _nothing_to_test(scored, inputs.features)
    warn_of_leaning(scored.samples, scored.statistic.design, notes)
    hypotheses = part_of(inputs.features.dag, scored.statistic.tested)
    procedure.check_size(hypotheses)

    most = choices.most_permutations(len(hypotheses), procedure.q)
    suffice = None
    if choices.yardstick is not None and not choices.has_permutations:
        suffice = EnoughPermutations(procedure, hypotheses, scored.statistic, most)
        most = max(most, suffice.MOST_TO_SETTLE)
    shuffling = choices.shuffling._replace(permutations=most)
    p, used = sequential_pvalues(engine, scored.statistic, shuffling, suffice)
    return CladeTest(p, hypotheses, used, scored, inputs.features, choices)


def _ranked_shares(
    engine: Engine, inputs: CladeInputs, choices: CladeChoices, notes: list[str]
) -> ScoredNodes:
    samples, design = inputs.samples, make_design(inputs.samples.variables)
    common = depth.choose_depth(engine, samples.values, design, choices, notes)
    if common.reads is not None:
        samples, design = depth.deep_enough(samples, common.reads, notes)
    samples, design, visits = with_even_visits(engine, samples, design, choices.shuffling)
    if common.reads is not None:
        drawn = depth.rarefied(samples.values, common.reads, choices.shuffling.seed)
        samples = samples._replace(values=drawn)

    reads, least = node_reads(samples.values, inputs.features, engine), choices.min_prevalence or 0
    prevalence = np.diff(reads.indptr) / len(samples.names)
    reads = only_rows(reads, inputs.features.eligible & (prevalence >= least))
    shares = _divide(reads, samples.values.sum(axis=1))
    # Sums of whole numbers are exact, and so equal fractions of them round alike.
    is_whole = depth.is_whole(samples.values)
    is_exact = is_whole and design.scheme != "between subjects"
    statistic = RankStatistic(shares, design, 0 if is_exact else ROUNDING)
    return ScoredNodes(statistic, samples, common, visits, shares, prevalence, least, is_whole)


def _scored_amounts(
    engine: Engine,
    inputs: CladeInputs,
    choices: CladeChoices,
    kind: YardstickKind,
    notes: list[str],
) -> ScoredNodes:
    samples = measurable(inputs, choices, notes)
    design = make_design(samples.variables)
    samples, design, visits = with_even_visits(engine, samples, design, choices.shuffling)
    values, yardstick = yardstick_of(inputs._replace(samples=samples), design, kind, notes)
    samples, reads = samples._replace(values=values), node_reads(values, inputs.features, engine)

    prevalence = prevalence_of(reads, yardstick.sizes)
    least = least_prevalence(design) if choices.min_prevalence is None else choices.min_prevalence
    tested = worth_testing(reads, inputs.features, yardstick, prevalence >= least * (1 - ROUNDING))
    reads = only_rows(reads, tested)
    statistic = AmountStatistic(reads, yardstick.sizes, design, tested)
    ratios, is_whole = _divide(reads, yardstick.sizes), depth.is_whole(inputs.samples.values)
    return ScoredNodes(statistic, samples, yardstick, visits, ratios, prevalence, least, is_whole)


def _divide(reads: Any, sizes: Floats) -> Any:
    """In place, to save memory."""
    for rows, piece in row_pieces(reads):
        entries = slice(reads.indptr[rows.start], reads.indptr[rows.stop])
        reads.data[entries] /= sizes[piece.indices]
    return reads


def _nothing_to_test(scored: ScoredNodes, features: Features) -> InputError:
    prevalence = scored.prevalence[features.eligible]
    if ((prevalence > 0) & (prevalence < scored.least_prevalence)).any():
        return InputError(
            f"No node that varies has a prevalence of {scored.least_prevalence:.3g}, so none can "
            f"be tested. Lower {option('min_prevalence')}."
        )
    return InputError("Every node has the same share in all samples, so none can be tested.")
