//! Which nodes are peeled next. They go in stages, and only within one does the order need a heap.

use std::collections::BinaryHeap;

use crate::graph::dag::{Dag, smaller};
use crate::graph::lists::Lists;

#[derive(Default)]
pub struct Frontier {
    pub masked: Vec<f64>,
    /// The least masked value at or below each node, which has to wait for that one.
    pub stages: Vec<f64>,
    /// Those of the node's own stage.
    children_left: Vec<u32>,
    /// By the bits of the masked value.
    pub exposed: BinaryHeap<(u64, u32)>,
}

impl Frontier {
    pub(crate) fn find_stages(&mut self, dag: &Dag) {
        self.stages.clone_from(&self.masked);
        for (parent, child) in dag.edges().rev() {
            self.stages[parent] = smaller(self.stages[parent], self.stages[child]);
        }
        self.children_left.clear();
        self.children_left.resize(dag.size(), 0);
        for (parent, child) in dag.edges() {
            self.children_left[parent] += u32::from(self.stages[child] <= self.stages[parent]);
        }
        self.exposed.clear();
    }

    pub(crate) fn expose_if_childless(&mut self, node: u32) {
        if self.children_left[node as usize] == 0 {
            self.exposed
                .push((self.masked[node as usize].to_bits(), node));
        }
    }

    /// Moves the exposed nodes with the greatest masked value to `batch`, and exposes their parents.
    pub(crate) fn peel(&mut self, parents: &Lists, batch: &mut Vec<u32>) {
        let greatest = self.exposed.peek().map(|&(bits, _)| bits);
        batch.clear();
        while self
            .exposed
            .peek()
            .is_some_and(|&(bits, _)| Some(bits) == greatest)
        {
            batch.extend(self.exposed.pop().map(|(_, node)| node));
        }
        for &node in batch.iter() {
            for &parent in parents.get(node as usize) {
                if self.stages[node as usize] <= self.stages[parent as usize] {
                    self.children_left[parent as usize] -= 1;
                    self.expose_if_childless(parent);
                }
            }
        }
    }
}
