"""The plain data behind the picture of `clades`."""

from collections.abc import Sequence
from dataclasses import dataclass

from wfbh._base.types import Floats, Positions
from wfbh._graph.dag import Dag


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
    means: Floats
    """The mean share, with a column per group."""
    sides: Positions
    """The group with the highest mean; for a number, 1 if the share rises with it and else 0."""
