//! A node's children and parents, for rules that visit nodes in an order of their own.

use crate::graph::dag::Dag;
use crate::graph::lists::Lists;

/// Each node's children, and in one more list the roots.
pub(super) fn families(dag: &Dag) -> Lists {
    let edges = (dag.parents.iter().copied()).zip(dag.children.iter().copied());
    let roots = dag.levels.iter().take(1).flatten();
    let above_roots = roots.map(|&root| (dag.size() as u32, root));
    Lists::from_pairs(dag.size() + 1, edges.chain(above_roots))
}

pub(super) fn parent_lists(dag: &Dag) -> Lists {
    let edges = (dag.children.iter().copied()).zip(dag.parents.iter().copied());
    Lists::from_pairs(dag.size(), edges)
}
