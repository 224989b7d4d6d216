"""The plain data behind the pictures and the tree files of `clades`."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from wfbh._base.types import Floats, Mask, Positions
from wfbh._graph.dag import Dag, indexed


class SampleValues(NamedTuple):
    """The reads over the yardstick, for the few clades whose samples can be drawn."""

    rows: Positions
    """Among the hypotheses, the best first."""
    values: Floats
    """With a column per unit."""
    groups: Positions
    """Of the units."""
    quantity: str


@dataclass(frozen=True)
class CladeView:
    tree: Dag
    """Every node with a feature at or below it, whether it is a hypothesis or not."""
    names: Sequence[str]
    """Of the tree's nodes."""
    hypotheses: Positions
    """Where each is in the tree. The arrays below follow them."""
    variable: str
    is_number: bool
    groups: Sequence[str]
    """The variable's groups, or ranges of its numbers."""
    sizes: Positions
    unit: str
    """What the sizes count: "sample" or "subject"."""
    shares: Floats
    """The mean share, with a column per group."""
    sides: Positions
    """The group whose scores are highest; for a number, 1 if they rise with it and else 0."""
    samples: SampleValues
    yardstick: str
    """What a change is measured against; empty for the rank test of shares."""
    confidence: str


def finest_of(hypotheses: Dag, rejected: Mask) -> Mask:
    """The discoveries with none below them."""
    below = indexed(hypotheses).on().min_below(np.where(rejected, 0.0, 1.0)[None])[0]
    finest: Mask = rejected & (below > 0)
    return finest
