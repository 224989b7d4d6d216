"""The terms that hold a measured gene, and their sets of genes."""

from typing import NamedTuple

import numpy as np

from wfbh._base.errors import InputError
from wfbh._base.types import Floats, Mask, Positions
from wfbh._engine.protocol import Engine, Graph, Sets
from wfbh._genes.annotations import Annotations, ItemLinks
from wfbh._graph.dag import Dag, indexed, part_of
from wfbh._graph.package import Hierarchy, Package


def graph_of_sets(package: Package, dag: Hierarchy | None, annotations: Annotations) -> Dag:
    """The user's graph; or for flat gene sets, one without edges."""
    if dag is not None:
        return package.as_dag(dag)
    if not annotations:
        raise InputError("There are no gene sets: items is empty.")
    return package.dag_type.from_edges([], list(annotations))


class TermSets(NamedTuple):
    dag: Dag
    graph: Graph
    sets: Sets
    sizes: Positions

    @classmethod
    def of(cls, dag: Dag, links: ItemLinks, engine: Engine) -> "TermSets":
        nodes, links = links.on_covered_nodes(dag, engine)
        covered = part_of(dag, np.bincount(nodes, minlength=len(dag)) > 0)
        sets = links.sets(covered, engine)
        return cls(covered, indexed(covered).on(engine), sets, sets.sizes().astype(np.intp))

    def sums(self, values: Floats | Mask) -> Floats:
        """For each term, the sum of its genes' values."""
        sums: Floats = self.sets.sums(np.asarray(values, dtype=np.float64)[None])[0]
        return sums
