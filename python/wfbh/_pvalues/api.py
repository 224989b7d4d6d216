"""The public tests that turn raw data into one p-value per node."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from wfbh._base.errors import InputError, counted, examples, quoted, warn, whole_number
from wfbh._base.lazy import DataFrame, Series
from wfbh._base.progress import progress_bar
from wfbh._base.types import Floats, Id, masked
from wfbh._graph.annotations import Annotations, ItemLinks, as_annotations, link_items
from wfbh._graph.dag import Dag
from wfbh._graph.ids import as_text
from wfbh._graph.matching import locate
from wfbh._graph.package import Hierarchy, Package
from wfbh._pvalues.design import match_samples
from wfbh._pvalues.statistics import f_test, hypergeometric_tail, permutation_test


def abundance_test(
    package: Package, counts: DataFrame, groups: Mapping[Any, Any] | Series, dag: Hierarchy
) -> Series:
    """Sum the tips' counts up to each node, and F-test the sums across the sample groups.

    `counts` has a row per tip and a column per sample, or the reverse; `groups` gives each
    sample's group by name. A node without any variance gets NaN, and one that varies only
    between groups gets 0. Nodes with no counted tip below them are left out.

    >>> dag = wfbh.read_dag("examples/chlamydiae/tree.nwk")
    >>> counts = wfbh.read_counts("examples/chlamydiae/counts.csv")
    >>> groups = wfbh.read_samples("examples/chlamydiae/samples.csv")
    >>> round(float(wfbh.abundance_test(counts, groups, dag)["Node1"]), 4)
    0.0636
    """
    notes: list[str] = []
    graph, design = package.as_dag(dag), match_samples(counts, groups, "the counts", notes)
    nodes = locate(graph, design.features, "the counts", notes)
    rows = np.flatnonzero(nodes >= 0)
    # The last row marks the nodes that have counts.
    own = np.zeros((len(design.values) + 1, len(graph)))
    np.add.at(own[:-1].T, nodes[rows], design.values.T[rows])
    own[-1, nodes[rows]] = 1
    totals = graph._descendant_sets(package.engine).sums(own)
    if bare := masked(graph._ids, totals[-1] == 0):
        warn(f"No counts on or below {counted(len(bare), 'node')}: {examples(bare)}.", notes)
    return _series(graph, f_test(totals[:-1], design.groups), totals[-1] > 0, notes)


def global_test(
    package: Package,
    expression: DataFrame,
    groups: Mapping[Any, Any] | Series,
    dag: Hierarchy,
    items: Mapping[Any, Iterable[Id]],
    *,
    permutations: int = 9999,
    seed: int = 0,
    progress: bool | None = None,
) -> Series:
    """Test whether each node's genes differ between groups: Global ANCOVA, by permutation.

    `expression` has a row per gene and a column per sample, or the reverse. All nodes see the
    same permutations, and no p-value can be below 1 / (1 + permutations). Nodes without a
    measured gene are left out.

    >>> dag = wfbh.read_dag("examples/cell_cycle/go.obo")
    >>> items = wfbh.read_annotations("examples/gene_sets/annotations.tsv")
    >>> expression = wfbh.read_counts("examples/gene_sets/expression.tsv")
    >>> groups = wfbh.read_samples("examples/gene_sets/samples.tsv")
    >>> float(wfbh.global_test(expression, groups, dag, items, permutations=999)["GO:0007049"])
    0.001
    """
    permutations = whole_number("permutations", permutations, 1)
    seed = whole_number("seed", seed, 0)
    notes: list[str] = []
    graph, what = package.as_dag(dag), "the expression data"
    design = match_samples(expression, groups, what, notes)
    links = link_items(as_annotations(items), graph, design.features, what, notes)
    sets = links.sets(graph, package.engine)
    with progress_bar("Permutations", permutations, progress) as advance:
        p = permutation_test(design, sets, permutations, seed, advance)
    return _series(graph, p, sets.sizes() > 0, notes)


def overrepresentation(
    package: Package,
    study: Iterable[Id],
    dag: Hierarchy,
    items: Mapping[Any, Iterable[Id]],
    *,
    population: Iterable[Id] | None = None,
) -> Series:
    """The upper hypergeometric tail, for every term with a gene in the population.

    The population is the annotated genes: all of them, or those in `population`. A sole
    root's p-value is always 1, so test these with filter="outer" and with
    dependence="arbitrary", which reshapes.

    >>> dag = wfbh.Dag.from_edges([("all", "a"), ("all", "b")])
    >>> items = {"a": ["g1", "g2"], "b": ["g3", "g4"]}
    >>> wfbh.overrepresentation(["g1", "g2"], dag, items).round(3).to_dict()
    {'all': 1.0, 'a': 0.167, 'b': 1.0}
    """
    graph, annotations = package.as_dag(dag), as_annotations(items)
    chosen = _gene_list("study", study)
    notes: list[str] = []
    genes, links = _population(annotations, graph, chosen, population, notes)
    is_annotated = np.bincount(links.items, minlength=len(genes)) > 0
    is_hit = is_annotated & np.isin(genes, chosen)
    if not is_hit.any():
        raise InputError(
            f"No study gene is in the annotated population. They look like {examples(chosen)}; "
            f"the population's look like {examples(genes)}."
        )
    if lost := sorted(set(chosen).difference(np.array(genes)[is_hit].tolist())):
        warn(
            f"{len(lost):,} of the {counted(len(chosen), 'study gene')} are not in the "
            f"annotated population and are left out: {examples(lost)}.",
            notes,
        )
    sets = links.sets(graph, package.engine)
    hits = sets.sums(is_hit[None].astype(np.float64))[0].astype(np.intp)
    sizes = sets.sizes().astype(np.intp)
    p = hypergeometric_tail(hits, sizes, int(is_hit.sum()), int(is_annotated.sum()))
    return _series(graph, p, sizes > 0, notes)


def _gene_list(name: str, genes: Iterable[Id]) -> list[str]:
    if isinstance(genes, str) or not isinstance(genes, Iterable):
        raise InputError(f"{name} must be a list of gene ids; got {quoted(genes)}.")
    return list(dict.fromkeys(map(as_text, genes)))


def _population(
    annotations: Annotations,
    dag: Dag,
    study: list[str],
    population: Iterable[Id] | None,
    notes: list[str],
) -> tuple[Sequence[str], ItemLinks]:
    if population is None:
        genes = sorted(set(annotations._spelling_of(study).values()))
        return genes, link_items(annotations, dag, genes, None, notes)
    genes = _gene_list("population", population)
    return genes, link_items(annotations, dag, genes, "the population", notes)


def _series(dag: Dag, p: Floats, tested: Any, notes: list[str]) -> Series:
    import pandas as pd

    index = pd.Index(dag.nodes, name="id", tupleize_cols=False)
    series: Series = pd.Series(p[tested], index[tested], name="p")
    series.attrs["warnings"] = tuple(notes)
    return series
