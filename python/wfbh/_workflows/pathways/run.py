"""One contrast's way from its genes' scores to a result."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from wfbh._analysis.alignment import Data
from wfbh._analysis.distinct import distinct_among
from wfbh._analysis.findings import Findings
from wfbh._analysis.record import Extras
from wfbh._analysis.scope import Scope
from wfbh._analysis.sources import graph_source, source
from wfbh._base.errors import InputError
from wfbh._base.spelling import option
from wfbh._base.types import Floats, Mask
from wfbh._genes.annotations import Annotations, link_items, symbols_of
from wfbh._graph.dag import Dag, indexed, part_of
from wfbh._graph.package import Hierarchy, Package
from wfbh._procedures.focused_bh import FocusedBH
from wfbh._procedures.weighted_focused_bh import WeightedFocusedBH
from wfbh._pvalues.population import Population
from wfbh._pvalues.term_sets import TermSets, graph_of_sets
from wfbh._result import Result
from wfbh._workflows.pathways import effects, picture, wording
from wfbh._workflows.pathways.drawing.view import BEST_TERMS
from wfbh._workflows.pathways.inputs import Measured
from wfbh._workflows.pathways.options import TermOptions
from wfbh._workflows.pathways.statistic import GeneSets, TermTest, tested_terms

_UNSMOOTHED = {"dependence": "positive", "smoothing": None}


class _Hypotheses(NamedTuple):
    """The terms of the right size among some measured genes."""

    population: Population
    symbols: Sequence[str]
    terms: TermSets
    tested: Mask
    dag: Dag
    notes: Sequence[str]

    @property
    def sets(self) -> GeneSets:
        return GeneSets(self.terms.sizes[self.tested], len(self.population.ids), self._sums)

    def _sums(self, rows: Floats) -> Floats:
        return self.terms.sets.sums(np.ascontiguousarray(rows, np.float64))[:, self.tested]


class TermCollection:
    """The gene sets, and how they are to be tested."""

    def __init__(
        self,
        package: Package,
        dag: Hierarchy | None,
        annotations: Annotations,
        options: TermOptions,
    ) -> None:
        self.dag, self.annotations = graph_of_sets(package, dag, annotations), annotations
        self._engine, self._options, self._is_flat = package.engine, options, dag is None
        self._last: tuple[Sequence[str], _Hypotheses] | None = None

    def tested(self, measured: Measured) -> Result:
        hypotheses = self._hypotheses(measured)
        population, sets, options = hypotheses.population, hypotheses.sets, self._options
        scored = measured.statistic.scored(population.rows)
        test = tested_terms(scored.z, sets, scored.coexpression)
        found = self._decided(hypotheses, test, [*measured.notes, *hypotheses.notes])

        selected, rejected = found.outcome.selected[0], found.outcome.rejected[0]
        ranking = np.lexsort((hypotheses.dag.depth, found.weighted_p[0], ~selected, ~rejected))
        shown = ranking[: int(rejected.sum()) or BEST_TERMS]
        listed = selected | np.isin(np.arange(len(selected)), shown)
        leading = effects.leading_genes(hypotheses.terms, hypotheses.tested, listed, scored.z, test)
        lists = {"leading_genes": effects.gene_lists(leading, population.ids, len(listed))}
        if hypotheses.symbols != population.ids:
            lists["leading_symbols"] = effects.gene_lists(leading, hypotheses.symbols, len(listed))
        similar = ["similar"] if options.filter == "distinct" and rejected.any() else []

        account, extent = scored.account, self._extent(hypotheses)
        sources = [] if self._is_flat else graph_source(self.dag)
        extras = Extras(
            sources=[*sources, *measured.sources, *source("Annotations", self.annotations, "term")],
            details=[
                *measured.details,
                *wording.details(account, extent, options, test.noise_share),
            ],
            methods=wording.methods(account, extent, options),
            options={**account.options, "min_size": options.min_size, "max_size": options.max_size},
            guarantee=account.guarantee,
            no_discovery=wording.why_no_discovery(account, float(test.p.min()), len(test.p)),
            lists_best=True,
            columns=effects.columns_of(sets, scored, test) | lists,
            listed=("direction", "size", "inflation", *similar, [*lists][-1]),
            pictures=picture.pictures(scored, leading, shown.tolist(), hypotheses.symbols),
        )
        return Result(Findings(found.analysis, found.data, found.outcome, extras))

    def _hypotheses(self, measured: Measured) -> _Hypotheses:
        """Contrasts often have the same genes, and then share this work."""
        ids = measured.statistic.ids
        if self._last is None or self._last[0] != ids:
            self._last = ids, self._hypotheses_among(ids, measured.noun)
        return self._last[1]

    def _hypotheses_among(self, ids: Sequence[str], noun: str) -> _Hypotheses:
        notes = [*indexed(self.dag).vocabulary.notes]
        links = link_items(self.annotations, self.dag, ids, noun, notes, warn_unused=False)
        population = Population.of(ids, links, np.arange(len(ids)), keep_all=self._is_flat)
        terms = TermSets.of(self.dag, population.links, self._engine)
        # A term that holds every gene has none to be compared with.
        most = min(len(population.ids) - 1, self._options.max_size or len(population.ids))
        tested = (terms.sizes >= self._options.min_size) & (terms.sizes <= most)
        if not tested.any():
            raise InputError(
                f"No term is within the limits on size: they hold {terms.sizes.min():,} to "
                f"{terms.sizes.max():,} of the population's {len(population.ids):,} genes. Widen "
                f"{option('min_size')} and {option('max_size')}."
            )
        labels = population.ids
        symbols = labels if links.kind == "symbol" else symbols_of(self.annotations, labels)
        return _Hypotheses(population, symbols, terms, tested, part_of(terms.dag, tested), notes)

    def _decided(self, hypotheses: _Hypotheses, test: TermTest, notes: list[str]) -> Findings:
        options = self._options
        chosen: Any = options.filter
        if chosen == "distinct":
            sets, signs = hypotheses.terms.sets, test.scores > 0
            chosen = distinct_among(sets, hypotheses.tested, options.overlap, signs)
        kind = FocusedBH if options.weights is None else WeightedFocusedBH
        arguments = {"q": options.q, "filter": chosen, "weights": options.weights}
        settings = kind.resolve(arguments | _UNSMOOTHED, has_items=False)
        data = Data(Scope(hypotheses.dag, hypotheses.dag), test.p[None], None, notes)
        analysis = kind(self._engine, data, settings)
        return Findings(analysis, data, analysis.decide(data.p), Extras())

    def _extent(self, hypotheses: _Hypotheses) -> wording.Extent:
        return wording.Extent(
            None if self._is_flat else self.dag,
            self.annotations.source,
            hypotheses.population.matching,
            len(hypotheses.population.ids),
            len(self.dag),
            len(hypotheses.dag),
        )
