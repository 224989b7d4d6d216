"""What a result shows of each term beside its p-value: its direction, size and leading genes."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wfbh._base.lists import run_starts
from wfbh._base.types import Floats, Mask, Positions
from wfbh._pvalues.term_sets import TermSets
from wfbh._workflows.pathways.scores import Scored
from wfbh._workflows.pathways.statistic import GeneSets, TermTest


def leading_genes(
    terms: TermSets, tested: Mask, wanted: Mask, z: Floats, test: TermTest
) -> dict[int, Positions]:
    """For each wanted one of the tested terms, the fewest genes that account for its shift.

    They are its strongest in its direction, the best first. Without them, the rest of its genes
    would not be shifted that way.
    """
    closure = terms.sets.closure()
    assert closure is not None
    starts, owners = closure
    places = np.full(len(tested), -1)
    places[np.flatnonzero(tested)[wanted]] = np.flatnonzero(wanted)
    pairs = np.flatnonzero((places >= 0)[owners])
    nodes, genes = places[owners[pairs]], starts.searchsorted(pairs, "right") - 1
    signs = np.where(test.scores[nodes] > 0, 1.0, -1.0)
    order = np.lexsort((genes, -signs * z[genes], nodes))
    nodes, genes, shifts = nodes[order], genes[order], (signs * test.standardised[genes])[order]
    leading = {}
    for first, last in pairwise(run_starts(nodes).tolist()):
        sums = shifts[first:last].cumsum()
        leading[int(nodes[first])] = genes[first : first + 1 + (sums >= sums[-1]).argmax()]
    return leading


def columns_of(sets: GeneSets, scored: Scored, test: TermTest) -> dict[str, NDArray[Any]]:
    columns = {
        "direction": np.where(test.scores > 0, "up", "down").astype(object),
        "size": sets.sizes,
        "score": test.scores,
    }
    if scored.log2_fold is not None:
        is_known = np.isfinite(scored.log2_fold)
        sums, counts = sets.sums(np.array([np.where(is_known, scored.log2_fold, 0), is_known]))
        columns["mean_log2_fold"] = sums / np.where(counts > 0, counts, np.nan)
    return columns | {"inflation": test.inflation}


def gene_lists(leading: dict[int, Positions], labels: Sequence[str], count: int) -> NDArray[Any]:
    names, lists = np.array(labels, dtype=object), np.full(count, "", dtype=object)
    for node, genes in leading.items():
        lists[node] = ", ".join(names[genes])
    return lists
