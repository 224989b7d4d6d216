"""The samples' reads, placed on the nodes of a graph, and the yardstick that the user measured."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from wfbh._base.errors import InputError, ProminentWarning, counted, examples, quoted
from wfbh._base.notes import warn
from wfbh._base.spelling import option
from wfbh._base.types import Floats, Id, Mask, Positions, masked
from wfbh._design.columns import number_in
from wfbh._design.samples import Paired, Samples, complete_samples, pair_samples
from wfbh._design.sheet import Roles, SampleTable, as_table, find_column, used_columns
from wfbh._graph.dag import Dag, indexed
from wfbh._graph.ids import as_text
from wfbh._graph.package import Hierarchy, Package
from wfbh._pvalues.placement import place_counts
from wfbh._workflows.clades.choices import CladeChoices
from wfbh._workflows.clades.features import Features
from wfbh._workflows.clades.lineages import Ancestry, feature_lineages


class CladeData(NamedTuple):
    """As the user gave it."""

    counts: Any
    sheet: Any
    dag: Hierarchy | None
    taxonomy: Any


class CladeInputs(NamedTuple):
    samples: Samples
    features: Features
    totals: Mapping[str, float]
    """By sample. Beside loads or listed nodes, reads outside the graph count too."""
    measured: Mapping[str, float]
    """By sample, its load or its reads of the listed nodes."""


def read_inputs(
    package: Package, data: CladeData, roles: Roles, choices: CladeChoices, notes: list[str]
) -> CladeInputs:
    table, measured = as_table(data.sheet), dict[str, float]()
    paired = pair_samples(data.counts, table.names, "the counts", notes, table.excused)
    if choices.load is not None:
        load = find_column(table, choices.load, "load")
        measured = _loads(table.take(paired.sheet_rows), load)
        paired = _without_features(paired, [load], notes)
        if roles.variable is None:
            table = table._replace(columns=[x for x in table.columns if x.name != load])
    paired = _without_features(paired, used_columns(table, roles), notes)
    _warn_of_sheet_columns(paired.features, table, notes)
    flat = data.dag is None
    graph = package.as_dag(package.dag_type.from_edges([], paired.features) if flat else data.dag)
    nodes, reads = place_counts(graph, paired.features, paired.values, notes)
    _refuse_negative(paired, reads)

    # In order of name, so that a seed's draws do not depend on how the table is sorted.
    kept = sorted(np.flatnonzero(nodes >= 0).tolist(), key=lambda i: str(paired.features[i]))
    unplaced, lineages = len(nodes) - len(kept), {}
    if data.taxonomy is not None:
        found = feature_lineages(data.taxonomy, [paired.features[i] for i in kept], notes)
        lineages = dict(zip(kept, found, strict=True))
    if choices.listed:
        is_listed = _listed(choices.listed, paired.features, nodes, graph, lineages)
        measured = _by_sample(paired, reads @ is_listed.astype(np.float64))
        kept = [feature for feature in kept if not is_listed[feature]]
        if not kept:
            raise InputError(f"{option('relative_to')} holds every feature, so none is left.")
    placed = reads[:, kept]
    placed.sort_indices()
    totals = _by_sample(paired, (reads if measured else placed).sum(axis=1))

    samples = complete_samples(paired._replace(values=placed), table, roles, notes)
    samples = samples.without(of_samples(totals, samples) == 0, "no reads", notes)
    features = Features(
        ids=[paired.features[i] for i in kept],
        nodes=nodes[kept],
        dag=graph,
        unplaced=unplaced,
        lineages=[lineages[i] for i in kept] if lineages else None,
        eligible=np.ones(len(graph), dtype=bool),
    )
    if choices.rank is not None:
        features = features.at_rank(choices.rank, notes)
    return CladeInputs(samples, features, totals, measured)


def of_samples(by_name: Mapping[str, float], samples: Samples) -> Floats:
    return np.array([by_name[name] for name in samples.names])


def _by_sample(paired: Paired, values: Floats) -> dict[str, float]:
    return dict(zip(paired.samples, values.tolist(), strict=True))


def _refuse_negative(paired: Paired, reads: Any) -> None:
    if reads.nnz and reads.data.min() < 0:
        sample, feature = divmod(int(reads.argmin()), reads.shape[1])
        raise InputError(
            f"The counts cannot be negative, but {quoted(paired.features[feature])} has "
            f"{reads.data.min():g} in {quoted(paired.samples[sample])}. Give the reads or their "
            "proportions, not logarithms."
        )


def _without_features(paired: Paired, columns: list[Id], notes: list[str]) -> Paired:
    """A column of the design holds no reads, though one table may hold both."""
    names = {name for name in columns if isinstance(name, str)}
    if names.isdisjoint(paired.features):
        return paired
    is_column = np.array([feature in names for feature in paired.features])
    warn(
        f"Left out of the counts, as the design uses a column of that name: "
        f"{examples(masked(paired.features, is_column), 10)}.",
        notes,
    )
    features, values = masked(paired.features, ~is_column), paired.values[:, ~is_column]
    return paired._replace(features=features, values=values)


def _warn_of_sheet_columns(features: list[Id], table: SampleTable, notes: list[str]) -> None:
    header = {name for name in table.header if isinstance(name, str)}
    if both := [feature for feature in features if feature in header]:
        odd_first = sorted(both, key=lambda name: any(map(str.isdigit, str(name))))
        warn(
            f"The counts share {counted(len(both), 'column')} with the sample sheet, and every "
            f"one of them counts as reads: {examples(odd_first, 10)}. Remove from the counts any "
            "that describe the samples, such as an age.",
            notes,
            ProminentWarning,
        )


def _loads(table: SampleTable, name: Id) -> dict[str, float]:
    cells = table.columns[table.header.index(name)].cells
    loads = list(map(number_in, cells))
    words = (cell for cell, load in zip(cells, loads, strict=True) if np.isnan(load))
    if wrong := [cell for cell in words if cell is not None and as_text(cell)]:
        raise InputError(
            f"{option('load')} needs a column of numbers, such as cells per gram, but "
            f"{quoted(name)} holds {examples(dict.fromkeys(wrong))}. Leave unknown loads empty."
        )
    if not any(load > 0 for load in loads):
        raise InputError(f"No sample has a positive load in {quoted(name)}.")
    return dict(zip(map(as_text, table.names), loads, strict=True))


def _listed(
    listed: list[Id], features: list[Id], nodes: Positions, dag: Dag, lineages: dict[int, Ancestry]
) -> Mask:
    """The features at or below those that are listed, by an id or else by a taxon's name."""
    graph = indexed(dag)
    feature_ids, node_ids = (
        np.array(list(map(as_text, ids)), object) for ids in (features, graph.ids)
    )
    node_names = np.array([dag.names.get(key, "") for key in graph.ids], dtype=object)
    is_listed = np.zeros(len(features), dtype=bool)
    for text in map(as_text, listed):
        found, on_graph = feature_ids == text, node_ids == text
        if text and not (found.any() or on_graph.any()):
            on_graph = node_names == text
            found[[i for i, taxa in lineages.items() if any(x.name == text for x in taxa)]] = True
        on_graph[nodes[found & (nodes >= 0)]] = True
        is_below = graph.on().max_above(on_graph[None].astype(np.float64))[0] > 0
        found |= np.append(is_below, False)[nodes]
        if not found.any():
            raise InputError(
                f"{option('relative_to')} names {quoted(text)}, which is no feature, clade or "
                f"taxon of the counts. It takes 'stable', 'reads', or ids such as "
                f"{examples(features)}."
            )
        is_listed |= found
    return is_listed
