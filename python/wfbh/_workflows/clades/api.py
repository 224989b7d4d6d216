"""The clades whose share of the reads goes with a variable."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any, Literal

import numpy as np

from wfbh._analysis.alignment import align
from wfbh._analysis.clade_view import CladeView
from wfbh._analysis.record import Extras
from wfbh._analysis.sources import graph_source, source
from wfbh._base.errors import one_of
from wfbh._base.lazy import DataFrame, Series
from wfbh._base.options import Dependence
from wfbh._base.types import Id
from wfbh._graph.dag import indexed, part_of
from wfbh._graph.package import Hierarchy, Package
from wfbh._procedures.registry import METHODS
from wfbh._procedures.running import analysis_for, run_aligned
from wfbh._pvalues.clades.api import CladeTest, Options, Rarefy, SampleSheet, run_test
from wfbh._pvalues.clades.sheet import Roles
from wfbh._result import Result
from wfbh._workflows.clades import wording
from wfbh._workflows.clades.effects import effects_of
from wfbh._workflows.clades.naming import feature_lineages, graph_names, shared_taxa


def clades(
    package: Package,
    counts: DataFrame,
    samples: SampleSheet,
    dag: Hierarchy | None = None,
    q: float = 0.05,
    filter: Literal["outer", "dag"] = "outer",
    taxonomy: Series | DataFrame | Mapping[Any, Any] | None = None,
    *,
    variable: Id | None = None,
    covariates: str | Iterable[Id] = (),
    subject: Id | None = None,
    categorical: str | Iterable[Id] = (),
    rarefy: Rarefy = "auto",
    dependence: Dependence = "positive",
    permutations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    progress: bool | None = None,
) -> Result:
    """Find the clades whose share of the reads goes with a variable, with the FDR at most q.

    The p-values are those of `clade_test`, which explains the other arguments. The table has
    further columns: `tips`, `prevalence`, and for groups `highest_in` and a mean `share_GROUP`
    each, or for a number the rank `correlation` and the `mean_share`.

    Parameters
    ----------
    filter
        "outer" gives the finest clades that differ, by Focused BH. "dag" gives every clade in
        which something differs, by look-ahead on Simes-smoothed p-values.
    taxonomy
        Each feature's taxa from the top down, as `read_taxonomy` returns. A node is named by the
        deepest taxon that its tips share.
    dependence
        As in `weighted_focused_bh`; "arbitrary" assumes nothing, and finds less. It smooths by
        Bonferroni in place of Simes.

    Examples
    --------
    >>> dag = wfbh.read_dag("examples/actinobacteria/tree.nwk")
    >>> counts = wfbh.read_counts("examples/actinobacteria/counts.csv")
    >>> samples = wfbh.read_sample_sheet("examples/actinobacteria/samples.csv")
    >>> result = wfbh.clades(counts, samples, dag, rarefy=800)
    >>> found = result.to_frame().query("discovery")
    >>> found.nlargest(1, "share_Tongue")[["id", "highest_in"]].to_numpy().tolist()
    [['471141', 'Tongue']]
    """
    is_outer = one_of("filter", filter, ("outer", "dag")) == "outer"
    entry = METHODS["fbh" if is_outer else "lookahead"]
    # Simes's combination needs positive dependence.
    smoothing = "simes" if dependence in ("independent", "positive") else "bonferroni"
    chosen = {"filter": "outer"} if is_outer else {"smoothing": smoothing}
    arguments = entry.arguments({"q": q, "dependence": dependence, **chosen})
    q = entry.kind.resolve(arguments, has_items=False).q
    options = Options.checked(rarefy, permutations, seed, threads, progress, q)
    graph = None if dag is None else package.as_dag(dag)
    notes = [
        note for read in (counts, samples, taxonomy) for note in _attrs(read).get("warnings", ())
    ]
    roles = Roles(variable, covariates, subject, categorical)
    test = run_test(package, counts, samples, graph, roles, options, notes)
    extras = _extras(package, test, taxonomy, q, notes)

    tested = ~np.isnan(test.p)
    data = align(package.dag_type, test.p[tested], part_of(test.samples.dag, tested))
    data = data._replace(notes=[*notes, *data.notes])
    own = analysis_for(package.engine, entry.kind, arguments, data).guarantee()
    sources = [
        *([] if graph is None else graph_source(graph)),
        *source("Counts", counts, "row"),
        *source("Sample sheet", samples, "sample"),
        *source("Taxonomy", taxonomy, "feature"),
    ]
    extras = replace(extras, sources=sources, guarantee=wording.guarantee(own, test.design))
    return run_aligned(package.engine, entry.kind, arguments, data, extras)


def _attrs(read: object) -> Mapping[str, Any]:
    return getattr(read, "attrs", {})


def _extras(package: Package, test: CladeTest, taxonomy: Any, q: float, notes: list[str]) -> Extras:
    samples, design, tested = test.samples, test.design, ~np.isnan(test.p)
    own = np.bincount(samples.nodes, minlength=len(samples.dag)).astype(np.float64)
    is_measured = indexed(samples.dag).descendant_sets(package.engine).sums(own[None])[0] > 0
    tree, place = part_of(samples.dag, is_measured), is_measured.cumsum() - 1
    names, hypotheses = graph_names(tree), place[tested]
    if taxonomy is not None:
        lineages = feature_lineages(taxonomy, samples.features, notes)
        shared = shared_taxa(tree, place[samples.nodes], lineages)
        names = [taxon or name for taxon, name in zip(shared, names, strict=True)]
    is_tip = np.bincount(indexed(tree).layout.parents, minlength=len(tree)) == 0
    tips = indexed(tree).descendant_sets(package.engine).sums(is_tip[None].astype(np.float64))[0]
    effects = effects_of(test, np.flatnonzero(tested))
    view = CladeView(
        tree=tree,
        names=names,
        hypotheses=hypotheses,
        variable=design.variable.name,
        is_number=not design.variable.levels,
        groups=effects.groups.levels,
        sizes=np.bincount(effects.groups.codes),
        unit=design.unit,
        means=effects.means,
        sides=effects.sides,
    )
    return Extras(
        details=wording.details(test),
        methods=wording.methods(test),
        options=_options(test),
        no_discovery=wording.no_discovery(test, q),
        names=[names[i] or tree.names.get(tree.nodes[i], "") for i in hypotheses.tolist()],
        columns={"tips": tips[hypotheses].astype(np.int64), **effects.columns},
        listed=("tips", "prevalence", "correlation" if view.is_number else "highest_in"),
        pictures={"clades": view, "hierarchy": None},
    )


def _options(test: CladeTest) -> dict[str, Any]:
    sheet = test.design.sheet
    return {
        "variable": sheet.variable.name,
        "covariates": tuple(column.name for column in sheet.covariates),
        "subject": None if sheet.subject is None else sheet.subject.name,
        "rarefy": test.depth.reads or False,
        "permutations": test.shuffling.permutations,
        "seed": test.shuffling.seed,
    }
