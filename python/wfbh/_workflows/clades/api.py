"""The clades whose share of the reads goes with a variable."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any, Literal, TypeAlias

import numpy as np

from wfbh._analysis.alignment import align
from wfbh._analysis.record import Extras
from wfbh._analysis.sources import graph_source, source
from wfbh._base.errors import one_of
from wfbh._base.lazy import DataFrame, Series
from wfbh._base.options import Dependence
from wfbh._base.types import Id
from wfbh._design.sheet import Roles
from wfbh._graph.dag import indexed, part_of
from wfbh._graph.package import Hierarchy, Package
from wfbh._procedures.registry import METHODS
from wfbh._procedures.running import analysis_for, run_aligned
from wfbh._pvalues.series import node_series
from wfbh._pvalues.shuffling import Shuffling
from wfbh._result import Result
from wfbh._workflows.clades import wording
from wfbh._workflows.clades.depth import Rarefy, checked_rarefy
from wfbh._workflows.clades.drawing.view import CladeView
from wfbh._workflows.clades.effects import effects_of
from wfbh._workflows.clades.inputs import read_inputs
from wfbh._workflows.clades.naming import feature_lineages, graph_names, shared_taxa
from wfbh._workflows.clades.picture import pictures
from wfbh._workflows.clades.run import CladeTest, run_test

SampleSheet: TypeAlias = DataFrame | Series | Mapping[Any, Any]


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

    The statistic is Kruskal-Wallis's for groups, and like Spearman's for a number. `clades` goes
    on to the discoveries.

    Parameters
    ----------
    counts : DataFrame
        A row per feature and a column per sample, or the reverse.
    samples : DataFrame, Series or mapping
        By sample, as `read_sample_sheet` returns.
    dag : Dag or networkx.DiGraph, optional
        A phylogeny or a taxonomy that holds the features; None tests the features alone.
    variable : str, optional
        The column to test, if there are several. A column of numbers is a number, unless it has
        two values, is of pandas' categorical type, or is in `categorical`.
    covariates : str or iterable of str
        Columns that are regressed out of the ranks and of the variable.
    subject : str, optional
        The column that says whose sample each is. If the variable is constant within subjects,
        their mean shares are tested; otherwise it is permuted within subjects.
    rarefy : "auto", False or int
        "auto" draws all samples down to one depth if depth may go with the variable (p <= 0.2).
        False only warns of that. A number is the depth.
    permutations : int, optional
        The most that a node gets; by default 20 per hypothesis, and at least 20,000.
    seed, threads : int
        One seed gives one answer, whatever the engine and the number of threads.
    categorical : str or iterable of str
        Columns of numbers that stand for groups, such as batches.
    progress : bool, optional
        Whether to show a progress bar; by default on a terminal.

    Returns
    -------
    Series
        P-values by node. A node with the same share in all samples, such as the root, is no
        hypothesis and is left out.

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
    least, level = (1, 0.05) if permutations is None else (permutations, None)
    shuffling, rarefy = Shuffling.checked(least, seed, threads, progress), checked_rarefy(rarefy)
    roles = Roles(variable, covariates, subject, categorical)
    inputs = read_inputs(package, counts, samples, dag, roles, notes)
    test = run_test(package.engine, inputs, rarefy, shuffling, level, notes)
    return node_series(test.features.dag, test.p, ~np.isnan(test.p), notes)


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

    The p-values are those of `clade_test`.

    Parameters
    ----------
    counts, samples, dag, variable, covariates, subject, categorical, rarefy : see `clade_test`
        The data and the design.
    permutations, seed, threads, progress : see `clade_test`
        How the p-values are made.
    q : float
        The false discovery rate to keep.
    filter : "outer" or "dag"
        "outer" gives the finest clades that differ, by Focused BH. "dag" gives every clade in
        which something differs, by look-ahead on Simes-smoothed p-values.
    taxonomy : Series, DataFrame or mapping, optional
        Each feature's taxa from the top down, as `read_taxonomy` returns. A node is named by the
        deepest taxon that its tips share.
    dependence : str
        As in `weighted_focused_bh`; "arbitrary" assumes nothing, and finds less. It smooths by
        Bonferroni in place of Simes.

    Returns
    -------
    Result
        Its table has further columns: `tips`, `prevalence`, and for groups `highest_in` and a
        mean `share_GROUP` each, or for a number the rank `correlation` and the `mean_share`.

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
    least, level = (1, q) if permutations is None else (permutations, None)
    shuffling, rarefy = Shuffling.checked(least, seed, threads, progress), checked_rarefy(rarefy)
    graph = None if dag is None else package.as_dag(dag)
    attrs = [getattr(read, "attrs", {}) for read in (counts, samples, taxonomy)]
    notes = [note for each in attrs for note in each.get("warnings", ())]
    roles = Roles(variable, covariates, subject, categorical)
    inputs = read_inputs(package, counts, samples, graph, roles, notes)
    test = run_test(package.engine, inputs, rarefy, shuffling, level, notes)
    extras = _extras(package, test, taxonomy, q, notes)

    tested = ~np.isnan(test.p)
    data = align(package.dag_type, test.p[tested], part_of(test.features.dag, tested))
    data = data._replace(notes=[*notes, *data.notes])
    own = analysis_for(package.engine, entry.kind, arguments, data).guarantee()
    sources = [
        *([] if graph is None else graph_source(graph)),
        *source("Counts", counts, "row"),
        *source("Sample sheet", samples, "sample"),
        *source("Taxonomy", taxonomy, "feature"),
    ]
    extras = replace(extras, sources=sources, guarantee=wording.guarantee(own, test))
    return run_aligned(package.engine, entry.kind, arguments, data, extras)


def _extras(package: Package, test: CladeTest, taxonomy: Any, q: float, notes: list[str]) -> Extras:
    features, design, tested = test.features, test.statistic.design, ~np.isnan(test.p)
    own = np.bincount(features.nodes, minlength=len(features.dag)).astype(np.float64)
    is_measured = indexed(features.dag).descendant_sets(package.engine).sums(own[None])[0] > 0
    tree, place = part_of(features.dag, is_measured), is_measured.cumsum() - 1
    names, hypotheses = graph_names(tree), place[tested]
    if taxonomy is not None:
        lineages = feature_lineages(taxonomy, features.ids, notes)
        shared = shared_taxa(tree, place[features.nodes], lineages)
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
        pictures=pictures(view),
    )


def _options(test: CladeTest) -> dict[str, Any]:
    sheet = test.samples.variables
    return {
        "variable": sheet.variable.name,
        "covariates": tuple(column.name for column in sheet.covariates),
        "subject": None if sheet.subject is None else sheet.subject.name,
        "rarefy": test.depth.reads or False,
        "permutations": test.shuffling.permutations,
        "seed": test.shuffling.seed,
    }
