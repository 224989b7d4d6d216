"""An outcome as plain data, which is all that the renderers see."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from wfbh._analysis.analysis import Detail
from wfbh._analysis.guarantee import Guarantee
from wfbh._analysis.settings import Settings
from wfbh._analysis.spec import Spec
from wfbh._base.types import Floats, Id, Indices, Mask, Positions
from wfbh._graph.dag import Dag

Columns: TypeAlias = Mapping[str, Any]
Draw: TypeAlias = Callable[["Record", Any, int], Any]
"""Draws a record on a `canvas.Target`, in at most so many rows, and returns the axes."""


class Members(NamedTuple):
    """The genes behind each node, as pairs. A node has all that its descendants have."""

    labels: Sequence[str]
    items: Indices
    nodes: Indices
    symbols: Sequence[str] = ()
    """One per label, where the labels are another kind of id."""


@dataclass(frozen=True)
class Extras:
    """What the route from the user's files adds to the procedure's own outcome."""

    sources: Sequence[Detail] = ()
    """The files that were read."""
    details: Sequence[Detail] = ()
    """What was done before the procedure ran."""
    methods: str = ""
    """The same, as sentences for a paper."""
    options: Mapping[str, Any] = field(default_factory=dict)
    """Further settings, as plain values or tuples of them."""
    guarantee: Guarantee | None = None
    no_discovery: str = ""
    lists_best: bool = False
    """Whether a summary without a discovery lists the best nodes all the same."""
    names: Sequence[str] | None = None
    """A name per node, in place of the graph's."""
    columns: Mapping[str, NDArray[Any]] = field(default_factory=dict)
    """A value per node, to follow the usual columns."""
    listed: Sequence[str] = ()
    """Those of the columns that short tables show."""
    pictures: Mapping[str, Any] = field(default_factory=dict)
    """The workflow's own, each a `Draw`. The first is the default, and the hierarchy follows."""
    members: Members | None = None
    exports: Mapping[str, Callable[["Record"], bytes]] = field(default_factory=dict)
    """The workflow's own kinds of file, by suffix."""
    strengths: Floats | None = None
    """Of nodes with equal p-values, the stronger comes first."""


@dataclass(frozen=True)
class Overview:
    """What can be said without a look at each node."""

    spec: Spec
    settings: Settings
    guarantee: Guarantee
    sources: Sequence[Detail]
    details: Sequence[Detail]
    warnings: Sequence[str]
    hypotheses: int
    experiments: Sequence[Id] | None
    discoveries: Positions
    """Their number in each experiment."""
    thresholds: Floats


@dataclass(frozen=True)
class Record(Overview):
    """The overview and the nodes. With many experiments, arrays hold one after the other."""

    dag: Dag
    names: Sequence[str]
    p: Floats
    smoothed_p: Floats
    weights: Floats
    weighted_p: Floats
    adjusted: Floats
    selected: Mask
    rejected: Mask
    blockers: Positions
    is_smoothed: bool
    """Whether `smoothed_p` says more than `p`."""
    no_discovery: str
    """Why there is none; empty if there are some."""
    methods: Sequence[str]
    extras: Extras

    def ranking(self) -> Positions:
        """One experiment's nodes, best first: discoveries, then the selected, then the rest."""
        ties = self.dag.depth if self.extras.strengths is None else -self.extras.strengths
        return np.lexsort((ties, self.weighted_p, ~self.selected, ~self.rejected))

    def columns(self) -> dict[str, Any]:
        count, ids = len(self.thresholds), [*self.dag.nodes, None]
        experiments = [name for name in self.experiments or () for _ in self.names]
        return ({"experiment": experiments} if experiments else {}) | {
            "id": ids[:-1] * count,
            "name": list(self.names) * count,
            "depth": np.tile(self.dag.depth, count),
            "p": self.p,
            "smoothed_p": self.smoothed_p,
            "weight": self.weights,
            "weighted_p": self.weighted_p,
            "adjusted_p": self.adjusted,
            "selected": self.selected,
            "discovery": self.rejected,
            "blocked_by": np.fromiter((ids[node] for node in self.blockers.tolist()), object),
            **self.extras.columns,
        }
