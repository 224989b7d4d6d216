"""The clades whose reads go with a variable."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any, Literal, TypeAlias

import numpy as np

from wfbh._analysis.sources import graph_source, source
from wfbh._base.lazy import DataFrame, Series
from wfbh._base.options import Dependence
from wfbh._base.types import Id
from wfbh._design.sheet import Roles
from wfbh._graph.package import Hierarchy, Package
from wfbh._pvalues.series import node_series
from wfbh._result import Result
from wfbh._workflows.clades.choices import CladeChoices, Rarefy, RelativeTo
from wfbh._workflows.clades.inputs import CladeData, read_inputs
from wfbh._workflows.clades.outcome import result_of
from wfbh._workflows.clades.run import run_test
from wfbh._workflows.clades.selection import CladeProcedure

Taxonomy: TypeAlias = Series | DataFrame | Mapping[Any, Any]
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
    relative_to: RelativeTo = None,
    load: Id | None = None,
    contrast: Iterable[Id] | None = None,
    rank: str | None = None,
    min_prevalence: float | None = None,
    taxonomy: Taxonomy | None = None,
) -> Series:
    """Test whether each clade goes with a variable: p-values by node.

    With `relative_to` or `load`, a clade's reads are scored against that yardstick, on a log2
    scale that allows for depth. Without them, its shares of the reads are ranked: the statistic is
    Kruskal-Wallis's for groups, and like Spearman's for a number. `clades` goes on to the
    discoveries.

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
        Columns that are regressed out of the scores and of the variable.
    subject : str, optional
        The column that says whose sample each is. If the variable is constant within subjects,
        their means are tested, from equally many samples each if that number goes with the
        variable. Otherwise it is permuted within subjects.
    rarefy : "auto", False or int
        For the rank test. "auto" draws all samples down to one depth if depth, or its spread, may
        go with the variable. False only warns of that. A number is the depth.
    permutations : int, optional
        The most that a node gets; by default 20 per hypothesis, and at least 20,000. Against a
        yardstick, the default starts at 20,000 and doubles until the discoveries are settled.
    seed, threads : int
        One seed gives one answer, whatever the engine and the number of threads.
    categorical : str or iterable of str
        Columns of numbers that stand for groups, such as batches.
    progress : bool, optional
        Whether to show a progress bar; by default on a terminal.
    relative_to : "stable", "reads", or ids, optional
        The yardstick. "stable" is a reference of the common features that change as the typical
        one does, and "reads" is each sample's total. Ids, or names of taxa, stand for spike-ins or
        other nodes that you know to be constant; their reads are no part of any hypothesis.
    load : str, optional
        The column of each sample's measured load, such as cells per gram, to test amounts.
    contrast : (group, group), optional
        The first is tested against the second, and other groups are left out. Without it, the
        later of two groups, in sorted or in a Categorical's order, is tested against the earlier.
    rank : str, optional
        Tests only the taxa of this rank, such as "genus", from `taxonomy` or else from `dag`. They
        go by their names, and namesakes by their lineages.
    min_prevalence : float, optional
        Nodes in a smaller share of the samples are no hypotheses. Against a yardstick, the default
        is the lesser of 0.4 / groups and 16 / samples; for the rank test it is 0.
    taxonomy : Series, DataFrame or mapping, optional
        Each feature's taxa from the top down, as `read_taxonomy` returns.

    Returns
    -------
    Series
        P-values by node. Nodes that are no hypotheses are left out: those that are the same in all
        samples or too rare, and against a yardstick those with 80% of their reads in one child.

    References
    ----------
    Besag and Clifford (1991), Sequential Monte Carlo p-values, Biometrika 78.

    Examples
    --------
    >>> dag = wfbh.read_dag("examples/bloom/tree.nwk")
    >>> counts = wfbh.read_counts("examples/bloom/counts.tsv")
    >>> samples = wfbh.read_sample_sheet("examples/bloom/samples.tsv")
    >>> p = wfbh.clade_test(counts, samples, dag, "group", relative_to="stable", permutations=999)
    >>> float(p["Prevotella"])
    0.001
    """
    choices = CladeChoices.checked(locals())
    notes: list[str] = []
    roles = Roles(variable, covariates, subject, categorical, contrast)
    inputs = read_inputs(package, CladeData(counts, samples, dag, taxonomy), roles, choices, notes)
    test = run_test(package.engine, inputs, choices, CladeProcedure(package), notes)
    return node_series(test.features.dag, test.p, ~np.isnan(test.p), notes)


def clades(
    package: Package,
    counts: DataFrame,
    samples: SampleSheet,
    dag: Hierarchy | None = None,
    q: float = 0.05,
    filter: Literal["outer", "dag"] = "outer",
    taxonomy: Taxonomy | None = None,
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
    relative_to: RelativeTo = None,
    load: Id | None = None,
    contrast: Iterable[Id] | None = None,
    rank: str | None = None,
    min_prevalence: float | None = None,
) -> Result:
    """Find the clades that go with a variable, with the FDR at most q.

    The p-values are those of `clade_test`. For most studies, give `relative_to="stable"`, or the
    `load` if you have measured it.

    Parameters
    ----------
    counts, samples, dag, variable, covariates, subject, categorical, rarefy : see `clade_test`
        The data and the design.
    relative_to, load, contrast, rank, min_prevalence : see `clade_test`
        What is tested, and against what.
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
        mean `share_GROUP` each, or for a number the `mean_share` and the rank `correlation`.
        Against a yardstick it has `log2_fold` with its interval from `low` to `high` (for more
        than two groups, a mean `score_GROUP` each), `statistic`, `rank`, `lineage` and, for
        discoveries, `members`. It draws the kinds "clades", "samples" and, against a yardstick,
        "forest"; and it saves as .nwk and .itol too.

    Examples
    --------
    >>> dag = wfbh.read_dag("examples/bloom/tree.nwk")
    >>> counts = wfbh.read_counts("examples/bloom/counts.tsv")
    >>> samples = wfbh.read_sample_sheet("examples/bloom/samples.tsv")
    >>> taxonomy = wfbh.read_taxonomy("examples/bloom/taxonomy.tsv")
    >>> options = {"variable": "group", "relative_to": "stable", "rank": "genus"}
    >>> result = wfbh.clades(counts, samples, dag, taxonomy=taxonomy, **options)
    >>> result.to_frame().query("discovery")[["name", "log2_fold"]].round().to_numpy().tolist()
    [['Bifidobacterium', 2.0], ['Faecalibacterium', -2.0], ['Prevotella', 4.0]]
    """
    choices = CladeChoices.checked(locals())
    procedure = CladeProcedure(package, q, filter, dependence)
    graph = None if dag is None else package.as_dag(dag)
    attrs = [getattr(read, "attrs", {}) for read in (counts, samples, taxonomy)]
    notes = [note for each in attrs for note in each.get("warnings", ())]
    roles = Roles(variable, covariates, subject, categorical, contrast)
    data = CladeData(counts, samples, graph, taxonomy)
    inputs = read_inputs(package, data, roles, choices, notes)
    test = run_test(package.engine, inputs, choices, procedure, notes)
    sources = [
        *([] if graph is None else graph_source(graph)),
        *source("Counts", counts, "row"),
        *source("Sample sheet", samples, "sample"),
        *source("Taxonomy", taxonomy, "feature"),
    ]
    return result_of(package.engine, test, procedure, sources, notes)
