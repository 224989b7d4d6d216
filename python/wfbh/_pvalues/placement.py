"""Putting the rows of a count table on the nodes of a graph, so that each read counts once."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from wfbh._base.errors import InputError, counted, examples
from wfbh._base.notes import warn
from wfbh._base.own_reads import own_reads
from wfbh._base.types import Id, Positions, masked
from wfbh._graph.dag import Dag, indexed, part_of
from wfbh._graph.matching import locate

_CONVINCING_CLADES = 3
_LARGEST_COUNT = 1e100  # So that sums, and their squares, stay finite.


class Placed(NamedTuple):
    nodes: Positions
    """Of each feature, or -1."""
    values: Any
    """Sparse, samples by features: the reads of each feature that are in no feature below it."""


def place_counts(dag: Dag, features: Sequence[Id], values: Any, notes: list[str]) -> Placed:
    from scipy.sparse import csr_array

    values = csr_array(values)
    if (largest := np.abs(values.data).max(initial=0)) > _LARGEST_COUNT:
        raise InputError(
            f"The counts are too large to be added up: one is {largest:.3g}. Give the reads, or "
            "their proportions."
        )
    nodes = locate(dag, features, "the counts", notes)
    _leave_out_supports(dag, features, nodes, notes)
    parents = _rows_above(dag, nodes)
    clades = np.unique(parents[parents >= 0])
    if len(clades) and (own := own_reads(values.T, parents)):
        which = examples(features[row] for row in clades)
        if own.exact >= 0.5 or len(clades) >= _CONVINCING_CLADES:
            warn(
                f"The counts of {counted(len(clades), 'clade')} already hold those of the rows "
                f"below them, so they are not added again: {which}.",
                notes,
            )
            return Placed(nodes, csr_array(own.values.T))
        warn(
            f"The counts of {which} are taken as reads of their own, and added to those of the "
            "rows below. If they are the clades' totals, remove these rows.",
            notes,
        )
    return Placed(nodes, values)


def _leave_out_supports(
    dag: Dag, features: Sequence[Id], nodes: Positions, notes: list[str]
) -> None:
    """OTU 95 is not the clade whose bootstrap support is 95."""
    supports = [
        indexed(dag).position[node] for node in indexed(dag).vocabulary.supports if node in dag
    ]
    if (mistaken := np.isin(nodes, supports)).any():
        nodes[mistaken] = -1
        warn(
            "Ids in the counts that are not in the tree, except as the support value of a clade, "
            f"are left out: {examples(masked(features, mistaken))}.",
            notes,
        )


def _rows_above(dag: Dag, nodes: Positions) -> Positions:
    """For each row the nearest one above it, or -1; all -1 unless the rows form a forest."""
    rows = np.flatnonzero(nodes >= 0)
    parents = np.full(len(nodes), -1)
    has_row = np.zeros(len(dag), dtype=bool)
    has_row[nodes[rows]] = True
    if has_row[indexed(dag).layout.parents].any() and has_row.sum() == len(rows):
        part = part_of(dag, has_row)
        if part.is_forest:
            row_of = rows[np.argsort(nodes[rows])]
            parents[row_of[indexed(part).layout.children]] = row_of[indexed(part).layout.parents]
    return parents
