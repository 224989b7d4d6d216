"""The order in which STAR peels a graph: of the nodes with no child left, the greatest go first."""

from itertools import count, pairwise

import numpy as np

from wfbh._base.lists import run_starts
from wfbh._base.progress import followed
from wfbh._base.types import Floats, Mask, Positions
from wfbh._engine.numpy.dag import ArrayDag


def peeled_before(dag: ArrayDag, masked: Floats) -> Positions:
    """Per experiment and node, how many nodes have gone when it goes. Ties go together.

    All nodes start as one block of the order, and each round splits every block. A node waits for
    the least value at or below it in its block. The nodes that hold that value go in waves, as
    they lose their children; those that waited for one wave form a new block.
    """
    offsets = dag.size * np.arange(len(masked))
    upwards = dag.up.targets.repeat(np.diff(dag.up.starts))
    parents, children = ((ends[:, None] + offsets).ravel() for ends in (upwards, dag.up.sources))
    values, places = masked.ravel().copy(), offsets.repeat(dag.size)
    is_open = np.ones(masked.size, dtype=bool)
    for _ in followed("Peeling the graph", count()):
        if not len(nodes := np.flatnonzero(is_open)):
            break
        inside = is_open[children] & (places[parents] == places[children])
        parents, children = parents[inside], children[inside]
        # A chain can only go from the bottom up, which equal values say in a single round.
        values[nodes[_is_chain(places, nodes, parents, children)]] = 0.0
        least, waves = _least_and_waves(values, parents, children, dag.depth[parents % dag.size])
        is_open[nodes] = values[nodes] > least[nodes]
        keys = (is_open[nodes], waves[nodes], -least[nodes], places[nodes])
        order = np.lexsort(keys)
        blocks, parts = run_starts(keys[-1][order]), run_starts(*(key[order] for key in keys))
        places[nodes[order]] += _run_of(parts) - _run_of(blocks)
    return places.reshape(masked.shape) - offsets[:, None]


def _run_of(starts: Positions) -> Positions:
    """For each place, the start of its run."""
    return starts[:-1].repeat(np.diff(starts))


def _is_chain(places: Positions, nodes: Positions, parents: Positions, children: Positions) -> Mask:
    """For each of `nodes`, whether its block is connected and branches nowhere."""
    counts = [np.bincount(places[some], minlength=len(places)) for some in (nodes, parents)]
    is_chain = counts[0] == counts[1] + 1
    for ends in (parents, children):
        is_chain[places[np.bincount(ends, minlength=len(places)) > 1]] = False
    found: Mask = is_chain[places[nodes]]
    return found


def _least_and_waves(
    values: Floats, parents: Positions, children: Positions, depths: Positions
) -> tuple[Floats, Positions]:
    """The least value at or below each node, and the most nodes with it on one path down."""
    least, below = values.copy(), np.zeros(len(values), dtype=np.intp)
    for start, stop in pairwise(run_starts(depths).tolist()):
        above, under = parents[start:stop], children[start:stop]
        np.minimum.at(least, above, least[under])
        waves = below[under] + (values[under] == least[under])
        np.maximum.at(below, above, waves * (least[under] == least[above]))
    return least, below + (values == least)
