"""The samples that can be tested: those with reads on the graph, and every value that is needed."""

from typing import Any, NamedTuple

import numpy as np

from wfbh._base.errors import InputError, counted, examples, quoted
from wfbh._base.notes import warn
from wfbh._base.types import Id, Mask, Positions, masked
from wfbh._graph.dag import Dag
from wfbh._graph.package import Hierarchy, Package
from wfbh._pvalues.clades.sheet import Roles, Sheet, as_frame, choose_columns
from wfbh._pvalues.design import pair_samples
from wfbh._pvalues.placement import place_counts


class Samples(NamedTuple):
    names: list[str]
    sheet: Sheet
    reads: Any
    """Sparse, as samples by features."""
    features: list[Id]
    nodes: Positions
    """Each feature's node."""
    dag: Dag
    unplaced: int
    """How many of the table's features are not in the graph."""
    left_out: int = 0

    def without(self, unusable: Mask, lack: str, notes: list[str]) -> "Samples":
        if not unusable.any():
            return self
        gone, rows = masked(self.names, unusable), np.flatnonzero(~unusable)
        sheet = self.sheet.take(rows)
        lost = [x for x in self.sheet.variable.levels if x not in sheet.variable.levels]
        warn(
            f"Left out, for having {lack}: {counted(len(gone), 'sample')} ({examples(gone, 10)})."
            + (f" No sample of {examples(lost, 10)} remains." if lost else ""),
            notes,
        )
        names, left_out = [self.names[row] for row in rows], self.left_out + len(gone)
        return self._replace(names=names, sheet=sheet, reads=self.reads[rows], left_out=left_out)


def usable_samples(
    package: Package, counts: Any, sheet: Any, dag: Hierarchy | None, roles: Roles, notes: list[str]
) -> Samples:
    frame = as_frame(sheet)
    excused = frame.attrs.get("left_out", ())
    paired = pair_samples(counts, frame.index, "the counts", notes, excused=excused)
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
    columns = choose_columns(frame.iloc[paired.sheet_rows], roles, notes)
    features, unplaced = [paired.features[i] for i in kept], len(nodes) - len(kept)
    samples = Samples(paired.samples, columns, reads, features, nodes[kept], graph, unplaced)
    for index, column in enumerate(columns.columns):
        missing = np.isnan(samples.sheet.columns[index].values)
        if missing.all():
            raise InputError(f"No sample that can be used has a value of {quoted(column.name)}.")
        samples = samples.without(missing, f"no value of {quoted(column.name)}", notes)
    return samples.without(samples.reads.sum(axis=1) == 0, "no reads", notes)
