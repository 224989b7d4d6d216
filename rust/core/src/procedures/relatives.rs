//! A node's children and parents, for rules that visit nodes in an order of their own.

use std::ops::Range;

use crate::error::{Result, require};
use crate::graph::dag::Dag;
use crate::graph::lists::{Lists, span};

fn child_lists(dag: &Dag) -> Lists {
    let edges = (dag.parents.iter().copied()).zip(dag.children.iter().copied());
    Lists::from_pairs(dag.size(), edges)
}

pub(super) fn parent_lists(dag: &Dag) -> Lists {
    let edges = (dag.children.iter().copied()).zip(dag.parents.iter().copied());
    Lists::from_pairs(dag.size(), edges)
}

/// A forest by places in breadth-first order, so that a pass over it reads memory in order.
/// Place 0 is an imagined parent of the roots.
pub(super) struct Forest {
    /// The node in each place after 0.
    nodes: Vec<u32>,
    child_starts: Vec<u32>,
    /// The places with children, from the top down.
    pub parents: Vec<usize>,
}

impl Forest {
    pub(crate) fn new(dag: &Dag) -> Result<Self> {
        require(dag.size() > 0 && dag.is_forest(), "graph: not a forest")?;
        let (children, mut nodes) = (child_lists(dag), dag.levels.get(0).to_vec());
        let mut child_starts = vec![1, nodes.len() as u32 + 1];
        for done in 0..dag.size() {
            nodes.extend_from_slice(children.get(nodes[done] as usize));
            child_starts.push(nodes.len() as u32 + 1);
        }
        let has_children = |&place: &usize| !span(&child_starts, place).is_empty();
        Ok(Self {
            parents: (0..=dag.size()).filter(has_children).collect(),
            nodes,
            child_starts,
        })
    }

    #[inline]
    pub(crate) fn children(&self, place: usize) -> Range<usize> {
        span(&self.child_starts, place)
    }

    /// Puts the nodes' values in their places, and 0 in place 0.
    pub(crate) fn gather(&self, values: &[f64], by_place: &mut Vec<f64>) {
        by_place.clear();
        by_place.push(0.0);
        by_place.extend(self.nodes.iter().map(|&node| values[node as usize]));
    }

    /// Gives each node the value for its place.
    pub(crate) fn scatter<T>(&self, by_node: &mut [T], value: impl Fn(usize) -> T) {
        for (place, &node) in (1..).zip(&self.nodes) {
            by_node[node as usize] = value(place);
        }
    }
}
