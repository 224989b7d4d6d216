"""One contrast, from its genes to its result."""

from collections.abc import Sequence

import numpy as np

from wfbh._analysis.alignment import Data
from wfbh._analysis.analysis import Detail
from wfbh._analysis.distinct import distinct_sets
from wfbh._analysis.filters import filter_for
from wfbh._analysis.findings import Findings
from wfbh._analysis.record import Extras
from wfbh._analysis.scope import Scope
from wfbh._analysis.sources import graph_source, source
from wfbh._base.errors import InputError, ProminentWarning
from wfbh._base.notes import warn
from wfbh._base.spelling import option
from wfbh._base.types import Mask
from wfbh._engine.filters import Filter
from wfbh._engine.protocol import Engine
from wfbh._graph.dag import part_of
from wfbh._procedures.permutation_focused_bh import DiscreteFocusedBH, PermutationFocusedBH
from wfbh._pvalues.term_sets import TermSets
from wfbh._read.formats.genes.result_table import Genes
from wfbh._result import Result
from wfbh._workflows.enrichment import effects, picture, wording
from wfbh._workflows.enrichment.inputs import Background, study_of
from wfbh._workflows.enrichment.options import EnrichmentOptions
from wfbh._workflows.enrichment.statistic import STATISTICS, ShuffledGenes
from wfbh._workflows.gene_ids import gene_source


def enrich_one(
    engine: Engine,
    genes: Genes,
    background: Background,
    options: EnrichmentOptions,
    earlier: Sequence[Detail],
) -> Result:
    """`earlier` are the summary's lines on what was done to the genes before."""
    notes: list[str] = []
    annotations, graph = background.annotations, background.graph
    study = study_of(genes, background, options, notes)
    terms = TermSets.of(graph, study.population.links, engine)
    tested = _within_limits(terms, options)
    if options.test == "rank":
        warn(wording.rank_test_warning(), notes, ProminentWarning)

    statistics = [STATISTICS[options.test](terms, hits) for hits in study.sides.values()]
    nulls = ShuffledGenes(terms, tested, statistics, options.shuffling)
    hypotheses = part_of(terms.dag, tested)
    scope = Scope(hypotheses, hypotheses)
    observed = nulls.observed(_filter(terms, tested, scope, engine, options))
    kind = PermutationFocusedBH if options.dependence == "learnt" else DiscreteFocusedBH
    data = Data(scope, observed.p, None, notes)
    analysis = kind(engine, data, options.settings(is_list=genes.is_list), observed, nulls)
    outcome = analysis.decide(data.p)
    found = Findings(analysis, data._replace(p=outcome.p), outcome, Extras())

    decided, sides = analysis.decided, {}
    for row, (name, hits) in enumerate(study.sides.items()):
        members = effects.members_of(terms, tested, hits, study.population, annotations)
        is_shown = (decided.sides == row) | decided.rejected[row]
        sides[name] = effects.Side(hits, statistics[row], members, is_shown)
    is_two_sided = options.direction == "both"
    columns = effects.columns_of(terms, tested, sides, outcome.selected[0], is_two_sided)
    details, methods = wording.describe(study, options, len(hypotheses), len(graph))
    sources = [*graph_source(graph), *gene_source("Genes", genes), *background.sources]
    listed = [name for name in ("direction", "hits", "size", "fold_enrichment") if name in columns]
    extras = Extras(
        [*sources, *source("Annotations", annotations, "term")],
        [*earlier, *details],
        methods,
        guarantee=wording.guarantee(analysis.guarantee(), genes, background, options),
        no_discovery=wording.why_no_discovery(found, genes, options),
        columns=columns,
        listed=[*listed, "similar"] if options.filter == "distinct" else listed,
        pictures={"dots": picture.draw},
        # With two directions a term need not have its descendants' hits, so only lists are shown.
        members=None if is_two_sided else members,
    )
    return Result(Findings(analysis, found.data, outcome, extras))


def _within_limits(terms: TermSets, options: EnrichmentOptions) -> Mask:
    sizes = terms.sizes
    tested: Mask = (sizes >= options.min_size) & (sizes <= (options.max_size or np.inf))
    if not tested.any():
        raise InputError(
            f"No term is within the limits on size: they hold {sizes.min():,} to {sizes.max():,} "
            f"genes of the population. Widen {option('min_size')} and {option('max_size')}."
        )
    return tested


def _filter(
    terms: TermSets, tested: Mask, scope: Scope, engine: Engine, options: EnrichmentOptions
) -> Filter:
    if options.filter == "distinct":
        return distinct_sets(terms.sets, tested, options.overlap)
    return filter_for(options.filter, scope, engine, [])
