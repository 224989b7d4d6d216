"""A forest's families of siblings, a depth at a time, for the NumPy kernels."""

from typing import NamedTuple

import numpy as np

from wfbh._base.types import Floats, Positions
from wfbh._engine.numpy.dag import ArrayDag


class Runs(NamedTuple):
    """Lists of nodes, end to end, each with the node that it belongs to."""

    members: Positions
    starts: Positions
    owners: Positions
    sizes: Positions
    ranks: Positions
    """1 for the first place in a list, and so on."""

    @classmethod
    def of(cls, members: Positions, starts: Positions, owners: Positions) -> "Runs":
        sizes = np.diff(starts, append=len(members))
        ranks = np.arange(1, len(members) + 1) - starts.repeat(sizes)
        return cls(members, starts, owners, sizes, ranks)

    def ascending(self, values: Floats) -> Positions:
        """For each row of `values`, the members with each list in the order of its values."""
        keys = values[:, self.members]
        lists = np.broadcast_to(self.starts.repeat(self.sizes), keys.shape)
        return self.members[np.lexsort((keys, lists))]


def families_upwards(dag: ArrayDag) -> list[Runs]:
    """The deepest first, and last the roots, as the children of an imagined node `dag.size`."""
    roots = (dag.levels[0], np.array([0]), np.array([dag.size]))
    return [Runs.of(*step) for step in (*dag.up.steps, roots)]
