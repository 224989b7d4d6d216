"""The samples' reads, placed on the nodes of a graph."""

from typing import Any, NamedTuple

import numpy as np

from wfbh._base.errors import InputError, quoted
from wfbh._base.types import Id, Positions
from wfbh._design.samples import Samples, complete_samples, pair_samples
from wfbh._design.sheet import Roles, as_table
from wfbh._graph.dag import Dag
from wfbh._graph.package import Hierarchy, Package
from wfbh._pvalues.placement import place_counts


class Features(NamedTuple):
    """The columns of the samples' sparse `values`."""

    ids: list[Id]
    nodes: Positions
    dag: Dag
    unplaced: int
    """How many of the table's features are not in the graph."""


def read_inputs(
    package: Package, counts: Any, sheet: Any, dag: Hierarchy | None, roles: Roles, notes: list[str]
) -> tuple[Samples, Features]:
    table = as_table(sheet)
    paired = pair_samples(counts, table.names, "the counts", notes, table.excused)
    graph = package.as_dag(package.dag_type.from_edges([], paired.features) if dag is None else dag)
    nodes, reads = place_counts(graph, paired.features, paired.values, notes)
    if reads.nnz and reads.data.min() < 0:
        sample, feature = divmod(int(reads.argmin()), reads.shape[1])
        raise InputError(
            f"The counts cannot be negative, but {quoted(paired.features[feature])} has "
            f"{reads.data.min():g} in {quoted(paired.samples[sample])}. Give the reads or their "
            "proportions, not logarithms."
        )
    # In order of name, so that a seed's draws do not depend on how the table is sorted.
    kept = sorted(np.flatnonzero(nodes >= 0).tolist(), key=lambda i: str(paired.features[i]))
    reads = reads[:, kept]
    reads.sort_indices()
    samples = complete_samples(paired._replace(values=reads), table, roles, notes)
    ids = [paired.features[i] for i in kept]
    features = Features(ids, nodes[kept], graph, len(nodes) - len(kept))
    return samples.without(samples.values.sum(axis=1) == 0, "no reads", notes), features
